"""Linear inequalities, and those that a constraint's file form spells out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from exact_probe.base.limits import check
from exact_probe.base.rationals import rational
from exact_probe.model.constraints import KINDS, Constraint


class Row(NamedTuple):
    """The inequality Σ sizes·z <= bound."""

    sizes: Mapping[str, Fraction]
    bound: Fraction

    def load(self, z: Mapping[str, Fraction]) -> Fraction:
        """Returns the left side at the point `z`."""
        return sum((size * z[e] for e, size in self.sizes.items() if z.get(e)), Fraction(0))


def written_rows(constraint: Constraint, ground: Sequence[str]) -> list[Row] | None:
    """Returns the rows that the constraint's file form spells out, or None for a kind that has none."""
    data = constraint.to_json() if constraint.kind in KINDS else {}
    match data.get("kind"):
        case "uniform":
            return [count_row(data.get("elements", ground), data["rank"])]
        case "partition" | "laminar":
            return [count_row(one["elements"], one["capacity"]) for one in data["sets"]]
        case "matching":
            stars = defaultdict(list)
            for e, ends in data["edges"].items():
                for vertex in ends:
                    stars[vertex].append(e)
            own, common = data.get("capacities", {}), data.get("capacity", 1)
            return [count_row(star, own.get(vertex, common)) for vertex, star in stars.items()]
        case "knapsack":
            return [_sized(data["sizes"], data["capacity"])]
        case "packing":
            return [_sized(row["sizes"], row["capacity"]) for row in data["rows"]]
        case "tree_flow":
            return [_flow_row(data, link) for link in data["tree"]]
    return None


def _flow_row(data: Mapping[str, Any], link: Mapping[str, Any]) -> Row:
    """Returns the row of one edge. A demand uses it if, without it, the tree parts the demand's ends."""
    check()
    around = defaultdict(set)
    for u, v in (other["edge"] for other in data["tree"] if other is not link):
        around[u].add(v)
        around[v].add(u)
    side: set[str] = set()
    reached = {link["edge"][0]}
    while reached:
        side |= reached
        reached = {v for u in reached for v in around[u]} - side
    ends = {e: demand["ends"] for e, demand in data["demands"].items()}
    parted = {e: data["demands"][e]["size"] for e, (u, v) in ends.items() if (u in side) != (v in side)}
    return _sized(parted, link["capacity"])


def count_row(ids: Iterable[str], most: object) -> Row:
    """Returns the row that allows at most this many of the ids."""
    return Row(dict.fromkeys(ids, Fraction(1)), rational(most))


def _sized(sizes: Mapping[str, object], capacity: object) -> Row:
    return Row({e: rational(size) for e, size in sizes.items()}, rational(capacity))
