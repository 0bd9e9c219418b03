"""The transversal matroid: sets whose members can each have a slot of their own."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ...base.limits import check
from ...base.schemas import array, by_id, record, ref
from ...base.validation import Label, by_label, items, label
from .base import Builtin


class Transversal(Builtin):
    """The sets in which each element can have one of its `slots`, given as {id: labels}, to itself.

    >>> Transversal({"a": ["mon"], "b": ["mon", "tue"]}).is_independent(frozenset("ab"))
    True
    """

    kind = "transversal"
    is_matroid = True
    file_form = record(
        {"slots": by_id(array(ref("label")), "The slots that suit each element, by id.")},
        {},
        "Each element needs a slot of its own.",
    )

    def __init__(self, slots: Mapping[Any, Iterable[Label]]) -> None:
        self.slots = by_label("slots", lambda value: tuple(map(label, items(value))), slots)
        self.elements = tuple(self.slots)

    def is_independent(self, ids: frozenset[str]) -> bool:
        return not self.greedy_circuits(self.mentioned_among(ids))

    def greedy_circuits(self, ids: Sequence[str]) -> dict[str, list[str]]:
        holder: dict[str, str] = {}
        circuits = {}
        for e in ids:
            check()
            rivals = self._seat(e, holder)
            if rivals is not None:
                circuits[e] = rivals
        return circuits

    def _seat(self, e: str, holder: dict[str, str]) -> list[str] | None:
        """Seats `e` along an augmenting path, or returns the holders that could give way to it."""
        wanted_by: dict[str, str] = {}
        gives_up: dict[str, str] = {}
        reached = [e]
        for f in reached:
            for slot in self.slots[f]:
                if slot in wanted_by:
                    continue
                wanted_by[slot] = f
                if slot not in holder:
                    freed: str | None = slot
                    while freed is not None:
                        holder[freed] = wanted_by[freed]
                        freed = gives_up.get(wanted_by[freed])
                    return None
                gives_up[holder[slot]] = slot
                reached.append(holder[slot])
        return reached[1:]
