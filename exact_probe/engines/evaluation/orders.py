"""The chance that each element is probed by an order, from a distribution over merged states.

Each sweep adds into `probed` as it goes, so what is there when a limit stops it is a lower bound.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from flint import fmpq

from ...base.bits import first, members
from ...base.limits import check
from ..states.rules import Bundle
from ..states.space import Space

_STATE_COST = 20  # beside 1 for each bundle


def propagate_order(
    space: Space,
    p: Sequence[fmpq],
    sample: Sequence[fmpq],
    allowed: list[fmpq],
    starts: Iterable[tuple[int, fmpq]],
) -> None:
    """Adds each element's chance to be allowed at its turn in the space's order, from weighted states."""
    for _ in sweep(space, p, sample, allowed, starts):
        pass


def sweep(
    space: Space,
    p: Sequence[fmpq],
    sample: Sequence[fmpq],
    allowed: list[fmpq],
    starts: Iterable[tuple[int, fmpq]],
) -> Iterator[int]:
    """Does the work of `propagate_order` one state at a time, and yields a measure of each one's cost.

    Connected components travel on their own: a component's mass is the chance that it ever arises.
    """
    waiting: list[dict[int, fmpq]] = [{} for _ in space.ids]

    def arrive(state: int, mass: fmpq, bundles: Sequence[Bundle] | None = None) -> None:
        free, components = space.split(state, bundles)
        for e in members(free):
            allowed[e] += mass
        for component in components:
            masses = waiting[first(component)]
            masses[component] = masses[component] + mass if component in masses else mass

    for state, mass in starts:
        arrive(state, mass)
    for e, masses in enumerate(waiting):
        shares = sample[e] * p[e], sample[e] * (1 - p[e]), 1 - sample[e]
        while masses:
            check()
            state, mass = masses.popitem()
            allowed[e] += mass
            bundles = space.bundles_of(state)
            for following, share in zip((*space.after(state, e), state ^ 1 << e), shares, strict=True):
                if share:
                    arrive(following, mass * share, bundles)
            yield _STATE_COST + len(bundles)
