"""How the plain twin of a kind of constraint is declared and found. All independence is decided here."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, ClassVar

from exact_probe.base.declarations import declared
from exact_probe.base.validation import Json, label
from exact_probe.errors import NotApplicable
from exact_probe.model.constraints import KINDS, Constraint
from exact_probe.model.lifting import ParallelCopies
from exact_probe.model.minors import Minor
from exact_probe.model.system import System

from .rows import Row


class Kind:
    """The twin of a constraint whose `kind` this is, built from its file form alone.

    The constructor sets `ids`, the elements that it does not leave free (None for all). It also sets `rows`,
    which a set fits just when it is independent, unless the twin has an `is_independent` of its own.
    """

    kind: ClassVar[str] = "custom"
    is_matroid = False
    is_users_own = False
    ids: Collection[str] | None = None
    rows: list[Row] | None = None

    def __init__(self, data: Json) -> None:
        raise NotImplementedError

    def is_independent(self, ids: frozenset[str]) -> bool:
        """Returns whether the set, which holds no free element, is allowed."""
        loads: dict[int, Fraction | int] = defaultdict(int)
        for e in ids:
            for index, size in self._entries[e]:
                loads[index] += size
        assert self.rows is not None
        return all(self.rows[index].bound >= load for index, load in loads.items())

    def allows(self, ids: frozenset[str]) -> bool:
        """Returns whether any set of elements is allowed."""
        return self.is_independent(ids if self.ids is None else ids & self._constrained)

    def scope(self, ground: Iterable[str]) -> tuple[str, ...]:
        """Returns the ids that it does not leave free."""
        return tuple(ground if self.ids is None else self.ids)

    def rows_on(self, ground: Iterable[str]) -> list[Row] | None:
        """Returns the rows, for a kind that has them."""
        return self.rows

    @cached_property
    def _constrained(self) -> frozenset[str]:
        return frozenset(self.ids or ())

    @cached_property
    def _entries(self) -> dict[str, list[tuple[int, Fraction | int]]]:
        entries: dict[str, list[tuple[int, Fraction | int]]] = defaultdict(list)
        for index, row in enumerate(self.rows or ()):
            for e, size in row.sizes.items():
                entries[e].append((index, size.numerator if size.denominator == 1 else size))
        return entries

    def __reduce__(self) -> tuple[Any, ...]:
        return type(None), ()  # a pickled system leaves its twins behind


class UsersOwn(Kind):
    """A kind without a file form. Its test, on its `elements`, is its definition; the rest is a promise."""

    is_users_own = True

    def __init__(self, constraint: Constraint) -> None:
        self.ids = None if constraint.elements is None else [*dict.fromkeys(map(label, constraint.elements))]
        self.is_matroid, self._test = constraint.is_matroid, constraint.is_independent

    def is_independent(self, ids: frozenset[str]) -> bool:
        return bool(self._test(ids))


class Copies(Kind):
    """An auction's constraint on offers: at most one to each buyer, and to buyers that `original` allows."""

    def __init__(self, constraint: ParallelCopies) -> None:
        self.ids = self.buyer = constraint.original_of
        self.original = twin_of(constraint.original)
        self.is_matroid, self.is_users_own = self.original.is_matroid, self.original.is_users_own

    def is_independent(self, ids: frozenset[str]) -> bool:
        buyers = frozenset(self.buyer[e] for e in ids)
        return len(buyers) == len(ids) and self.original.allows(buyers)


class Contraction(Kind):
    """What `Instance.after` leaves of a constraint: the sets that `original` allows beside those `taken`."""

    def __init__(self, constraint: Minor) -> None:
        self.ids, self.taken = constraint.elements, constraint.taken
        self.original = twin_of(constraint.constraint)
        self.is_matroid, self.is_users_own = self.original.is_matroid, self.original.is_users_own

    def is_independent(self, ids: frozenset[str]) -> bool:
        return self.original.allows(ids.union(self.taken))


def twin_of(constraint: Constraint) -> Kind:
    """Returns the constraint's twin. A kind with a file form and no twin raises NotApplicable."""
    if type(constraint) is ParallelCopies:
        return Copies(constraint)
    if type(constraint) is Minor:
        return Contraction(constraint)
    # A user's class may borrow a kind's name, or inherit from a kind and change its test.
    built_in = KINDS.get(constraint.kind)
    if built_in is None or type(constraint).is_independent is not built_in.is_independent:
        return UsersOwn(constraint)
    if constraint.kind not in _declared():
        raise NotApplicable(f'the kind "{constraint.kind}" has no twin in proofs_check.definitions')
    return _declared()[constraint.kind](constraint.to_json())


def is_independent(system: System, ids: Iterable[str]) -> bool:
    """Returns whether the twin of each of the system's constraints allows the set."""
    return system.is_independent(ids) if isinstance(system, PlainSystem) else _allowed(system, ids)


class PlainSystem(System):
    """A system that asks the twins. The audit's subclass also counts and remembers the answers."""

    def is_independent(self, ids: Iterable[Any]) -> bool:
        return _allowed(self, ids)


def _allowed(system: System, ids: Iterable[str]) -> bool:
    subset = frozenset(map(label, ids))
    system.require_known(subset)
    # Kept with the system, which is frozen. A user may copy a constraint, or change it for the next instance.
    twins = vars(system).get("_plain_twins")
    if twins is None or None in twins:
        twins = vars(system)["_plain_twins"] = [*map(twin_of, system)]
    return all(each.allows(subset) for each in twins)


@cache
def _declared() -> dict[str, type[Kind]]:
    classes = (each for each in declared(__package__) if isinstance(each, type))
    return {each.kind: each for each in classes if issubclass(each, Kind)}
