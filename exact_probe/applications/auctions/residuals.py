"""What a list of constraints on buyers still allows, once some of them are taken."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from typing import TypeAlias

from ...base.limits import check
from ...model.constraints import Constraint
from ...model.system import System

# The room left in each row, and the buyers taken that a constraint without rows mentions.
Residue: TypeAlias = tuple[tuple[int, ...], frozenset[str]]


class Residuals:
    """The residues of a system. `columns` has each buyer's (row, size) pairs, for rows that can bind."""

    def __init__(self, system: System, ids: Sequence[str]) -> None:
        self.columns: dict[str, list[tuple[int, int]]] = {buyer: [] for buyer in ids}
        self.rowless: dict[str, list[Constraint]] = {}
        capacities: list[int] = []
        for constraint in system:
            rows = constraint.rows_on(ids)
            if rows is None:
                for buyer in constraint.mentioned_among(ids):
                    self.rowless.setdefault(buyer, []).append(constraint)
            for row in rows or ():
                check()
                sizes, capacity = row.in_integers(self.columns)
                if sum(sizes.values()) > capacity:
                    for buyer, size in sizes.items():
                        self.columns[buyer].append((len(capacities), size))
                    capacities.append(capacity)
        self.start: Residue = tuple(capacities), frozenset()
        self._mentions = [(each, each.mentioned_among(ids)) for each in system if each.rows_on(ids) is None]
        self._first_alike: dict[tuple[frozenset[str], ...], frozenset[str]] = {}
        self._joined = cache(self._join)

    def take(self, residue: Residue, buyer: str) -> Residue | None:
        """Returns the residue with the buyer taken too, or None if that is not allowed."""
        rooms, taken = list(residue[0]), residue[1]
        for row, size in self.columns[buyer]:
            rooms[row] -= size
            if rooms[row] < 0:
                return None
        joined = self._joined(taken, buyer) if buyer in self.rowless else taken
        return None if joined is None else (tuple(rooms), joined)

    def loads(self, counts: Iterable[tuple[str, int]]) -> list[int]:
        """Returns the load on each row of each buyer, counted so many times."""
        loads = [0] * len(self.start[0])
        for buyer, count in counts:
            for row, size in self.columns[buyer]:
                loads[row] += count * size
        return loads

    def _join(self, taken: frozenset[str], buyer: str) -> frozenset[str] | None:
        """Returns a set that allows the same buyers as `taken` with this one, or None if they do not fit."""
        more = taken | {buyer}
        # A set stands in for others, so it may hold a buyer who is not taken, but is spanned.
        if buyer in taken or not all(constraint.allows_ids(more) for constraint in self.rowless[buyer]):
            return None
        return self._first_alike.setdefault(tuple(_effect(*each, more) for each in self._mentions), more)


def _effect(constraint: Constraint, mentioned: Sequence[str], taken: frozenset[str]) -> frozenset[str]:
    """Returns all that matters of `taken` to the constraint: in a matroid, only its span."""
    own = taken.intersection(mentioned)
    if not constraint.is_matroid:
        return own
    circuits = constraint.greedy_circuits(sorted(mentioned, key=lambda buyer: buyer not in own))
    return own.union(buyer for buyer, rest in circuits.items() if own.issuperset(rest))


def clamped(residue: Residue, loads: Sequence[int]) -> Residue:
    """Returns the residue without the room that the `loads` still to come cannot use."""
    return tuple(map(min, residue[0], loads)), residue[1]
