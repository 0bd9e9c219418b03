"""Knapsacks, and packing programs of several rows."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate
from typing import Any

from ...base.rationals import Number
from ...base.schemas import array, by_id, record, ref
from ...base.validation import by_label, each, field, fields_of, nonnegative
from .base import Row, RowKind

_ROW = {
    "sizes": by_id(ref("amount"), "The size of each element, by id."),
    "capacity": ref("amount", "The most that the sizes may add up to."),
}


class Knapsack(RowKind):
    """The sets whose `sizes`, given as {id: size}, add up to at most `capacity`.

    >>> Knapsack({"a": 0.1, "b": 0.2}, capacity=0.3).is_independent(frozenset("ab"))
    True
    """

    kind = "knapsack"
    lifts_by_copying = True
    scheme_constant = 2
    file_form = record(_ROW, {}, "The sizes must fit the capacity.")

    def __init__(self, sizes: Mapping[Any, Number], capacity: Number) -> None:
        row = _row((sizes, capacity))
        self.sizes, self.capacity = row
        self.elements = tuple(self.sizes)
        self._own_rows = [row]

    def rank_of_ids(self, ids: Sequence[str]) -> int:
        return sum(load <= self.capacity for load in accumulate(sorted(self.sizes[e] for e in ids)))

    def scheme_order(self, ids: Iterable[str]) -> list[str]:
        return sorted(ids, key=lambda e: self.sizes.get(e, 0), reverse=True)


class Packing(RowKind):
    """The sets that fit each of `rows`, given as (sizes, capacity).

    >>> Packing([({"a": 1, "b": 2}, 3), ({"a": 2, "b": 2}, 3)]).is_independent(frozenset("ab"))
    False
    """

    kind = "packing"
    lifts_by_copying = True
    file_form = record({"rows": array(record(_ROW))}, {}, "The sizes must fit in each row.")

    def __init__(self, rows: Iterable[tuple[Mapping[Any, Number], Number] | Mapping[str, Any]]) -> None:
        self.rows = self._own_rows = each("rows", _row, rows)
        self.elements = tuple(dict.fromkeys(e for row in self.rows for e in row.sizes))
        rows_of = Counter(e for row in self.rows for e, size in row.sizes.items() if size)
        self.scheme_constant = 2 * max(rows_of.values(), default=0)


def _row(value: object) -> Row:
    sizes, capacity = fields_of(value, "sizes", "capacity")
    return Row(by_label("sizes", nonnegative, sizes), field("capacity", nonnegative, capacity))
