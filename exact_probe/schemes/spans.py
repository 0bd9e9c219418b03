"""The exact chance that an element of a matroid is not spanned by a random set."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from flint import fmpq

from ..constraints import Constraint, Graphic
from ..limits import check
from ..policies.sweeps import sweep_order
from ..rationals import ONE, ZERO
from ..states.space import Space

# For each two neighbours, the chance that no sampled edge joins them.
_Network: TypeAlias = dict[str, dict[str, fmpq]]


def unspanned_chance(matroid: Constraint, e: str, others: Sequence[str], chances: Mapping[str, fmpq]) -> fmpq:
    """Returns the chance that `e` is outside the span of a sample of `others`."""
    if isinstance(matroid, Graphic):
        matroid, chances = _simplified(matroid, e, others, chances)
        others = list(chances)
    # A sample spans what its greedy basis spans, in any order. Only e's component matters.
    space = Space([*others, e], inner=[matroid])
    free, parts = space.split(space.start)
    last = len(others)
    reached = [ZERO] * (last + 1)
    starts = [(part, ONE) for part in (free, *parts) if part >> last & 1]
    sweep_order(space, [*(chances[f] for f in others), ONE], [ONE] * (last + 1), reached, starts)
    return reached[last]


def _simplified(
    graph: Graphic, e: str, others: Sequence[str], chances: Mapping[str, fmpq]
) -> tuple[Graphic, dict[str, fmpq]]:
    """Returns a smaller graph in which `e` is spanned as often as in this one, and its other edges' chances.

    Its edges come breadth first, which keeps the sweep's frontier narrow.
    """
    ends = graph.edges[e]
    network: _Network = {vertex: {} for vertex in ends}
    for ((u, v), chance), count in Counter((graph.edges[f], chances[f]) for f in others).items():
        _link(network, u, v, (1 - chance) ** count)
    _reduce_series(network, ends)
    edges: dict[str, tuple[str, str]] = {}
    reduced = {}
    reached = {ends[0]: 0}
    queue = [ends[0]]
    for u in queue:
        for v, apart in network[u].items():
            if reached.setdefault(v, len(queue)) == len(queue):
                queue.append(v)
            if reached[v] > reached[u]:
                name = f"{e}+{len(edges)}"
                edges[name], reduced[name] = (u, v), 1 - apart
    return Graphic(edges | {e: ends}), reduced


def _link(network: _Network, u: str, v: str, apart: fmpq) -> None:
    if u != v:
        apart *= network.setdefault(u, {}).get(v, ONE)
        network[u][v] = network.setdefault(v, {})[u] = apart


def _reduce_series(network: _Network, ends: tuple[str, str]) -> None:
    """Removes each other vertex with one neighbour, and bridges each with two."""
    todo = list(network)
    while todo:
        check()
        vertex = todo.pop()
        if vertex in network and vertex not in ends and len(network[vertex]) <= 2:
            around = network.pop(vertex)
            for neighbour in around:
                del network[neighbour][vertex]
            if len(around) == 2:
                (u, first), (v, second) = around.items()
                _link(network, u, v, 1 - (1 - first) * (1 - second))
            todo += around
