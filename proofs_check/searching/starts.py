"""Regular structures to start from: the named families, and small graphs read as any built-in kind."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from functools import cache
from itertools import cycle, product
from random import Random
from typing import NamedTuple

from exact_probe.applications import Auction
from exact_probe.base.validation import Json

from .. import families
from ..statements import Subject
from .domain import STANDS_FOR, Domain
from .file_forms import holders, members, names, sides
from .moves import set_worth


class Edge(NamedTuple):
    """An element of a start: its two ends, and the number of its orbit."""

    u: int
    v: int
    orbit: int


def regular(domain: Domain, rng: Random) -> Json | None:
    """Returns a file form with much symmetry, or None if one of the kinds asked for has no such start."""
    if rng.random() > 0.1 or not (named := _named(domain)):
        return _from_graph(domain, rng)
    data = rng.choice(named).to_json()
    for side, wanted in zip(sides(data), (domain.inner, domain.outer), strict=True):
        for n, entry in enumerate(wanted or ()):
            # "At most one of these" is a bundle of parallel edges, which every kind can say.
            if side[n]["kind"] in {"uniform", "partition"} - {*STANDS_FOR[entry]}:
                [ids] = holders(side[n]) or [[one["id"] for one in members(data)]]
                kind = rng.choice(STANDS_FOR[entry])
                side[n] = _constraint(kind, dict.fromkeys(ids, Edge(0, 1, 0)), 1, 0, rng) or side[n]
    return data


@cache
def _named(domain: Domain) -> list[Subject]:
    """Returns the members of the named families that have the domain's size and numbers of constraints."""
    bad = (families.appendix_weight, families.appendix_probability, families.appendix_product)
    found: list[Subject] = [families.rank_one(domain.most), families.auction_gap(domain.most)]
    found += [families.five_cycle(), families.long_flow(max(1, domain.most - 1))]
    found += [families.tight_greedy(*k) for k in product(range(1, 5), repeat=2)]
    found += [family(n).instance for family in bad for n in (1, 2, 3)]
    found = [one for one in found if isinstance(one, domain.about) and len(one.ids) <= domain.most]
    for n, wanted in enumerate((domain.inner, domain.outer)):
        found = [one for one in found if wanted is None or len(wanted) == len(sides(one.to_json())[n])]
    return found


def _from_graph(domain: Domain, rng: Random) -> Json | None:
    """Returns a file form whose members are the edges of a graph, or None if a kind has no such reading.

    One parameter often gives the number of copies or pendants, the outer capacities and 1/p all at once.
    """
    graph: list[Edge] = []
    while 2 * len(graph) <= min(domain.most, 20):
        graph, parameter = _graph(domain.most, rng)
    edges = dict(zip(names(), graph, strict=False))
    both, axes = [], cycle(range(3))
    for wanted, usual in ((domain.inner, 1), (domain.outer, parameter)):
        entries = rng.choices(list(STANDS_FOR), k=rng.choice((0, 1, 1, 2))) if wanted is None else wanted
        side = []
        for entry, axis in zip(entries, axes, strict=False):
            most, axis = (usual, axis) if rng.random() < 0.7 else (rng.randint(1, 3), rng.randrange(3))
            side.append(_constraint(rng.choice(STANDS_FOR[entry]), edges, most, axis, rng))
        both.append(side)
    if None in both[0] + both[1]:
        return None
    degree = max(Counter(v for edge in graph for v in edge[:2]).values())
    listed = [{"id": e, "values" if domain.about is Auction else "p": None} for e in edges]
    set_worth(listed, Fraction(1, rng.choice((parameter, parameter, degree, degree, 2, 1))), Fraction(1))
    keys = ("buyers", "feasible", "offers") if domain.about is Auction else ("elements", "inner", "outer")
    return dict(zip(keys, (listed, *both), strict=True))


@cache
def _atlas() -> list[tuple[list[Edge], float]]:
    """Returns each connected graph on up to seven vertices, up to isomorphism, and some larger ones.

    Each comes with its odds, which favour the dense graphs with few orbits of edges.
    """
    import networkx as nx

    larger = [*map(nx.cycle_graph, range(5, 21)), nx.petersen_graph(), nx.cubical_graph()]
    larger += [nx.complete_bipartite_graph(a, b) for a in range(1, 6) for b in range(max(a, 8 - a), 21)]
    found = []
    for graph in filter(nx.is_connected, nx.graph_atlas_g()[2:] + larger):
        # In a bipartite graph all first ends are on one side. The degrees tell an edge's orbit, as a rule.
        far = nx.shortest_path_length(graph, 0)
        ends = {e[::-1] if far[e[0]] % 2 else e: sorted(graph.degree[v] for v in e) for e in graph.edges}
        edges = [Edge(u, v, [*ends.values()].index(ends[u, v])) for u, v in ends]
        found.append((edges, nx.density(graph) ** 1.5 / len({edge.orbit for edge in edges}) ** 4))
    return found


def _graph(size: int, rng: Random) -> tuple[list[Edge], int]:
    """Returns a small graph, grown toward `size` edges in ways that keep its symmetry, and how many times."""
    graphs, odds = zip(*(entry for entry in _atlas() if len(entry[0]) <= size), strict=True)
    edges, times = rng.choices(graphs, odds)[0], rng.randint(1, 3)
    for orbit in range(size, size + rng.choice((0, 1, 1, 1, 2))):
        new, some = 1 + max(max(edge[:2]) for edge in edges), rng.choice(edges).orbit
        vertices = sorted({v for edge in edges for v in edge[:2]})
        base, growth = [edge for edge in edges if edge.orbit == some], rng.choice((0, 0, 1, 2, 2, 2))
        if room := (size - len(edges)) // len((base, edges, vertices)[growth]):
            times = max(rng.randint(1, room), rng.randint(1, room))
        for shift in range(new, new * times + 1, new) if room else ():
            copy = [Edge(u + shift, v + shift, o) for u, v, o in edges if v < new > u]
            edges = edges + (base, copy, [Edge(v, v + shift, orbit) for v in vertices])[growth]
    # Ties are broken by the order of the input, so each order of the orbits is tried.
    places = {edge.orbit: rng.random() for edge in edges}
    return sorted(edges, key=lambda edge: places[edge.orbit]), times


def _constraint(kind: str, edges: dict[str, Edge], most: int, axis: int, rng: Random) -> Json | None:
    """Returns the graph as a `kind`. Its blocks share a first end, a second end or an orbit, by `axis`."""
    rank = rng.randint(1, max(1, len(edges) - 1))
    ends = {e: [str(edge.u), str(edge.v)] for e, edge in edges.items()}
    vertices = range(1 + max(max(edge[:2]) for edge in edges.values()))
    stars = [[e for e in edges if v in edges[e][:2]] for v in vertices]
    homes = dict.fromkeys(edge[axis] for edge in edges.values())
    blocks = [[e for e in edges if edges[e][axis] == home] for home in homes]
    sets = [{"elements": block, "capacity": most} for block in blocks]
    sizes = {e: size for block in blocks for size in [rng.choice((1, 1, 2, rank))] for e in block}
    room = rng.choice((most, f"{most}.99", max(sizes.values())))
    # The points of a projective space give the Fano plane and its kin, and a line gives a uniform matroid.
    prime = rng.choice((2, 3, 5))
    points = (x for x in product(range(prime), repeat=min(most + 1, 3)) if next(filter(None, x), 0) == 1)
    incidence = ([(v == edge.u) - (v == edge.v) for v in vertices] for edge in edges.values())
    vectors = dict(zip(edges, map(list, rng.choice((points, incidence))), strict=False))
    rows = [{"sizes": {e: sizes[e] for e in star}, "capacity": room} for star in stars if star]
    hub = rng.random() < 0.3  # the tree is a star, or else a path
    tree = [{"edge": [str(len(vertices) if hub else v + 1), str(v)], "capacity": room} for v in vertices]
    forms: dict[str, Json] = {
        "uniform": {"rank": rng.choice((most, rank))},
        "partition": {"sets": sets},
        "laminar": {"sets": [*sets, {"elements": list(edges), "capacity": rank}]},
        "graphic": {"edges": ends},
        "linear": {"vectors": vectors, "prime": prime},
        "transversal": {"slots": {e: ends[e][: 1 + axis % 2] for e in edges}},
        "matching": {"edges": ends, "capacity": most},
        "knapsack": {"sizes": sizes, "capacity": room},
        "packing": {"rows": rows},
        "tree_flow": {"tree": tree, "demands": {e: {"ends": ends[e], "size": sizes[e]} for e in edges}},
        "explicit": {"maximal_sets": rng.choice((blocks, stars))},
    }
    return {"kind": kind, **forms[kind]} if kind in forms else None
