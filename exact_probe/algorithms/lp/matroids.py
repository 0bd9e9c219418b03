"""Separation over a matroid polytope, from fundamental circuits alone.

The exact test is push-relabel, after Frank and Miklós, "Simple push-relabel algorithms for matroids and
submodular flows" (2012). It ends with a mixture of bases that covers the point, or with a violated set.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from flint import fmpq

from ...base.limits import check
from ...base.rationals import ONE, ZERO, to_fraction, total
from ...errors import CertificateError
from ...model.constraints import Constraint


class Separation(NamedTuple):
    """Violated (set, rank) pairs; or, if there are none, the `sets` and `parallel` of a Cover."""

    cuts: list[tuple[list[str], int]]
    sets: tuple[tuple[Fraction, tuple[str, ...]], ...]
    parallel: dict[str, tuple[str, ...]]


def separate_matroid(matroid: Constraint, point: Mapping[str, fmpq], worth: Mapping[str, fmpq]) -> Separation:
    """Returns violated rank inequalities, or proof that there are none. `worth` guides a first try."""

    def violated(*orders: Sequence[str]) -> Separation:
        flats = {frozenset(ids): (ids, rank) for order in orders for ids, rank in _flats(matroid, order)}
        cuts = [(ids, rank) for ids, rank in flats.values() if total(point.get(e, ZERO) for e in ids) > rank]
        return Separation(cuts, (), {})

    # Greedy's chain of flats is the whole dual when the matroid stands alone, so it is a good guess.
    by_worth = sorted(worth, key=worth.__getitem__, reverse=True)
    by_point = sorted(by_worth, key=lambda e: point.get(e, ZERO), reverse=True)
    guess = violated(by_worth, by_point)
    if guess.cuts:
        return guess
    classes = _parallel_classes(matroid, [e for e in by_point if e in point])
    demand = {e: total(point[f] for f in alike) for e, alike in classes.items()}
    bases, level = _push_relabel(matroid, demand)
    if any(level[e] == len(demand) for e in demand):
        found = violated(sorted(by_point, key=lambda e: level.get(e, -1), reverse=True))
        if found.cuts:
            return found
    covered = all(total(share for basis, share in bases.items() if e in basis) >= demand[e] for e in demand)
    if not (covered and total(bases.values()) == 1 and all(map(matroid.allows_ids, bases))):
        raise CertificateError("the matroid's test breaks the exchange axiom, or separation has a bug")
    sets = tuple(
        (to_fraction(share), tuple(e for e in demand if e in basis)) for basis, share in bases.items()
    )
    return Separation([], sets, {e: tuple(alike[1:]) for e, alike in classes.items() if alike[1:]})


def _flats(matroid: Constraint, order: Sequence[str]) -> Iterator[tuple[list[str], int]]:
    """Yields, with its rank, each dependent component of the span of each prefix of the order."""
    circuits = matroid.greedy_circuits(order)
    position = {e: index for index, e in enumerate(order)}
    spanned_at: dict[int, list[str]] = {}
    for e, rest in circuits.items():
        spanned_at.setdefault(max(map(position.__getitem__, rest)), []).append(e)
    component = {e: [e] for e in order}
    for last, spanned in sorted(spanned_at.items()):
        whole = component[order[last]]
        for e in spanned:
            check()
            for f in (e, *circuits[e]):
                if component[f] is not whole:
                    whole += component[f]
                    component |= dict.fromkeys(component[f], whole)
        yield list(whole), sum(e not in circuits for e in whole)


def _parallel_classes(matroid: Constraint, ids: Sequence[str]) -> dict[str, list[str]]:
    """Returns the classes by their first members. Parallel elements have the same fundamental circuit."""
    circuits = matroid.greedy_circuits(ids)
    classes: dict[str, list[str]] = {}
    leaders: dict[frozenset[str], list[str]] = {}
    for e in ids:
        check()
        alike = leaders.setdefault(frozenset(circuits.get(e, [e])), [])
        leader = next((f for f in alike if not matroid.allows_ids([e, f])), e)
        if leader == e:
            alike.append(e)
        classes.setdefault(leader, []).append(e)
    return classes


def _push_relabel(
    matroid: Constraint, demand: Mapping[str, fmpq]
) -> tuple[dict[frozenset[str], fmpq], dict[str, int]]:
    """Returns a mixture of bases that meets the demand except at the top level, and the levels.

    Only level 0 is covered more than it asks, and an exchange never leads down by more than one level.
    So each basis spans all that lies above an empty level, and a shortfall there violates its rank.
    """

    @lru_cache(maxsize=2**12)
    def circuits(basis: frozenset[str]) -> dict[str, list[str]]:
        return matroid.greedy_circuits(sorted(demand, key=lambda e: e not in basis))

    top = len(demand)
    start = frozenset(demand).difference(matroid.greedy_circuits(list(demand)))
    bases = {start: ONE}
    short = {e: amount - (e in start) for e, amount in demand.items()}
    level = dict.fromkeys(demand, 0)
    while wanting := [e for e in demand if level[e] < top and short[e] > 0]:
        e = max(wanting, key=level.__getitem__)
        for basis in [basis for basis in bases if e not in basis and level[e]]:
            check()
            lower = [f for f in circuits(basis)[e] if level[f] == level[e] - 1]
            if not lower:
                continue
            f = min(lower, key=short.__getitem__)
            moved = min(short[e], bases[basis])
            swapped = basis - {f} | {e}
            bases[swapped] = bases.get(swapped, ZERO) + moved
            bases[basis] -= moved
            if not bases[basis]:
                del bases[basis]
            short[e] -= moved
            short[f] += moved
            if not short[e]:
                break
        else:
            left, level[e] = level[e], level[e] + 1
            if left not in level.values():
                level |= {f: top for f in demand if level[f] > left}
    return bases, level
