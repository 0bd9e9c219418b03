"""Rank, span and k, from the independence test alone."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import combinations

from exact_probe.base.limits import check
from exact_probe.model.system import System

from .kinds import is_independent, twin_of


def subsets(ids: Iterable[str]) -> Iterator[frozenset[str]]:
    """Yields every subset, from small to large."""
    listed = list(ids)
    for size in range(len(listed) + 1):
        for some in combinations(listed, size):
            check()
            yield frozenset(some)


def independent_sets(system: System, ids: Iterable[str] | None = None) -> list[frozenset[str]]:
    """Returns every independent subset of `ids`, or of the ground set."""
    found: list[frozenset[str]] = [frozenset()]
    for e in system.ground if ids is None else sorted(set(ids)):
        for smaller in list(found):
            check()
            if is_independent(system, smaller | {e}):
                found.append(smaller | {e})
    return found


def maximal_sets(system: System, ids: Iterable[str] | None = None) -> list[frozenset[str]]:
    """Returns the independent subsets of `ids`, or of the ground set, to which none of them can be added."""
    among = frozenset(system.ground if ids is None else ids)
    listed = independent_sets(system, among)
    independent = set(listed)
    return [one for one in listed if not any(one | {e} in independent for e in among - one)]


def rank(system: System, ids: Iterable[str] | None = None) -> int:
    """Returns the size of a largest independent subset of `ids`, or of the ground set."""
    return max(map(len, independent_sets(system, ids)))


def span(system: System, ids: Iterable[str]) -> frozenset[str]:
    """Returns the elements that do not raise the rank of `ids`."""
    subset = frozenset(ids)
    before = rank(system, subset)
    return frozenset(e for e in system.ground if rank(system, subset | {e}) == before)


def exact_k(system: System) -> Fraction:
    """Returns the largest ratio, over subsets, of a maximum to a maximal independent subset."""
    k = Fraction(1)
    for subset in subsets(system.ground):
        sizes = [len(one) for one in maximal_sets(system, subset)]
        if max(sizes):
            k = max(k, Fraction(max(sizes), min(sizes)))
    return k


def is_matroid(system: System) -> bool:
    """Returns whether an independent set can always take an element from a larger one."""
    independent = set(independent_sets(system))
    return all(
        any(smaller | {e} in independent for e in larger - smaller)
        for smaller in independent
        for larger in independent
        if len(larger) == len(smaller) + 1
    )


def listed_k(system: System) -> int | None:
    """Returns the most that one element counts, at 1 a matroid and 2 a matching; None with other kinds.

    It is 0 for an empty list, and otherwise at least 1.
    """
    counts = dict.fromkeys(system.ground, 0)
    for twin in map(twin_of, system):
        if not twin.is_matroid and twin.kind != "matching":
            return None
        for e in twin.scope(system.ground):
            counts[e] += 1 if twin.is_matroid else 2
    return max([1, *counts.values()]) if system.constraints else 0
