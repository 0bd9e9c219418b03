"""A sparse LU factorisation of a basis over the rationals, with updates in product form."""

from __future__ import annotations

from collections.abc import Mapping
from heapq import heapify, heappop, heappush
from typing import NamedTuple, TypeAlias

from flint import fmpq

from ...base.limits import check
from ...base.rationals import ONE, ZERO

# Sparse, without zeros. The slack of row i is the variable ~i.
Vector: TypeAlias = dict[int, fmpq]


class _Pivot(NamedTuple):
    row: int
    variable: int
    value: fmpq
    rest: Vector  # the other entries of the pivot row, by variable
    multiples: Vector  # how much of the pivot row was taken from each other row


class Factor:
    """Solves systems with the matrix of these columns.

    Columns that depend on the others are left out and slacks fill the gaps, so any guess gives a basis.
    """

    def __init__(self, columns: Mapping[int, Vector], height: int) -> None:
        self._pivots = _eliminate(columns, height)
        self.basis = {pivot.variable for pivot in self._pivots}
        self._above: dict[int, Vector] = {variable: {} for variable in self.basis}
        for pivot in self._pivots:
            for variable in [variable for variable in pivot.rest if variable not in self.basis]:
                del pivot.rest[variable]
            for variable, entry in pivot.rest.items():
                self._above[variable][pivot.row] = entry
        self._mixing = [pivot for pivot in self._pivots if pivot.multiples]
        self.updates: list[tuple[int, int, fmpq, Vector]] = []

    def replace(self, leaving: int, entering: int, direction: Vector) -> None:
        """Swaps two variables, where `direction` is `solve` of the entering one's column."""
        others = dict(direction)
        self.updates.append((leaving, entering, others.pop(leaving), others))
        self.basis.remove(leaving)
        self.basis.add(entering)

    def solve(self, column: Vector) -> Vector:
        """Returns the amounts of the basic columns that add up to `column`."""
        left = dict(column)
        for pivot in self._mixing:
            if pivot.row in left:
                subtract(left, left[pivot.row], pivot.multiples)
        amounts = {}
        for row, variable, value, _, _ in reversed(self._pivots):
            if row in left:
                check()
                amounts[variable] = left.pop(row) / value
                subtract(left, amounts[variable], self._above[variable])
        for leaving, entering, value, others in self.updates:
            if leaving in amounts:
                amounts[entering] = amounts.pop(leaving) / value
                subtract(amounts, amounts[entering], others)
        return amounts

    def solve_transposed(self, costs: Vector) -> Vector:
        """Returns the prices of the rows at which each basic column is worth its cost."""
        left = dict(costs)
        for leaving, entering, value, others in reversed(self.updates):
            if cost := left.pop(entering, ZERO) - dot(left, others):
                left[leaving] = cost / value
        prices = {}
        for row, variable, value, rest, _ in self._pivots:
            if variable in left:
                check()
                prices[row] = left.pop(variable) / value
                subtract(left, prices[row], rest)
        for pivot in reversed(self._mixing):
            if price := prices.pop(pivot.row, ZERO) - dot(prices, pivot.multiples):
                prices[pivot.row] = price
        return prices


def subtract(target: Vector, multiple: fmpq, vector: Vector) -> None:
    """Takes a multiple of `vector`, which is not zero, from `target`."""
    for index, entry in vector.items():
        if index not in target:
            target[index] = -multiple * entry
        elif difference := target[index] - multiple * entry:
            target[index] = difference
        else:
            del target[index]


def dot(dense: Vector, sparse: Vector) -> fmpq:
    """Returns the inner product, walking the second vector."""
    result = ZERO
    for index, entry in sparse.items():
        if index in dense:
            result += dense[index] if entry is ONE else dense[index] * entry
    return result


def _eliminate(columns: Mapping[int, Vector], height: int) -> list[_Pivot]:
    """Returns the steps of Gaussian elimination: rows of one entry first, else the shortest column."""
    rows: list[Vector] = [{} for _ in range(height)]
    holders = {variable: set(column) for variable, column in columns.items()}
    for variable, column in columns.items():
        for row, entry in column.items():
            rows[row][variable] = entry
    singles = [row for row, entries in enumerate(rows) if len(entries) == 1]
    shortest = [(len(held), variable) for variable, held in holders.items()]
    heapify(shortest)
    pivots = []
    while singles or shortest:
        check()
        if singles:
            row = singles.pop()
            if len(rows[row]) != 1:
                continue
            variable = next(iter(rows[row]))
        else:
            count, variable = heappop(shortest)
            if not count or count != len(holders[variable]):
                continue
            row = min(holders[variable], key=lambda row: len(rows[row]))
        rest, rows[row] = rows[row], {}
        value = rest.pop(variable)
        multiples = {other: rows[other].pop(variable) / value for other in holders[variable] if other != row}
        holders[variable] = set()
        for other, multiple in multiples.items():
            subtract(rows[other], multiple, rest)
            if len(rows[other]) == 1:
                singles.append(other)
        for touched in rest:
            held = holders[touched]
            held.discard(row)
            for other in multiples:
                (held.add if touched in rows[other] else held.discard)(other)
            heappush(shortest, (len(held), touched))
        pivots.append(_Pivot(row, variable, value, rest, multiples))
    uncovered = set(range(height)).difference(pivot.row for pivot in pivots)
    return pivots + [_Pivot(row, ~row, ONE, {}, {}) for row in sorted(uncovered)]
