"""The kinds of constraint, and the table that files name them by."""

from __future__ import annotations

from ...base.declarations import declared
from ...base.validation import keys, kind_of
from ...errors import at
from .base import Builtin
from .base import Constraint as Constraint
from .base import Custom as Custom
from .counting import Laminar as Laminar
from .counting import Partition as Partition
from .counting import Uniform as Uniform
from .explicit import Explicit as Explicit
from .graphic import Graphic as Graphic
from .linear import Linear as Linear
from .matching import Matching as Matching
from .packing import Knapsack as Knapsack
from .packing import Packing as Packing
from .transversal import Transversal as Transversal
from .tree_flow import TreeFlow as TreeFlow

# The released kinds keep their order, on which seeded strategies depend. Any other module's kinds follow.
_MATROIDS = Uniform, Partition, Laminar, Graphic, Linear, Transversal
_RELEASED = *_MATROIDS, Matching, Knapsack, Packing, TreeFlow, Explicit
KINDS: dict[str, type[Builtin]] = {
    kind.kind: kind
    for kind in (*_RELEASED, *declared(__name__))
    if isinstance(kind, type) and issubclass(kind, Builtin) and "file_form" in vars(kind)
}


def as_constraint(value: object) -> Constraint:
    """Returns a constraint as it is, or builds one from its file form.

    A subclass that changes the test of a built-in kind is known by that test alone, since the kind's rows,
    circuits and file form no longer describe it.
    """
    parent = KINDS.get(value.kind) if isinstance(value, Builtin) else None
    if parent and isinstance(value, parent) and type(value).is_independent is not parent.is_independent:
        return Custom(
            value.is_independent, value.elements, is_matroid=vars(type(value)).get("is_matroid", False)
        )
    if isinstance(value, Constraint):
        return value
    kind = KINDS[kind_of(value, KINDS)]
    with at(kind.kind):
        fields = keys(value, ("kind", *kind.file_form["required"]), kind.file_form["properties"])
        del fields["kind"]
        return kind(**fields)
