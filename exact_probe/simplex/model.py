"""The data of a linear program, and the checks of its certificates. No solver is in here."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from ..errors import CertificateError
from ..limits import check
from ..rationals import ONE, ZERO, total
from .factor import Vector, dot


class Model:
    """Maximise costs·x, where each row is at most its bound, or equal to it, and 0 <= x <= upper."""

    def __init__(self) -> None:
        self.costs: Vector = {}
        self.columns: list[Vector] = []
        self.rows: list[Vector] = []
        self.bounds: list[fmpq] = []
        # A slack with the upper bound 0 makes its row an equation.
        self.upper: dict[int, fmpq] = {}

    def column(self, variable: int) -> Vector:
        """Returns the column of a variable or a slack."""
        return self.columns[variable] if variable >= 0 else {~variable: ONE}

    def confirm_optimal(self, x: Vector, prices: Vector) -> fmpq:
        """Returns the optimum, once `x` is feasible and worth the upper bound that `prices` prove."""
        self._confirm_within(x, self.bounds, self.upper)
        value = dot(x, self.costs)
        _confirm(value == self._dual_bound(prices, self.costs), "the primal and dual values differ")
        return value

    def confirm_infeasible(self, prices: Vector) -> None:
        """Confirms Farkas's certificate: the prices bound the zero objective below zero."""
        _confirm(self._dual_bound(prices, {}) < 0, "the proof of infeasibility is wrong")

    def confirm_unbounded(self, x: Vector, ray: Vector) -> None:
        """Confirms that `x` is feasible, and stays so along a ray that gains."""
        self._confirm_within(x, self.bounds, self.upper)
        self._confirm_within(ray, [ZERO] * len(self.rows), dict.fromkeys(self.upper, ZERO))
        _confirm(dot(ray, self.costs) > 0, "the ray does not gain")

    def _confirm_within(self, x: Vector, bounds: Sequence[fmpq], upper: Vector) -> None:
        slacks = {}
        for index, row in enumerate(self.rows):
            check()
            slacks[~index] = bounds[index] - dot(x, row)
        for variable, value in (x | slacks).items():
            _confirm(0 <= value <= upper.get(variable, value), "the point is infeasible")

    def _dual_bound(self, prices: Vector, costs: Vector) -> fmpq:
        terms = [price * self.bounds[row] for row, price in prices.items()]
        _confirm(
            all(price >= 0 or ~row in self.upper for row, price in prices.items()), "a price is negative"
        )
        for variable, column in enumerate(self.columns):
            check()
            uncovered = costs.get(variable, ZERO) - dot(prices, column)
            if uncovered > 0:
                _confirm(variable in self.upper, "the prices do not cover a cost")
                terms.append(uncovered * self.upper[variable])
        return total(terms)


def _confirm(holds: bool, failure: str) -> None:
    if not holds:
        raise CertificateError(f"the LP solver's own check failed, which is a bug: {failure}")
