"""The exact chance that an element of a matroid is not spanned by a random set."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from itertools import islice
from typing import TypeAlias

from flint import fmpq

from ...base.limits import check
from ...base.rationals import ONE, ZERO
from ...model.constraints import Constraint, Graphic
from ..states.space import Space
from .orders import propagate_order

# For each two neighbours, the chance that no sampled edge joins them.
_Network: TypeAlias = dict[str, dict[str, fmpq]]

_NEAR = 5  # vertices that a rough measurement keeps apart


class Unspanned:
    """The gauge for a matroid. A sample spans what its greedy basis spans, so one sweep measures it."""

    def __init__(self, matroid: Constraint, chances: Mapping[str, fmpq]) -> None:
        self.matroid = matroid
        self.here = dict(chances)

    def safe(self, e: str) -> fmpq:
        return _unspanned_chance(self.matroid, e, {f: chance for f, chance in self.here.items() if f != e})

    def remove(self, e: str) -> Iterable[Collection[str]]:
        del self.here[e]
        return [self.here]


class Unconnected:
    """The gauge for a graph. It merges parallel edges and edges in series before it sweeps.

    If `rough`, it also merges all far vertices into one. That can only connect more, so the chance is a
    lower bound, and it takes polynomial time.
    """

    def __init__(self, graph: Graphic, chances: Mapping[str, fmpq], rough: bool = False) -> None:
        self.rough = rough
        self.here = {e: (graph.edges[e], chance) for e, chance in chances.items()}
        self.copies = Counter(self.here.values())
        self.known: dict[tuple[tuple[str, str], fmpq], fmpq] = {}

    def safe(self, e: str) -> fmpq:
        own = self.here[e]
        if own not in self.known:
            network: _Network = {vertex: {} for vertex in own[0]}
            for ((u, v), chance), count in (self.copies - Counter([own])).items():
                _link(network, u, v, (1 - chance) ** count)
            _reduce_series(network, own[0])
            self.known[own] = _apart_chance(network, own[0], _NEAR if self.rough else len(network))
        return self.known[own]

    def remove(self, e: str) -> Iterable[Collection[str]]:
        self.copies[self.here.pop(e)] -= 1
        self.known.clear()
        return [self.here]


def _unspanned_chance(matroid: Constraint, e: str, others: Mapping[str, fmpq]) -> fmpq:
    space = Space([*others, e], inner=[matroid])
    free, components = space.split(space.start)
    last = len(others)
    reached = [ZERO] * (last + 1)
    own_component = [(component, ONE) for component in (free, *components) if component >> last & 1]
    propagate_order(space, [*others.values(), ONE], [ONE] * (last + 1), reached, own_component)
    return reached[last]


def _apart_chance(network: _Network, ends: tuple[str, str], near: int) -> fmpq:
    """Returns the chance that no sampled path joins the ends, with all but the `near` vertices merged."""
    # Breadth first, which keeps the sweep's frontier narrow.
    queue = list(dict.fromkeys(ends))
    place = {vertex: index for index, vertex in enumerate(queue)}
    edges = {"asked": (place[ends[0]], place[ends[1]])}
    chances = {}
    for u in islice(queue, near):
        for v, apart in network[u].items():
            if place.setdefault(v, len(queue)) == len(queue):
                queue.append(v)
            if place[v] > place[u]:
                name = str(len(edges))
                edges[name], chances[name] = (place[u], min(place[v], near)), 1 - apart
    return _unspanned_chance(Graphic(edges), "asked", chances)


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
