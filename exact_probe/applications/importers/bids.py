"""An auction from a table of past bids. A bid is only a lower bound on the bidder's value."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction

from ...base.limits import check
from ...base.rationals import shown
from ...base.validation import MAX_ELEMENTS, each, field, nonnegative, whole
from ...errors import InputError
from ...files.sniffing import BIDS
from ...files.text import Path
from ...model.constraints import Uniform
from ..auctions.auction import Auction, Buyer
from ..summary import assumed, counted, left_out, was_read
from .headers import Column, column_name, columns_named
from .numerals import MISSING
from .sources import opened
from .tables import Table

# Not "price": that is what the winner paid.
_VALUE_NAMES = ["bid", "bids", "value", "valuation", "amount", "bid amount", "bid value", "max bid", "offer"]

_SALE = Column(
    ["auction", "sale", "lot", "listing"], or_else="(?:auction|sale|lot|listing|item)(?:id|no|number)"
)
_BIDDER = Column(["bidder"], or_else="(?:bidder|buyer|user|customer|person)(?:id|name)?|name|who")

_LEVELS = 10
_UNGROUPED = "buyer"


def read_bids(
    path: Path,
    *,
    value: str | None = None,
    group_by: str | None = None,
    bidder: str | Iterable[str] = (),
    levels: int | None = None,
    buyers: int | None = None,
    units: int = 1,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Auction:
    """Returns an auction of `units` among buyers whose values are drawn from the past bids in `value`.

    Rows that agree in the `bidder` columns are one bidder in one sale, and only the highest bid counts.
    Each name in the column `group_by` has its own distribution and `buyers` buyers (by default 1, or 3
    without groups). Bids are rounded down to at most `levels` (10) prices of about equal chance.
    `decimal` and `encoding` are as for `read_edges`. Whatever is left out gets a warning.

    >>> read_bids("examples/bids.csv", bidder=["sale", "bidder"], levels=2).buyers[0]
    Buyer('buyer 1', {'20': '1/2', '45': '1/2'})
    """
    most = _LEVELS if levels is None else field("levels", _positive, levels)
    units = field("units", _positive, units)
    copies = (3 if group_by is None else 1) if buyers is None else field("buyers", _positive, buyers)
    identity = each("bidder", column_name, [bidder] if isinstance(bidder, str) else bidder)
    wanted = {f"bidder {n}": Column(["bidder"], True, "--bidder", name) for n, name in enumerate(identity)}
    wanted["value"] = Column(_VALUE_NAMES, True, "--value", _optional("value", value))
    if group_by is not None:
        wanted["group"] = Column(["group"], True, "--group-by", _optional("group_by", group_by))
    with opened(path, encoding, [BIDS]) as source:
        table = Table(source, wanted, decimal)
        groups = _highest_bids(table, [table.found[f"bidder {n}"] for n in range(len(identity))])
        shares = {group: price_levels(bids, most) for group, bids in groups.items()}
        if levels is None and any(len(bids) > most for bids in groups.values()):
            table.note(f"the bids are rounded down to {most} price levels; see --levels")
        if not identity:
            _note_raises(table)
        table.note_unused(table.found.values(), warn=False)
    if copies * sum(map(len, shares.values())) > MAX_ELEMENTS:
        raise InputError(f"they would have more than {MAX_ELEMENTS:,} values in all", "buyers")
    if buyers is None:
        assumed(f"{counted(copies, 'buyer')}{' of each kind' * (group_by is not None)} (see --buyers)")
    numbers = [""] if copies == 1 else [f" {n + 1}" for n in range(copies)]
    return Auction([Buyer(group + n, shares[group]) for group in shares for n in numbers], [Uniform(units)])


def price_levels(bids: Counter[Fraction], levels: int) -> dict[Fraction, Fraction]:
    """Returns a distribution on at most `levels` of the bids, in which Pr[value >= price] stays exact.

    >>> price_levels(Counter([1, 2, 3, 4]), 2)
    {1: Fraction(1, 2), 3: Fraction(1, 2)}
    """
    prices, left = sorted(bids), bids.total()
    counts: Counter[Fraction] = Counter()
    level = prices[0]
    for position, price in enumerate(prices):
        unopened = levels - len(counts)
        # A level is full with its even part of the bids that lower levels have left.
        full = counts[level] * unopened >= left
        if unopened and (full or len(prices) - position <= unopened):
            level = price
        counts[level] += bids[price]
        left -= bids[price]
    total = counts.total()
    return {price: Fraction(count, total) for price, count in counts.items()}


def _highest_bids(table: Table, identity: Sequence[int]) -> dict[str, Counter[Fraction]]:
    """Returns how often each amount was a bidder's highest, in each group."""
    amounts = table.optional_numbers(table.found["value"], nonnegative)
    names = table.texts(table.found["group"]) if "group" in table.found else [_UNGROUPED] * len(amounts)
    highest: dict[str, dict[object, Fraction]] = {}
    no_bid, no_group, odd_group, no_bidder = [], [], [], []
    for row, amount, group, *who in zip(table.rows, amounts, names, *map(table.texts, identity), strict=True):
        check()
        if amount is None:
            no_bid.append(row)
        elif not group:
            no_group.append(row)
        else:
            if group in MISSING:
                odd_group.append(row)
            if unknown := not MISSING.isdisjoint(who):
                no_bidder.append(row)
            bidder = tuple(who) if who and not unknown else row.line
            best = highest.setdefault(group, {})
            best[bidder] = max(amount, best.get(bidder, amount))
    if not highest:
        raise InputError("no row has a bid" + " and a group" * bool(no_group))
    table.note("left out, since the bid is missing", no_bid)
    table.note("left out, since the group is missing", no_group)
    table.note("a mark for a missing value, such as NA, is taken to be a group's name", odd_group)
    table.note("the bidder is missing, so each row counts as a bidder of its own", no_bidder)
    for names in (list(highest), *map(table.texts, identity)):
        table.note_names(dict.fromkeys(names))
    bids, bidders = len(table.rows) - len(no_bid) - len(no_group), sum(map(len, highest.values()))
    kinds = f" of {counted(len(highest), 'kind')}" * ("group" in table.found)
    was_read(f"{counted(bids, 'bid')} by {counted(bidders, 'bidder')}{kinds}")
    if bids > bidders:
        left_out(f"{counted(bids - bidders, 'bid')} left out for the same bidder's highest")
    if no_bid or no_group:
        left_out(f"{counted(len(no_bid) + len(no_group), 'row')} left out")
    return {group: Counter(best.values()) for group, best in highest.items()}


def _note_raises(table: Table) -> None:
    """Warns if somebody seems to bid twice in one sale, and names the columns that would tell."""
    assumed("a bidder for each row (see --bidder)")
    spare = ["" if n in table.found.values() else cell for n, cell in enumerate(table.header.cells)]
    sale, bidder = (columns_named(spare, column)[:1] for column in (_SALE, _BIDDER))
    if not bidder:
        return
    first: dict[tuple[str, ...], int] = {}
    rows = zip(table.rows, zip(*map(table.texts, sale + bidder), strict=True), strict=True)
    again = [
        row for row, who in rows if MISSING.isdisjoint(who) and first.setdefault(who, row.line) != row.line
    ]
    flag = f"--bidder {shown(','.join(spare[n] for n in sale + bidder))}"
    fix = (
        f"keep only their highest with {flag}"
        if sale
        else f"if it is in one sale, keep their highest with {flag}"
    )
    table.note(f"somebody bids again, and counts as another bidder; {fix}", again)


def _positive(value: object) -> int:
    return whole(value, 1)


def _optional(name: str, value: object) -> str | None:
    return None if value is None else field(name, column_name, value)
