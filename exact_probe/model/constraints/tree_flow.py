"""Unsplittable flow on a tree."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any

from ...base.limits import check
from ...base.rationals import Number, shown, text
from ...base.schemas import array, by_id, record, ref
from ...base.validation import Json, Label, by_label, each, field, fields_of, nonnegative, pair
from ...errors import InputError
from .base import Row, RowKind
from .graphic import closing_edges
from .trees import RootedForest


class TreeFlow(RowKind):
    """The sets of `demands`, {id: ((u, v), size)}, whose paths fit a `tree` of ((u, v), capacity).

    >>> flow = TreeFlow([((1, 2), 1), ((2, 3), 1)], {"a": ((1, 3), 1), "b": ((2, 3), "1/2")})
    >>> flow.is_independent(frozenset("ab"))
    False
    """

    kind = "tree_flow"
    lifts_by_copying = True
    scheme_constant = 6  # with equal demands
    largest_b = Fraction(1, 60)
    file_form = record(
        {
            "tree": array(record({"edge": ref("ends"), "capacity": ref("amount")}), "The edges of a tree."),
            "demands": by_id(record({"ends": ref("ends"), "size": ref("amount")}), "Each demand, by id."),
        },
        {},
        "The demands' paths must fit on each edge of the tree.",
    )

    def __init__(
        self,
        tree: Iterable[tuple[Sequence[Label], Number] | Mapping[str, Any]],
        demands: Mapping[Any, tuple[Sequence[Label], Number] | Mapping[str, Any]],
    ) -> None:
        self.tree = each("tree", _link, tree)
        edges = {f"tree[{index}]": ends for index, (ends, _) in enumerate(self.tree)}
        self._forest = _rooted_tree(edges)
        self.demands = by_label("demands", self._demand, demands)
        self.elements = tuple(self.demands)
        loads: dict[str, dict[str, Fraction]] = {edge: {} for edge in edges}
        self._top_depth: dict[str, int] = {}
        for e, ((u, v), size) in self.demands.items():
            check()
            path = self._forest.path(u, v)
            self._top_depth[e] = (self._forest.depth[u] + self._forest.depth[v] - len(path)) // 2
            for edge in path:
                loads[edge][e] = size
        self._own_rows = [Row(load, most) for load, (_, most) in zip(loads.values(), self.tree, strict=True)]

    def to_json(self) -> Json:
        tree = [{"edge": list(ends), "capacity": text(capacity)} for ends, capacity in self.tree]
        demands = {e: {"ends": list(ends), "size": text(size)} for e, (ends, size) in self.demands.items()}
        return {"kind": self.kind, "tree": tree, "demands": demands}

    def scheme_order(self, ids: Iterable[str]) -> list[str]:
        return sorted(ids, key=lambda e: self._top_depth.get(e, 0))

    def _demand(self, value: object) -> tuple[tuple[str, str], Fraction]:
        ends, size = fields_of(value, "ends", "size")
        u, v = field("ends", pair, ends)
        for vertex in (u, v):
            if vertex not in self._forest.depth:
                raise InputError(f"{shown(vertex)} is not a vertex of the tree", "ends")
        return (u, v), field("size", nonnegative, size)


def _link(value: object) -> tuple[tuple[str, str], Fraction]:
    edge, capacity = fields_of(value, "edge", "capacity")
    return field("edge", pair, edge), field("capacity", nonnegative, capacity)


def _rooted_tree(edges: Mapping[str, tuple[str, str]]) -> RootedForest:
    if closing := closing_edges(edges, edges):
        u, v = map(shown, edges[closing[0]])
        raise InputError(f"the edge from {u} to {v} closes a cycle, so this is not a tree", closing[0])
    forest = RootedForest(edges)
    if len(forest.roots) > 1:
        u, v = map(shown, forest.roots[:2])
        raise InputError(f"no path joins {u} and {v}; a tree must be connected", "tree")
    return forest
