"""Separation of the rank inequalities of any system. It lists the subsets of the point's support."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import lcm
from typing import Protocol, runtime_checkable

from flint import fmpq

from ...base.bits import members
from ...base.limits import check
from ...base.rationals import ZERO
from ...engines.states.space import Space
from ...model.system import System


@runtime_checkable
class _OnCopies(Protocol):
    """A constraint in which the copies of one original are parallel: it allows any one, and no two."""

    original_of: Mapping[str, str]


def separate_by_subsets(
    system: System, point: Mapping[str, fmpq], among: Sequence[str]
) -> list[tuple[list[str], int]]:
    """Returns (set, rank) for some violated inequalities, each as wide within `among` as its rank allows."""
    point = _without_copies(system, point)
    space = Space(list(point), outer=system)
    cuts = []
    # Rank adds over connected components, so a violated set has a violated subset in one of them.
    for component in space.split(space.start)[1]:
        ids = [space.ids[e] for e in members(component & space.elements)]
        for rank, subset in _heaviest_violations(system, ids, [point[e] for e in ids]).items():
            cut = [ids[e] for e in members(subset)]
            for e in among:
                if e not in cut and system.rank_of_ids([*cut, e]) == rank:
                    cut.append(e)
            cuts.append((cut, rank))
    return cuts


def _without_copies(system: System, point: Mapping[str, fmpq]) -> dict[str, fmpq]:
    """Returns the point with the weight of all copies on the first. Further copies never raise a rank."""
    originals = [each.original_of for each in system if isinstance(each, _OnCopies)]
    if not originals or len(originals) < len(system):
        return dict(point)
    first: dict[tuple[object, ...], str] = {}
    merged: dict[str, fmpq] = {}
    for e, value in point.items():
        # An element that a constraint leaves free is no copy of anything there.
        twin = first.setdefault(tuple(of.get(e, (e,)) for of in originals), e)
        merged[twin] = merged.get(twin, ZERO) + value
    return merged


def _heaviest_violations(system: System, ids: Sequence[str], values: Sequence[fmpq]) -> dict[int, int]:
    """Returns for each rank the heaviest subset of that rank, if it weighs more than that."""
    unit = lcm(*(int(value.q) for value in values))
    weights = [int(value * unit) for value in values]
    ranks, loads = bytearray([0]), [0]
    heaviest: dict[int, int] = {}
    for last, weight in enumerate(weights):
        for before in range(1 << last):
            check()
            subset = before | 1 << last
            rank = ranks[before]
            if rank == before.bit_count():
                rank += system.allows_ids(ids[e] for e in members(subset))
            else:
                rank += any(ranks[subset ^ 1 << e] > rank for e in members(before))
            ranks.append(rank)
            loads.append(loads[before] + weight)
            if loads[subset] > max(rank * unit, loads[heaviest.get(rank, 0)]):
                heaviest[rank] = subset
    return heaviest
