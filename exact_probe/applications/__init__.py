"""The paper's applications, each in its own words: auctions and matching markets."""

from typing import TYPE_CHECKING

from ..lazy import on_demand
from .auctions import Auction, Buyer, load_auction

# These load on first use: the audit must run without the solvers, and the readers import this package.
_LAZY = {
    "Mechanism": ".mechanisms",
    "MechanismRelaxation": ".mechanisms",
    "Outcome": ".mechanisms",
    "discretise": ".continuous",
    "matching_market": ".markets",
    "mechanism_lp": ".mechanisms",
    "myerson": ".mechanisms",
    "myerson_outcome": ".mechanisms",
    "offer_id": ".reduction",
    "posted_prices": ".posted",
    "probing_instance": ".reduction",
    "read_bids": "..files.bids",
    "read_edges": "..files.edges",
    "read_preflib": "..files.preflib",
    "solve_auction": ".revenues",
}

if TYPE_CHECKING:
    from ..files.bids import read_bids
    from ..files.edges import read_edges
    from ..files.preflib import read_preflib
    from .continuous import discretise
    from .markets import matching_market
    from .mechanisms import Mechanism, MechanismRelaxation, Outcome, mechanism_lp, myerson, myerson_outcome
    from .posted import posted_prices
    from .reduction import offer_id, probing_instance
    from .revenues import solve_auction
else:
    __getattr__, __dir__ = on_demand(__name__, _LAZY)


__all__ = [
    "Auction",
    "Buyer",
    "Mechanism",
    "MechanismRelaxation",
    "Outcome",
    "discretise",
    "load_auction",
    "matching_market",
    "mechanism_lp",
    "myerson",
    "myerson_outcome",
    "offer_id",
    "posted_prices",
    "probing_instance",
    "read_bids",
    "read_edges",
    "read_preflib",
    "solve_auction",
]
