"""A selectability and its two proofs, as tables."""

from __future__ import annotations

from fractions import Fraction

from ..base.rationals import decimal, interval, short, with_decimal
from ..base.version import VERSION
from ..model.instance import Instance
from ..model.selectability import Selectability, SelectabilityBounds
from .tables import TextTable

_ARRIVALS = {
    "offline": "offline",
    "given": "in the given order",
    "random": "in a random order",
    "worst": "in the worst order",
}


def selectability_table(instance: Instance, result: Selectability | SelectabilityBounds) -> TextTable:
    """Returns a row for each element that can be active, in the order of arrival, and the value below."""
    rows = [
        [
            e,
            short(instance.by_id[e].p),
            *_both(result.selected[e]),
            *_both(result.weights.get(e, Fraction(0))),
        ]
        for e in result.order or instance.ids
        if e in result.selected
    ]
    name = f"selectability {_ARRIVALS[result.arrival]}"
    if isinstance(result, Selectability):
        lower = upper = "c"
        notes = [f"{name}: c = {with_decimal(result.value)}"]
        facts = [(name, with_decimal(result.value))]
    else:
        lower, upper, bounds = "the lower bound", "the upper bound", result.bounds
        proven = f"{bounds.reason}; the bounds are proven; exact-probe {VERSION}"
        notes = [f"{name}: {interval(bounds.lower, bounds.upper)} ({proven})"]
        facts = [(name, interval(bounds.lower, bounds.upper)), ("version", VERSION)]
    notes.append(f"From below: the scheme selects each active element with chance at least {lower}.")
    notes.append(f"From above: at these weights Σ w·p is 1, and no policy earns more than {upper}.")
    if result.arrival == "worst":
        notes.append("The rows are in the hardest order found.")
    return TextTable(["element", "p", "selected", "", "weight", ""], rows, notes, tuple(facts))


def scheme_table(result: Selectability | SelectabilityBounds) -> TextTable:
    """Returns a row for each policy of the scheme: its chance, and whom it selects how often."""
    rows = []
    for number, policy in enumerate(result.scheme, 1):
        selects = ", ".join(f"{e} {decimal(chance, 3)}" for e, chance in policy.selected.items())
        rows.append([short(number), *_both(policy.chance), selects or "nothing"])
    note = "--json prints each policy's decisions, and every fraction whole."
    return TextTable(["policy", "chance", "", "selects when active, with chance about"], rows, [note])


def _both(value: Fraction) -> list[str]:
    return [short(value), decimal(value)]
