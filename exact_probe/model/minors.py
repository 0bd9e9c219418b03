"""What is left of a constraint once some elements are taken."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction

from ..base.limits import checked
from ..base.validation import Json
from .constraints import Constraint, Explicit, Graphic, Knapsack, Laminar, Linear, Matching, Packing, Uniform
from .constraints.base import Row
from .constraints.trees import RootedForest
from .system import System


class Minor(Constraint):
    """The subsets of `among` that `constraint` allows beside the set `taken`, which it must allow."""

    elements: tuple[str, ...]

    def __init__(self, constraint: Constraint, taken: Iterable[str], among: Iterable[str]) -> None:
        self.taken: list[str] = constraint.mentioned_among(taken)
        self.elements = tuple(constraint.mentioned_among(among))
        if isinstance(constraint, Minor):
            self.taken, constraint = constraint.taken + self.taken, constraint.constraint
        self.constraint: Constraint = constraint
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

    def to_json(self) -> Json:
        self.constraint.to_json()  # raises for a user's kind that has no file form
        return Explicit(System(self.elements, (self,)).bases(), self.elements).to_json()


def contracted(constraint: Constraint, taken: Iterable[str], among: Collection[str]) -> Constraint:
    """Returns the minor, as a built-in kind wherever there is one that is as small and has the same LP."""
    minor = Minor(constraint, taken, among)
    if isinstance(constraint, Matching):
        used = Counter(vertex for e in minor.taken for vertex in constraint.edges[e])
        edges = {e: constraint.edges[e] for e in minor.elements}
        left = {
            v: constraint.capacities.get(v, constraint.capacity) - used[v]
            for ends in edges.values()
            for v in ends
        }
        return Matching(
            edges, constraint.capacity, {v: most for v, most in left.items() if most != constraint.capacity}
        )
    if isinstance(constraint, Graphic):
        forest = RootedForest({e: constraint.edges[e] for e in minor.taken})
        return Graphic({e: [forest.root.get(v, v) for v in constraint.edges[e]] for e in minor.elements})
    if isinstance(constraint, Linear):
        return Linear(_quotient(constraint, minor), constraint.prime)
    if isinstance(constraint, Explicit):
        holding = (one for one in constraint.maximal_sets if set(minor.taken) <= set(one))
        return Explicit(([e for e in one if e in among] for one in holding), minor.elements)
    if isinstance(constraint, Uniform | Laminar):
        return Laminar((list(sizes), int(most)) for sizes, most in minor.rows_on(among) or () if sizes)
    if not constraint.is_matroid and (rows := minor.rows_on(among)) is not None:
        return (
            Knapsack(*rows[0])
            if isinstance(constraint, Knapsack)
            else Packing(row for row in rows if row.sizes)
        )
    return minor


def _quotient(linear: Linear, minor: Minor) -> dict[str, list[Fraction]]:
    """Returns the vectors modulo the span of those taken, by Gaussian elimination."""
    vectors = {e: list(linear.vectors[e]) for e in (*minor.taken, *minor.elements)}
    for e in checked(minor.taken):
        pivot = vectors.pop(e)
        at = next(n for n, entry in enumerate(pivot) if (entry % linear.prime if linear.prime else entry))
        for f, own in vectors.items():
            if linear.prime:
                vectors[f] = [
                    (x * pivot[at] - own[at] * y) % linear.prime for x, y in zip(own, pivot, strict=True)
                ]
            else:
                vectors[f] = [x - own[at] * y / pivot[at] for x, y in zip(own, pivot, strict=True)]
    return vectors
