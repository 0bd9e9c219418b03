"""Proven bounds for the quantities that a limit left without a value."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

from flint import fmpq

from .constraints.base import Row
from .errors import LimitReached
from .instance import Instance
from .limits import check, checked, limit, seconds_left
from .policies.evaluation import evaluate
from .policies.kinds import OrderPolicy
from .rationals import ONE, ZERO, to_fmpq, to_fraction
from .results import GreedyPlan, RoundingPlan, Unfinished
from .sums import total_above, total_below


def quick_bounds(instance: Instance) -> tuple[Fraction, Fraction]:
    """Returns a lower bound on the best order, and an upper bound on the optimum and the natural LP.

    Both take about one pass over the input. At a limit they are weaker, and still true.
    """
    gains = {each.id: to_fmpq(each.p) * to_fmpq(each.w) for each in instance.elements}
    with limit(seconds_left() / 2):
        lower = total_below(_until_limit(gains[e] for e in _unblockable(instance, gains)))
    saved = total_below(_until_limit(_savings(instance, dict(gains))))
    return to_fraction(lower), to_fraction(total_above([*gains.values(), -saved]))


def guided_bound(instance: Instance, y: Mapping[str, Fraction]) -> Fraction:
    """Returns a lower bound on the best order: what the LP's support earns by falling weight.

    The support is sparse, so this is far quicker to evaluate than greedy.
    """
    support = sorted((e for e in instance.elements if y[e.id]), key=lambda e: (e.w, e.p), reverse=True)
    try:
        return evaluate(instance, OrderPolicy(e.id for e in support)).value
    except LimitReached as reached:
        return reached.lower or Fraction(0)


def tightened(
    instance: Instance, results: Mapping[str, Any], quick: tuple[Fraction, Fraction], relaxation: str
) -> dict[str, Any]:
    """Returns the results with every limit's bounds as tight as `quick` and the other quantities prove.

    Any policy is worth at most the optimum, which is worth at most the natural and the rank LP.
    """
    values = {name: result.value for name, result in results.items() if not isinstance(result, Unfinished)}
    lower = {name: getattr(result, "lower", None) or Fraction(0) for name, result in results.items()} | values
    plans = {name: getattr(result, "plan", None) for name, result in results.items()}
    if isinstance(rounding := plans.get("rounding"), RoundingPlan):
        lower["rounding"] = max(lower["rounding"], rounding.guarantee * lower["lp"])
    # With deadlines greedy simulates probes, so it is no order.
    greedy_order = Fraction(0) if instance.has_deadlines else lower["greedy"]
    lower["nonadaptive"] = max(lower.get("nonadaptive", Fraction(0)), quick[0], greedy_order)
    lower["optimal"] = max(value for name, value in lower.items() if name != "lp")
    if isinstance(greedy := plans.get("greedy"), GreedyPlan) and greedy.guarantee:
        lower["greedy"] = max(lower["greedy"], greedy.guarantee * lower["optimal"])
    ceiling = values.get("optimal", quick[1])
    if relaxation != "approximate":
        lower["lp"] = lower["optimal"]
        ceiling = min(ceiling, values.get("lp", ceiling))
    # A knapsack's row need not hold in the rank polytope.
    lp_ceiling = quick[1] if relaxation == "natural" else instance._weight_ceiling
    return {
        name: replace(result, lower=lower[name], upper=lp_ceiling if name == "lp" else ceiling)
        if isinstance(result, Unfinished) and result.status == "limit"
        else result
        for name, result in results.items()
    }


def _until_limit(terms: Iterable[fmpq]) -> Iterator[fmpq]:
    with suppress(LimitReached):
        yield from terms


def _unblockable(instance: Instance, gains: Mapping[str, fmpq]) -> Iterator[str]:
    """Yields, by falling gain, elements that are allowed in turn even if all of them are active."""
    room: list[Fraction | int] = []
    rows: list[Row] = []
    rows_of: dict[str, list[int]] = {e: [] for e in gains}
    rowless = []
    for constraint in checked((*instance.inner, *instance.outer)):
        own = constraint._rows(instance.ids)
        if own is None:
            rowless.append(constraint)
        for row in checked(own or ()):
            for e in row.sizes:
                rows_of[e].append(len(rows))
            rows.append(row)
            room.append(row.capacity)
    taken: list[str] = []
    for e in checked(sorted(gains, key=gains.__getitem__, reverse=True)):
        deadline = instance._by_id[e].deadline
        if (
            (deadline is None or len(taken) < deadline)
            and all(rows[index].sizes[e] <= room[index] for index in rows_of[e])
            and all(constraint._allows([*taken, e]) for constraint in rowless)
        ):
            for index in rows_of[e]:
                room[index] -= rows[index].sizes[e]
            taken.append(e)
            yield e


def _savings(instance: Instance, unpaid: dict[str, fmpq]) -> Iterator[fmpq]:
    """Yields what each row in turn takes off the sum of all gains, at its best price in the LP's dual."""
    p = {each.id: to_fmpq(each.p) for each in instance.elements}
    for system, share in ((instance.outer, dict.fromkeys(p, ONE)), (instance.inner, p)):
        rows = [row for constraint in checked(system) for row in constraint._rows(instance.ids) or ()]
        for row in checked(sorted(rows, key=lambda row: len(row.sizes))):
            loads = {e: share[e] * to_fmpq(size) for e, size in row.sizes.items() if size and unpaid[e]}
            price = _price(loads, to_fmpq(row.capacity), unpaid)
            paid = {e: min(unpaid[e], price * load) for e, load in checked(loads.items())}
            unpaid |= {e: unpaid[e] - amount for e, amount in paid.items()}
            yield total_below([*paid.values(), -price * to_fmpq(row.capacity)])


def _price(loads: Mapping[str, fmpq], room: fmpq, unpaid: Mapping[str, fmpq]) -> fmpq:
    """Returns the gain for each unit of load at which the row fills up, best elements first, or 0."""
    rates = {e: unpaid[e] / load for e, load in checked(loads.items())}
    for e in sorted(rates, key=rates.__getitem__, reverse=True):
        check()
        room -= loads[e]
        if room < 0:
            return rates[e]
    return ZERO
