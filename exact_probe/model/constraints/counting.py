"""The matroids that count: uniform, partition and laminar."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from ...base.limits import check, checked
from ...base.rationals import shown
from ...base.schemas import array, record, ref
from ...base.validation import Json, Label, count_json, distinct_labels, each, field, fields_of, whole
from ...errors import InputError
from .base import SOME, Builtin, Row, RowKind

Sets: TypeAlias = Iterable[tuple[Iterable[Label], int] | Mapping[str, Any]]

_SETS = array(record({"elements": ref("ids"), "capacity": ref("count", "The most that may be taken.")}))


class Uniform(Builtin):
    """At most `rank` of `elements`, which are all of them by default.

    >>> Uniform(1).is_independent(frozenset({"a", "b"}))
    False
    """

    kind = "uniform"
    is_matroid = True
    lifts_by_copying = True
    file_form = record(
        {"rank": ref("count", "The most that may be taken.")}, {"elements": SOME}, "At most `rank` elements."
    )

    def __init__(self, rank: int, elements: Iterable[Label] | None = None) -> None:
        self.rank = field("rank", whole, rank)
        self.elements = None if elements is None else distinct_labels("elements", elements)

    def is_independent(self, ids: frozenset[str]) -> bool:
        return len(self.mentioned_among(ids)) <= self.rank

    def rows_on(self, ground: Iterable[str]) -> Sequence[Row]:
        return [Row(dict.fromkeys(ground if self.elements is None else self.elements, 1), self.rank)]

    def rank_of_ids(self, ids: Sequence[str]) -> int:
        return min(self.rank, len(ids))


class Laminar(RowKind):
    """At most `capacity` from each of `sets`, given as (elements, capacity), each two nested or disjoint.

    >>> Laminar([(["a", "b"], 1), (["a", "b", "c"], 2)]).is_independent(frozenset({"a", "c"}))
    True
    """

    kind = "laminar"
    is_matroid = True
    lifts_by_copying = True
    file_form = record({"sets": _SETS}, {}, "A capacity on each of some sets, each two nested or disjoint.")

    def __init__(self, sets: Sets) -> None:
        self.sets = each("sets", _counted_set, sets)
        self._require_shape()
        self.elements = tuple(dict.fromkeys(e for members, _ in checked(self.sets) for e in members))
        self._own_rows = [
            Row(dict.fromkeys(members, 1), capacity) for members, capacity in checked(self.sets)
        ]

    def to_json(self) -> Json:
        sets = [{"elements": list(members), "capacity": count_json(most)} for members, most in self.sets]
        return {"kind": self.kind, "sets": sets}

    def _require_shape(self) -> None:
        # From large to small, all the members of a set must have last been seen in the same set.
        home: dict[str, int] = {}
        for index in sorted(range(len(self.sets)), key=lambda index: -len(self.sets[index][0])):
            check()
            members = self.sets[index][0]
            homes = {home.get(e, -1) for e in members}
            if len(homes) > 1:
                other = next(h for h in sorted(homes - {-1}) if not set(members) <= set(self.sets[h][0]))
                shared = next(e for e in members if home.get(e) == other)
                cause = f"it crosses sets[{other}]: they share {shown(shared)}, yet neither holds the other"
                raise InputError(cause, f"sets[{index}]")
            home.update(dict.fromkeys(members, index))

    def rank_of_ids(self, ids: Sequence[str]) -> int:
        room = [capacity for _, capacity in self.sets]
        rank = 0
        for e in checked(ids):
            if all(room[index] for index, _ in self._columns[e]):
                rank += 1
                for index, _ in self._columns[e]:
                    room[index] -= 1
        return rank


class Partition(Laminar):
    """At most `capacity` from each of the disjoint `sets`, given as (elements, capacity).

    >>> Partition([(["a", "b"], 1), (["c"], 1)]).is_independent(frozenset({"a", "b"}))
    False
    """

    kind = "partition"
    file_form = record({"sets": _SETS}, {}, "A capacity on each of some disjoint sets.")

    def _require_shape(self) -> None:
        home: dict[str, int] = {}
        for index, (members, _) in enumerate(self.sets):
            for e in members:
                if home.setdefault(e, index) != index:
                    cause = f"{shown(e)} is also in sets[{home[e]}]; the sets of a partition must be disjoint"
                    raise InputError(cause, f"sets[{index}]")


class OneOffer(Partition):
    """An auction's outer constraint, every capacity 1. It marks where rounding uses Section 4's scheme."""


def _counted_set(value: object) -> tuple[tuple[str, ...], int]:
    members, capacity = fields_of(value, "elements", "capacity")
    return distinct_labels("elements", members), field("capacity", whole, capacity)
