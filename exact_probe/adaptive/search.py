"""The dynamic program for the optimal value of a state."""

from __future__ import annotations

from collections.abc import Sequence
from math import lcm, prod

from ..instance import Element
from ..limits import check
from ..states.bits import members
from ..states.space import Space


class Search:
    """Optimal values of a space's states, as integers over the common denominator `scale`.

    A value is linear in the p of each live element, so `scale` needs each denominator only once.
    """

    def __init__(self, space: Space, elements: Sequence[Element]) -> None:
        self.space = space
        self.scale = prod(e.p.denominator for e in elements) * lcm(*(e.w.denominator for e in elements))
        self.odds = [(e.p.numerator, e.p.denominator) for e in elements]
        self.weight = [e.w.numerator * (self.scale // e.w.denominator) for e in elements]
        self.gain = [
            weight * top // bottom for weight, (top, bottom) in zip(self.weight, self.odds, strict=True)
        ]
        self.values: dict[int, int] = {}
        self.choices: dict[int, int] = {}

    def value(self, state: int) -> int:
        """Returns the optimal value of any state."""
        known = self.values.get(state)
        if known is None:
            free, parts = self.space.split(state)
            known = 0
            for e in members(free):
                known += self.gain[e]
            for part in parts:
                known += self.values[part] if part in self.choices else self._solve(part)
            self.values[state] = known
        return known

    def choice(self, part: int) -> int:
        """Returns a best first probe in a part."""
        if part not in self.choices:
            self._solve(part)
        return self.choices[part]

    def _solve(self, part: int) -> int:
        check()
        options = []
        for e in members(part & self.space.elements):
            active, inactive = self.space.after(part, e)
            options.append((-self.weight[e] - self.value(active), e, inactive))
        options.sort()
        best = -1
        for negated, e, inactive in options:
            if -negated <= best:
                break
            top, bottom = self.odds[e]
            value = (-negated * top + (bottom - top) * self.value(inactive)) // bottom
            if value > best:
                best, self.choices[part] = value, e
        self.values[part] = best
        return best
