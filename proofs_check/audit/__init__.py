"""Confirms or rejects a result of `solve`, with the plain definitions and none of the solvers."""

from .findings import Audit, Finding
from .quantities import audit

__all__ = ["Audit", "Finding", "audit"]
