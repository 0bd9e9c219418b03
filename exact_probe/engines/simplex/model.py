"""The data of a linear program, and the checks of its certificates. No solver is in here."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce

from flint import fmpq, fmpz

from ...base.limits import check
from ...base.rationals import ONE, ZERO, total
from ...errors import CertificateError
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

    def reduced_costs(self, costs: Vector, prices: Vector, variables: Iterable[int]) -> tuple[Vector, fmpq]:
        """Returns `unit` times each variable's cost less its column's price, and that unit.

        The unit clears the prices' denominators, which saves a long gcd in every sum.
        """
        unit = fmpq(reduce(fmpz.lcm, {price.q for price in prices.values()}, fmpz(1)))
        scaled = {row: price * unit for row, price in prices.items()}
        reduced = {}
        for variable in variables:
            check()
            reduced[variable] = costs.get(variable, ZERO) * unit - dot(scaled, self.column(variable))
        return reduced, unit

    def confirm_optimal(self, x: Vector, prices: Vector) -> tuple[fmpq, Vector]:
        """Returns the optimum and the bounds' prices, once `x` is feasible and worth what is proved."""
        self._confirm_within(x, self.bounds, self.upper)
        bound, uncovered = self._dual_bound(prices, self.costs)
        _confirm(dot(x, self.costs) == bound, "the primal and dual values differ")
        return bound, uncovered

    def confirm_infeasible(self, prices: Vector) -> None:
        """Confirms Farkas's certificate: the prices bound the zero objective below zero."""
        _confirm(self._dual_bound(prices, {})[0] < 0, "the proof of infeasibility is wrong")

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

    def _dual_bound(self, prices: Vector, costs: Vector) -> tuple[fmpq, Vector]:
        """Returns the bound that the prices prove, and the part of each cost that they leave uncovered."""
        _confirm(
            all(price >= 0 or ~row in self.upper for row, price in prices.items()), "a price is negative"
        )
        reduced, unit = self.reduced_costs(costs, prices, range(len(self.columns)))
        uncovered = {variable: cost for variable, cost in reduced.items() if cost > 0}
        _confirm(uncovered.keys() <= self.upper.keys(), "the prices do not cover a cost")
        rows = total(price * unit * self.bounds[row] for row, price in prices.items())
        return (rows + dot(self.upper, uncovered)) / unit, {v: cost / unit for v, cost in uncovered.items()}


def _confirm(holds: bool, failure: str) -> None:
    if not holds:
        raise CertificateError(f"the LP solver's own check failed, which is a bug: {failure}")
