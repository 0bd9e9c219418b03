"""The exact chance that an element is safe, from tables over all subsets of the sampled elements."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from functools import cache

from flint import fmpq

from ...base.bits import members
from ...base.limits import check
from ...base.rationals import ONE, ZERO
from ...model.system import System


def safe_tables(system: System, chances: Mapping[str, fmpq]) -> Callable[[int], list[fmpq]]:
    """Returns a function from an element's position to its chance to be safe after each set of positions.

    An element is safe in R if it can be added to every independent subset of R.
    """
    ids = list(chances)
    independent = bytearray()
    for subset in range(1 << len(ids)):
        check()
        smaller = not subset or independent[subset & subset - 1]
        independent.append(bool(smaller) and system.allows_ids(ids[e] for e in members(subset)))

    @cache
    def table(e: int) -> list[fmpq]:
        safe = [not allowed or independent[subset | 1 << e] for subset, allowed in enumerate(independent)]
        for _, without, with_ in _pairs(len(ids), e):
            safe[with_] = safe[with_] and safe[without]
        averaged = [ONE if is_safe else ZERO for is_safe in safe]
        for f, without, with_ in _pairs(len(ids), e):
            if averaged[without]:
                averaged[with_] = averaged[without] + chances[ids[f]] * (averaged[with_] - averaged[without])
        return averaged

    return table


def _pairs(count: int, absent: int) -> Iterator[tuple[int, int, int]]:
    """Yields (f, a set without f, the same set with f), one f after another, never with `absent`."""
    for f in range(count):
        if f != absent:
            skipped = 1 << f | 1 << absent
            for subset in range(1 << count):
                if not subset & skipped:
                    check()
                    yield f, subset, subset | 1 << f
