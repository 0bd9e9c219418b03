"""The kinds of constraint, and the table that files name them by."""

from __future__ import annotations

from ...base.declarations import declared
from ...base.validation import keys, kind_of
from ...errors import at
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

# The released kinds keep their order, on which seeded strategies depend. Any other module's kinds follow.
_RELEASED = (
    Uniform,
    Partition,
    Laminar,
    Graphic,
    Linear,
    Transversal,
    Matching,
    Knapsack,
    Packing,
    TreeFlow,
    Explicit,
)
KINDS: dict[str, type[Builtin]] = {
    kind.kind: kind
    for kind in (*_RELEASED, *declared(__name__))
    if isinstance(kind, type) and issubclass(kind, Builtin) and "file_form" in vars(kind)
}


def as_constraint(value: object) -> Constraint:
    """Returns a constraint as it is, or builds one from its file form."""
    if isinstance(value, Constraint):
        return value
    kind = KINDS[kind_of(value, KINDS)]
    with at(kind.kind):
        fields = keys(value, ("kind", *kind.file_form["required"]), kind.file_form["properties"])
        del fields["kind"]
        return kind(**fields)
