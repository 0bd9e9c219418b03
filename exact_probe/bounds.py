"""Proven bounds for the quantities that a limit left without a value."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from .instance import Instance
from .limits import check
from .policies.kinds import OrderPolicy
from .rationals import ZERO, to_fmpq, to_fraction
from .results import GreedyPlan, RoundingPlan, Unfinished
from .states.space import Space


def unblockable_order(instance: Instance) -> tuple[OrderPolicy, Fraction]:
    """Returns an order, and what it earns at least: its first elements are allowed whatever happens."""
    falling = sorted(instance.elements, key=lambda e: to_fmpq(e.p) * to_fmpq(e.w), reverse=True)
    space = Space.of(instance, [element.id for element in falling])
    state, earned, sure = space.start, ZERO, []
    for e, element in enumerate(falling):
        check()
        if state >> e & 1:
            state = space.after(state, e)[0]
            earned += to_fmpq(element.p) * to_fmpq(element.w)
            sure.append(element.id)
    return OrderPolicy(list(dict.fromkeys([*sure, *space.ids]))), to_fraction(earned)


def tightened(
    instance: Instance, results: Mapping[str, Any], sure: tuple[OrderPolicy, Fraction] | None
) -> dict[str, Any]:
    """Returns the results with every limit's bounds as tight as the other quantities prove.

    Any policy is worth at most the optimum, which is worth at most an LP that has a dual.
    """
    lower = {name: _known(result, "lower") or Fraction(0) for name, result in results.items()}
    lp = results.get("lp")
    ceiling = lp.value if getattr(lp, "dual", None) else instance._active_weight  # type: ignore[union-attr]
    ceiling = min(ceiling, _known(results.get("optimal"), "upper") or ceiling)
    plans = {name: getattr(result, "plan", None) for name, result in results.items()}
    if isinstance(rounding := plans.get("rounding"), RoundingPlan):
        lower["rounding"] = max(lower["rounding"], rounding.guarantee * lower["lp"])
    orders = [lower.get("nonadaptive", Fraction(0)), sure[1] if sure else Fraction(0)]
    if not instance.has_deadlines:
        orders.append(lower.get("greedy", Fraction(0)))
    lower["nonadaptive"] = max(orders)
    lower["optimal"] = max(value for name, value in lower.items() if name != "lp")
    if isinstance(greedy := plans.get("greedy"), GreedyPlan) and greedy.guarantee:
        lower["greedy"] = max(lower["greedy"], greedy.guarantee * lower["optimal"])
    return {
        name: replace(result, lower=lower[name], upper=instance._active_weight if name == "lp" else ceiling)
        if isinstance(result, Unfinished) and result.status == "limit"
        else result
        for name, result in results.items()
    }


def _known(result: object, bound: str) -> Fraction | None:
    """Returns a result's value, or failing that the named bound."""
    return getattr(result, "value", getattr(result, bound, None))
