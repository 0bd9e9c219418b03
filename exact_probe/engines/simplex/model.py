"""The data of a linear program, and the checks of its certificates. No solver is in here."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import fmpq, fmpz

from ...base.limits import check, checked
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
        """Returns `unit` times each variable's cost less its column's price, and that unit of `_cleared`."""
        scaled, unit = _cleared(prices)
        reduced = {}
        for variable in variables:
            check()
            cost = costs.get(variable, ZERO) * unit
            for row, entry in self.column(variable).items():
                if row in scaled:
                    cost -= scaled[row] if entry is ONE else scaled[row] * entry
            reduced[variable] = cost
        return reduced, unit

    def confirm_optimal(self, x: Vector, prices: Vector) -> tuple[fmpq, Vector]:
        """Returns the optimum and the bounds' prices, once `x` is feasible and worth what is proved."""
        self._confirm_within(x, self.bounds, self.upper)
        bound, uncovered = self._dual_bound(prices, self.costs)
        _confirm(_long_dot(self.costs, x) == bound, "the primal and dual values differ")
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
        slacks = {~index: bounds[index] - dot(x, row) for index, row in enumerate(checked(self.rows))}
        within = (ZERO <= value <= upper.get(variable, value) for variable, value in (x | slacks).items())
        _confirm(all(within), "the point is infeasible")

    def _dual_bound(self, prices: Vector, costs: Vector) -> tuple[fmpq, Vector]:
        """Returns the bound that the prices prove, and the part of each cost that they leave uncovered."""
        _confirm(
            all(price >= ZERO or ~row in self.upper for row, price in prices.items()), "a price is negative"
        )
        reduced, unit = self.reduced_costs(costs, prices, range(len(self.columns)))
        uncovered = {variable: cost for variable, cost in reduced.items() if cost > ZERO}
        _confirm(uncovered.keys() <= self.upper.keys(), "the prices do not cover a cost")
        rows = _long_dot(dict(enumerate(self.bounds)), _cleared(prices)[0])
        bound = (rows + _long_dot(self.upper, uncovered)) / unit
        return bound, {variable: cost / unit for variable, cost in checked(uncovered.items())}


def _cleared(vector: Vector) -> tuple[Vector, fmpq]:
    """Returns `unit` times the vector, and that unit.

    Where the entries share most of a long denominator, the unit clears it, which saves a gcd in every sum.
    Where each has a short one of its own, the common one would grow with the whole LP, so the unit is 1.
    """
    denominators = [entry.q for entry in vector.values()]
    longest, unit = 8 * sum(map(fmpz.bit_length, denominators)) // max(len(vector), 1), fmpz(1)
    for denominator in checked(denominators):
        if unit % denominator and (unit := unit.lcm(denominator)).bit_length() > longest:
            return vector, ONE
    return {index: fmpq(unit // entry.q * entry.p) for index, entry in checked(vector.items())}, fmpq(unit)


def _long_dot(dense: Vector, sparse: Vector) -> fmpq:
    """Returns `dot`, summed in small groups, so that few terms meet the long denominator of the whole."""
    terms = [dense[index] * entry for index, entry in checked(sparse.items()) if index in dense]
    while len(terms) > 8:
        terms = [total(terms[start : start + 8]) for start in checked(range(0, len(terms), 8))]
    return total(terms)


def _confirm(holds: bool, failure: str) -> None:
    if not holds:
        raise CertificateError(f"the LP solver's own check failed, which is a bug: {failure}")
