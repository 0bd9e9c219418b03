"""What branch and bound asks of an upper bound, and the way from floats to proven integers."""

from __future__ import annotations

from abc import ABC, abstractmethod

from ...base.bits import first, members
from .scaled import Scaled

_UNITS = 2**32  # in the largest weight


class RelaxedValues(ABC):
    """Upper bounds for the states within `root`, a connected component of the start.

    They are computed in floats from `w`, `p` and `q` = 1 − p, by sums, products and maxima alone. Then
    lemma "rounding errors" in docs/internals.md bounds their error, and `in_units` adds it.
    """

    def __init__(self, scaled: Scaled, root: int, error: float) -> None:
        """`error` is the lemma's d·u for any float that is given to `in_units`."""
        self.scaled, self.space = scaled, scaled.space
        self.live = list(members(root & scaled.space.elements))
        heaviest = scaled.weight[first(root)]
        self.w = {e: scaled.weight[e] / heaviest for e in self.live}
        self.p = {e: scaled.odds[e][0] / scaled.odds[e][2] for e in self.live}
        self.q = {e: scaled.odds[e][1] / scaled.odds[e][2] for e in self.live}
        self.unit = -(-heaviest // _UNITS)
        self._factor = heaviest / self.unit * (1 + 2 * error + 2.0**-50)

    def in_units(self, value: float) -> int:
        """Returns a whole number of `unit`s that is no less than what the float stands for."""
        return int(value * self._factor) + 2

    @abstractmethod
    def bound(self, state: int) -> int:
        """Returns an upper bound on the value of a connected component."""

    def probe_bounds(self, component: int, candidates: int) -> list[tuple[int, int]]:
        """Returns each candidate with a quick upper bound on what a policy earns that starts with it.

        This default needs a `bound` that also takes the states that a probe leaves, before they are split.
        """
        bound, weight, odds = self.bound, self.scaled.weight, self.scaled.odds
        bounds = []
        for e, active, inactive in self.space.after_each(component, candidates):
            hit, miss, both = odds[e]
            bounds.append((e, (hit * (weight[e] + bound(active)) + miss * bound(inactive)) // both))
        return bounds
