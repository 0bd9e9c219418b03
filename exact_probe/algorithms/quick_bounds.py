"""Bounds on the optimum that take about one pass over the instance."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction

from flint import fmpq

from ..base.limits import check, checked
from ..base.rationals import ONE, ZERO, to_fmpq, to_fraction
from ..base.sums import total_below
from ..engines.evaluation.policies import evaluate
from ..errors import LimitReached
from ..model.instance import Instance
from ..model.policies import OrderPolicy


def sure_weight(instance: Instance) -> Fraction:
    """Returns a lower bound on the best order. At a limit it is weaker, and still true."""
    gains = _gains(instance)
    return to_fraction(total_below(_until_limit(gains[e] for e in _unblockable(instance, gains))))


def row_bound(instance: Instance) -> Fraction:
    """Returns an upper bound on the optimum and the natural LP. At a limit it is weaker, and still true."""
    saved = total_below(_until_limit(_savings(instance, _gains(instance))))
    return instance.expected_weight_bound - to_fraction(saved)


def guided_bound(instance: Instance, y: Mapping[str, Fraction]) -> Fraction:
    """Returns a lower bound on the best order: what the LP's support earns by falling weight.

    The support is sparse, so this is far quicker to evaluate than greedy.
    """
    support = sorted((e for e in instance.elements if y[e.id]), key=lambda e: (e.w, e.p), reverse=True)
    try:
        return evaluate(instance, OrderPolicy(e.id for e in support)).value
    except LimitReached as reached:
        return reached.lower or Fraction(0)


def _gains(instance: Instance) -> dict[str, fmpq]:
    return {each.id: to_fmpq(each.p) * to_fmpq(each.w) for each in instance.elements}


def _until_limit(terms: Iterable[fmpq]) -> Iterator[fmpq]:
    with suppress(LimitReached):
        yield from terms


def _unblockable(instance: Instance, gains: Mapping[str, fmpq]) -> Iterator[str]:
    """Yields, by falling gain, elements that are allowed in turn even if all of them are active."""
    rows_of: dict[str, list[tuple[int, int]]] = {e: [] for e in gains}
    residual: list[int] = []
    rowless = []
    for constraint in checked((*instance.inner, *instance.outer)):
        if (rows := constraint.binding_rows_on(gains)) is None:
            rowless.append(constraint)
        for sizes, capacity in rows or ():
            for e, size in sizes.items():
                rows_of[e].append((len(residual), size))
            residual.append(capacity)
    taken: list[str] = []
    for e in checked(sorted(gains, key=gains.__getitem__, reverse=True)):
        deadline = instance.by_id[e].deadline
        if (
            (deadline is None or len(taken) < deadline)
            and all(size <= residual[index] for index, size in rows_of[e])
            and all(constraint.allows_ids([*taken, e]) for constraint in rowless)
        ):
            for index, size in rows_of[e]:
                residual[index] -= size
            taken.append(e)
            yield e


def _savings(instance: Instance, unpaid: dict[str, fmpq]) -> Iterator[fmpq]:
    """Yields what each row in turn takes off the sum of all gains, at its best price in the LP's dual."""
    p = {each.id: to_fmpq(each.p) for each in instance.elements}
    for system, share in ((instance.outer, dict.fromkeys(p, ONE)), (instance.inner, p)):
        rows = [row for constraint in checked(system) for row in constraint.rows_on(instance.ids) or ()]
        for row in checked(sorted(rows, key=lambda row: len(row.sizes))):
            loads = {e: share[e] * to_fmpq(size) for e, size in row.sizes.items() if size and unpaid[e]}
            price = _price(loads, to_fmpq(row.capacity), unpaid)
            paid = {e: min(unpaid[e], price * load) for e, load in checked(loads.items())}
            unpaid |= {e: unpaid[e] - amount for e, amount in paid.items()}
            yield total_below([*paid.values(), -price * to_fmpq(row.capacity)])


def _price(loads: Mapping[str, fmpq], residual: fmpq, unpaid: Mapping[str, fmpq]) -> fmpq:
    """Returns the gain for each unit of load at which the row fills up, best elements first, or 0."""
    rates = {e: unpaid[e] / load for e, load in checked(loads.items())}
    for e in sorted(rates, key=rates.__getitem__, reverse=True):
        check()
        residual -= loads[e]
        if residual < 0:
            return rates[e]
    return ZERO
