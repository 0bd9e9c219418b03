"""Any independence system, listed by its maximal sets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain

from ...base.schemas import array, record, ref
from ...base.validation import Label, distinct_labels, field, items
from ...errors import InputError
from .base import SOME, Builtin


class Explicit(Builtin):
    """The sets whose part in `elements` (all, by default) lies inside one of `maximal_sets`.

    >>> Explicit([["a", "b"], ["c"]]).is_independent(frozenset("ac"))
    False
    """

    kind = "explicit"
    file_form = record(
        {"maximal_sets": array(ref("ids"), "The largest allowed sets.", minItems=1)},
        {"elements": SOME},
        "A set must lie inside one of the listed sets.",
    )

    def __init__(
        self, maximal_sets: Iterable[Iterable[Label]], elements: Iterable[Label] | None = None
    ) -> None:
        listed = field("maximal_sets", items, maximal_sets)
        if not listed:
            raise InputError("the list is empty; to allow only the empty set, write [[]]", "maximal_sets")
        self.maximal_sets = tuple(distinct_labels(f"maximal_sets[{n}]", one) for n, one in enumerate(listed))
        self.elements = None if elements is None else distinct_labels("elements", elements)
        self._sets = [frozenset(one) for one in self.maximal_sets]

    def is_independent(self, ids: frozenset[str]) -> bool:
        return any(map(frozenset(self.mentioned_among(ids)).issubset, self._sets))

    def _named(self) -> Iterable[str]:
        return chain(self.elements or (), *self.maximal_sets)

    def rank_of_ids(self, ids: Sequence[str]) -> int:
        return max(len(one.intersection(ids)) for one in self._sets)
