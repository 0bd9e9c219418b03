"""A linear program that grows by rows and columns, and is solved again from its last basis."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from flint import fmpq

from ...base.rationals import ZERO, to_fmpq
from .factor import Vector
from .model import Model
from .pivoting import Infeasible, Simplex, Unbounded

__all__ = ["Infeasible", "LinearProgram", "Solution", "Unbounded"]

Exact: TypeAlias = fmpq | Fraction | int

_GUESS_FROM = 1000  # entries, from which asking HiGHS for a basis saves more than importing it costs


class Solution(NamedTuple):
    """An optimal point `x`, the rows' `prices` and the upper bounds' nonzero `bound_prices`, all checked."""

    value: fmpq
    x: list[fmpq]
    prices: list[fmpq]
    bound_prices: Vector


class LinearProgram:
    """Maximises over variables that are at least 0.

    >>> program = LinearProgram()
    >>> x, y = program.add_column(3, upper=1), program.add_column(2)
    >>> row = program.add_row({x: 2, y: 3}, 4)
    >>> program.solve()
    Solution(value=13/3, x=[1, 2/3], prices=[2/3], bound_prices={0: 5/3})
    >>> row = program.add_row({y: 2}, 1)
    >>> program.solve().value
    4
    """

    def __init__(self) -> None:
        self._model = Model()
        self._basis: set[int] = set()
        self._raised: set[int] = set()
        self._unguessed = 0

    def add_column(
        self, cost: Exact, entries: Mapping[int, Exact] | None = None, upper: Exact | None = None
    ) -> int:
        """Returns the index of a new variable, with these entries in existing rows."""
        model, variable = self._model, len(self._model.columns)
        model.columns.append(self._vector(entries) if entries else {})
        for row, entry in model.columns[variable].items():
            model.rows[row][variable] = entry
        if cost:
            model.costs[variable] = _exact(cost)
        if upper is not None:
            model.upper[variable] = _exact(upper)
        return variable

    def add_row(self, entries: Mapping[int, Exact], bound: Exact, *, equal: bool = False) -> int:
        """Returns the index of a new row over existing variables: at most `bound`, or `equal` to it."""
        model, row = self._model, len(self._model.rows)
        model.rows.append(self._vector(entries))
        model.bounds.append(_exact(bound))
        for variable, entry in model.rows[row].items():
            model.columns[variable][row] = entry
        if equal:
            model.upper[~row] = ZERO
        self._basis.add(~row)
        return row

    def solve(self) -> Solution:
        """Returns a checked optimum, or raises Infeasible or Unbounded on a checked proof."""
        model = self._model
        if self._unguessed >= _GUESS_FROM:
            from .guess import guess_basis

            self._basis, self._raised = guess_basis(model) or (self._basis, self._raised)
        self._unguessed = 0
        simplex = Simplex(model, self._basis, self._raised)
        prices = simplex.run()
        self._basis, self._raised = set(simplex.factor.basis), simplex.raised
        x = simplex.point()
        value, bound_prices = model.confirm_optimal(x, prices)
        return Solution(
            value,
            [x.get(variable, ZERO) for variable in range(len(model.columns))],
            [prices.get(row, ZERO) for row in range(len(model.rows))],
            bound_prices,
        )

    def _vector(self, entries: Mapping[int, Exact]) -> Vector:
        self._unguessed += len(entries)
        return {
            index: each if type(each) is fmpq else _exact(each) for index, each in entries.items() if each
        }


def _exact(value: Exact) -> fmpq:
    return value if isinstance(value, fmpq) else to_fmpq(value)
