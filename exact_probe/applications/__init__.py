"""The paper's applications, each in its own words: auctions and matching markets."""

from .auctions import Auction, Buyer, load_auction

__all__ = ["Auction", "Buyer", "load_auction"]
