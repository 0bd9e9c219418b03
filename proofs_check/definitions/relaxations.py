"""The natural and the rank relaxation, with every inequality written out."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from exact_probe import Constraint, Instance, System
from exact_probe.constraints import KINDS
from exact_probe.limits import check
from exact_probe.rationals import rational
from exact_probe.validation import one_of

from .probing import outer_with_chain
from .simplex import maximize
from .systems import mentioned, subsets


class Row(NamedTuple):
    """The inequality Σ sizes·z <= bound."""

    sizes: Mapping[str, Fraction]
    bound: Fraction

    def load(self, z: Mapping[str, Fraction]) -> Fraction:
        """Returns the left side at the point `z`."""
        return sum((size * z[e] for e, size in self.sizes.items() if z.get(e)), Fraction(0))


def lp(instance: Instance, relaxation: str = "natural") -> Fraction:
    """Returns the largest Σ w·p·y over the "natural" or the "rank" relaxation."""
    return maximize({e.id: e.w * e.p for e in instance.elements}, inequalities(instance, relaxation))[0]


def is_feasible(instance: Instance, y: Mapping[str, Fraction], relaxation: str = "natural") -> bool:
    """Returns whether the point lies in the "natural" or the "rank" relaxation."""
    rows = inequalities(instance, relaxation)
    return all(share >= 0 for share in y.values()) and all(row.load(y) <= row.bound for row in rows)


def inequalities(instance: Instance, relaxation: str = "natural") -> list[Row]:
    """Returns every inequality of the relaxation but y >= 0, each written on y."""
    if one_of("relaxation", relaxation, ("natural", "rank")) == "rank":
        inner, outer = rank_rows(instance.inner), rank_rows(outer_with_chain(instance))
    else:
        inner, outer = natural_rows(instance.inner), natural_rows(instance.outer) + chain_rows(instance)
    p = {e.id: e.p for e in instance.elements}
    on_y = [Row({e: size * p[e] for e, size in row.sizes.items()}, row.bound) for row in inner]
    return [*on_y, *outer, *(_count([e], 1) for e in instance.ids), _count(loops(instance), 0)]


def loops(instance: Instance) -> list[str]:
    """Returns the elements that are dependent on their own, on either side."""
    sides = (instance.inner, instance.outer)
    return [e for e in instance.ids if not all(side.is_independent([e]) for side in sides)]


def rank_rows(system: System) -> list[Row]:
    """Returns z(T) <= rank(T) for each dependent T. The independent ones follow from z <= 1."""
    ranks: dict[frozenset[str], int] = {}
    for subset in subsets(system.ground):
        independent = system.is_independent(subset)
        ranks[subset] = len(subset) if independent else max(ranks[subset - {e}] for e in subset)
    return [_count(sorted(subset), rank) for subset, rank in ranks.items() if rank < len(subset)]


def natural_rows(system: System) -> list[Row]:
    """Returns the rows of each listed constraint: those that it writes, or else its rank inequalities."""
    rows: list[Row] = []
    for constraint in system:
        written = None if constraint.is_matroid else written_rows(constraint, system.ground)
        alone = System(mentioned(constraint, system.ground), (constraint,))
        rows += rank_rows(alone) if written is None else written
    return rows


def chain_rows(instance: Instance) -> list[Row]:
    """Returns Section 5's rows: at most t probes of the elements that are due by t."""
    due = {e.id: e.deadline for e in instance.elements if e.deadline is not None}
    return [_count([e for e in due if due[e] <= t], t) for t in sorted(set(due.values()))]


def written_rows(constraint: Constraint, ground: Sequence[str]) -> list[Row] | None:
    """Returns the rows that the constraint's file form spells out, or None for a kind that has none."""
    data = constraint.to_json() if constraint.kind in KINDS else {}
    match data.get("kind"):
        case "uniform":
            return [_count(data.get("elements", ground), data["rank"])]
        case "partition" | "laminar":
            return [_count(one["elements"], one["capacity"]) for one in data["sets"]]
        case "matching":
            stars = defaultdict(list)
            for e, ends in data["edges"].items():
                for vertex in ends:
                    stars[vertex].append(e)
            own, common = data.get("capacities", {}), data.get("capacity", 1)
            return [_count(star, own.get(vertex, common)) for vertex, star in stars.items()]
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


def _count(ids: Iterable[str], most: object) -> Row:
    return Row(dict.fromkeys(ids, Fraction(1)), rational(most))


def _sized(sizes: Mapping[str, object], capacity: object) -> Row:
    return Row({e: rational(size) for e, size in sizes.items()}, rational(capacity))
