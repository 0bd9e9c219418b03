"""From a constraint on buyers to one on copies of them.

Wherever at most one copy of each buyer is taken, the lifted constraint allows what the original does.
Wherever each buyer's copies add up to at most 1, its polytope holds a point just when the original's
holds those sums. A matroid stays a matroid, and a matching a matching.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from math import prod
from typing import TypeAlias, TypeVar

from ..constraints import (
    Constraint,
    Explicit,
    Graphic,
    Knapsack,
    Laminar,
    Linear,
    Matching,
    Packing,
    Partition,
    Transversal,
    TreeFlow,
    Uniform,
)
from ..errors import InputError
from ..system import System
from ..validation import Json

T = TypeVar("T")
Copies: TypeAlias = Mapping[str, Sequence[str]]

MAX_WRITTEN_SETS = 200_000


def lifted(constraint: Constraint, copies: Copies) -> Constraint:
    """Returns the constraint on the `copies` of each buyer, of the same kind wherever that is exact."""

    def spread(buyers: Iterable[str]) -> list[str]:
        return [e for buyer in buyers for e in copies[buyer]]

    def shared(data: Mapping[str, T]) -> dict[str, T]:
        return {e: entry for buyer, entry in data.items() for e in copies[buyer]}

    match constraint:
        case Uniform(rank=rank, elements=buyers):
            return Uniform(rank, None if buyers is None else spread(buyers))
        case Laminar(sets=sets):
            kind = Partition if isinstance(constraint, Partition) else Laminar
            return kind((spread(buyers), capacity) for buyers, capacity in sets)
        case Graphic():
            return Graphic(shared(constraint.edges))
        case Linear():
            return Linear(shared(constraint.vectors), constraint.prime)
        case Matching():
            return Matching(shared(constraint.edges), constraint.capacity, constraint.capacities)
        case Knapsack():
            return Knapsack(shared(constraint.sizes), constraint.capacity)
        case Packing():
            return Packing((shared(row.sizes), row.capacity) for row in constraint.rows)
        case TreeFlow():
            return TreeFlow(constraint.tree, shared(constraint.demands))
    return ParallelCopies(constraint, copies)


class ParallelCopies(Constraint):
    """At most one copy of each buyer, and of buyers that the original allows.

    Listing all copies in an `explicit` kind's sets would raise its ranks, and so loosen the LP. In a
    `transversal` kind two copies could take two slots, which keeps the search from merging states.
    """

    def __init__(self, original: Constraint, copies: Copies) -> None:
        self._copies = {buyer: copies[buyer] for buyer in original._mentioned(copies)}
        self._original_of = {e: buyer for buyer, own in self._copies.items() for e in own}
        self._original = original
        self._alone = System(tuple(self._copies), (original,))
        self.elements = tuple(self._original_of)
        self.is_matroid = original.is_matroid

    def __repr__(self) -> str:
        return f"ParallelCopies({self._original!r})"

    def is_independent(self, ids: frozenset[str]) -> bool:
        buyers = [self._original_of[e] for e in self._mentioned(ids)]
        return len(set(buyers)) == len(buyers) and self._original._allows(buyers)

    def to_json(self) -> Json:
        if isinstance(self._original, Transversal):
            # Copies that share their buyer's slots give the same policies, and by Hall's theorem the same LP.
            return Transversal(
                {e: self._original.slots[buyer] for e, buyer in self._original_of.items()}
            ).to_json()
        if not isinstance(self._original, Explicit):
            raise InputError(f"a constraint of the class {type(self._original).__name__} has no file form")
        choices = [
            [self._copies[buyer] for buyer in buyers if self._copies.get(buyer)]
            for buyers in self._original.maximal_sets
        ]
        if sum(prod(map(len, each)) for each in choices) > MAX_WRITTEN_SETS:
            cause = f"with a copy for each price it has more than {MAX_WRITTEN_SETS:,} maximal sets to write"
            raise InputError(cause, "explicit")
        return Explicit([one for each in choices for one in product(*each)], self.elements).to_json()

    def _circuits(self, ids: Sequence[str]) -> dict[str, list[str]]:
        first: dict[str, str] = {}
        for e in ids:
            first.setdefault(self._original_of[e], e)
        circuits = self._original._circuits(list(first))
        rests = {
            e: [first[buyer] for buyer in circuits.get(self._original_of[e], [self._original_of[e]])]
            for e in ids
        }
        return {e: rest for e, rest in rests.items() if rest != [e]}

    def _rank(self, ids: Sequence[str]) -> int:
        return self._alone._rank(list(dict.fromkeys(self._original_of[e] for e in ids)))
