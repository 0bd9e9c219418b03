import csv
import json
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exact_probe.applications.importers.bids import price_levels
from tests.support import SHARED, call, needs_shared, notes

HISTORY = "sale,who,item,bid\n1,a,pen,10\n1,a,pen,30\n1,a,pen,20\n1,b,pen,10\n2,a,pen,10\n3,a,ink,5\n"


def imported(table, *flags):
    return call("import", "bids", "-", *flags, stdin=table)


def buyers(done):
    assert done.returncode == 0, done.stderr
    return {buyer["id"]: buyer["values"] for buyer in json.loads(done.stdout)["buyers"]}


@pytest.mark.parametrize("flags", [["--bidder", "sale,who"], ["--bidder", "Sale", "--bidder", "WHO"]])
def test_each_bidder_counts_once_a_sale_with_their_highest_bid(flags):
    done = imported(HISTORY, "--group-by", "item", *flags)
    assert buyers(done) == {"pen": {"10": "2/3", "30": "1/3"}, "ink": {"5": "1"}}
    assert notes(done) == [] and "2 bids left out" in done.stderr


def test_buyers_levels_and_units():
    done = imported(HISTORY, "--buyers", 2, "--units", 2, "--levels", 1)
    assert buyers(done) == {"buyer 1": {"5": "1"}, "buyer 2": {"5": "1"}}
    assert json.loads(done.stdout)["feasible"] == [{"kind": "uniform", "rank": 2}]


@pytest.mark.parametrize(
    "table",
    [
        "bid\n12,50\n\n20\n",
        "Bid,,\n12.5,,\n20,,\n",
        "Bids\nname;Bid amount (€)\na;12,50 €\nb;20 €\n",
        "Bids\n\nbid\n12.5 EUR\n20\n",
        "Bids, March 2024\nexported by Ana\nid,bid\n1,12.5\n2,20\n",
        "Our bid history\nvalue\n$12.50\n$20\n",
    ],
)
def test_a_history_however_saved(table):
    assert buyers(imported(table, "--buyers", 1)) == {"buyer": {"25/2": "1/2", "20": "1/2"}}


def test_gaps_are_noted_and_a_missing_bidder_is_not_one_person():
    table = "who,item,bid\nNA,x,1\nNA,x,2\n,x,3\na,x,NA\na,,9\n"
    done = imported(table, "--bidder", "who", "--group-by", "item")
    assert buyers(done) == {"x": {"1": "1/3", "2": "1/3", "3": "1/3"}}
    for note in ("lines 2, 3, 4: the bidder is missing", "line 5: left out", "line 6: left out"):
        assert note in done.stderr


def test_rounding_that_was_not_asked_for_is_noted():
    done = imported("bid\n" + "\n".join(map(str, range(20))))
    assert buyers(done)["buyer 1"] == {str(n): "1/10" for n in range(0, 20, 2)}
    assert "rounded down" in done.stderr


@given(st.lists(st.integers(0, 12), min_size=1), st.integers(1, 8))
def test_levels_keep_the_chance_that_each_price_is_met(bids, levels):
    shares = price_levels(Counter(bids), levels)
    assert len(shares) == min(levels, len(set(bids))) and min(shares) == min(bids)
    for price in shares:
        met = sum(share for level, share in shares.items() if level >= price)
        assert price in bids and met == Fraction(sum(bid >= price for bid in bids), len(bids))


@pytest.mark.parametrize(
    ("table", "flags", "message"),
    [
        (HISTORY, ["--value", "price"], 'there is no column "price"'),
        (HISTORY, ["--value", "who"], 'line 2: column "who": "a" is not a number'),
        (HISTORY, ["--buyers", 10**9], "more than 1,000,000 values"),
        (HISTORY, ["--levels", 0], "--levels"),
        ("bid\n-1", [], "is negative"),
        ("bid\n1,234", [], 'line 2: column "bid": "1,234" is ambiguous'),
        ("bid,note\n12,50,", [], '"12,50" may be one number'),
        ("bid\n950 €\n1.200 €", [], 'line 3: column "bid": "1.200 €" is ambiguous'),
        ("bid\nNA", [], "no row has a bid"),
        ("who,bid\na,1\nb,2\nTotal,3", [], "summary"),
    ],
)
def test_refusals(table, flags, message):
    done = imported(table, *flags)
    assert (done.returncode, done.stdout) == (2, "") and message in done.stderr


@needs_shared
def test_from_public_bids_to_a_price():
    path = SHARED / "data" / "bids" / "ebay_bids.csv"
    done = call("import", "bids", path, "--bidder", "auctionid,bidder", "--levels", 5, "--buyers", 1)
    highest = {}
    for n, row in enumerate(csv.DictReader(path.read_text().splitlines())):
        who = n if row["bidder"] == "NA" else (row["auctionid"], row["bidder"])
        highest[who] = max(highest.get(who, 0), Fraction(row["bid"]))
    prices = map(Fraction, buyers(done)["buyer"])
    revenue = max(price * sum(bid >= price for bid in highest.values()) / len(highest) for price in prices)
    solved = call("auction", "-", "--json", stdin=done.stdout)
    assert Fraction(json.loads(solved.stdout)["posted"]["value"]) == revenue
    assert "and 11 more: the bidder is missing" in done.stderr
