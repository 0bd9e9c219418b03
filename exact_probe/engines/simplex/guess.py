"""A starting basis from HiGHS. It is only a guess: the exact simplex repairs and confirms it."""

from __future__ import annotations

import math
from itertools import accumulate

import highspy
from flint import fmpq

from ...base.limits import check
from ...base.rationals import ONE, ZERO
from .highs import new_highs, run_highs
from .model import Model

_HUGE = fmpq(10**15)
_INTERIOR_FROM = 1500  # rows, from which the interior point method is the faster one


def guess_basis(model: Model) -> tuple[set[int], set[int]] | None:
    """Returns the basic variables and those at their upper bounds, or None if HiGHS offers no basis."""
    highs = new_highs(
        solver="ipm" if len(model.rows) >= _INTERIOR_FROM else "simplex",
        simplex_iteration_limit=100 * (len(model.rows) + len(model.columns)),
        ipm_iteration_limit=200,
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
    top = max(map(abs, model.costs.values()), default=ONE)
    lp.col_cost_ = [-float(model.costs.get(v, ZERO) / top) for v in variables]
    lp.col_lower_ = [0.0] * len(variables)
    lp.col_upper_ = [_clipped(model.upper[v]) if v in model.upper else math.inf for v in variables]
    entries: list[float] = []
    bounds = []
    for row, bound in zip(model.rows, model.bounds, strict=True):
        check()
        top = max(map(abs, row.values()), default=ONE)
        entries += [float(entry / top) for entry in row.values()]
        bounds.append(_clipped(bound / top))
    lp.row_upper_ = bounds
    lp.row_lower_ = [bound if ~row in model.upper else -math.inf for row, bound in enumerate(bounds)]
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_ = list(accumulate(map(len, model.rows), initial=0))
    lp.a_matrix_.index_ = [variable for row in model.rows for variable in row]
    lp.a_matrix_.value_ = entries
    return lp


def _clipped(value: fmpq) -> float:
    return float(max(-_HUGE, min(value, _HUGE)))
