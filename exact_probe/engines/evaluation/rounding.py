"""The exact chances of Algorithm 3.1, whose outer and inner orders may differ."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import product

from flint import fmpq

from ...base.bits import first, joined, mask_of, members, union
from ...base.limits import check
from ...base.rationals import ONE, ZERO, to_fmpq
from ...model.constraints import Constraint, Packing
from ...model.instance import Instance
from ...model.policies import RoundingPolicy
from ..states.space import Space


def propagate_rounding(instance: Instance, policy: RoundingPolicy, probed: dict[str, fmpq]) -> None:
    """Adds each element's chance to be probed, over the sample, both mixtures and the outcomes."""
    sample = {e: to_fmpq(chance) for e, chance in policy.sample.items() if chance}
    packings = [each for each in instance.outer if policy.drop_overflow and isinstance(each, Packing)]
    outer = [each for each in instance.outer if not any(each is packing for packing in packings)]
    for inner_share, inner_order in policy.inner:
        ids = [e for e in inner_order if e in sample]
        for outer_share, outer_order in policy.outer:
            if mass := to_fmpq(inner_share * outer_share):
                _TwoOrders(instance, outer, ids, outer_order, sample, probed).run(packings, mass)


class _TwoOrders:
    """One pair of orders. The outer scheme runs only as far as the next inner step needs.

    A state is a pair. The inner state's live elements may yet be probed; the outer state's have not
    yet been sampled. So an element that is live in the inner state alone has survived the outer scheme.
    """

    def __init__(
        self,
        instance: Instance,
        outer: Sequence[Constraint],
        ids: Sequence[str],
        outer_order: Sequence[str],
        sample: Mapping[str, fmpq],
        probed: dict[str, fmpq],
    ) -> None:
        self.ids = ids
        self.inner = Space(ids, inner=instance.inner)
        self.outer = Space(ids, outer=outer)
        turn = {e: index for index, e in enumerate(outer_order)}
        self.turn = [turn[e] for e in ids]
        self.p = [to_fmpq(instance.by_id[e].p) for e in ids]
        self.sample = [sample[e] for e in ids]
        self.probed = probed
        # By the count of live elements, which every step lowers.
        self.waiting: list[dict[tuple[int, int], fmpq]] = [{} for _ in range(2 * len(ids) + 1)]

    def run(self, packings: Sequence[Packing], mass: fmpq) -> None:
        rows = _packing_rows(packings, self.ids)
        drawn = union(mask_of(sizes) for sizes, _ in rows)
        live = self.outer.start & self.outer.elements
        # Dropping is not a matter of order, so list its outcomes, in each separate problem apart.
        chances, self.sample = self.sample, [ONE if drawn >> e & 1 else s for e, s in enumerate(self.sample)]
        ties = [*self._ties(self.inner.start, self.outer.start), *(mask_of(sizes) for sizes, _ in rows)]
        blocks = joined(ties) if rows else []
        for block in (*blocks, self.outer.elements & ~union(blocks)):
            for lost, share in _losses(rows, block & drawn, chances).items():
                kept = block & live & ~lost
                self._arrive(
                    self.inner.only(self.inner.start, kept),
                    self.outer.only(self.outer.start, kept),
                    mass * share,
                )
        for masses in reversed(self.waiting):
            while masses:
                check()
                (inner, outer), mass = masses.popitem()
                for next_inner, next_outer, share in self._step(inner, outer, mass):
                    if share:
                        self._arrive(next_inner, next_outer, mass * share)

    def _step(self, inner: int, outer: int, mass: fmpq) -> Iterator[tuple[int, int, fmpq]]:
        e = first(inner)
        chance = ONE
        if outer >> e & 1:
            rivals = next((component for component in self.outer.split(outer)[1] if component >> e & 1), 0)
            f = min(members(rivals & self.outer.elements), key=self.turn.__getitem__, default=e)
            chance = self.sample[f]
            yield inner & ~(1 << f), outer ^ 1 << f, 1 - chance
            taken = self.outer.after(outer, f)[0]
            inner &= ~(outer & ~taken & self.outer.elements & ~(1 << f))
            outer = taken
            if f != e:
                yield inner, outer, chance
                return
        self.probed[self.ids[e]] += mass * chance
        active, inactive = self.inner.after(inner, e)
        yield active, outer, chance * self.p[e]
        yield inactive, outer, chance * (1 - self.p[e])

    def _ties(self, inner: int, outer: int) -> list[int]:
        components = self.inner.split(inner)[1] + self.outer.split(outer)[1]
        return [component & self.inner.elements for component in components]

    def _arrive(self, inner: int, outer: int, mass: fmpq) -> None:
        blocks = joined(self._ties(inner, outer))
        for e in members(inner & self.inner.elements & ~union(blocks)):
            self.probed[self.ids[e]] += mass * self.sample[e] if outer >> e & 1 else mass
        for block in blocks:
            if inner & block:
                masses = self.waiting[(inner & block).bit_count() + (outer & block).bit_count()]
                state = self.inner.only(inner, block), self.outer.only(outer, block)
                masses[state] = masses.get(state, ZERO) + mass


def _packing_rows(packings: Sequence[Packing], ids: Sequence[str]) -> list[tuple[dict[int, int], int]]:
    """Returns the rows that can overflow, in integers and by position."""
    position = {e: index for index, e in enumerate(ids)}
    rows = (row for packing in packings for row in packing.binding_rows_on(position) or ())
    return [({position[e]: size for e, size in sizes.items()}, capacity) for sizes, capacity in rows]


def _losses(
    rows: Sequence[tuple[dict[int, int], int]], drawn: int, sample: Sequence[fmpq]
) -> dict[int, fmpq]:
    """Returns the distribution of the elements of `drawn` that are not sampled, or are dropped."""
    losses: dict[int, fmpq] = {}
    falling = [
        (sorted(((size, 1 << e) for e, size in sizes.items()), reverse=True), capacity)
        for sizes, capacity in rows
        if drawn >> min(sizes) & 1
    ]
    for draw in product(*([(1 << e, sample[e]), (0, 1 - sample[e])] for e in members(drawn))):
        check()
        sampled, mass = 0, ONE
        for bit, share in draw:
            sampled, mass = sampled | bit, mass * share
        lost = drawn & ~sampled
        for entries, residual in falling:
            for size, bit in entries:
                residual -= size if sampled & bit else 0
                if residual < 0:
                    lost |= union(other for smaller, other in entries if smaller <= size)
                    break
        if mass:
            losses[lost] = losses.get(lost, ZERO) + mass
    return losses
