"""`solve_auction`: the four figures of one auction under one limit."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from ...base.validation import Json, require_type, some_of
from ...model.results import Report
from ...solving.runner import run
from .auction import Auction
from .price_lists import policy_of, schedule_json
from .quantities import AUCTION_QUANTITIES, auction_job


@dataclass(frozen=True, repr=False)
class AuctionReport(Report):
    """A report whose JSON also spells out each policy as a `schedule` of buyers and prices."""

    def to_json(self) -> Json:
        """Returns the output of `auction --json`."""
        data = super().to_json()
        for name, result in self.items():
            if policy := policy_of(result):
                data[name]["schedule"] = schedule_json(policy)
        return data


def solve_auction(
    auction: Auction, only: Iterable[str] = tuple(AUCTION_QUANTITIES), *, time_limit: float | None = 60
) -> Report:
    """Returns each quantity in `only`, or an Unfinished with proven bounds where a limit stopped it.

    "mechanism" is the result of `myerson` and "posted" that of `posted_prices`. "lp" and "rounding" are
    those of `exact_probe.lp` and `exact_probe.rounding` on `probing_instance(auction)`.

    Time: that of the quantities asked for, up to `time_limit`. Source: Section 4 of Gupta and Nagarajan (IPCO
    2013).

    >>> from exact_probe.applications import load_auction
    >>> report = solve_auction(load_auction("examples/auction.json"))
    >>> report["rounding"].value < report["posted"].value < report["mechanism"].value < report["lp"].value
    True
    """
    require_type("auction", auction, Auction)
    wanted = some_of("only", "name", only, AUCTION_QUANTITIES)
    return run(auction_job(auction), wanted, time_limit, AuctionReport)
