# The public names. Each loads on first use, and this list becomes `__all__`.

from .auctions.auction import Auction as Auction
from .auctions.auction import Buyer as Buyer
from .auctions.auction import load_auction as load_auction
from .auctions.continuous import discretise as discretise
from .auctions.mechanisms import Mechanism as Mechanism
from .auctions.mechanisms import MechanismRelaxation as MechanismRelaxation
from .auctions.mechanisms import Outcome as Outcome
from .auctions.mechanisms import mechanism_lp as mechanism_lp
from .auctions.mechanisms import myerson as myerson
from .auctions.mechanisms import myerson_outcome as myerson_outcome
from .auctions.posted import posted_prices as posted_prices
from .auctions.reduction import offer_id as offer_id
from .auctions.reduction import probing_instance as probing_instance
from .auctions.revenues import solve_auction as solve_auction
from .importers.bids import read_bids as read_bids
from .importers.candidates import read_candidates as read_candidates
from .importers.edges import read_edges as read_edges
from .importers.kidney import read_kidney as read_kidney
from .importers.kidney import read_preflib as read_preflib
from .markets.graphs import matching_market as matching_market
