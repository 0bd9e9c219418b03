"""Section 4: posted prices against the optimal mechanism."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise, product
from math import prod
from typing import TypeAlias

from flint import arb

import exact_probe as ep
from exact_probe import Custom, Element, Instance, Partition
from exact_probe.applications import (
    Auction,
    mechanism_lp,
    myerson,
    myerson_outcome,
    offer_id,
    probing_instance,
)

from .. import definitions as plain
from .. import families
from ..definitions.auctions import Mechanism
from ..definitions.relaxations import inequalities
from ..definitions.simplex import maximize
from . import algebra, recomputed
from .caching import remembering
from .findings import Finding, at_least, at_least_ball
from .recomputed import Compared
from .statement import Case, family, require_at_most, statement

ByValue: TypeAlias = Mapping[Fraction, Fraction]  # one buyer's z, q or y, by rising value
Mechanisms: TypeAlias = Callable[[Auction], tuple[Mechanism, ...]]

_BUYERS_UP_TO = 8
_PROFILES_UP_TO = 150


def _free_offers(auction: Auction) -> str | None:
    return "its offers are constrained" if auction.offers else None


def _matroids(auction: Auction) -> str | None:
    listed = plain.listed_k(auction.feasible) is not None
    return None if listed else "who may be served is not an intersection of matroids and matchings"


@lru_cache(maxsize=256)
def _best_mechanism(auction: Auction) -> Mechanism:
    require_at_most(_PROFILES_UP_TO, prod(len(buyer.values) for buyer in auction.buyers), "bid profiles")
    return plain.optimal_mechanism(auction)


def _revenue(auction: Auction) -> Compared[Fraction]:
    """Returns the optimal mechanism's revenue."""
    value = _best_mechanism(auction).value
    yield recomputed.agrees("mechanism", myerson(auction).value, value)
    return value


def _posted_lp(auction: Auction) -> Compared[Fraction]:
    """Returns LP_P."""
    value = plain.posted_lp(auction)
    yield recomputed.agrees("LP_P", ep.lp(probing_instance(auction)).value, value)
    return value


def _truthful(auction: Auction) -> tuple[Mechanism, ...]:
    """Returns the best mechanism of a direct LP over bid profiles, and Myerson's, run on every profile."""
    best = _best_mechanism(auction)
    values = {buyer.id: buyer.values for buyer in auction.buyers}
    served, paid = ({i: dict.fromkeys(values[i], Fraction(0)) for i in values} for _ in range(2))
    for profile in product(*values.values()):
        bids = dict(zip(values, profile, strict=True))
        outcome = myerson_outcome(auction, bids)
        for i in outcome.served:
            others = prod(values[j][bids[j]] for j in bids if j != i)
            served[i][bids[i]] += others
            paid[i][bids[i]] += others * outcome.payments[i]
    revenue = sum((_mean(values[i], paid[i]) for i in values), Fraction(0))
    return best, Mechanism(revenue, served, paid)


@statement(
    "theorem-4.1",
    "With k matroids, posted prices from rounding earn 1/(4k + 2) of the optimal mechanism.",
    "1/(4k + 2)",
    about=Auction,
    needs=(_free_offers, _matroids),
    up_to=_BUYERS_UP_TO,
    algebra=(algebra.AUCTION_B, algebra.EXPONENTIAL_BOUND),
    note="Its argument cites Theorem 3.3 for k-systems. The amended one, with safe orders, serves as well.",
)
def theorem_4_1(auction: Auction, *, rounding: Callable[..., ep.Rounding] | None = None) -> Iterator[Finding]:
    mechanism = yield from _revenue(auction)
    lp = yield from _posted_lp(auction)
    result = (rounding or ep.rounding)(probing_instance(auction))
    revenue = recomputed.followed(_offers(auction), result.policy).value
    share = Fraction(1, 4 * (plain.listed_k(auction.feasible) or 0) + 2)
    yield recomputed.agrees("value of rounding", result.value, revenue)
    yield at_least("rounding / mechanism", revenue, share, of=mechanism)
    yield at_least("rounding / LP_P", revenue, share, of=lp)


def _offers(auction: Auction) -> Instance:
    """Returns Section 4.1's instance as it is printed, so that the solver's own reduction is not trusted."""
    offers = {offer_id(buyer.id, price): (buyer, price) for buyer in auction.buyers for price in buyer.values}
    feasible = remembering(auction.feasible)
    inner = Custom(lambda ids: feasible.is_independent(offers[e][0].id for e in ids))
    outer = Partition(([e for e in offers if offers[e][0] is buyer], 1) for buyer in auction.buyers)
    elements = [Element(e, _takes(buyer.values, price), price) for e, (buyer, price) in offers.items()]
    return Instance(elements, [inner], [outer])


@statement(
    "lemma-4.2",
    "In a truthful mechanism the chance to be served rises with the bid, and it bounds the payment.",
    "1",
    about=Auction,
    needs=(_free_offers,),
    up_to=_BUYERS_UP_TO,
)
def lemma_4_2(auction: Auction, *, mechanisms: Mechanisms = _truthful) -> Iterator[Finding]:
    revenue = yield from _revenue(auction)
    for mechanism in mechanisms(auction):
        yield Finding("the mechanism is optimal", mechanism.value == revenue)
        for i, z in mechanism.served.items():
            yield Finding("z rises with the bid", all(low <= high for low, high in pairwise(z.values())))
            for value, most in _payment_bounds(z).items():
                yield at_least("the bound / the payment", most, 1, of=mechanism.paid[i][value])


@statement(
    "claim-4.3",
    "A mechanism's chances to serve the buyers lie in the polytope of the feasible sets.",
    about=Auction,
    needs=(_free_offers,),
    up_to=_BUYERS_UP_TO,
)
def claim_4_3(auction: Auction, *, mechanisms: Mechanisms = _truthful) -> Iterator[Finding]:
    for mechanism in mechanisms(auction):
        x = {buyer.id: _mean(buyer.values, mechanism.served[buyer.id]) for buyer in auction.buyers}
        for name in ("natural", "rank"):
            yield Finding(f"x lies in the {name} polytope", _in_polytope(auction, x, name))


def _steps(z: ByValue) -> ByValue:
    """Returns the proof's y: the chance to offer a price is the step that z takes there."""
    return {value: z[value] - below for value, below in zip(z, [Fraction(0), *z.values()], strict=False)}


@statement(
    "lemma-4.4",
    "The steps of LP_M's z are a point of LP_P of the same value, so LP_P ≥ LP_M ≥ the optimal mechanism.",
    "1",
    about=Auction,
    needs=(_free_offers,),
    up_to=_BUYERS_UP_TO,
    note="It holds with equality, LP_P = LP_M: running sums undo the map from z to y.",
)
def lemma_4_4(auction: Auction, *, to_y: Callable[[ByValue], ByValue] = _steps) -> Iterator[Finding]:
    mechanism = yield from _revenue(auction)
    lp_p = yield from _posted_lp(auction)
    lp_m, solved = _mechanism_lp(auction), mechanism_lp(auction)
    yield recomputed.agrees("LP_M", solved.value, lp_m)
    x, payments, revenue = {}, Fraction(0), Fraction(0)
    for buyer in auction.buyers:
        z = solved.z[buyer.id]
        y = to_y(z)
        sold = {price: y[price] * _takes(buyer.values, price) for price in y}
        x[buyer.id] = sum(sold.values(), Fraction(0))
        yield Finding("y makes at most one offer", min(y.values()) >= 0 and sum(y.values()) <= 1)
        yield Finding("y serves the buyer as often as z", x[buyer.id] == _mean(buyer.values, z))
        payments += _mean(buyer.values, _payment_bounds(z))
        revenue += sum(price * chance for price, chance in sold.items())
    yield Finding("x lies in the polytope", _in_polytope(auction, x, "natural"))
    yield Finding("z and y both earn LP_M", payments == revenue == lp_m)
    yield Finding("LP_P = LP_M", lp_p == lp_m)
    yield at_least("LP_M / mechanism", lp_m, 1, of=mechanism)


def _mechanism_lp(auction: Auction) -> Fraction:
    """Returns LP_M as it is printed, with a variable z[buyer, value] and no ironing."""
    values, one = {buyer.id: buyer.values for buyer in auction.buyers}, Fraction(1)
    # The objective is linear, so a variable's coefficient is the objective where it alone is 1.
    gains = {
        (i, v): _mean(own, _payment_bounds({u: Fraction(u == v) for u in own}))
        for i, own in values.items()
        for v in own
    }
    rows = [({key: one}, one) for key in gains]
    rows += [({(i, low): one, (i, high): -one}, 0 * one) for i in values for low, high in pairwise(values[i])]
    for sizes, bound in inequalities(_served(auction)):
        rows.append(({(i, v): size * q for i, size in sizes.items() for v, q in values[i].items()}, bound))
    return maximize(gains, rows)[0]


@family(
    "auction-gap",
    "For one item, LP_M over the optimal mechanism rises toward e/(e − 1).",
    "1 − 1/e",
    algebra=(algebra.GAP_LIMIT,),
)
def auction_gap(*, build: Callable[[int], Auction] = families.auction_gap) -> Iterator[Case]:
    def share(n: int) -> Fraction:
        return 1 - (1 - Fraction(1, n)) ** n

    def findings(n: int) -> Iterator[Finding]:
        # Nobody pays more than 1, so the best mechanism sells at 1 if anyone wants the item, and LP_M always.
        solved = myerson(build(n)).value, mechanism_lp(build(n)).value
        yield Finding("the mechanism earns 1 − (1 − 1/n)^n, and LP_M is 1", solved == (share(n), Fraction(1)))
        yield Finding("one more buyer widens the gap", share(n + 1) < share(n))
        yield at_least_ball("mechanism / LP_M", share(n), lambda one: 1 - arb.exp(-one), Fraction(1))

    for n in (1, 2, 3, 5, 10, 20, 40):
        yield build(n), findings(n)


def _payment_bounds(z: ByValue) -> ByValue:
    """Returns v_j·z_j − Σ_{h<j} (v_{h+1} − v_h)·z_h, which is Lemma 4.2's bound on any support."""
    return {v: v * z[v] - sum((high - low) * z[low] for low, high in pairwise(z) if low < v) for v in z}


def _mean(chances: ByValue, amounts: ByValue) -> Fraction:
    return sum((chance * amounts[value] for value, chance in chances.items()), Fraction(0))


def _takes(chances: ByValue, price: Fraction) -> Fraction:
    return sum((q for value, q in chances.items() if value >= price), Fraction(0))


def _served(auction: Auction) -> Instance:
    """Returns the instance whose LP has the polytope of the feasible sets."""
    return Instance([Element(i, 1) for i in auction.ids], auction.feasible)


def _in_polytope(auction: Auction, x: Mapping[str, Fraction], relaxation: str) -> bool:
    return plain.is_feasible(_served(auction), x, relaxation)
