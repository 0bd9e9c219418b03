"""The kinds of constraint, and the table that files name them by."""

from __future__ import annotations

from ..errors import at
from ..validation import keys, kind_of
from .base import Builtin, Constraint, Custom
from .counting import Laminar, Partition, Uniform
from .explicit import Explicit
from .graphic import Graphic
from .linear import Linear
from .matching import Matching
from .packing import Knapsack, Packing
from .transversal import Transversal
from .tree_flow import TreeFlow

__all__ = [
    "Constraint",
    "Custom",
    "Explicit",
    "Graphic",
    "Knapsack",
    "Laminar",
    "Linear",
    "Matching",
    "Packing",
    "Partition",
    "Transversal",
    "TreeFlow",
    "Uniform",
]

_MATROIDS = (Uniform, Partition, Laminar, Graphic, Linear, Transversal)
_OTHERS = (Matching, Knapsack, Packing, TreeFlow, Explicit)
KINDS: dict[str, type[Builtin]] = {kind.kind: kind for kind in (*_MATROIDS, *_OTHERS)}


def as_constraint(value: object) -> Constraint:
    """Returns a constraint as it is, or builds one from its file form."""
    if isinstance(value, Constraint):
        return value
    kind = KINDS[kind_of(value, KINDS)]
    with at(kind.kind):
        fields = keys(value, ("kind", *kind._required), kind._optional)
        del fields["kind"]
        return kind(**fields)
