"""A starting basis from HiGHS. It is only a guess: the exact simplex repairs and confirms it."""

from __future__ import annotations

import math
from collections.abc import Collection
from contextlib import suppress
from itertools import accumulate

import highspy
from flint import fmpq

from ...base.limits import check
from ...base.rationals import ONE, ZERO
from .highs import new_highs, run_highs
from .model import Model

_HUGE = fmpq(10**15)
# The interior point method is the faster one from this many rows, unless their mean length is so short
# that a basis is nearly a forest.
_INTERIOR_FROM, _SHORT_ROW = 1500, 5


def guess_basis(model: Model) -> tuple[set[int], set[int]] | None:
    """Returns the basic variables and those at their upper bounds, or None if HiGHS offers no basis."""
    height = len(model.rows)
    interior = height >= _INTERIOR_FROM and sum(map(len, model.rows)) > _SHORT_ROW * height
    highs = new_highs(
        solver="ipm" if interior else "simplex",
        simplex_iteration_limit=100 * (height + len(model.columns)),
        ipm_iteration_limit=200,
        ipm_optimality_tolerance=1e-4,  # the crossover to a basis does the rest sooner
        start_crossover_tolerance=1e-4,
        presolve="off",  # the callers leave out what cannot bind, so it finds too little to pay
    )
    highs.passModel(_in_floats(model))
    run_highs(highs)  # a basis that is not optimal is still a start
    basis = highs.getBasis()
    if not basis.valid:
        return None
    basic, upper = highspy.HighsBasisStatus.kBasic.value, highspy.HighsBasisStatus.kUpper.value
    columns = [status.value for status in basis.col_status]
    slacks = {~row for row, status in enumerate(basis.row_status) if status.value == basic}
    return (
        slacks | {variable for variable, status in enumerate(columns) if status == basic},
        {variable for variable, status in enumerate(columns) if status == upper},
    )


def _in_floats(model: Model) -> highspy.HighsLp:
    """Returns the program with the costs and each row scaled to at most 1, so that any numbers fit."""
    lp = highspy.HighsLp()
    variables = range(len(model.columns))
    lp.num_col_, lp.num_row_ = len(variables), len(model.rows)
    lp.col_cost_ = [-cost for cost in _scaled([model.costs.get(v, ZERO) for v in variables], ZERO)[0]]
    lp.col_lower_ = [0.0] * len(variables)
    lp.col_upper_ = [_clipped(model.upper[v]) if v in model.upper else math.inf for v in variables]
    entries: list[float] = []
    bounds = []
    for row, bound in zip(model.rows, model.bounds, strict=True):
        check()
        scaled, limit = _scaled(row.values(), bound)
        entries += scaled
        bounds.append(limit)
    lp.row_upper_ = bounds
    lp.row_lower_ = [bound if ~row in model.upper else -math.inf for row, bound in enumerate(bounds)]
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = list(accumulate(map(len, model.rows), initial=0))
    lp.a_matrix_.index_ = [variable for row in model.rows for variable in row]
    lp.a_matrix_.value_ = entries
    return lp


def _scaled(values: Collection[fmpq], bound: fmpq) -> tuple[list[float], float]:
    """Returns the values and the bound, over the largest of the values."""
    with suppress(OverflowError):
        floats = [1.0 if value is ONE else float(value) for value in values]
        if 1e-100 < (top := max(map(abs, floats), default=1.0)) < 1e100:
            return [value / top for value in floats], max(-1e15, min(float(bound) / top, 1e15))
    exact_top = max(map(abs, values), default=ONE) or ONE
    return [float(value / exact_top) for value in values], _clipped(bound / exact_top)


def _clipped(value: fmpq) -> float:
    return 1.0 if value is ONE else float(max(-_HUGE, min(value, _HUGE)))
