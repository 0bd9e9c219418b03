"""From a constraint on buyers to one on copies of them.

Wherever at most one copy of each buyer is taken, the lifted constraint allows what the original does.
Wherever each buyer's copies add up to at most 1, its polytope holds a point just when the original's
holds those sums. A matroid stays a matroid, and a matching a matching.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product
from math import prod
from typing import TypeAlias

from ..base.schemas import entries
from ..base.validation import Json
from ..errors import InputError
from .constraints import Constraint, Explicit, Packing, Transversal, as_constraint
from .constraints.base import Builtin
from .system import System

Copies: TypeAlias = Mapping[str, Sequence[str]]

MAX_WRITTEN_SETS = 200_000


def lifted(constraint: Constraint, copies: Copies) -> Constraint:
    """Returns the constraint on the `copies` of each buyer, of the same kind wherever that is exact."""
    if isinstance(constraint, Builtin) and constraint.lifts_by_copying:
        return as_constraint(_copied(constraint, copies))
    if constraint.is_matroid or (rows := constraint.rows_on(copies)) is None:
        return ParallelCopies(constraint, copies)
    return Packing(
        ({e: size for buyer, size in sizes.items() for e in copies[buyer]}, most) for sizes, most in rows
    )


def _copied(constraint: Builtin, copies: Copies) -> Json:
    """Returns the file form in which each buyer's copies stand wherever the buyer did."""
    data = constraint.to_json()
    for entry in reversed(list(entries(constraint.file_form, data))):
        if entry.sort == "ids":
            entry.owner[entry.key] = [e for buyer in entry.value for e in copies[buyer]]
        elif entry.sort == "by_id":
            entry.owner[entry.key] = {e: own for buyer, own in entry.value.items() for e in copies[buyer]}
    return data


class ParallelCopies(Constraint):
    """At most one copy of each buyer, and of buyers that the original allows.

    Listing all copies in an `explicit` kind's sets would raise its ranks, and so loosen the LP. In a
    `transversal` kind two copies could take two slots, which keeps the search from merging states.
    """

    def __init__(self, original: Constraint, copies: Copies) -> None:
        self._copies = {buyer: copies[buyer] for buyer in original.mentioned_among(copies)}
        self.original_of = {e: buyer for buyer, own in self._copies.items() for e in own}
        self.original = original
        self._alone = System(tuple(self._copies), (original,))
        self.elements = tuple(self.original_of)
        self.is_matroid = original.is_matroid

    def __repr__(self) -> str:
        return f"ParallelCopies({self.original!r})"

    def is_independent(self, ids: frozenset[str]) -> bool:
        buyers = [self.original_of[e] for e in self.mentioned_among(ids)]
        return len(set(buyers)) == len(buyers) and self.original.allows_ids(buyers)

    def to_json(self) -> Json:
        if isinstance(self.original, Transversal):
            # Copies that share their buyer's slots give the same policies, and by Hall's theorem the same LP.
            return _copied(self.original, self._copies)
        if not isinstance(self.original, Builtin):
            raise InputError(f"a constraint of the class {type(self.original).__name__} has no file form")
        sets = self.original.maximal_sets if isinstance(self.original, Explicit) else self._alone.bases()
        choices = [[self._copies[buyer] for buyer in buyers if self._copies.get(buyer)] for buyers in sets]
        if sum(prod(map(len, each)) for each in choices) > MAX_WRITTEN_SETS:
            cause = f"with a copy for each price it has more than {MAX_WRITTEN_SETS:,} maximal sets to write"
            raise InputError(cause, "explicit")
        return Explicit([one for each in choices for one in product(*each)], self.elements).to_json()

    def greedy_circuits(self, ids: Sequence[str]) -> dict[str, list[str]]:
        first: dict[str, str] = {}
        for e in ids:
            first.setdefault(self.original_of[e], e)
        circuits = self.original.greedy_circuits(list(first))
        rests = {
            e: [first[buyer] for buyer in circuits.get(self.original_of[e], [self.original_of[e]])]
            for e in ids
        }
        return {e: rest for e, rest in rests.items() if rest != [e]}

    def rank_of_ids(self, ids: Sequence[str]) -> int:
        return self._alone.rank_of_ids(list(dict.fromkeys(self.original_of[e] for e in ids)))
