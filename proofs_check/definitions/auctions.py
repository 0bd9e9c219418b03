"""Section 4: posted prices and the optimal mechanism. An auction is its file form, or has `to_json`."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from fractions import Fraction
from functools import cache
from itertools import product
from math import prod
from typing import Any, NamedTuple, TypeAlias

from exact_probe.base.limits import check
from exact_probe.base.rationals import rational
from exact_probe.errors import NotApplicable
from exact_probe.files.documents import Document
from exact_probe.model.instance import Element, Instance

from .probing import may_probe
from .relaxations import loops, natural_rows
from .simplex import maximize
from .systems import maximal_sets

AuctionLike: TypeAlias = Document | Mapping[str, Any]
Values: TypeAlias = dict[str, dict[Fraction, Fraction]]  # buyer, value, chance
Rows: TypeAlias = list[tuple[dict[Hashable, Fraction], Fraction]]

_ZERO, _ONE = Fraction(0), Fraction(1)


class Mechanism(NamedTuple):
    """A mechanism's revenue, and by buyer and value the chance to be `served` and the mean sum `paid`."""

    value: Fraction
    served: Values
    paid: Values


def posted(auction: AuctionLike) -> Fraction:
    """Returns the revenue of the best adaptive sequence of prices, with one offer to a buyer at most."""
    values, rules = _read(auction)

    @cache
    def best(asked: frozenset[str], served: frozenset[str]) -> Fraction:
        check()
        revenues = [_ZERO]
        for buyer in rules.elements:
            if may_probe(rules, asked, served, buyer):
                sold, refused = (
                    best(asked | {buyer.id}, served | {buyer.id}),
                    best(asked | {buyer.id}, served),
                )
                for price, chance in _takes(values[buyer.id]).items():
                    revenues.append(chance * (price + sold) + (1 - chance) * refused)
        return max(revenues)

    return best(frozenset(), frozenset())


def posted_lp(auction: AuctionLike) -> Fraction:
    """Returns LP_P over the natural relaxation. Its y[buyer, price] is the chance of that offer."""
    values, rules = _read(auction)
    takes = {(i, price): chance for i in values for price, chance in _takes(values[i]).items()}
    barred = loops(rules)
    rows = [({(i, price): _ONE for price in values[i]}, _ZERO if i in barred else _ONE) for i in values]
    for sizes, bound in natural_rows(rules.inner):
        rows.append(({(i, price): sizes[i] * takes[i, price] for i, price in takes if i in sizes}, bound))
    for sizes, bound in natural_rows(rules.outer):
        rows.append(({(i, price): sizes[i] for i, price in takes if i in sizes}, bound))
    return maximize({(i, price): price * chance for (i, price), chance in takes.items()}, rows)[0]


def optimal_mechanism(auction: AuctionLike) -> Mechanism:
    """Returns the best truthful mechanism, by an LP with a lottery over the winners at each bid profile.

    It knows nothing of virtual values. A buyer gains nothing, on average, by lying or by staying away.
    """
    values, rules = _read(auction)
    if rules.outer.constraints:
        raise NotApplicable("a mechanism is not defined when offers are constrained")
    rows = _supply(values, maximal_sets(rules.inner))
    for i in values:
        for v in values[i]:
            loss: dict[Hashable, Fraction] = {("served", i, v): -v, ("paid", i, v): _ONE}
            rows.append((loss, _ZERO))
            rows += [
                (loss | {("served", i, lie): v, ("paid", i, lie): -_ONE}, _ZERO)
                for lie in values[i]
                if lie != v
            ]
    revenue: dict[Hashable, Fraction] = {("paid", i, v): values[i][v] for i in values for v in values[i]}
    value, point = maximize(revenue, rows)
    served, paid = (
        {i: {v: point[what, i, v] for v in values[i]} for i in values} for what in ("served", "paid")
    )
    return Mechanism(value, served, paid)


def _supply(values: Values, winners: list[frozenset[str]]) -> Rows:
    """Returns the rows that make each profile's lottery one, and serve nobody more often than they win.

    Maximal sets of winners are enough, since a mechanism can always turn a winner away.
    """
    rows: Rows = []
    excess: dict[tuple[str, Fraction], dict[Hashable, Fraction]]
    excess = {(i, v): {("served", i, v): _ONE} for i in values for v in values[i]}
    for profile in product(*values.values()):
        check()
        bids = dict(zip(values, profile, strict=True))
        rows.append(({(profile, some): _ONE for some in winners}, _ONE))
        for some in winners:
            for i in some:
                excess[i, bids[i]][profile, some] = -Fraction(
                    prod(values[j][bids[j]] for j in bids if j != i)
                )
    return rows + [(row, _ZERO) for row in excess.values()]


def _takes(chances: Mapping[Fraction, Fraction]) -> dict[Fraction, Fraction]:
    """Returns the chance that the buyer takes each price in the support."""
    return {price: sum((q for v, q in chances.items() if v >= price), _ZERO) for price in chances}


def _read(auction: AuctionLike) -> tuple[Values, Instance]:
    """Returns the distributions, and the two constraints as an instance with an element for each buyer."""
    data = auction if isinstance(auction, Mapping) else auction.to_json()
    values = {
        str(buyer["id"]): dict(
            sorted((rational(v), rational(q)) for v, q in buyer["values"].items() if rational(q))
        )
        for buyer in data["buyers"]
    }
    return values, Instance([Element(i, 1) for i in values], data.get("feasible", ()), data.get("offers", ()))
