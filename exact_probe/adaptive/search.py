"""The dynamic program for the optimal value of a state."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from contextlib import AbstractContextManager
from functools import lru_cache
from math import lcm, prod

from ..instance import Element, Instance
from ..limits import check, deep_recursion
from ..states.bits import members
from ..states.rules import Bundle
from ..states.space import Space
from .exchanges import Exchanges
from .shapes import Shapes

# A hub has at least this many live elements, and half as many again as the part's average bundle.
_HUB_FROM = 5


class Search:
    """Optimal values of the states of some elements, as integers over the common denominator `scale`.

    A value is linear in the p of each live element, so `scale` needs each denominator only once.
    """

    def __init__(self, instance: Instance, among: Iterable[Element]) -> None:
        self.elements = elements = sorted(among, key=lambda e: (e.w, e.p), reverse=True)
        self.space = Space.of(instance, [e.id for e in elements])
        self.scale = prod(e.p.denominator for e in elements) * lcm(*(e.w.denominator for e in elements))
        self.odds = [(e.p.numerator, e.p.denominator - e.p.numerator, e.p.denominator) for e in elements]
        self.weight: list[int] = []
        self.gain: list[int] = []
        for e in elements:
            check()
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
        if self.shapes.useful and tries & tries - 1 and len(bundles) > 1:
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
        value, known, after, weight = self.value, self.values.get, self.space.after, self.weight
        best, choice = value(part & ~spare, bundles) if spare else -1, None
        ceilings = self._hub_ceilings(part, bundles, tries)
        # Failure leaves no more than there was. So if e is best, the value is at most e's on success.
        options: list[tuple[int, int, int | None]] = []
        for e, ceiling in ceilings.items():
            tries ^= 1 << e
            options.append((min(ceiling[0], self._mean(e, *ceiling)), e, None))
        while tries:
            e = tries.bit_length() - 1
            tries ^= 1 << e
            active, failed = after(part, e)
            rest = known(active)
            options.append((weight[e] + (value(active, bundles) if rest is None else rest), e, failed))
        options.sort(reverse=True)
        for won, e, inactive in options:
            if won <= best:
                break
            if inactive is None:
                active, inactive = after(part, e)
                won = weight[e] + value(active, bundles)
                if min(won, self._mean(e, won, ceilings[e][1])) <= best:
                    continue
            hit, miss, both = self.odds[e]
            lost = known(inactive) if miss else 0
            mean = (hit * won + miss * (value(inactive, bundles) if lost is None else lost)) // both
            if mean > best:
                best, choice = mean, e
        return best, choice

    def _mean(self, e: int, won: int, lost: int) -> int:
        hit, miss, both = self.odds[e]
        return (hit * won + miss * lost) // both

    def _hub_ceilings(self, part: int, bundles: Sequence[Bundle], tries: int) -> dict[int, tuple[int, int]]:
        """Returns, for elements of a hub, upper bounds on what success earns, and on what failure does.

        A probe that takes the hub's room, but no other room and not even the element, leaves at least
        as much as any real one. So two states bound all of the hub's elements, and for one that the
        rest of the policy would not miss, the bounds are exact.
        """
        ceilings: dict[int, tuple[int, int]] = {}
        if tries.bit_count() < (_HUB_FROM if len(bundles) > 1 else 2):
            return ceilings
        for hub in _hubs(part, bundles):
            active, inactive = hub.after_any(part)
            if inactive != part and tries & hub.mentioned:
                rest, lost = self.value(active, bundles), self.value(inactive, bundles)
                for e in members(tries & hub.mentioned):
                    won = self.weight[e] + rest
                    other = ceilings.get(e, (won, lost))
                    ceilings[e] = min(won, other[0]), min(lost, other[1])
        return ceilings


def _hubs(part: int, bundles: Sequence[Bundle]) -> Sequence[Bundle]:
    if len(bundles) < 2:
        return bundles
    degrees = [(part & bundle.mentioned).bit_count() for bundle in bundles]
    least = max(_HUB_FROM, 1.5 * sum(degrees) / len(degrees))
    return [bundle for bundle, degree in zip(bundles, degrees, strict=True) if degree >= least]
