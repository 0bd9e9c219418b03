"""The best adaptive posted prices: the optimum of Section 4's reduction.

An offer earns accepts·(price − cost), where the cost, never negative, is what a sale takes from the
future. So only the corners of the ironed revenue curve, up to its peak, are ever worth offering.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from math import prod
from typing import NamedTuple

from flint import fmpq

from ...algorithms.optimum.optimal import optimal
from ...base.limits import check, deep_recursion
from ...base.rationals import ZERO, to_fraction
from ...base.validation import require_type
from ...model.policies import Node, TreePolicy
from ...model.results import Optimal
from .auction import Auction, Buyer
from .ironing import Interval, profitable
from .reduction import instance_at, offer_id
from .residuals import Residuals, Residue, clamped

_FEW_GROUPS = 12  # up to which asking a constraint about buyers, not offers, saves more than splitting does
_SLOWER = 3  # how much longer a state of rows takes here than in the general search


def posted_prices(auction: Auction) -> Optimal:
    """Returns the largest expected revenue of take-it-or-leave-it offers, and a tree that earns it.

    The tree is a policy for `probing_instance(auction)`, in which an offer is active if it is accepted.

    Time: exponential in the number of buyers. Buyers who are alike count as one group. Source: Section 4 of
    Gupta and Nagarajan (IPCO 2013).

    >>> from exact_probe import Uniform
    >>> best = posted_prices(Auction([Buyer("a", {10: 0.5, 30: 0.5}), Buyer("b", {20: 1})], [Uniform(1)]))
    >>> best.value, best.policy.next_probe(), best.policy.next_probe({"a@30": False})
    (Fraction(25, 1), 'a@30', 'b@20')
    """
    require_type("auction", auction, Auction)
    seller = _Seller(auction, auction.buyers, in_order=False)
    if seller.beats_general_search():
        return seller.best()
    return optimal(instance_at(auction, lambda buyer: [each.price for each in profitable(buyer)]))


def prices_in_order(auction: Auction) -> Optimal:
    """Returns the best prices for a good fixed order of the buyers. It is quick, and a lower bound."""
    prices = {
        buyer.id: [each.price for each in profitable(buyer)] or [Fraction(0)] for buyer in auction.buyers
    }
    by_highest = sorted(auction.buyers, key=lambda buyer: prices[buyer.id][0], reverse=True)
    by_reserve = sorted(by_highest, key=lambda buyer: prices[buyer.id][-1], reverse=True)
    tried = (_Seller(auction, order, in_order=True).best() for order in (by_highest, by_reserve))
    return max(tried, key=lambda result: result.value)


class _State(NamedTuple):
    """How many of each group of buyers are `left`, and what the two lists of constraints still allow."""

    left: tuple[int, ...]
    feasible: Residue
    offers: Residue


class _Offer(NamedTuple):
    """The best offer in a state, and the revenue from there on."""

    revenue: fmpq
    buyer: str
    interval: Interval
    accepted: _State
    refused: _State


class _Seller:
    """A dynamic program over buyers, which counts the interchangeable ones instead of naming them."""

    def __init__(self, auction: Auction, buyers: Sequence[Buyer], *, in_order: bool) -> None:
        self.in_order = in_order
        self.intervals = {buyer.id: own for buyer in buyers if (own := profitable(buyer))}
        self.feasible = Residuals(auction.feasible, list(self.intervals))
        self.offers = Residuals(auction.offers, list(self.intervals))
        groups: dict[object, list[str]] = {}
        for buyer, own in self.intervals.items():
            sides = (self.feasible, self.offers)
            roles = [buyer if buyer in side.rowless else tuple(side.columns[buyer]) for side in sides]
            groups.setdefault((*own, *roles), []).append(buyer)
        self.groups = list(groups.values())
        self.market = self._markets()
        self.settled = cache(self._settled)
        self.known: dict[_State, _Offer | None] = {}

    def beats_general_search(self) -> bool:
        """Returns whether to prefer this to a search that splits problems apart, but names every offer."""
        if self.feasible.rowless or self.offers.rowless:
            return len(self.groups) <= _FEW_GROUPS
        return _SLOWER * prod(len(group) + 1 for group in self.groups) < 1 << len(self.intervals)

    def best(self) -> Optimal:
        """Returns the best revenue with its tree."""
        start = self.settled(_State(tuple(map(len, self.groups)), self.feasible.start, self.offers.start))
        with deep_recursion(4 * len(self.intervals)):
            revenue = self._revenue(start)
        tree = self._tree(start)
        return Optimal(to_fraction(revenue), lambda most: tree if len(tree.nodes) <= most else None)

    def _markets(self) -> list[int]:
        """Returns a number for each group, which it shares with all that the constraints tie it to."""
        market = list(range(len(self.groups)))
        for side in (self.feasible, self.offers):
            first: dict[object, int] = {}
            for group, (buyer, *_) in enumerate(self.groups):
                check()
                ties = [*(row for row, _ in side.columns[buyer]), *[None] * (buyer in side.rowless)]
                tied = {market[first.setdefault(tie, group)] for tie in ties}
                market = [market[group] if number in tied else number for number in market]
        return market

    def _revenue(self, state: _State) -> fmpq:
        if state not in self.known:
            self.known[state] = self._best_offer(state)
        offer = self.known[state]
        return ZERO if offer is None else offer.revenue

    def _best_offer(self, state: _State) -> _Offer | None:
        live = [group for group, count in enumerate(state.left) if count]
        if not live:
            return None
        if self.in_order:
            # The next buyer gets an offer now, or never.
            passed = self.settled(state._replace(left=_one_fewer(state.left, live[0])))
            offer = self._offer_to(state, live[0])
            return offer if offer.revenue > self._revenue(passed) else self.known[passed]
        # Markets that share no row do not affect each other, so one is finished before the next.
        offers = [
            self._offer_to(state, group) for group in live if self.market[group] == self.market[live[0]]
        ]
        return max(offers, key=lambda offer: offer.revenue)

    def _offer_to(self, state: _State, group: int) -> _Offer:
        check()
        buyer = self.groups[group][-state.left[group]]
        left = _one_fewer(state.left, group)
        served, offered = self.feasible.take(state.feasible, buyer), self.offers.take(state.offers, buyer)
        assert served and offered
        accepted = self.settled(_State(left, served, offered))
        refused = self.settled(_State(left, state.feasible, offered))
        revenue = self._revenue(refused)
        cost = revenue - self._revenue(accepted)
        chosen, *lower = self.intervals[buyer]
        revenue += chosen.mass * (chosen.virtual - cost)
        for interval in lower:
            if interval.virtual > cost:
                chosen, revenue = interval, revenue + interval.mass * (interval.virtual - cost)
        return _Offer(revenue, buyer, chosen, accepted, refused)

    def _settled(self, state: _State) -> _State:
        """Returns the state without the buyers who can get no offer, and without room that none can use."""
        counts = [
            (buyer, count if count and self._may_offer(state, buyer) else 0)
            for (buyer, *_), count in zip(self.groups, state.left, strict=True)
        ]
        return _State(
            tuple(count for _, count in counts),
            clamped(state.feasible, self.feasible.loads(counts)),
            clamped(state.offers, self.offers.loads(counts)),
        )

    def _may_offer(self, state: _State, buyer: str) -> bool:
        return bool(self.feasible.take(state.feasible, buyer) and self.offers.take(state.offers, buyer))

    def _tree(self, start: _State) -> TreePolicy:
        numbers: dict[int, int] = {}
        offers: list[_Offer] = []

        def number(state: _State) -> int | None:
            offer = self.known[state]
            if offer and numbers.setdefault(id(offer), len(offers)) == len(offers):
                offers.append(offer)
            return numbers.get(id(offer))

        number(start)
        nodes = []
        for _, buyer, interval, accepted, refused in offers:
            check()
            branches = number(accepted), number(refused) if interval.accepts < 1 else None
            nodes.append(Node(offer_id(buyer, interval.price), *branches))
        return TreePolicy(nodes)


def _one_fewer(counts: tuple[int, ...], group: int) -> tuple[int, ...]:
    return (*counts[:group], counts[group] - 1, *counts[group + 1 :])
