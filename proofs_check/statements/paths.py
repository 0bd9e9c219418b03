"""Greedy's sample paths, for as long as there are few enough to list."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import TypeAlias

from exact_probe import Instance, Policy

from ..definitions.policies import Path, greedy_policy
from .recomputed import within_allowance
from .statement import ALL_SUBSETS_UP_TO

Paths: TypeAlias = Callable[[Instance, Policy], Iterable[Path]]


def greedy_paths(instance: Instance, paths: Paths) -> list[Path]:
    """Returns the paths, or raises TooLarge. Many elements can make few paths, so it is work that counts."""
    policy = greedy_policy(instance)
    if len(instance.ids) <= ALL_SUBSETS_UP_TO:
        return list(paths(instance, policy))
    return within_allowance(
        instance, "greedy's sample paths", lambda case: list(paths(case.instance, policy))
    )


def p_of(instance: Instance, ids: Iterable[str]) -> Fraction:
    """Returns the sum of p over these elements."""
    return sum((instance.element(e).p for e in ids), Fraction(0))
