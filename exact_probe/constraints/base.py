"""The one interface of every constraint: an independence test, and optional ways to be faster."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, reduce
from math import gcd, lcm
from typing import ClassVar, NamedTuple

from ..errors import InputError
from ..limits import check, checked
from ..validation import Json, Label, distinct_labels, label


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

    # The rest is the solvers' side of the interface. These methods trust their arguments.

    def _mentioned(self, among: Iterable[str]) -> list[str]:
        """Returns the ids of `among` that the constraint mentions, in their order."""
        mentioned = self._mention_set
        return list(among) if mentioned is None else [e for e in among if e in mentioned]

    @cached_property
    def _mention_set(self) -> frozenset[str] | None:
        return None if self.elements is None else frozenset(map(label, self.elements))

    def _allows(self, ids: Iterable[str]) -> bool:
        """Returns whether the mentioned part of `ids` is independent."""
        mentioned = self._mention_set
        return bool(self.is_independent(frozenset(ids) if mentioned is None else mentioned.intersection(ids)))

    def _rows(self, ground: Sequence[str]) -> Sequence[Row] | None:
        """Returns rows that a set fits exactly when it is independent, for a kind that has them."""
        return None

    def _circuits(self, ids: Sequence[str]) -> dict[str, list[str]]:
        """For a matroid: maps each id that greedy rejects, in this order, to the rest of its circuit."""
        basis: set[str] = set()
        circuits = {}
        for position, e in enumerate(ids):
            check()
            if self._allows(basis | {e}):
                basis.add(e)
            else:
                circuits[e] = [f for f in ids[:position] if f in basis and self._allows(basis - {f} | {e})]
        return circuits

    def _rank(self, ids: Sequence[str]) -> int | None:
        """Returns the rank of mentioned ids, for a kind that can tell without a search."""
        return len(ids) - len(self._circuits(ids)) if self.is_matroid else None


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
    """A kind with a file form, whose keys are the arguments of its constructor."""

    _required: ClassVar[tuple[str, ...]]
    _optional: ClassVar[tuple[str, ...]] = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Builtin) and self.to_json() == other.to_json()

    def __hash__(self) -> int:
        return hash((self.kind, self._mention_set))

    def __repr__(self) -> str:
        arguments = (f"{key}={value!r}" for key, value in self.to_json().items() if key != "kind")
        return f"{type(self).__name__}({', '.join(arguments)})"

    def _named(self) -> Iterable[str]:
        """Returns every id that the constraint names, each of which must be an element."""
        return self.elements or ()


class RowKind(Builtin):
    """A kind whose independent sets are those that fit a list of rows."""

    _own_rows: Sequence[Row]

    def _rows(self, ground: Sequence[str]) -> Sequence[Row]:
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
