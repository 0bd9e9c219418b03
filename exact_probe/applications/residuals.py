"""What a list of constraints on buyers still allows, once some of them are taken."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from ..constraints import Constraint
from ..limits import check
from ..system import System

# The room left in each row, and the buyers taken that a constraint without rows mentions.
Residue: TypeAlias = tuple[tuple[int, ...], frozenset[str]]


class Residuals:
    """The residues of a system. `columns` has each buyer's (row, size) pairs, for rows that can bind."""

    def __init__(self, system: System, ids: Sequence[str]) -> None:
        self.columns: dict[str, list[tuple[int, int]]] = {buyer: [] for buyer in ids}
        self.rowless: dict[str, list[Constraint]] = {}
        capacities: list[int] = []
        for constraint in system:
            rows = constraint._rows(ids)
            if rows is None:
                for buyer in constraint._mentioned(ids):
                    self.rowless.setdefault(buyer, []).append(constraint)
            for row in rows or ():
                check()
                sizes, capacity = row.in_integers(self.columns)
                if sum(sizes.values()) > capacity:
                    for buyer, size in sizes.items():
                        self.columns[buyer].append((len(capacities), size))
                    capacities.append(capacity)
        self.start: Residue = tuple(capacities), frozenset()

    def take(self, residue: Residue, buyer: str) -> Residue | None:
        """Returns the residue with the buyer taken too, or None if that is not allowed."""
        rooms, taken = list(residue[0]), residue[1]
        for row, size in self.columns[buyer]:
            rooms[row] -= size
            if rooms[row] < 0:
                return None
        if buyer in self.rowless:
            taken |= {buyer}
            if not all(constraint._allows(taken) for constraint in self.rowless[buyer]):
                return None
        return tuple(rooms), taken

    def loads(self, counts: Iterable[tuple[str, int]]) -> list[int]:
        """Returns the load on each row of each buyer, counted so many times."""
        loads = [0] * len(self.start[0])
        for buyer, count in counts:
            for row, size in self.columns[buyer]:
                loads[row] += count * size
        return loads


def clamped(residue: Residue, loads: Sequence[int]) -> Residue:
    """Returns the residue without the room that the `loads` still to come cannot use."""
    return tuple(map(min, residue[0], loads)), residue[1]
