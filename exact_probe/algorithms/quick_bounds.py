"""Bounds on the optimum that take about one pass over the instance."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction

from flint import fmpq

from ..base.limits import check, checked
from ..base.rationals import ONE, ZERO, to_fmpq, to_fraction
from ..base.sums import total_below
from ..engines.evaluation.policies import evaluate
from ..errors import LimitReached
from ..model.constraints import Constraint
from ..model.instance import Instance
from ..model.policies import OrderPolicy
from ..model.results import Dual, DualRow


def sure_order(instance: Instance) -> tuple[Fraction, OrderPolicy]:
    """Returns what an order earns at least, and that order, whose probes no outcome can block.

    At a limit it is shorter, and still right.
    """
    gains, taken = _gains(instance), list[str]()
    with suppress(LimitReached):
        rules = (*instance.inner, *instance.outer_with_chain)
        taken.extend(greedy_set(rules, sorted(gains, key=gains.__getitem__, reverse=True)))
    return to_fraction(total_below(gains[e] for e in taken)), OrderPolicy(instance.by_deadline(taken))


def row_prices(instance: Instance) -> Dual:
    """Returns a dual of the natural LP, which prices each row in turn. At a limit it is weaker, and still
    true.
    """
    unpaid, priced = _gains(instance), []
    p = {each.id: to_fmpq(each.p) for each in instance.elements}
    with suppress(LimitReached):
        for side, system, share in (
            ("outer", instance.outer, dict.fromkeys(p, ONE)),
            ("inner", instance.inner, p),
        ):
            rows = [
                (n, row) for n, each in enumerate(checked(system)) for row in each.rows_on(instance.ids) or ()
            ]
            for index, (sizes, capacity) in checked(sorted(rows, key=lambda entry: len(entry[1].sizes))):
                loads = {e: share[e] * to_fmpq(size) for e, size in sizes.items() if size and e in unpaid}
                if price := _price(loads, to_fmpq(capacity), unpaid):
                    unpaid |= {e: max(unpaid[e] - price * load, ZERO) for e, load in checked(loads.items())}
                    coefficients = {e: Fraction(size) for e, size in sizes.items() if size}
                    priced.append(DualRow(side, index, coefficients, Fraction(capacity), to_fraction(price)))
    return Dual(tuple(priced), {e: to_fraction(rest) for e, rest in unpaid.items() if rest})


def guided_order(instance: Instance, y: Mapping[str, Fraction]) -> tuple[Fraction, OrderPolicy]:
    """Returns what the LP's support earns at least by falling weight, and that order."""
    support = sorted((e for e in instance.elements if y[e.id]), key=lambda e: (e.w, e.p), reverse=True)
    order = OrderPolicy(e.id for e in support)
    try:
        return evaluate(instance, order).value, order
    except LimitReached as reached:
        return reached.lower or Fraction(0), order


def greedy_set(constraints: Iterable[Constraint], order: Sequence[str]) -> Iterator[str]:
    """Yields each id in turn that the constraints allow beside those yielded before."""
    rows_of: dict[str, list[tuple[int, int]]] = {e: [] for e in order}
    residual: list[int] = []
    rowless = []
    for constraint in checked(constraints):
        if (rows := constraint.binding_rows_on(rows_of)) is None:
            rowless.append(constraint)
        for sizes, capacity in rows or ():
            for e, size in sizes.items():
                rows_of[e].append((len(residual), size))
            residual.append(capacity)
    taken: list[str] = []
    for e in checked(order):
        fits = all(size <= residual[index] for index, size in rows_of[e])
        if fits and all(constraint.allows_ids([*taken, e]) for constraint in rowless):
            for index, size in rows_of[e]:
                residual[index] -= size
            taken.append(e)
            yield e


def _gains(instance: Instance) -> dict[str, fmpq]:
    return {each.id: to_fmpq(each.p) * to_fmpq(each.w) for each in instance.elements if each.p and each.w}


def _price(loads: Mapping[str, fmpq], residual: fmpq, unpaid: Mapping[str, fmpq]) -> fmpq:
    """Returns the gain for each unit of load at which the row fills up, best elements first, or 0."""
    rates = {e: unpaid[e] / load for e, load in checked(loads.items())}
    for e in sorted(rates, key=rates.__getitem__, reverse=True):
        check()
        residual -= loads[e]
        if residual < 0:
            return rates[e]
    return ZERO
