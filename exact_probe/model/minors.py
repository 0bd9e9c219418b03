"""What is left of a constraint once some elements are taken."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from .constraints import Constraint
from .constraints.base import Row


class Minor(Constraint):
    """The subsets of `among` that `constraint` allows beside the set `taken`, which it must allow."""

    elements: tuple[str, ...]

    def __init__(self, constraint: Constraint, taken: Iterable[str], among: Iterable[str]) -> None:
        self.constraint = constraint
        self.taken = constraint.mentioned_among(taken)
        self.elements = tuple(constraint.mentioned_among(among))
        self.is_matroid = constraint.is_matroid

    def is_independent(self, ids: frozenset[str]) -> bool:
        return self.constraint.allows_ids(ids.union(self.taken))

    def rows_on(self, ground: Iterable[str]) -> Sequence[Row] | None:
        rows = self.constraint.rows_on([*self.taken, *self.elements])
        taken, among = set(self.taken), set(self.elements)
        return rows and [
            Row(
                {e: size for e, size in sizes.items() if e in among},
                capacity - sum(size for e, size in sizes.items() if e in taken),
            )
            for sizes, capacity in rows
        ]

    def greedy_circuits(self, ids: Sequence[str]) -> dict[str, list[str]]:
        taken = set(self.taken)
        circuits = self.constraint.greedy_circuits([*self.taken, *ids])
        return {e: [f for f in rest if f not in taken] for e, rest in circuits.items()}
