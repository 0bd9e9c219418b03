"""The best adaptive posted prices: the optimum of Section 4's reduction.

An offer earns accepts·(price − cost), where the cost, never negative, is what a sale takes from the
future. So only the corners of the ironed revenue curve, up to its peak, are ever worth offering.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from functools import cache, partial
from math import prod
from typing import NamedTuple

from flint import fmpq

from ...algorithms.optimum.optimal import optimal
from ...base.bits import first, union
from ...base.limits import check, deep_recursion
from ...base.rationals import ZERO, to_fraction
from ...base.validation import require_type
from ...engines.states.space import Space
from ...model.policies import Node, TreePolicy
from ...model.results import Optimal
from .auction import Auction, Buyer
from .ironing import Interval, profitable
from .reduction import instance_at, offer_id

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


class _Offer(NamedTuple):
    """The best offer in a state, and the revenue from there on."""

    revenue: fmpq
    buyer: str
    interval: Interval
    accepted: int
    refused: int


class _Seller:
    """A dynamic program over buyers. Like ones get their offers in turn, so only their count varies.

    Its Space has an element for each buyer, where that of the general search has one for each offer.
    """

    def __init__(self, auction: Auction, buyers: Sequence[Buyer], *, in_order: bool) -> None:
        self.in_order = in_order
        self.intervals = {buyer.id: own for buyer in buyers if (own := profitable(buyer))}
        self.space = space = Space(list(self.intervals), auction.feasible, auction.offers)
        tracked = union(rule.mentioned for rule in space.tracked)
        groups: dict[object, int] = {}
        for e, own in enumerate(self.intervals.values()):
            role = (*own, e if tracked >> e & 1 else space.column(e))
            groups[role] = groups.get(role, 0) | 1 << e
        self.groups = list(groups.values())
        self.markets = space.split(space.start)[1]
        self.reduced = cache(space.reduce)
        self.known: dict[int, _Offer | None] = {}

    def beats_general_search(self) -> bool:
        """Returns whether to prefer this to a search that splits problems apart, but names every offer."""
        if self.space.tracked:
            return len(self.groups) <= _FEW_GROUPS
        return _SLOWER * prod(group.bit_count() + 1 for group in self.groups) < 1 << len(self.intervals)

    def best(self) -> Optimal:
        """Returns the best revenue with its tree."""
        with deep_recursion(4 * len(self.intervals)):
            revenue = self._revenue(self.space.start)
        tree = self._tree(self.space.start)
        return Optimal(to_fraction(revenue), partial(_within, tree))

    def _revenue(self, state: int) -> fmpq:
        if state not in self.known:
            self.known[state] = self._best_offer(state)
        offer = self.known[state]
        return ZERO if offer is None else offer.revenue

    def _best_offer(self, state: int) -> _Offer | None:
        live = [first(state & group) for group in self.groups if state & group]
        if not live:
            return None
        if self.in_order:
            # The next buyer gets an offer now, or never.
            passed, offer = self.reduced(state ^ 1 << live[0]), self._offer_to(state, live[0])
            return offer if offer.revenue > self._revenue(passed) else self.known[passed]
        # Markets that share no rule do not affect each other, so one is finished before the next.
        market = next((market for market in self.markets if market >> live[0] & 1), 1 << live[0])
        offers = [self._offer_to(state, e) for e in live if market >> e & 1]
        return max(offers, key=lambda offer: offer.revenue)

    def _offer_to(self, state: int, e: int) -> _Offer:
        check()
        buyer = self.space.ids[e]
        accepted, refused = map(self.reduced, self.space.after(state, e))
        revenue = self._revenue(refused)
        cost = revenue - self._revenue(accepted)
        chosen, *lower = self.intervals[buyer]
        revenue += chosen.mass * (chosen.virtual - cost)
        for interval in lower:
            if interval.virtual > cost:
                chosen, revenue = interval, revenue + interval.mass * (interval.virtual - cost)
        return _Offer(revenue, buyer, chosen, accepted, refused)

    def _tree(self, start: int) -> TreePolicy:
        numbers: dict[int, int] = {}
        offers: list[_Offer] = []

        def number(state: int) -> int | None:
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


def _within(tree: TreePolicy, most: float) -> TreePolicy | None:
    return tree if len(tree.nodes) <= most else None
