"""The one interface of every constraint: an independence test, and optional ways to be faster."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, reduce
from math import gcd, lcm
from typing import ClassVar, NamedTuple

from ...base.display import clipped
from ...base.limits import check, checked
from ...base.schemas import or_null, ref
from ...base.validation import Json, Label, distinct_labels, encoded, label
from ...errors import InputError

SOME = or_null(ref("ids", "The elements that it constrains; all of them by default."))


class Row(NamedTuple):
    """The inequality that the `sizes` of a set add up to at most `capacity`."""

    sizes: Mapping[str, Fraction | int]
    capacity: Fraction | int

    def in_integers(self, among: Collection[str]) -> tuple[dict[str, int], int]:
        """Returns the smallest integer sizes and capacity that admit the same subsets of `among`."""
        sizes = {e: size for e, size in self.sizes.items() if size and e in among}
        scale = reduce(lcm, checked({size.denominator for size in sizes.values()}), 1)
        # The fractions are in lowest terms, so scaling adds no common factor to their numerators.
        unit = gcd(*(size.numerator for size in sizes.values())) or 1
        entries = checked(sizes.items()) if scale > 1 else sizes.items()
        scaled = {e: size.numerator // unit * (scale // size.denominator) for e, size in entries}
        return scaled, self.capacity.numerator * scale // (self.capacity.denominator * unit)


class Constraint(ABC):
    """A downward-closed family of sets of element ids. A new kind needs only `is_independent`.

    A subclass may also set `elements`, the ids that it constrains (None means all), and
    `is_matroid`, which lets the solvers use matroid algorithms.

    >>> class NotBoth(Constraint):
    ...     def is_independent(self, ids):
    ...         return not {"a", "b"} <= ids
    >>> from exact_probe import Element, Instance, optimal
    >>> optimal(Instance([Element("a", "1/2"), Element("b", "1/2")], inner=[NotBoth()])).value
    Fraction(3, 4)
    """

    kind: ClassVar[str] = "custom"
    elements: tuple[str, ...] | None = None
    is_matroid: bool = False

    @abstractmethod
    def is_independent(self, ids: frozenset[str]) -> bool:
        """Returns whether this set is allowed."""

    def to_json(self) -> Json:
        """Returns the constraint as it stands in an instance file."""
        raise InputError(f"a constraint of the class {type(self).__name__} has no file form")

    # The rest is the interface to the other layers, and not public. These methods trust their arguments.

    def mentioned_among(self, among: Iterable[str]) -> list[str]:
        """Returns the ids of `among` that the constraint mentions, in their order."""
        mentioned = self.mentioned_ids
        return list(among) if mentioned is None else [e for e in among if e in mentioned]

    @cached_property
    def mentioned_ids(self) -> frozenset[str] | None:
        return None if self.elements is None else frozenset(map(label, self.elements))

    def allows_ids(self, ids: Iterable[str]) -> bool:
        """Returns whether the mentioned part of `ids` is independent."""
        mentioned = self.mentioned_ids
        return bool(self.is_independent(frozenset(ids) if mentioned is None else mentioned.intersection(ids)))

    def rows_on(self, ground: Iterable[str]) -> Sequence[Row] | None:
        """Returns rows that a set fits exactly when it is independent, for a kind that has them."""
        return None

    def binding_rows_on(self, ids: Collection[str]) -> list[tuple[dict[str, int], int]] | None:
        """Returns, in integers and on `ids` alone, the rows that they can overflow; None without rows.

        `ids` should be a set or a mapping, since it is asked for members.
        """
        rows = self.rows_on(ids)
        scaled = (row.in_integers(ids) for row in checked(rows or ()))
        return (
            None if rows is None else [(sizes, most) for sizes, most in scaled if sum(sizes.values()) > most]
        )

    def greedy_circuits(self, ids: Sequence[str]) -> dict[str, list[str]]:
        """For a matroid: maps each id that greedy rejects, in this order, to the rest of its circuit."""
        basis: set[str] = set()
        circuits = {}
        for position, e in enumerate(ids):
            check()
            if self.allows_ids(basis | {e}):
                basis.add(e)
            else:
                circuits[e] = [f for f in ids[:position] if f in basis and self.allows_ids(basis - {f} | {e})]
        return circuits

    def rank_of_ids(self, ids: Sequence[str]) -> int | None:
        """Returns the rank of mentioned ids, for a kind that can tell without a search."""
        return len(ids) - len(self.greedy_circuits(ids)) if self.is_matroid else None


class Custom(Constraint):
    """A constraint from a function that tells whether a frozenset of ids is independent.

    >>> Custom(lambda ids: len(ids) <= 1, is_matroid=True).is_independent(frozenset("ab"))
    False
    """

    def __init__(
        self,
        test: Callable[[frozenset[str]], bool],
        elements: Iterable[Label] | None = None,
        *,
        is_matroid: bool = False,
    ) -> None:
        if not callable(test):
            raise InputError(f"{test!r} is not a function", "test")
        self._test = test
        self.elements = None if elements is None else distinct_labels("elements", elements)
        self.is_matroid = is_matroid

    def is_independent(self, ids: frozenset[str]) -> bool:
        return self._test(ids)


class Builtin(Constraint):
    """A kind with a file form, whose keys are the arguments of its constructor.

    Schemas, Hypothesis strategies, auctions and the search's shrinking all read `file_form`. Everything else
    has a default that is right, if slow.
    """

    file_form: ClassVar[Json]
    # Whether the file form, with each buyer's entries given to all of their offers, is the lifted constraint.
    lifts_by_copying: ClassVar[bool] = False
    # Its contention resolution scheme has c = 1 − ab for b up to `largest_b`. This is a; by default, k.
    scheme_constant: int | None = None
    largest_b: ClassVar[Fraction] = Fraction(1)

    def to_json(self) -> Json:
        """Returns the constraint as it stands in a file: each key's attribute, unless it is None."""
        values = {key: getattr(self, key) for key in self.file_form["properties"]}
        return {"kind": self.kind, **{key: encoded(own) for key, own in values.items() if own is not None}}

    def scheme_order(self, ids: Iterable[str]) -> list[str] | None:
        """Returns the order that meets `scheme_constant`, for a kind that knows one."""
        return None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Builtin) and self.to_json() == other.to_json()

    def __hash__(self) -> int:
        return hash((self.kind, self.mentioned_ids))

    def __repr__(self) -> str:
        arguments = (f"{key}={clipped(value)}" for key, value in self.to_json().items() if key != "kind")
        return f"{type(self).__name__}({', '.join(arguments)})"

    def _named(self) -> Iterable[str]:
        """Returns every id that the constraint names, each of which must be an element."""
        return self.elements or ()


class RowKind(Builtin):
    """A kind whose independent sets are those that fit a list of rows."""

    _own_rows: Sequence[Row]

    def rows_on(self, ground: Iterable[str]) -> Sequence[Row]:
        return self._own_rows

    @cached_property
    def _columns(self) -> dict[str, list[tuple[int, Fraction | int]]]:
        columns: dict[str, list[tuple[int, Fraction | int]]] = {}
        for index, row in enumerate(checked(self._own_rows)):
            for e, size in row.sizes.items():
                columns.setdefault(e, []).append((index, size))
        return columns

    def is_independent(self, ids: frozenset[str]) -> bool:
        loads: dict[int, Fraction | int] = {}
        for e in ids:
            for index, size in self._columns.get(e, ()):
                loads[index] = loads[index] + size if index in loads else size
        return all(load <= self._own_rows[index].capacity for index, load in loads.items())
