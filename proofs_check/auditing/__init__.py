"""Confirms or rejects a result of `solve`, with the plain definitions and none of the solvers."""

from .quantities import audit
from .rulings import Audit

__all__ = ["Audit", "audit"]
