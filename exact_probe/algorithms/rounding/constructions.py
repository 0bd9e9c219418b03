"""The schemes that meet Theorem 3.3. `chances` is each element's chance to be in the sample, never 0."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from fractions import Fraction
from heapq import heappop, heappush
from itertools import groupby

from flint import fmpq

from ...base.rationals import ONE
from ...model.constraints import Constraint, Knapsack, Packing
from ...model.constraints.base import Builtin
from ...model.constraints.counting import OneOffer
from ...model.system import System
from .safety import EXACT_UP_TO, Bounded, gauge_for


def constant_of(system: System) -> Fraction:
    """Returns the a for which the system's scheme has c = 1 − ab."""

    def own(constraint: Constraint) -> Fraction | int:
        if constraint.is_matroid:
            return 1
        if isinstance(constraint, Builtin) and constraint.scheme_constant is not None:
            return constraint.scheme_constant
        return system.own_k_bound(constraint)

    return Fraction(1, 2) if is_one_offer(system) else system.heaviest_load(own)


def is_one_offer(system: System) -> bool:
    """Returns whether the system is an auction's "one offer a buyer", and no more."""
    return len(system) == 1 and isinstance(system[0], OneOffer)


def filled_from_back(
    system: System, chances: Mapping[str, fmpq], rough: bool = False
) -> tuple[list[str], fmpq]:
    """Returns the order that ends each time with the element likeliest to be safe, and its least chance.

    No single order has a higher least chance. Chances only rise as elements leave, so on large samples
    an element that already meets the least chance so far is placed without measuring again.
    """
    gauge = gauge_for(system, chances, rough)
    position = {e: index for index, e in enumerate(chances)}
    left = set(chances)
    stale: dict[int, Collection[str]] = {0: chances}
    heap: list[tuple[fmpq, int, str]] = []
    least = ONE
    backward = []
    while left:
        while heap and heap[0][2] not in left:
            heappop(heap)
        if stale and (len(chances) <= EXACT_UP_TO or not heap or -heap[0][0] < least):
            for e in {e for group in stale.values() for e in group}:
                heappush(heap, (-gauge.safe(e), -position[e], e))
            stale = {}
        negated, _, e = heappop(heap)
        least = min(least, -negated)
        backward.append(e)
        left.remove(e)
        stale |= {id(group): group for group in gauge.remove(e)}
    return backward[::-1], least


def undropped_chances(packings: Collection[Packing], chances: Mapping[str, fmpq]) -> dict[str, fmpq]:
    """Returns a lower bound on each element's chance to survive the packing scheme, where c = 1 − 2kb."""
    survival = dict.fromkeys(chances, ONE)
    for row in (row for packing in packings for row in packing.rows):
        own = {e: chances[e] for e in row.sizes if e in chances}
        gauge = Bounded([Knapsack(*row)], own)
        for _, group in groupby(sorted(own, key=row.sizes.__getitem__), key=row.sizes.__getitem__):
            equal = list(group)
            for e in equal:
                survival[e] *= gauge.safe(e)
            for e in equal:
                gauge.remove(e)
    return survival
