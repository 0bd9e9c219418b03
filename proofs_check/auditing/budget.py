"""Counting work, so that an audit ends in bounded time and gives the same verdicts on every machine."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TypeVar

from flint import fmpq

from exact_probe.base.limits import check, limit, seconds_left
from exact_probe.base.validation import Label
from exact_probe.errors import LimitReached

from ..definitions.kinds import PlainSystem

T = TypeVar("T")

# Allowances for one check, in steps of about a microsecond.
SMALL, USUAL, LARGE = 1_000_000, 5_000_000, 12_000_000


class OverBudget(Exception):
    """A check needs more work than it is allowed."""


class Budget:
    """The steps left to the running check. `effort` multiplies every allowance."""

    def __init__(self, effort: float) -> None:
        self.effort = min(effort, 1e12)  # an allowance must stay finite
        self.left = math.inf
        self.limited = False

    def spend(self, steps: int) -> None:
        """Counts steps that are about to be taken, or raises OverBudget."""
        self.require(steps)
        self.left -= steps
        check()

    def spend_on(self, number: fmpq, steps: int) -> None:
        """Counts steps of arithmetic on this number, each of which costs more as the number grows."""
        thousands = number.height_bits() // 1000
        self.spend(steps * (1 + thousands + thousands**2 // 25))

    def require(self, steps: int) -> None:
        """Raises OverBudget unless this many steps are left."""
        if steps > self.left:
            raise OverBudget

    def attempt(self, allowance: int, work: Callable[[], T]) -> T | None:
        """Returns the result of `work`, or None if its allowance or a limit stopped it."""
        before = self.left
        self.left = granted = min(before, allowance * self.effort)
        try:
            # A user's own test, or a huge number, can be slow. Keep half the time for the checks to come.
            with limit(seconds_left() / 2):
                return work()
        except OverBudget:
            return None
        except LimitReached:
            self.limited = True
            return None
        finally:
            self.left = before - (granted - self.left)


def for_each(things: Iterable[T], examine: Callable[[T], object]) -> None:
    """Examines everything, so that one thing that is too large cannot hide another that is false."""
    complete = True
    for thing in things:
        try:
            examine(thing)
        except OverBudget:
            complete = False
    if not complete:
        raise OverBudget


@dataclass(frozen=True)
class Metered(PlainSystem):
    """A system that charges for each independence test, which is how the definitions' work is counted."""

    budget: Budget
    _answers: dict[frozenset[Label], bool] = field(default_factory=dict, compare=False)

    def is_independent(self, ids: Iterable[Label]) -> bool:
        subset = frozenset(ids)
        if subset in self._answers:
            self.budget.spend(8 + len(subset) // 4)
        else:
            self.budget.spend(15 + 3 * (2 + len(subset)) * max(len(self), 1))
            self._answers[subset] = super().is_independent(subset)
        return self._answers[subset]
