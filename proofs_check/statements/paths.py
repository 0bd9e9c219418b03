"""Greedy's sample paths, for as long as there are few enough to list."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import TypeAlias

import exact_probe as ep
from exact_probe import Instance

from ..auditing.budget import USUAL, OverBudget
from ..auditing.case import Case
from ..definitions.policies import Path
from .statement import ALL_SUBSETS_UP_TO, TooLarge

Paths: TypeAlias = Callable[[Instance, ep.Policy], Iterable[Path]]


def greedy_paths(instance: Instance, paths: Paths) -> list[Path]:
    """Returns the paths, or raises TooLarge. Many elements can make few paths, so it is work that counts."""
    policy = ep.greedy_plan(instance).policy
    if len(instance.ids) <= ALL_SUBSETS_UP_TO:
        return list(paths(instance, policy))
    metered = Case(instance, effort=1)
    metered.budget.left = USUAL
    try:
        return list(paths(metered.instance, policy))
    except OverBudget:
        raise TooLarge("greedy has too many sample paths to list") from None


def p_of(instance: Instance, ids: Iterable[str]) -> Fraction:
    """Returns the sum of p over these elements."""
    return sum((instance.element(e).p for e in ids), Fraction(0))
