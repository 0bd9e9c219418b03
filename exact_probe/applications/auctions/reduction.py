"""Section 4's reduction: posting a price to a buyer is probing an element."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction

from ...base.limits import check
from ...base.rationals import Number, rational, text
from ...base.validation import Label, field, label, nonnegative, require_type
from ...model.constraints.counting import OneOffer
from ...model.instance import Element, Instance
from ...model.lifting import lifted
from .auction import Auction, Buyer


def probing_instance(auction: Auction) -> Instance:
    """Returns the instance whose policies are the auction's sequences of posted prices.

    It has an element for each buyer and each value in their support, with the id `offer_id(buyer, price)`.
    Its natural relaxation is LP_P, and its inner side has the listed k of `auction.feasible`.

    >>> probing_instance(Auction([Buyer("a", {10: "3/4", 30: "1/4"})])).elements
    (Element('a@10', p='1', w='10'), Element('a@30', p='1/4', w='30'))
    """
    require_type("auction", auction, Auction)
    return instance_at(auction, lambda buyer: buyer.values)


def offer_id(buyer: Label, price: Number) -> str:
    """Returns the id of the element that offers `price` to `buyer`. No two offers share one.

    >>> offer_id("ana", 2.5)
    'ana@5/2'
    """
    return f"{field('buyer', label, buyer)}@{text(field('price', nonnegative, price))}"


def offer_of(element: str) -> tuple[str, Fraction]:
    """Returns the buyer and the price of an element. A price holds no "@", though a buyer's id may."""
    buyer, _, price = element.rpartition("@")
    return buyer, rational(price)


def instance_at(auction: Auction, prices: Callable[[Buyer], Iterable[Fraction]]) -> Instance:
    """Returns the reduction with only some `prices` from each buyer's support."""
    elements = []
    copies: dict[str, list[str]] = {buyer: [] for buyer in auction.ids}
    for buyer in auction.buyers:
        for price in prices(buyer):
            check()
            elements.append(Element(offer_id(buyer.id, price), buyer._accepts[price], price))
            copies[buyer.id].append(elements[-1].id)
    inner = [lifted(constraint, copies) for constraint in auction.feasible]
    outer = [lifted(constraint, copies) for constraint in auction.offers]
    return Instance(elements, inner, [OneOffer((own, 1) for own in copies.values()), *outer], auction.name)
