"""Seeded instances like the stored ones: chances in hundredths, weights from 1 to 20."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from itertools import combinations, pairwise, permutations
from math import prod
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


def shortlist(count: int, rng: Random, offers_a_seat: float = 3) -> ep.Instance:
    """Returns candidates, with seats for a tenth of them."""
    seats = count // 10
    return ep.Instance(_elements(count, rng), [ep.Uniform(seats)], [ep.Uniform(int(offers_a_seat * seats))])


def forests(edges: int, rng: Random) -> ep.Instance:
    """Returns forests of a random graph of mean degree 4, with three probes in each group of five edges."""
    groups = ep.Partition((range(start, min(start + 5, edges)), 3) for start in range(0, edges, 5))
    instance = graphic(edges, rng)
    return ep.Instance(instance.elements, instance.inner, [groups])


def deadlines(edges: int, rng: Random) -> ep.Instance:
    """Returns a sparse market in which each edge is due by a probe from 1 to a third of their number."""
    market = sparse(edges, rng)
    timed = [ep.Element(e.id, e.p, e.w, rng.randint(1, edges // 3)) for e in market.elements]
    return ep.Instance(timed, market.inner, market.outer)


def dense(edges: int, rng: Random) -> ep.Instance:
    """Returns a market on a random graph with 3 people for every 20 edges, with patience 2."""
    return _market(nx.gnm_random_graph(3 * edges // 20, edges, seed=rng).edges, rng)


def kidney(pairs: int, rng: Random, max_cycle: int = 2) -> ep.Instance:
    """Returns a made-up pool of incompatible pairs, with cycles of two or three and two tests for each pair.

    The shares of blood types and sensitised patients are near those of Saidman et al. (2006).
    A test passes with the chance 1 − PRA of its patient, and a cycle weighs its number of transplants.
    """
    pool: list[tuple[set[str], set[str], Fraction]] = []  # the antigens of patient and donor, and the chance
    while len(pool) < pairs:
        patient, donor = map(set, rng.choices(["", "A", "B", "AB"], [48, 34, 14, 4], k=2))
        chance = Fraction(rng.choices([95, 55, 10], [70, 20, 10])[0], 100)
        if rng.random() < 0.2:  # a wife is more often sensitised
            chance *= Fraction(3, 4)
        if not (donor <= patient and rng.random() < chance):
            pool.append((patient, donor, chance))
    arcs = nx.DiGraph(
        (u, v)
        for u, v in permutations(range(pairs), 2)
        if pool[u][1] <= pool[v][0] and rng.random() < pool[v][2]
    )
    rotated = (min(c[n:] + c[:n] for n in range(len(c))) for c in nx.simple_cycles(arcs, max_cycle))
    cycles = {"-".join(str(v + 1) for v in cycle): cycle for cycle in sorted(rotated)}
    elements = [ep.Element(e, prod(pool[v][2] for v in cycle), len(cycle)) for e, cycle in cycles.items()]
    if max_cycle == 2:
        edges = {e: [v + 1 for v in cycle] for e, cycle in cycles.items()}
        return ep.Instance(elements, [ep.Matching(edges)], [ep.Matching(edges, 2)])
    at_node: dict[int, dict[str, int]] = {}
    on_arc: dict[tuple[int, int], dict[str, int]] = {}
    for e, cycle in cycles.items():
        for u, v in pairwise([*cycle, cycle[0]]):
            at_node.setdefault(u, {})[e] = on_arc.setdefault((u, v), {})[e] = 1
    tests = [*((row, 2) for row in at_node.values()), *((row, 1) for row in on_arc.values() if len(row) > 1)]
    return ep.Instance(elements, [ep.Packing((row, 1) for row in at_node.values())], [ep.Packing(tests)])


FAMILIES: dict[str, Callable[[int, Random], ep.Instance]] = {
    family.__name__: family
    for family in (
        complete,
        sparse,
        hubs,
        hiring,
        knapsacks,
        graphic,
        kidney,
        shortlist,
        forests,
        deadlines,
        dense,
    )
}
FAMILIES |= {"cycles": partial(kidney, max_cycle=3), "offers": partial(shortlist, offers_a_seat=1.5)}
