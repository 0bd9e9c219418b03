"""Seeded instances like the stored ones: chances in hundredths, weights from 1 to 20."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import combinations
from random import Random

import networkx as nx

import exact_probe as ep


def _elements(count: int, rng: Random) -> list[ep.Element]:
    return [ep.Element(e, Fraction(rng.randint(5, 95), 100), rng.randint(1, 20)) for e in range(count)]


def _market(pairs: Iterable[tuple[int, int]], rng: Random) -> ep.Instance:
    edges = dict(enumerate(pairs))
    return ep.Instance(_elements(len(edges), rng), [ep.Matching(edges)], [ep.Matching(edges, 2)])


def complete(people: int, rng: Random) -> ep.Instance:
    """Returns a matching market in which any two people may match, with patience 2."""
    return _market(combinations(range(people), 2), rng)


def sparse(edges: int, rng: Random) -> ep.Instance:
    """Returns a market on a random graph of mean degree 3, with patience 2."""
    return _market(nx.gnm_random_graph(2 * edges // 3, edges, seed=rng).edges, rng)


def hubs(edges: int, rng: Random) -> ep.Instance:
    """Returns a market of about this many edges grown by preferential attachment, for the LP."""
    return _market(nx.barabasi_albert_graph(edges // 5, 5, seed=rng).edges, rng)


def hiring(count: int, rng: Random) -> ep.Instance:
    """Returns candidates, with offers for half of them and seats for a quarter."""
    return ep.Instance(_elements(count, rng), [ep.Uniform(count // 4)], [ep.Uniform(count // 2)])


def knapsacks(count: int, rng: Random) -> ep.Instance:
    """Returns a knapsack on each side: a fifth of the total size inside, and two fifths outside."""
    inner, outer = ({e: rng.randint(3, 12) for e in range(count)} for _ in range(2))
    return ep.Instance(
        _elements(count, rng),
        [ep.Knapsack(inner, sum(inner.values()) // 5)],
        [ep.Knapsack(outer, 2 * sum(outer.values()) // 5)],
    )


def graphic(edges: int, rng: Random) -> ep.Instance:
    """Returns forests of a random graph of mean degree 4, with probes for two thirds of the edges."""
    forests = ep.Graphic(dict(enumerate(nx.gnm_random_graph(edges // 2, edges, seed=rng).edges)))
    return ep.Instance(_elements(edges, rng), [forests], [ep.Uniform(2 * edges // 3)])


FAMILIES: dict[str, Callable[[int, Random], ep.Instance]] = {
    family.__name__: family for family in (complete, sparse, hubs, hiring, knapsacks, graphic)
}
