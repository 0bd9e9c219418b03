"""The chances of an order with a coin for each element, by the quickest exact method for the instance."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from flint import fmpq

from ...base.rationals import ONE, ZERO, to_fmpq
from ...model.constraints import Graphic
from ...model.instance import Instance
from ..states.space import Space
from .orders import propagate_order
from .spans import Unconnected

_WIDE = 8  # vertices on a graph's frontier, from which measuring each edge on its own is the faster way
_CONES_FROM = 16  # elements; a shorter order has too few states to repay a look at its structure


def propagate_sample(
    instance: Instance, sample: Mapping[str, fmpq], probed: dict[str, fmpq], mass: fmpq = ONE
) -> None:
    """Adds `mass` times the chances of going through `sample`, probing each allowed id with its chance."""
    ids = [e for e, chance in sample.items() if chance]
    p = [to_fmpq(instance.by_id[e].p) for e in ids]
    constraints = [*instance.inner, *instance.outer]
    graph = constraints[0] if len(constraints) == 1 and not instance.has_deadlines else None
    if isinstance(graph, Graphic) and _is_wide(graph, ids):
        # In a lone matroid, an element is allowed just when the earlier ones that came up do not span it.
        came_up = {e: sample[e] * (own if instance.inner else 1) for e, own in zip(ids, p, strict=True)}
        gauge = Unconnected(graph, {e: came_up[e] for e in graph.mentioned_among(ids)})
        for e in reversed(ids):
            probed[e] += mass * sample[e] * (gauge.safe(e) if e in graph.edges else 1)
            if e in graph.edges:
                gauge.remove(e)
        return
    if len(ids) >= _CONES_FROM and not instance.has_deadlines:
        from .cones import propagate_cones

        propagate_cones(instance, {e: sample[e] for e in ids}, probed, mass)
        return
    space = Space.of(instance, ids)
    allowed = [ZERO] * len(ids)
    try:
        propagate_order(space, p, [sample[e] for e in ids], allowed, [(space.start, mass)])
    finally:
        for e, chance in zip(ids, allowed, strict=True):
            probed[e] += chance * sample[e]


def _is_wide(graph: Graphic, order: Sequence[str]) -> bool:
    """Returns whether at some point many vertices have both an earlier and a later edge."""
    ends = [vertex for e in graph.mentioned_among(order) for vertex in graph.edges[e]]
    last = {vertex: index for index, vertex in enumerate(ends)}
    frontier: set[str] = set()
    for index, vertex in enumerate(ends):
        (frontier.add if index < last[vertex] else frontier.discard)(vertex)
        if len(frontier) >= _WIDE:
            return True
    return False
