"""The plain definitions, against the stored cases and figures worked out by hand."""

from fractions import Fraction as F

import pytest

import exact_probe as ep
from proofs_check import definitions as plain
from proofs_check.definitions.policies import greedy_policy
from proofs_check.definitions.simplex import maximize
from tests.support import cases

PATH = ep.Matching({"a": (1, 2), "b": (2, 3), "c": (3, 4)})


@pytest.mark.parametrize("case", cases("probing")[::2])
def test_probing_case(case):
    instance = ep.Instance.from_json(case["instance"])
    for name in ("optimal", "greedy", "lp"):
        assert getattr(plain, name)(instance) == F(case["expected"][name]), name


@pytest.mark.parametrize("case", cases("probing")[::12])
def test_best_order(case):
    assert plain.nonadaptive(ep.Instance.from_json(case["instance"])) == F(case["expected"]["nonadaptive"])


@pytest.mark.parametrize("case", cases("policies"))
def test_policy_case(case):
    instance, policy = ep.Instance.from_json(case["instance"]), ep.Policy.from_json(case["policy"])
    assert plain.evaluate(instance, policy).value == F(case["expected"]["value"])
    assert sum(path.chance for path in plain.paths(instance, policy)) == 1


@pytest.mark.parametrize("case", cases("auctions")[::2])
def test_auction_case(case):
    auction, expected = case["auction"], case["expected"]
    assert plain.posted(auction) == F(expected["posted"])
    assert plain.posted_lp(auction) == F(expected["lp"])
    if "mechanism" in expected:
        assert plain.optimal_mechanism(auction).value == F(expected["mechanism"])
    else:
        with pytest.raises(ep.NotApplicable):
            plain.optimal_mechanism(auction)


def test_a_path_of_three_edges():
    system = ep.Instance([ep.Element(e, 1) for e in "abc"], [PATH]).inner
    assert (plain.rank(system), plain.exact_k(system), plain.listed_k(system)) == (2, 2, 2)
    assert (plain.span(system, "a"), plain.span(system, "b")) == (set("ab"), set("abc"))
    assert not plain.is_matroid(system)


def test_accepted_is_not_safe():
    instance = ep.Instance([ep.Element(e, 1) for e in "abc"], [PATH], [ep.Uniform(2)])
    sample = {"a": F(1, 3), "b": F(1, 2), "c": F(1, 4)}
    policy = ep.RoundingPolicy(sample, outer=[(1, list("cba"))], inner=[(1, list("abc"))])
    assert plain.accepted(instance.inner, "abc", frozenset("abc")) == set("ac")
    assert (plain.c_in(instance, policy), plain.c_out(instance, policy)) == (F(1, 2), F(7, 8))
    assert plain.evaluate(instance, policy).chosen["c"] == F(1, 8)


def test_the_packing_scheme_drops_both_of_two_equal_sizes():
    instance = ep.Instance(
        [ep.Element(e, 1) for e in "abc"], outer=[ep.Packing([({"a": 2, "b": 2, "c": 0}, 3)])]
    )
    order = [(1, list("abc"))]
    policy = ep.RoundingPolicy({"a": 1, "b": "1/4", "c": 1}, order, order, drop_overflow=True)
    assert plain.evaluate(instance, policy).probed == {"a": F(3, 4), "b": 0, "c": 1}


def test_algorithm_5_1_simulates_a_late_element():
    instance = ep.Instance([ep.Element("a", 1, deadline=2), ep.Element("b", "1/2", deadline=1)])
    assert set(plain.paths(instance, greedy_policy(instance))) == {
        (F(1, 2), ("a", "b"), frozenset("ab"), frozenset("b")),
        (F(1, 2), ("a", "b"), frozenset("a"), frozenset("b")),
    }
    assert (plain.greedy(instance), plain.optimal(instance)) == (1, F(3, 2))


def test_the_relaxations_differ_on_a_triangle():
    triangle = ep.Matching({"a": (1, 2), "b": (2, 3), "c": (3, 1)})
    instance = ep.Instance([ep.Element(e, 1) for e in "abc"], [triangle])
    half = dict.fromkeys("abc", F(1, 2))
    assert (plain.lp(instance), plain.lp(instance, "rank")) == (F(3, 2), 1)
    assert plain.is_feasible(instance, half)
    assert not plain.is_feasible(instance, half, "rank")


def test_the_simplex_ends_on_beales_cycling_example():
    rows = [([F(1, 4), -8, -1, 9], 0), ([F(1, 2), -12, F(-1, 2), 3], 0), ([0, 0, 1, 0], 1)]
    objective = dict(enumerate([F(3, 4), -20, F(1, 2), -6]))
    assert maximize(objective, [(dict(enumerate(row)), bound) for row, bound in rows])[0] == F(5, 4)
