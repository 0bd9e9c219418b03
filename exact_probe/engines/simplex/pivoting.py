"""The revised simplex method with bounds, primal and dual, from any starting basis."""

from __future__ import annotations

from collections.abc import Collection

from flint import fmpq

from ...base.limits import check
from ...base.rationals import ONE, ZERO
from ...errors import ExactProbeError
from .factor import Factor, Vector, dot, subtract
from .model import Model

_UPDATES = 30  # pivots between two factorisations
# After this many pivots without progress, Bland's rule takes over until there is some. It cannot cycle.
_STALLED_PIVOTS = 50


class Infeasible(ExactProbeError):
    """No point meets the rows. `prices` is the checked proof: a combination of rows that nothing meets."""

    prices: Vector


class Unbounded(ExactProbeError):
    """The objective has no maximum."""


class Simplex:
    """A basis and its point `x`. A variable outside the basis is at 0, or at its upper bound if `raised`."""

    def __init__(self, model: Model, basis: Collection[int], raised: Collection[int]) -> None:
        self.model = model
        self._factorise(basis)
        self.raised = {v for v in raised if v in model.upper and v not in self.factor.basis}
        left = {row: bound for row, bound in enumerate(model.bounds) if bound}
        self.x = {v: model.upper[v] for v in self.raised if model.upper[v]}
        for variable, value in self.x.items():
            subtract(left, value, model.column(variable))
        self.x |= self.factor.solve(left)
        self.stalled = 0

    def run(self) -> Vector:
        """Pivots to an optimal basis, and returns its prices."""
        if self._violations():
            # The dual method needs costs at which no variable wants to enter. Lower those that do.
            costs = dict(self.model.costs)
            profits, unit = self._profits(costs, self._prices(costs))
            subtract(costs, 1 / unit, profits)
            while violations := self._violations():
                self._dual_step(costs, violations)
        self.stalled = 0
        while profits := self._profits(self.model.costs, prices := self._prices(self.model.costs))[0]:
            # A variable that only goes to its other bound changes no price, so go on to the next.
            for entering in self._ranked(profits):
                if self._primal_step(entering):
                    break
        return prices

    def point(self) -> Vector:
        """Returns the point without its slacks."""
        return {variable: value for variable, value in self.x.items() if variable >= 0}

    def _prices(self, costs: Vector) -> Vector:
        return self.factor.solve_transposed({v: costs[v] for v in self.factor.basis if v in costs})

    def _can_move(self, variable: int) -> bool:
        return variable not in self.factor.basis and bool(self.model.upper.get(variable, ONE))

    def _profits(self, costs: Vector, prices: Vector) -> tuple[Vector, fmpq]:
        """Returns `Model.reduced_costs` of the variables that would gain by leaving their bounds."""
        movable = filter(self._can_move, range(-len(self.model.rows), len(self.model.columns)))
        reduced, unit = self.model.reduced_costs(costs, prices, movable)
        return {v: cost for v, cost in reduced.items() if cost and (cost < ZERO) == (v in self.raised)}, unit

    def _violations(self) -> Vector:
        """Returns how far each variable is above its upper bound, or (negative) below 0."""
        upper = self.model.upper
        below = {v: value for v, value in self.x.items() if value < ZERO}
        return below | {v: value - upper[v] for v, value in self.x.items() if v in upper and value > upper[v]}

    def _ranked(self, scores: Vector) -> list[int]:
        return (
            sorted(scores)
            if self.stalled > _STALLED_PIVOTS
            else sorted(scores, key=lambda v: -abs(scores[v]))
        )

    def _primal_step(self, entering: int) -> bool:
        """Moves a variable as far as it can go, and returns whether the basis changed."""
        check()
        upper = self.model.upper
        sign = -1 if entering in self.raised else 1
        direction = self.factor.solve(self.model.column(entering))
        stops = [(upper[entering], entering, sign > 0)] if entering in upper else []
        for variable, rate in direction.items():
            if (rate > 0) == (sign > 0):
                stops.append((self.x.get(variable, ZERO) / abs(rate), variable, False))
            elif variable in upper:
                stops.append(((upper[variable] - self.x.get(variable, ZERO)) / abs(rate), variable, True))
        if not stops:
            ray = {v: -rate for v, rate in direction.items() if v >= 0}
            self.model.confirm_unbounded(self.point(), ray | ({entering: ONE} if entering >= 0 else {}))
            raise Unbounded("the linear program is unbounded")
        distance, leaving, to_upper = min(stops)
        self.stalled = 0 if distance else self.stalled + 1
        self._move(entering, sign * distance, direction, leaving, to_upper)
        return leaving != entering

    def _dual_step(self, costs: Vector, violations: Vector) -> None:
        leaving = self._ranked(violations)[0]
        excess = violations[leaving]
        row = self.factor.solve_transposed({leaving: ONE})
        rates = {~index: entry for index, entry in row.items()}
        for index, entry in row.items():
            check()
            subtract(rates, -entry, self.model.rows[index])
        prices = self._prices(costs)
        ratios = [
            (abs((costs.get(v, ZERO) - dot(prices, self.model.column(v))) / rate), v)
            for v, rate in rates.items()
            if self._can_move(v) and ((rate > 0) == (excess > 0)) != (v in self.raised)
        ]
        if not ratios:
            error = Infeasible("the linear program is infeasible")
            error.prices = {index: -entry if excess > 0 else entry for index, entry in row.items()}
            self.model.confirm_infeasible(error.prices)
            raise error
        ratio, entering = min(ratios)
        self.stalled = 0 if ratio else self.stalled + 1
        direction = self.factor.solve(self.model.column(entering))
        self._move(entering, excess / rates[entering], direction, leaving, excess > 0)

    def _move(self, entering: int, change: fmpq, direction: Vector, leaving: int, to_upper: bool) -> None:
        if change:
            subtract(self.x, change, direction | {entering: -ONE})
        self.raised.discard(entering)
        if to_upper:
            self.raised.add(leaving)
        if leaving != entering:
            self.factor.replace(leaving, entering, direction)
            if len(self.factor.updates) >= _UPDATES:
                self._factorise(self.factor.basis)

    def _factorise(self, basis: Collection[int]) -> None:
        self.factor = Factor({v: self.model.column(v) for v in sorted(basis)}, len(self.model.rows))
