"""The definitions ask about the same sets again and again."""

from __future__ import annotations

from functools import lru_cache

from exact_probe import System

from ..auditing.budget import Budget, Metered


@lru_cache(maxsize=8)
def remembering(system: System) -> System:
    """Returns the same system, which tests each set only once."""
    return Metered(system.ground, system.constraints, Budget(effort=1))
