"""False claims for the search to refute, each with a known witness that the search is never shown.

The search is tuned on TUNING alone. HELD_OUT was written first, and is run only for the published figures.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

import exact_probe as ep
from exact_probe import Element, Instance, Uniform
from exact_probe.applications import Auction
from proofs_check.families import auction_gap, rank_one, tight_greedy


class FalseClaim(NamedTuple):
    """The arguments of a search, and a `witness` in its domain."""

    claim: str | Callable[[Instance], Fraction]
    inner: str
    outer: str
    max_elements: int
    witness: Instance | Auction
    unweighted: bool = False
    deadlines: bool = False
    at_least: str | None = None


def top_products(instance: Instance) -> Fraction:
    """Returns the share of the optimum that is earned by offering to the best in p·w, by falling w."""
    best = instance.outer.maximal_in_order(_falling(instance.elements, lambda e: e.p * e.w))
    return _share(instance, _falling(map(instance.element, best), lambda e: e.w))


def three_orders(instance: Instance) -> Fraction:
    """Returns the share of the optimum that the best of the orders by p, by w and by p·w earns."""
    keys = (lambda e: e.p, lambda e: e.w, lambda e: e.p * e.w)
    return max(_share(instance, _falling(instance.elements, key)) for key in keys)


def _falling(elements: Iterable[Element], key: Callable[[Element], Fraction]) -> list[str]:
    return [e.id for e in sorted(elements, key=key, reverse=True)]


def _share(instance: Instance, order: list[str]) -> Fraction:
    return ep.evaluate(instance, ep.OrderPolicy(order)).value / ep.optimal(instance).value


def _alike(count: int, p: str | int, inner: list[Any], outer: list[Any]) -> Instance:
    return Instance([Element(e, p) for e in range(count)], inner, outer)


def _graph(pairs: Iterable[tuple[Any, Any]], p: str, patience: int = 0) -> Instance:
    edges = dict(enumerate(pairs))
    return _alike(len(edges), p, [ep.Matching(edges)], [ep.Matching(edges, patience)] if patience else [])


def _clique(size: int, pendants: int = 0) -> list[tuple[Any, Any]]:
    return [*combinations(range(size), 2), *((v, f"{v}.{n}") for v in range(size) for n in range(pendants))]


def _hiring(offers: int, *candidates: tuple[str | int, int]) -> Instance:
    return Instance([Element(e, *own) for e, own in enumerate(candidates)], [Uniform(1)], [Uniform(offers)])


def _stored(name: str) -> Instance:
    return ep.load(Path(__file__).parent.parent / "examples" / "search" / f"{name}.json")


# In the next four, element 0 wins the tie by coming first, and blocks all the others.
_BULKY = _alike(9, 1, [ep.Knapsack({0: 8} | dict.fromkeys(range(1, 9), 1), 8)], [])
_LOPSIDED = _alike(7, 1, [ep.Explicit([[0], range(1, 7)])], [])
_PATH = ep.TreeFlow(
    [((v, v + 1), 1) for v in range(7)], {0: ((0, 7), 1)} | {v + 1: ((v, v + 1), 1) for v in range(7)}
)
_MIXED = _alike(
    5,
    1,
    [ep.Graphic({0: (0, 1), 1: (0, 1)}), ep.Transversal({0: [0], 2: [0]})],
    [ep.Linear({0: [1], 3: [1]}), ep.Laminar([([0, 4], 1)])],
)
_GRID = [
    ep.Partition((range(3 * row, 3 * row + 3), 1) for row in range(3)),
    ep.Partition((range(column, 9, 3), 1) for column in range(3)),
]
_PARALLEL = ep.Linear({e: [1] for e in range(8)})
_SLACK_ROW = ep.Packing([(dict.fromkeys(range(4), 1), "1.99")])
_LONG_SHOTS = _hiring(3, (1, 100), *[("1/100", 9900)] * 3, *[("1/10000", 10000)] * 3)
_THREE = "partition,partition,partition"
_ONE_SLOT = ep.Transversal({e: [0] for e in range(7)})

TUNING = (
    FalseClaim("greedy >= 1/2 * lp", "matching", "patience", 12, _graph(_clique(3, 2), "1/2", 2), True),
    FalseClaim("optimal >= 0.65 * lp", "uniform", "none", 12, rank_one(11)),
    FalseClaim("optimal >= 0.9 * prophet", "matching", "none", 8, _graph(_clique(4), "16/25"), True),
    FalseClaim("optimal >= 0.6 * lp", "partition,partition", "none", 10, _alike(9, "1/3", _GRID, []), True),
    FalseClaim("nonadaptive >= 0.9 * optimal", "matroid", "matroid", 6, _stored("gap-matroids")),
    FalseClaim("greedy >= 0.13 * optimal", "knapsack", "none", 10, _BULKY, True),
    FalseClaim("greedy >= 0.17 * optimal", "explicit", "none", 8, _LOPSIDED, True),
    FalseClaim("greedy >= 0.26 * optimal", "graphic,transversal", "linear,laminar", 8, _MIXED, True),
    FalseClaim(
        "greedy >= 0.21 * optimal", "partition", "partition", 8, _stored("deadlines-matroids"), True, True
    ),
    FalseClaim(
        top_products, "uniform", "uniform", 6, _hiring(2, (1, 1), (1, 1), ("1/100", 99)), at_least="0.51"
    ),
    FalseClaim("posted >= 0.68 * lp", "uniform", "none", 6, auction_gap(5)),
)

HELD_OUT = (
    FalseClaim("greedy >= 0.44 * lp", "matching", "patience", 15, _graph(_clique(4, 2), "1/2", 2), True),
    FalseClaim("optimal >= 0.555 * lp", "matching", "none", 12, _graph(_clique(5), "1/4")),
    FalseClaim("optimal >= 0.88 * prophet", "matching", "none", 15, _graph(_clique(6), "1/2"), True),
    FalseClaim("optimal >= 0.66 * lp", "linear", "none", 10, _alike(8, "1/8", [_PARALLEL], [])),
    FalseClaim("nonadaptive >= 0.94 * optimal", "matching", "patience", 7, _stored("gap-patience")),
    FalseClaim("greedy >= 0.15 * optimal", "tree_flow", "none", 10, _alike(8, 1, [_PATH], []), True),
    FalseClaim("optimal >= 0.48 * lp", "packing", "none", 8, _alike(4, "199/400", [_SLACK_ROW], []), True),
    FalseClaim("greedy >= 0.17 * optimal", _THREE, _THREE, 8, tight_greedy(3, 3), True),
    FalseClaim("greedy >= 0.21 * optimal", "matching", "none", 8, _stored("deadlines-matching"), True, True),
    FalseClaim(three_orders, "uniform", "uniform", 8, _LONG_SHOTS, at_least="0.4"),
    FalseClaim("rounding >= 0.405 * lp", "transversal", "none", 8, _alike(7, "1/7", [_ONE_SLOT], []), True),
)
