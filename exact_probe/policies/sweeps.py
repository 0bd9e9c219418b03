"""The chance that each element is probed by an order, from a distribution over merged states.

Each sweep adds into `probed` as it goes, so what is there when a limit stops it is a lower bound.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from flint import fmpq

from ..constraints import Graphic
from ..instance import Instance
from ..limits import check
from ..rationals import ONE, ZERO, to_fmpq
from ..states.bits import first, members
from ..states.rules import Bundle
from ..states.space import Space

_WIDE = 8  # vertices on a graph's frontier, from which measuring each edge on its own is the faster way


def sweep_sample(
    instance: Instance, sample: Mapping[str, fmpq], probed: dict[str, fmpq], mass: fmpq = ONE
) -> None:
    """Adds `mass` times the chances of going through `sample`, probing each allowed id with its chance."""
    ids = [e for e, chance in sample.items() if chance]
    p = [to_fmpq(instance._by_id[e].p) for e in ids]
    constraints = [*instance.inner, *instance.outer]
    graph = constraints[0] if len(constraints) == 1 and not instance.has_deadlines else None
    if isinstance(graph, Graphic) and _is_wide(graph, ids):
        from ..schemes.spans import Unconnected

        # In a lone matroid, an element is allowed just when the earlier ones that came up do not span it.
        came_up = {e: sample[e] * (own if instance.inner else 1) for e, own in zip(ids, p, strict=True)}
        gauge = Unconnected(graph, {e: came_up[e] for e in graph._mentioned(ids)})
        for e in reversed(ids):
            probed[e] += mass * sample[e] * (gauge.safe(e) if e in graph.edges else 1)
            if e in graph.edges:
                gauge.remove(e)
        return
    space = Space.of(instance, ids)
    allowed = [ZERO] * len(ids)
    try:
        sweep_order(space, p, [sample[e] for e in ids], allowed, [(space.start, mass)])
    finally:
        for e, chance in zip(ids, allowed, strict=True):
            probed[e] += chance * sample[e]


def _is_wide(graph: Graphic, order: Sequence[str]) -> bool:
    """Returns whether at some point many vertices have both an earlier and a later edge."""
    ends = [vertex for e in graph._mentioned(order) for vertex in graph.edges[e]]
    last = {vertex: index for index, vertex in enumerate(ends)}
    frontier: set[str] = set()
    for index, vertex in enumerate(ends):
        (frontier.add if index < last[vertex] else frontier.discard)(vertex)
        if len(frontier) >= _WIDE:
            return True
    return False


def sweep_order(
    space: Space,
    p: Sequence[fmpq],
    sample: Sequence[fmpq],
    allowed: list[fmpq],
    starts: Iterable[tuple[int, fmpq]],
) -> None:
    """Adds each element's chance to be allowed at its turn in the space's order, from weighted states.

    Separate parts of a state travel on their own: a part's mass is the chance that it ever arises.
    """
    waiting: list[dict[int, fmpq]] = [{} for _ in space.ids]

    def arrive(state: int, mass: fmpq, bundles: Sequence[Bundle] | None = None) -> None:
        free, parts = space.split(state, bundles)
        for e in members(free):
            allowed[e] += mass
        for part in parts:
            masses = waiting[first(part)]
            masses[part] = masses[part] + mass if part in masses else mass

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


def sweep_deadline_order(instance: Instance, order: Sequence[str], probed: dict[str, fmpq]) -> None:
    """Adds the chances of Algorithm 5.1's real probes. A simulated probe takes room, but no time."""
    space = Space(order, instance.inner, instance._outer_with_chain)
    elements = [instance._by_id[e] for e in order]
    last_deadline = max((element.deadline or 0 for element in elements), default=0)
    masses: Mapping[tuple[int, int], fmpq] = {(space.reduce(space.start), 1): ONE}
    for e, element in enumerate(elements):
        p = to_fmpq(element.p)
        following: dict[tuple[int, int], fmpq] = {}
        for (state, time), mass in masses.items():
            check()
            outcomes = [(state, ONE)]
            if state >> e & 1:
                outcomes = list(zip(map(space.reduce, space.after(state, e)), (p, 1 - p), strict=True))
                if element.deadline is None or time <= element.deadline:
                    probed[element.id] += mass
                    time = min(time, last_deadline) + 1
            for after, share in outcomes:
                if share and after:
                    following[after, time] = following.get((after, time), ZERO) + mass * share
        masses = following
