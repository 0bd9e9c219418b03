"""The dynamic program for the optimal value of a state."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from contextlib import AbstractContextManager
from functools import lru_cache, reduce
from math import lcm, prod

from ...base.bits import members
from ...base.limits import check, checked, deep_recursion
from ...base.rationals import to_fmpq
from ...engines.states.rules import Bundle
from ...engines.states.space import Space
from ...model.instance import Element, Instance
from .dominance import Exchanges
from .symmetry import Shapes
from .upper_bounds import hub_ceilings


class Search:
    """Optimal values of the states of some elements, as integers over the common denominator `scale`.

    A value is linear in the p of each live element, so `scale` needs each denominator only once.
    """

    def __init__(self, instance: Instance, among: Iterable[Element]) -> None:
        self.elements = elements = sorted(among, key=lambda e: (to_fmpq(e.w), to_fmpq(e.p)), reverse=True)
        self.space = Space.of(instance, [e.id for e in elements])
        weight_scale = reduce(lcm, checked({e.w.denominator for e in elements}), 1)
        self.scale = prod(checked(e.p.denominator for e in elements), start=weight_scale)
        self.odds = [(e.p.numerator, e.p.denominator - e.p.numerator, e.p.denominator) for e in elements]
        self.weight: list[int] = []
        self.gain: list[int] = []
        for e in checked(elements):
            self.weight.append(self.scale // e.w.denominator * e.w.numerator)
            self.gain.append(self.weight[-1] // e.p.denominator * e.p.numerator)
        self.total_gain = lru_cache(2**16)(lambda free: sum(self.gain[e] for e in members(free)))
        self.exchanges = Exchanges(self.space, elements, self.gain)
        self.shapes = Shapes(self.space, elements)
        self.values: dict[int, int] = {}
        self.shape_values: dict[Hashable, int] = {}

    def stack_room(self) -> AbstractContextManager[None]:
        """Returns a block with enough stack: each level removes an element or a unit of some row's room."""
        return deep_recursion(8 * sum(1 + len(rules) for rules in self.space.rules_of))

    def value(self, state: int, bundles: Sequence[Bundle] | None = None) -> int:
        """Returns the optimal value of a state, in which only `bundles` can bind, if they are given."""
        value = self.values.get(state)
        if value is None:
            free, parts = self.space.split(state, bundles)
            value = self.total_gain(free) if free else 0
            for part in parts:
                known = self.values.get(part)
                value += self._solve(part) if known is None else known
            self.values[state] = value
        return value

    def first_step(self, part: int) -> tuple[int | None, int]:
        """Returns (a best first probe, _), or (None, elements that an optimal policy can do without)."""
        bundles = self.space.bundles_of(part)
        tries, spare = self.exchanges.narrow(part, bundles, self.space.private(part, bundles))
        return self._best(part, bundles, tries, spare)[1], spare

    def _solve(self, part: int) -> int:
        check()
        bundles = self.space.bundles_of(part)
        private = self.space.private(part, bundles)
        tries, spare = self.exchanges.narrow(part, bundles, private)
        if self.shapes.useful and tries & tries - 1:
            shape = self.shapes.of(part, bundles, private)
            value = self.shape_values.get(shape)
            if value is None:
                value = self.shape_values[shape] = self._best(part, bundles, tries, spare)[0]
        else:
            value = self._best(part, bundles, tries, spare)[0]
        self.values[part] = value
        return value

    def _best(self, part: int, bundles: Sequence[Bundle], tries: int, spare: int) -> tuple[int, int | None]:
        """Returns the part's value and the probe that earns it, or None if leaving out `spare` does."""
        # This is the hot loop: `known(state) or value(state, ...)` saves a call for most states.
        value, known, weight, odds = self.value, self.values.get, self.weight, self.odds
        best, choice = value(part & ~spare, bundles) if spare else -1, None
        ceilings = hub_ceilings(part, bundles, tries, value)
        options = []
        for e, active, inactive in self.space.after_each(part, tries):
            if e in ceilings:
                options.append((self._bound(e, *ceilings[e]), e, active, inactive))
            else:
                # If e is best, the value is a mean of success and failure, and failure leaves no more
                # than there was. So the value is at most that of success.
                options.append((weight[e] + (known(active) or value(active, bundles)), e, active, inactive))
        options.sort(reverse=True)
        for won, e, active, inactive in options:
            if won <= best:
                break
            if e in ceilings:
                rest = value(active, bundles)
                if self._bound(e, rest, ceilings[e][1]) <= best:
                    continue
                won = weight[e] + rest
            hit, miss, both = odds[e]
            mean = (hit * won + miss * (known(inactive) or value(inactive, bundles))) // both if miss else won
            if mean > best:
                best, choice = mean, e
        return best, choice

    def _bound(self, e: int, rest: int, lost: int) -> int:
        """Returns the most that the part is worth if `e` is best, from bounds on what its outcomes leave."""
        hit, miss, both = self.odds[e]
        return min(self.weight[e] + rest, self.gain[e] + (hit * rest + miss * lost) // both)
