"""The quantities of an auction. None is worth more than the next: rounding, posted, mechanism, lp."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from ...base.rationals import to_fraction, total
from ...solving.quantities.lp import LP
from ...solving.quantities.rounding import ROUNDING
from ...solving.quantity import Bounds, Job, Quantity, table_of
from .auction import Auction
from .ironing import profitable
from .mechanisms import myerson
from .posted import posted_prices, prices_in_order
from .reduction import probing_instance


def auction_job(auction: Auction) -> Job:
    """Returns a run on the auction, whose instance is its reduction to probing."""
    return Job(auction, AUCTION_QUANTITIES, reduction=probing_instance)


def _lp_bounds(job: Job) -> Iterator[Bounds]:
    buyers = job.subject.buyers
    yield Bounds(upper=sum((max(buyer.values) for buyer in buyers), Fraction(0)))
    # With no constraint at all, each buyer is offered their reserve price.
    yield Bounds(
        upper=to_fraction(total(each.mass * each.virtual for buyer in buyers for each in profitable(buyer)))
    )
    job.result("lp")


def _posted_bounds(job: Job) -> Iterator[Bounds]:
    yield Bounds()
    ordered = prices_in_order(job.subject)
    yield Bounds(ordered.value, policy=ordered.policy)


def _mechanism_bounds(job: Job) -> Iterator[Bounds]:
    yield Bounds()
    job.result("mechanism")


AUCTION_QUANTITIES = table_of(
    [
        Quantity(
            "mechanism",
            "Myerson's auction.",
            lambda job: myerson(job.subject),
            above=("posted",),
            bounds=_mechanism_bounds,
            row=1,
            turn=30,
            searched_up_to=4,
        ),
        replace(LP, above=("mechanism", "posted"), bounds=_lp_bounds, searched_up_to=8),
        Quantity(
            "posted",
            "The best adaptive posted prices.",
            lambda job: posted_prices(job.subject),
            bounds=_posted_bounds,
            row=4,
        ),
        replace(ROUNDING, below=("posted",), searched_up_to=8),
    ]
)
