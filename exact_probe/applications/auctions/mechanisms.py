"""Myerson's optimal auction with ironing, and LP_M, the relaxation of all truthful mechanisms."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from flint import fmpq

from ...algorithms.lp import lp
from ...base.display import Displayed
from ...base.rationals import ZERO, Number, shown, to_fmpq, to_fraction, total
from ...base.validation import by_label, nonnegative, require_type
from ...errors import CertificateError, InputError, NotApplicable, at
from ...model.instance import Element, Instance
from ...model.lifting import lifted
from .auction import Auction, Buyer
from .ironing import Interval, ironed, profitable
from .reduction import offer_id
from .welfare import expected_welfare, heaviest_set


@dataclass(frozen=True, repr=False)
class Mechanism(Displayed):
    """The revenue of Myerson's auction as `value`, and the ironed `virtual_values[buyer][value]`."""

    value: Fraction
    virtual_values: Mapping[str, Mapping[Fraction, Fraction]] = field(repr=False)


@dataclass(frozen=True, repr=False)
class Outcome(Displayed):
    """The buyers `served`, in the auction's order, and the `payments` of all buyers."""

    served: tuple[str, ...]
    payments: Mapping[str, Fraction]


@dataclass(frozen=True, repr=False)
class MechanismRelaxation(Displayed):
    """The `value` of LP_M, at the point where a buyer is served with the chance `z[buyer][value]`."""

    value: Fraction
    z: Mapping[str, Mapping[Fraction, Fraction]] = field(repr=False)


def myerson(auction: Auction) -> Mechanism:
    """Returns the largest expected revenue of any truthful mechanism.

    Raises NotApplicable if the offers are constrained.

    Time: exponential in the number of buyers at worst, since it averages the heaviest feasible set over all
    of their values. Source: Myerson's optimal auction, the benchmark of Section 4 of Gupta and Nagarajan
    (IPCO 2013).

    >>> from exact_probe import Uniform
    >>> myerson(Auction([Buyer(name, {1: "1/2", 3: "1/2"}) for name in "ab"], [Uniform(1)])).value
    Fraction(9, 4)
    """
    _require_free_offers(auction)
    revenue = expected_welfare(auction.feasible, {buyer.id: profitable(buyer) for buyer in auction.buyers})
    virtual = {
        buyer.id: _by_value(buyer, {each.price: to_fraction(each.virtual) for each in ironed(buyer)})
        for buyer in auction.buyers
    }
    return Mechanism(to_fraction(revenue), virtual)


def myerson_outcome(auction: Auction, bids: Mapping[Any, Number]) -> Outcome:
    """Returns whom Myerson's auction serves at these `bids`, one for each buyer, and what they pay.

    It serves the feasible set of the most positive ironed virtual value, and ties go to the earlier buyer.
    A winner pays the least bid that would still win, so bidding one's value is best whatever it is. A bid
    outside the support counts as the next value below it, and one below the whole support loses.

    Time: a few searches for the heaviest feasible set for each winner. One search is exponential in the
    buyers at worst. Source: Myerson's optimal auction, the benchmark of Section 4 of Gupta and Nagarajan
    (IPCO 2013).

    >>> from exact_probe import Uniform
    >>> sale = Auction([Buyer(name, {2: "3/4", 3: "1/4"}) for name in "ab"], [Uniform(1)])
    >>> myerson_outcome(sale, {"a": 2, "b": 3.5})
    Outcome(served=['b'], payments={'a': 0, 'b': 3})
    """
    _require_free_offers(auction)
    amounts = _bids(auction, bids)
    # The intervals at or below each bid, rising, so that the last is the bid's own.
    within = {
        buyer.id: [each for each in reversed(profitable(buyer)) if each.price <= amounts[buyer.id]]
        for buyer in auction.buyers
    }
    weights = {buyer: own[-1].virtual for buyer, own in within.items() if own}
    payments = dict.fromkeys(auction.ids, Fraction(0))
    for winner in heaviest_set(auction.feasible, weights):
        payments[winner] = _threshold(auction, weights, winner, within[winner])
    return Outcome(tuple(buyer for buyer, paid in payments.items() if paid), payments)


def mechanism_lp(auction: Auction) -> MechanismRelaxation:
    """Returns LP_M, which bounds the revenue of every truthful mechanism, with an optimal z.

    Raises NotApplicable if the offers are constrained.

    Time: that of `exact_probe.lp`, with at most one variable for each buyer and value. Source: Section 4 of
    Gupta and Nagarajan (IPCO 2013).

    >>> from exact_probe import Uniform
    >>> mechanism_lp(Auction([Buyer(name, {1: "1/2", 3: "1/2"}) for name in "ab"], [Uniform(1)])).value
    Fraction(3, 1)
    """
    _require_free_offers(auction)
    # A rising z earns at most its ironed virtual value, and just that if it is level on each interval.
    # So there is one variable an interval; the optimum fills the higher ones first, and z rises unasked.
    intervals = {
        buyer.id: {offer_id(buyer.id, i.price): i for i in ironed(buyer)} for buyer in auction.buyers
    }
    elements = [
        Element(e, to_fraction(each.mass), to_fraction(max(each.virtual, ZERO)))
        for own in intervals.values()
        for e, each in own.items()
    ]
    copies = {buyer: list(own) for buyer, own in intervals.items()}
    best = lp(Instance(elements, [lifted(constraint, copies) for constraint in auction.feasible]))
    z = {
        buyer.id: _by_value(buyer, {each.price: best.y[e] for e, each in intervals[buyer.id].items()})
        for buyer in auction.buyers
    }
    if total(_expected_payment(buyer, z[buyer.id]) for buyer in auction.buyers) != to_fmpq(best.value):
        raise CertificateError("LP_M's point does not earn its value, which is a bug")
    return MechanismRelaxation(best.value, z)


def _require_free_offers(auction: Auction) -> None:
    require_type("auction", auction, Auction)
    if auction.offers:
        raise NotApplicable("Myerson's auction takes a bid from every buyer, but the offers are constrained")


def _bids(auction: Auction, bids: object) -> dict[str, Fraction]:
    amounts = by_label("bids", nonnegative, bids)
    with at("bids"):
        auction.feasible.require_known(amounts, "buyer")
        for buyer in auction.ids:
            if buyer not in amounts:
                raise InputError(f"the bid of {shown(buyer)} is missing")
    return amounts


def _threshold(
    auction: Auction, weights: Mapping[str, fmpq], winner: str, rising: Sequence[Interval]
) -> Fraction:
    """Returns the least price at which the winner still wins, which is never 0."""

    def wins(interval: Interval) -> bool:
        return winner in heaviest_set(auction.feasible, {**weights, winner: interval.virtual})

    return rising[bisect_left(rising, True, hi=len(rising) - 1, key=wins)].price


def _by_value(buyer: Buyer, by_interval: Mapping[Fraction, Fraction]) -> dict[Fraction, Fraction]:
    """Returns for each value the entry of its interval, which is keyed by its lowest value."""
    entries, current = {}, Fraction(0)
    for value in buyer.values:
        current = entries[value] = by_interval.get(value, current)
    return entries


def _expected_payment(buyer: Buyer, z: Mapping[Fraction, Fraction]) -> fmpq:
    """Returns the buyer's term of LP_M's objective: each value pays Lemma 4.2's bound."""
    expected = payment = below = ZERO
    for value, share in buyer.values.items():
        served = to_fmpq(z[value])
        if served < below:
            raise CertificateError("LP_M's point falls as the value rises, which is a bug")
        payment += to_fmpq(value) * (served - below)
        expected += to_fmpq(share) * payment
        below = served
    return expected
