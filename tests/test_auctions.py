"""The auction solvers against the stored cases, the plain definitions and closed forms."""

from dataclasses import replace
from fractions import Fraction
from itertools import combinations, product
from math import comb, exp, prod

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exact_probe as ep
from exact_probe import applications as app
from exact_probe.algorithms.lp import subsets
from exact_probe.applications import Auction, Buyer
from exact_probe.applications.auctions import posted
from exact_probe.applications.auctions.quantities import AUCTION_QUANTITIES
from exact_probe.model.constraints import KINDS
from exact_probe.model.lifting import ParallelCopies
from exact_probe.testing.strategies import auctions
from proofs_check import definitions
from proofs_check.definitions.systems import maximal_sets
from tests.support import cases

HALF = Fraction(1, 2)
MATROIDS = [kind for kind, made in KINDS.items() if made.is_matroid]


def profiles(auction):
    for draw in product(*(buyer.values.items() for buyer in auction.buyers)):
        yield dict(zip(auction.ids, (value for value, _ in draw), strict=True)), prod(q for _, q in draw)


def as_custom(system):
    return [ep.Custom(each.is_independent, each.elements, is_matroid=each.is_matroid) for each in system]


@pytest.mark.parametrize("case", cases("auctions"))
def test_auction_case(case):
    auction = Auction.from_json(case["auction"])
    report = app.solve_auction(auction)
    assert {name: report[name].value for name in case["expected"]} == {
        name: Fraction(value) for name, value in case["expected"].items()
    }
    assert report["rounding"].guarantee * report["lp"].value <= report["rounding"].value
    if "mechanism" in case["expected"]:
        assert app.mechanism_lp(auction).value == report["lp"].value
    else:
        assert report["mechanism"].status == "not_applicable"


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=max(8, settings().max_examples // 5))
@given(data=st.data())
def test_the_reduction_is_exact_on_both_sides(kind, data):
    sides = data.draw(st.sampled_from([([kind], []), ([], [kind]), (None, [kind]), ([kind], None)]))
    auction = data.draw(auctions(feasible=sides[0], offers=sides[1], min_buyers=3, max_buyers=4))
    best, bound = definitions.posted(auction), definitions.posted_lp(auction)
    instance = app.probing_instance(auction)
    assert instance.inner.listed_k() == auction.feasible.listed_k()
    for form in (instance, ep.Instance.from_json(instance.to_json())):
        assert ep.optimal(form).value == best
        assert ep.lp(form).value == bound
    for result in (
        app.posted_prices(auction),
        posted._Seller(auction, auction.buyers, in_order=False).best(),
    ):
        assert result.value == ep.evaluate(instance, result.policy).value == best
    ordered = posted.prices_in_order(auction)
    assert ordered.value == ep.evaluate(instance, ordered.policy).value <= best


@given(auctions(feasible=["graphic", "explicit"], min_buyers=3, max_buyers=4))
def test_a_users_own_kinds_give_the_same_figures(auction):
    own = Auction(auction.buyers, as_custom(auction.feasible))
    names = ["mechanism", "lp", "posted"]
    ours, theirs = (app.solve_auction(each, names) for each in (auction, own))
    assert [ours[name].value for name in names] == [theirs[name].value for name in names]
    assert all(isinstance(each, ParallelCopies) for each in app.probing_instance(own).inner)


@given(auctions(max_buyers=3))
def test_myerson_is_the_best_truthful_mechanism(auction):
    assert app.myerson(auction).value == definitions.optimal_mechanism(auction).value


@pytest.mark.parametrize("kinds", [[kind] for kind in KINDS] + [["graphic", "transversal"], None], ids=str)
@settings(max_examples=max(4, settings().max_examples // 10))
@given(data=st.data())
def test_myerson_is_the_expected_virtual_welfare(kinds, data):
    auction = data.draw(auctions(feasible=kinds, min_buyers=5, max_buyers=6))
    mechanism = app.myerson(auction)
    virtual = mechanism.virtual_values
    sets = maximal_sets(auction.feasible)
    assert mechanism.value == sum(
        q * max(sum(max(virtual[i][bids[i]], 0) for i in some) for some in sets)
        for bids, q in profiles(auction)
    )


@given(auctions(min_buyers=2, max_buyers=4))
def test_myersons_payments_earn_its_revenue_and_no_lie_pays(auction):
    outcomes = {tuple(bids.values()): app.myerson_outcome(auction, bids) for bids, _ in profiles(auction)}
    revenue = 0
    for bids, q in profiles(auction):
        honest = outcomes[tuple(bids.values())]
        assert auction.feasible.is_independent(honest.served)
        revenue += q * sum(honest.payments.values())
        for buyer in auction.buyers:
            i, value = buyer.id, bids[buyer.id]
            lies = [outcomes[tuple((bids | {i: lie}).values())] for lie in buyer.values]
            utility, *others = (value * (i in each.served) - each.payments[i] for each in (honest, *lies))
            assert utility >= max(0, *others)
    assert revenue == app.myerson(auction).value


def test_ironed_values_tie_and_the_earlier_buyer_wins():
    # The revenue curve has (1/5, 2), (3/10, 9/5) and (1, 5): the middle point lies under the hull.
    sale = Auction([Buyer(name, {5: 0.7, 6: 0.1, 10: 0.2}) for name in "ab"], [ep.Uniform(1)])
    assert app.myerson(sale).virtual_values["a"] == {5: Fraction(15, 4), 6: Fraction(15, 4), 10: 10}
    assert app.myerson_outcome(sale, {"b": 6, "a": 5}).payments == {"a": 5, "b": 0}
    assert app.myerson_outcome(sale, {"a": 5, "b": 10}).payments == {"a": 0, "b": 10}
    # Bids outside the support count as the next value below.
    assert app.myerson_outcome(sale, {"a": 5, "b": 9.99}).served == ("a",)
    assert app.myerson_outcome(sale, {"a": 4.99, "b": 1000}).payments == {"a": 0, "b": 5}


@pytest.mark.parametrize(
    ("bids", "message"),
    [
        ({"a": 1}, 'bid of "b" is missing'),
        ({"a": 1, "b": 1, "c": 1}, "unknown buyer"),
        ({"a": -1}, "negative"),
    ],
)
def test_bad_bids(bids, message):
    with pytest.raises(ep.InputError, match=message):
        app.myerson_outcome(Auction([Buyer(name, {1: 1}) for name in "ab"]), bids)


@given(auctions(min_buyers=2, max_buyers=4, max_values=4))
def test_lp_m_is_worth_lp_p_and_its_z_maps_to_a_feasible_y(auction):
    relaxed, instance = app.mechanism_lp(auction), app.probing_instance(auction)
    y = {}
    for buyer, z in relaxed.z.items():
        for value, below in zip(z, [0, *z.values()], strict=False):
            y[app.offer_id(buyer, value)] = z[value] - below
    assert min(y.values()) >= 0
    assert (
        relaxed.value == sum(e.w * e.p * y[e.id] for e in instance.elements) == definitions.posted_lp(auction)
    )
    x = {b.id: sum(q * relaxed.z[b.id][value] for value, q in b.values.items()) for b in auction.buyers}
    assert definitions.is_feasible(ep.Instance([ep.Element(i, 1) for i in x], auction.feasible), x)


@given(data=st.data())
def test_theorem_4_1(data):
    kinds = data.draw(st.lists(st.sampled_from([*MATROIDS, "matching"]), max_size=3))
    auction = data.draw(auctions(feasible=kinds, min_buyers=3, max_buyers=5))
    report = app.solve_auction(auction, ["lp", "rounding"])
    assert report["rounding"].guarantee >= Fraction(1, 4 * auction.feasible.listed_k() + 2)
    assert report["rounding"].value >= report["rounding"].guarantee * report["lp"].value


@pytest.mark.parametrize("kind", [ep.Graphic, ep.Matching])
def test_theorem_4_1_where_the_schemes_are_bounded_not_listed(kind):
    edges = {f"{u}-{v}": (u, v) for u, v in combinations(range(6), 2)}
    buyers = [Buyer(e, {1 + n % 3: 0.9, 20 + n: 0.1}) for n, e in enumerate(edges)]
    auction = Auction(buyers, [kind(edges)])
    plan = ep.rounding_plan(app.probing_instance(auction))
    assert len(plan.policy.sample) > 10
    assert plan.guarantee >= Fraction(1, 4 * auction.feasible.listed_k() + 2)


@given(auctions(max_buyers=2), st.sampled_from([(), (ep.Uniform(3),)]), st.integers(1, 3))
def test_counting_interchangeable_buyers(drawn, offers, units):
    buyers = [Buyer(f"{buyer.id}{n}", buyer.values) for buyer in drawn.buyers for n in range(3)]
    sizes = {buyer.id: 1 + (n == 0) for n, buyer in enumerate(buyers[:4])}
    auction = Auction(buyers, [ep.Knapsack(sizes, units)], offers)
    counted = posted._Seller(auction, auction.buyers, in_order=False).best()
    instance = app.probing_instance(auction)
    assert counted.value == ep.evaluate(instance, counted.policy).value == ep.optimal(instance).value


def test_forty_like_buyers_for_three_units():
    # With one positive value, every mechanism can do no better than sell to the first three who have it.
    auction = Auction([Buyer(n, {0: 0.9, 7: 0.1}) for n in range(40)], [ep.Uniform(3)])
    sold = sum(min(j, 3) * comb(40, j) * Fraction(9 ** (40 - j), 10**40) for j in range(41))
    report = app.solve_auction(auction)
    assert (report["mechanism"].value, report["posted"].value, report["lp"].value) == (7 * sold, 7 * sold, 21)


def test_eight_buyers_with_ten_values_each():
    buyers = [Buyer(i, {(i + 3) * v + i: Fraction(11 - v, 55) for v in range(1, 11)}) for i in range(8)]
    auction = Auction(buyers, [ep.Uniform(3)])
    report = app.solve_auction(auction)
    assert report["rounding"].value < report["posted"].value < report["mechanism"].value < report["lp"].value
    # A knapsack of equal sizes is the same constraint, but Myerson's revenue then takes the other route.
    assert app.myerson(Auction(buyers, [ep.Knapsack(dict.fromkeys(range(8), 1), 3)])) == report["mechanism"]


@pytest.mark.parametrize("stopped", ["mechanism", "lp", "posted", "rounding"])
def test_a_limit_gives_true_bounds(stopped, monkeypatch):
    auction = app.load_auction("examples/auction.json")
    exact = app.solve_auction(auction)

    def stop(*_):
        raise ep.LimitReached("the memory limit was reached")

    monkeypatch.setitem(AUCTION_QUANTITIES, stopped, replace(AUCTION_QUANTITIES[stopped], compute=stop))
    report = app.solve_auction(auction)
    assert report.limited
    for name, result in report.items():
        if isinstance(result, ep.Unfinished):
            assert 0 <= result.lower <= exact[name].value <= result.upper
    if stopped == "posted":
        found = report["posted"]
        assert ep.evaluate(app.probing_instance(auction), found.policy).value == found.lower
        assert found.upper == exact["mechanism"].value


def test_offers_keep_distinct_ids_whatever_the_buyers_are_called():
    buyers = [Buyer(name, {1: HALF, 2: HALF}) for name in ("a", "a@1", "@", "a@1@2")]
    auction = Auction(buyers, [ep.Uniform(1, ["a@1", "a@1@2"])])
    assert len(app.probing_instance(auction).ids) == 8
    steps = app.solve_auction(auction, "posted").to_json()["posted"]["schedule"]
    assert {step["buyer"] for step in steps} == set(auction.ids)


@pytest.mark.parametrize("buyers", [[], [Buyer("a", {0: 1})]])
def test_nothing_to_sell(buyers):
    assert [result.value for result in app.solve_auction(Auction(buyers)).values()] == [0] * 4


def test_discretise_rounds_down_and_keeps_each_prices_chance():
    values = app.discretise(lambda v: 1 - exp(-v), [3, 1, "1/2"])
    assert list(values) == [0, HALF, 1, 3] and sum(values.values()) == 1
    for offer in app.probing_instance(Auction([Buyer("a", values)])).elements:
        assert float(offer.p) == pytest.approx(exp(-offer.w))
    uniform = Buyer("a", app.discretise(lambda v: v, [Fraction(n, 6) for n in range(7)]))
    assert app.myerson(Auction([uniform])).value == Fraction(1, 4)
    assert app.discretise(lambda v: float.__truediv__(v, 4.0), [1]) == {0: 0.25, 1: 0.75}


@pytest.mark.parametrize(
    ("cdf", "prices", "message"),
    [(lambda v: 1 / v, [1, 2], "falls"), (lambda v: v, [1.5], "not a chance"), (abs, [0], "above 0")],
)
def test_discretise_refuses(cdf, prices, message):
    with pytest.raises(ep.InputError, match=message):
        app.discretise(cdf, prices)


def test_the_lp_of_an_explicit_constraint_lists_buyers_not_offers(monkeypatch):
    listed, lister = [], subsets._heaviest_violations
    monkeypatch.setattr(
        subsets, "_heaviest_violations", lambda *args: listed.append(len(args[1])) or lister(*args)
    )
    buyers = [Buyer(i, {(i + 3) * v + i: "1/10" for v in range(1, 11)}) for i in range(5)]
    any_two = Auction(buyers, [ep.Explicit(combinations(range(5), 2))])
    # LP_M has a copy for each interval, and most of them in its support.
    assert app.mechanism_lp(any_two).value == app.mechanism_lp(Auction(buyers, [ep.Uniform(2)])).value
    assert max(listed) == len(buyers)


@settings(max_examples=max(8, settings().max_examples // 5))
@given(auctions(feasible=["explicit", "explicit"], min_buyers=3, max_buyers=3, max_values=2))
def test_merging_a_buyers_offers_keeps_the_rank_lp(auction):
    instance = app.probing_instance(auction)
    opaque = ep.Instance(instance.elements, as_custom(instance.inner), instance.outer)
    assert ep.lp(instance, "rank").value == ep.lp(opaque, "rank").value
