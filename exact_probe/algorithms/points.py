"""The point y that an algorithm rounds: the natural LP's, or the caller's own."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from flint import fmpq

from ..base.limits import checked
from ..base.rationals import Number, short, shown, to_fmpq, to_fraction, total
from ..base.sums import total_above, total_below
from ..base.validation import by_label, chance
from ..engines.evaluation.policies import evaluate
from ..errors import LimitReached, at
from ..model.constraints import Constraint
from ..model.constraints.base import Row
from ..model.instance import Instance
from ..model.results import OnlineRoundingPlan, RandomOrderPlan, RoundingPlan
from ..model.system import System
from .lp import lp
from .lp.sides import gains_of, sides_of


class Point(NamedTuple):
    """A `y` for every element. Its `source` is "lp" if it is an LP's own point, and "y" if it was given."""

    y: Mapping[str, Fraction]
    source: Literal["lp", "y"]


def point_for(instance: Instance, y: Mapping[Any, Number] | None) -> Point:
    """Returns the caller's point, with 0 for each id that it leaves out, or else the natural LP's."""
    if y is None:
        return Point(lp(instance).y, "lp")
    given = by_label("y", chance, y)
    with at("y"):
        instance.inner.require_known(given)
    return Point({e: given.get(e, Fraction(0)) for e in instance.ids}, "y")


def if_feasible(instance: Instance, point: Point, guarantee: Fraction | None) -> Fraction | None:
    """Returns a guarantee that needs a point of the natural LP, or with a warning None if this is not one."""
    if guarantee is not None and point.source == "y" and (broken := violation(instance, point.y)):
        warnings.warn(f"y is not feasible, so nothing is guaranteed: {broken}", stacklevel=4)
        return None
    return guarantee


def violation(instance: Instance, y: Mapping[str, Fraction]) -> str | None:
    """Returns in words an inequality of the natural LP that `y` breaks, or None if there is none."""
    support = [e for e in instance.ids if y[e]]
    for side in sides_of(instance):
        z = {e: share for e in support if (share := to_fmpq(y[e]) * side.scale[e])}
        for index, constraint in enumerate(checked(side.system)):
            listed = index < len(getattr(instance, side.name))
            place = f"{side.name}[{index}] ({constraint.kind})" if listed else "the deadlines"
            for e in checked(constraint.mentioned_among(support)):
                if not constraint.allows_ids([e]):
                    return f"{place} never allows {shown(e)}"
            for sizes, capacity in checked(_rows_to_test(constraint, z)):
                load = to_fraction(total(z[e] * to_fmpq(size) for e, size in sizes.items() if e in z))
                if load > capacity:
                    names = [shown(e) for e in sizes if e in z]
                    where = ", ".join(names[:6] + ["…"] * (len(names) > 6))
                    return (
                        f"it puts {short(load)} on {where} in {place}, where the bound is {short(capacity)}"
                    )
    return None


def _rows_to_test(constraint: Constraint, z: Mapping[str, fmpq]) -> list[Row]:
    """Returns the constraint's own rows, or if it has none, some rank inequalities that `z` breaks."""
    from .lp.matroids import separate_matroid
    from .lp.subsets import separate_by_subsets

    if (rows := constraint.rows_on(z)) is not None:
        return list(rows)
    own = {e: z[e] for e in constraint.mentioned_among(z)}
    if constraint.is_matroid:
        cuts = separate_matroid(constraint, own, own).cuts
    else:
        cuts = separate_by_subsets(System(tuple(own), (constraint,)), own, list(own))
    return [Row(dict.fromkeys(ids, 1), rank) for ids, rank in cuts]


def value_of(instance: Instance, plan: RoundingPlan | RandomOrderPlan | OnlineRoundingPlan) -> Fraction:
    """Returns the exact value of the plan's policy. At a limit, its guarantee and sample give bounds."""
    try:
        return evaluate(instance, plan.policy).value
    except LimitReached as reached:
        gains = gains_of(instance).items()
        worth = to_fraction(total_below(gain * to_fmpq(plan.y[e]) for e, gain in gains))
        reached.lower = max(reached.lower or Fraction(0), (plan.guarantee or 0) * worth)
        tried = (gain * to_fmpq(plan.policy.sample.get(e, 0)) for e, gain in gains)
        reached.upper = to_fraction(total_above(tried))
        raise
