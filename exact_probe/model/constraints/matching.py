"""Matchings and b-matchings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ...base.limits import check, checked
from ...base.rationals import shown
from ...base.schemas import by_id, mapping, or_null, record, ref
from ...base.validation import Json, Label, by_label, field, pair, whole
from ...errors import InputError
from .base import Row, RowKind


class Matching(RowKind):
    """The sets of `edges`, given as {id: (u, v)}, that meet each vertex at most `capacity` times.

    `capacities` gives single vertices their own.

    >>> Matching({"a": (1, 2), "b": (2, 3)}, capacities={2: 2}).is_independent(frozenset("ab"))
    True
    """

    kind = "matching"
    lifts_by_copying = True
    scheme_constant = 2
    file_form = record(
        {"edges": by_id(ref("ends") | {"uniqueItems": True}, "The two different ends of each edge, by id.")},
        {
            "capacity": ref("count", "The most edges at a vertex; 1 by default."),
            "capacities": or_null(mapping(ref("count"), "The capacities of single vertices.")),
        },
        "Each vertex must keep within its capacity.",
    )

    def __init__(
        self,
        edges: Mapping[Any, Sequence[Label]],
        capacity: int = 1,
        capacities: Mapping[Any, int] | None = None,
    ) -> None:
        self.edges = by_label("edges", _edge, edges)
        self.capacity = field("capacity", whole, capacity)
        self.capacities = {} if capacities is None else by_label("capacities", whole, capacities)
        self.elements = tuple(self.edges)
        around: dict[str, dict[str, int]] = {}
        for e, ends in self.edges.items():
            for vertex in ends:
                around.setdefault(vertex, {})[e] = 1
        self._own_rows = [Row(star, self.capacities.get(v, self.capacity)) for v, star in around.items()]

    def to_json(self) -> Json:
        defaults = [("capacity", 1), ("capacities", {})]
        return {key: value for key, value in super().to_json().items() if (key, value) not in defaults}

    def rank_of_ids(self, ids: Sequence[str]) -> int | None:
        if len(ids) <= 12:
            return None  # the plain search ends before NetworkX is imported
        import networkx

        class Graph(networkx.Graph):  # type: ignore[type-arg]
            def neighbors(self, n: Any) -> Any:
                check()  # the matching asks for neighbours all the time, so limits reach into it
                return super().neighbors(n)

        # Tutte's reduction: an edge is a path of three, and a vertex has a copy for each unit of capacity.
        # An edge adds 2 to a maximum matching if it is taken, and 1 if not.
        graph = Graph()
        for e in checked(ids):
            graph.add_edge((e, 0), (e, 1))
            for end, (vertex, _) in enumerate(self._columns[e]):
                star, capacity = self._own_rows[vertex]
                graph.add_edges_from(((e, end), (vertex, n)) for n in range(min(int(capacity), len(star))))
        return len(networkx.max_weight_matching(graph, maxcardinality=True)) - len(ids)


def _edge(value: object) -> tuple[str, str]:
    u, v = pair(value)
    if u == v:
        raise InputError(f"both ends are {shown(u)}; an edge of a matching joins two different vertices")
    return u, v
