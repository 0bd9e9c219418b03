"""The graphic matroid: forests."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...base.limits import check
from ...base.schemas import by_id, record, ref
from ...base.validation import Label, by_label, pair
from .base import Builtin
from .trees import RootedForest


class Graphic(Builtin):
    """The sets whose `edges`, given as {id: (u, v)}, form a forest.

    >>> Graphic({"a": (1, 2), "b": (2, 3), "c": (3, 1)}).is_independent(frozenset("abc"))
    False
    """

    kind = "graphic"
    is_matroid = True
    lifts_by_copying = True
    file_form = record(
        {"edges": by_id(ref("ends"), "The two ends of each element's edge, by id.")},
        {},
        "The edges must form a forest.",
    )

    def __init__(self, edges: Mapping[Any, Sequence[Label]]) -> None:
        self.edges = by_label("edges", pair, edges)
        self.elements = tuple(self.edges)

    def is_independent(self, ids: frozenset[str]) -> bool:
        return not closing_edges(self.edges, self.mentioned_among(ids))

    def greedy_circuits(self, ids: Sequence[str]) -> dict[str, list[str]]:
        closing = closing_edges(self.edges, ids)
        rejected = set(closing)
        forest = RootedForest({e: self.edges[e] for e in ids if e not in rejected})
        circuits = {}
        for e in closing:
            check()
            circuits[e] = forest.path(*self.edges[e])
        return circuits

    def rank_of_ids(self, ids: Sequence[str]) -> int:
        return len(ids) - len(closing_edges(self.edges, ids))


def closing_edges(edges: Mapping[str, tuple[str, str]], order: Iterable[str]) -> list[str]:
    """Returns the edges that close a cycle with those before them."""
    leader: dict[str, str] = {}
    closing = []
    for e in order:
        u, v = edges[e]
        while u in leader:
            leader[u] = u = leader.get(leader[u], leader[u])
        while v in leader:
            leader[v] = v = leader.get(leader[v], leader[v])
        if u == v:
            closing.append(e)
        else:
            leader[u] = v
    return closing
