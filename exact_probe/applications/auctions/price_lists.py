"""Policies in an auction's own words: whom to offer what price, and in which order."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from ...base.rationals import decimal, rational, short, text, unabridged, with_decimal
from ...base.validation import Json
from ...model.policies import Mixture, RoundingPolicy, TreePolicy
from ...model.results import Optimal
from ...output.tables import TextTable
from .reduction import offer_of

MAX_STEPS = 100_000  # of a schedule in JSON; `--policy` writes any tree
_SHOWN = 30  # rows of a schedule on the screen


def policy_of(result: object) -> TreePolicy | RoundingPolicy | None:
    """Returns a result's policy, if it has one that is small enough to spell out."""
    return result.tree_within(MAX_STEPS) if isinstance(result, Optimal) else getattr(result, "policy", None)


def schedule_json(policy: TreePolicy | RoundingPolicy) -> list[Json]:
    """Returns a tree's steps, or each order of a rounding policy with its chance and its offers."""

    def offer(element: str) -> Json:
        buyer, price = offer_of(element)
        return {"buyer": buyer, "price": text(price)}

    if isinstance(policy, TreePolicy):
        return [offer(e) | {"accepted": yes, "refused": no} for e, yes, no in policy.nodes]
    return [
        {"chance": text(share), "offers": [offer(e) | {"drawn": text(policy.sample[e])} for e in order]}
        for share, order in policy.inner
    ]


def tree_table(tree: TreePolicy) -> TextTable:
    """Returns the first steps of a tree of posted prices, numbered from 1."""

    def step(index: int | None) -> str:
        return "stop" if index is None else f"step {index + 1}"

    rows = [
        [short(index + 1), *_cells(e), step(accepted), step(refused)]
        for index, (e, accepted, refused) in enumerate(tree.nodes[: _shown()])
    ]
    notes = _left_out(len(tree.nodes), "steps", "--json and --policy give them all")
    return TextTable(["step", "offer to", "price", "if accepted", "if refused"], rows, notes)


def rounding_table(policy: RoundingPolicy, *, offers_constrained: bool) -> TextTable:
    """Returns the offers of the paper's mechanism in their order, and below them how to run it."""
    order = policy.inner[0][1]
    rows = [
        [short(line), *_cells(e), with_decimal(policy.sample[e])]
        for line, e in enumerate(order[: _shown()], 1)
    ]
    notes = _left_out(len(order), "lines", "--json gives them all")
    notes.append("Draw each line independently with its chance.")
    if policy.drop_overflow:
        notes.append("Drop a line if the drawn sizes at least as large as its own overflow a packing row.")
    if offers_constrained:
        notes.append("Keep each drawn line that the limits on offers allow, one a buyer, taking the lines")
        notes += _orders(policy.outer, order)
    elif len({offer_of(e)[0] for e in order}) < len(order):
        notes.append("Of a buyer's drawn lines keep only the first, or only the last: toss one coin for all.")
    if len(policy.inner) == 1:
        notes.append("Go down the list, and make each of these offers if the buyer can still be served.")
    else:
        notes.append("Make each of these offers if the buyer can still be served, taking the lines")
        notes += _orders(policy.inner, order)
    return TextTable(["line", "offer to", "price", "chance"], rows, notes)


def _orders(mixture: Mixture, listed: Sequence[str]) -> list[str]:
    line = {e: str(number) for number, e in enumerate(listed, 1)}
    words = []
    for share, order in mixture:
        lines = [line[e] for e in order[: _shown()]] + ["…"] * (len(order) > _shown())
        words.append(f"  in the order {', '.join(lines)}" + f" with chance {short(share)}" * (share < 1))
    return words


def _cells(element: str) -> tuple[str, str]:
    buyer, price = offer_of(element)
    return buyer, _amount(price)


def _amount(price: Fraction) -> str:
    """Returns a price as a decimal if that is exact, since a buyer may refuse one that was rounded up."""
    spelled = decimal(price, 20)
    return spelled if rational(spelled) == price else short(price, 30)


def _shown() -> int:
    return MAX_STEPS if unabridged.get() else _SHOWN


def _left_out(count: int, noun: str, where: str) -> list[str]:
    return [f"These are the first {_shown()} of {count:,} {noun}; {where}."] if count > _shown() else []
