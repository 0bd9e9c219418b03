"""What the searches for the optimum share: the states, the numbers as integers, and the values found."""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache, reduce
from math import lcm, prod

from ...base.bits import members
from ...base.limits import checked
from ...base.rationals import to_fmpq
from ...engines.states.space import Space
from ...model.instance import Element, Instance
from .dominance import Dominance


class Scaled:
    """Some elements, whose weights and values are integers over the common denominator `scale`.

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
        self.dominance = Dominance(self.space, elements, self.gain)
        self.values: dict[int, int] = {}
