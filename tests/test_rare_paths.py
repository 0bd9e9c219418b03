"""Paths of the solvers that drawn instances seldom decide. `make mutants` showed each to need a test."""

from fractions import Fraction as F
from itertools import combinations, pairwise
from math import comb, prod
from unittest import mock

import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

import exact_probe as ep
from exact_probe.algorithms.lp.matroids import separate_matroid
from exact_probe.algorithms.optimum import upper_bounds
from exact_probe.algorithms.optimum.dominance import Dominance
from exact_probe.algorithms.plans import narrowing
from exact_probe.algorithms.plans.bracket import Bracket
from exact_probe.algorithms.plans.incidence import Incidence
from exact_probe.algorithms.plans.pieces import follow_list
from exact_probe.algorithms.rounding.rows import SampledRow
from exact_probe.base.bits import mask_of, members
from exact_probe.base.rationals import to_fraction
from exact_probe.engines.evaluation.steps import game_of
from exact_probe.engines.simplex.model import Model
from exact_probe.engines.simplex.pivoting import Simplex
from exact_probe.model.constraints.counting import OneOffer
from proofs_check import definitions as plain
from tests.support import EXAMPLES
from tests.test_solvers_equal_definitions import as_if_large

HIRING = ep.load(EXAMPLES / "hiring.json")
few = settings(max_examples=settings().max_examples // 4)


@few
@given(st.lists(st.integers(1, 3), min_size=4, max_size=4))
def test_the_packing_scheme_on_a_row_that_overflows(sizes):
    packing = ep.Packing([(dict(zip("abcd", sizes, strict=True)), 3)])
    instance = ep.Instance([ep.Element(e, "1/2") for e in "abcd"], [ep.Uniform(2)], [packing])
    order = [(1, list("abcd"))]
    policy = ep.RoundingPolicy(dict.fromkeys("abcd", "1/3"), order, order, drop_overflow=True)
    assert ep.evaluate(instance, policy).probed == plain.evaluate(instance, policy).probed


@given(st.lists(st.sampled_from([F(1, 4), F(1, 2), F(1)]), min_size=6, max_size=6), st.integers(0, 63))
def test_the_outranked_are_those_below_a_chain(p, private):
    dominance = Dominance(None, [ep.Element(e, chance) for e, chance in enumerate(p)], ())
    for probes in (1, 2, 3):
        chains = ((*chain, e) for chain in combinations(members(private), probes) for e in range(6))
        below = {one[-1] for one in chains if all(e < f and p[e] >= p[f] for e, f in pairwise(one))}
        assert dominance._outranked(63, private, probes) == mask_of(below)


def test_one_offer_counts_half_towards_the_sampling_rate():
    instance = ep.Instance(
        [ep.Element(e, "1/2") for e in "ab"], [ep.Uniform(1)], [OneOffer([(["a", "b"], 1)])]
    )
    assert ep.rounding_plan(instance).b == 1 / (2 * (1 + F(1, 2)))


@pytest.mark.parametrize("way", [1, -1])
def test_an_order_that_misses_the_papers_constant_is_replaced(way):
    # Twenty paths of two edges would mostly span the edge beside them, if it came last.
    edges = {f"{n}{end}": (n, end) for n in range(20) for end in "uv"} | {"uv": ("u", "v")}
    instance = ep.Instance([ep.Element(e, 1) for e in edges][::way], outer=[ep.Graphic(edges)])
    assert ep.rounding_plan(instance, b="1/2", y=dict.fromkeys(edges, "1/2")).c_out >= 1 - F(1, 2)


def test_the_constants_of_the_roundings_on_two_matroids():
    assert ep.iterative_rounding(HIRING).guarantee == F(1, 2)
    assert ep.online_rounding(HIRING).b == F(1, 3)


def test_a_violated_triangle_that_no_greedy_order_reaches():
    # Greedy first joins u, v and w through the hub h, so the triangle never shows as a component of its own.
    spokes = {
        f"h{v}{n}": ends for v in "uvw" for n, ends in enumerate([("h", v * 2), (v * 2, v * 3), (v * 3, v)])
    }
    triangle = {u + v: (u, v) for u, v in combinations("uvw", 2)}
    point = dict.fromkeys(spokes, fmpq(3, 4)) | dict.fromkeys(triangle, fmpq(7, 10))
    cuts = separate_matroid(ep.Graphic(spokes | triangle), point, point).cuts
    assert (set(triangle), 2) in [(set(ids), rank) for ids, rank in cuts]


def test_the_lp_proves_its_point_in_a_matroid_without_rows():
    triangle = ep.Graphic({"a": (1, 2), "b": (2, 3), "c": (3, 1)})
    assert ep.lp(ep.Instance([ep.Element(e, 1) for e in "abc"], [triangle])).covers


@few
@given(st.lists(st.tuples(st.integers(1, 9), st.integers(1, 9)), min_size=9, max_size=9))
def test_an_edge_between_two_hubs(figures):
    edges = dict(enumerate([("u", "v"), *((hub, f"{hub}{n}") for hub in "uv" for n in range(4))]))
    elements = [ep.Element(e, F(p, 10), w * (1 if e else 4)) for e, (p, w) in enumerate(figures)]
    instance = ep.Instance(elements, [ep.Matching(edges)], [ep.Matching(edges, 2)])
    with mock.patch.multiple(upper_bounds, _HUB_FROM=2, _hubs=lambda component, bundles: bundles):
        assert ep.optimal(instance).value == plain.optimal(instance)


def test_an_infeasible_y_loses_its_guarantee_and_the_warning_names_the_row():
    instance = ep.Instance([ep.Element(e, 1) for e in "abcdefg"], outer=[ep.Uniform(6)])
    with pytest.warns(UserWarning, match=r'"e", "f", … in outer\[0\]'):
        assert ep.online_rounding_plan(instance, y=dict.fromkeys("abcdefg", 1)).guarantee is None


def test_the_best_outer_mixture_at_rank_one():
    y = {"a": F(1, 2), "b": F(1, 3), "c": F(1, 6)}
    instance = ep.Instance([ep.Element(e, 1) for e in y], outer=[ep.Matching({e: (e, "hub") for e in y})])
    assert ep.rounding_plan(instance, b=1, y=y, scheme="mixture").c_out == 1 - prod(1 - q for q in y.values())


def test_the_outer_figure_of_a_small_sample_is_exact():
    path = ep.Matching({"a": (1, 2), "b": (2, 3), "c": (3, 4), "d": (4, 1)})
    instance = ep.Instance([ep.Element(e, 1) for e in "abcd"], outer=[path])
    plan = ep.rounding_plan(instance, b=1, y=dict.fromkeys("abcd", "1/2"))
    assert plan.c_out == plain.c_out(instance, plan.policy)


@pytest.mark.parametrize("capacity", range(1, 10))
def test_the_bound_on_fitting_a_row_is_below_the_binomial(capacity):
    row = SampledRow(dict.fromkeys("abcdefghijk", 1), capacity, dict.fromkeys("abcdefghijk", fmpq(1, 2)))
    assert row.fit_bound("a") <= fmpq(sum(comb(10, count) for count in range(capacity)), 2**10)


def test_a_large_samples_figure_in_a_graph_is_a_lower_bound():
    edges = dict(enumerate(combinations(range(4), 2)))
    instance = ep.Instance([ep.Element(e, 1) for e in edges], [ep.Graphic(edges)])
    with as_if_large():
        plan = ep.rounding_plan(instance, b=1, y=dict.fromkeys(edges, "1/2"))
    assert plan.c_in <= plain.c_in(instance, plan.policy)


def test_an_evaluation_of_a_random_order_without_a_sample():
    found, policy = ep.evaluate(HIRING, ep.RandomOrderPolicy()), ep.RandomOrderPolicy()
    assert (found.value, found.probed, found.chosen) == plain.evaluate(HIRING, policy)


def test_a_rounding_without_coins_has_the_steps_of_its_order():
    order = [(1, ["bo", "ana"])]
    game = game_of(ep.RoundingPolicy({"bo": 1, "ana": 1}, order, order), HIRING)
    verb, e, moves = game.step(game.start)
    assert (verb, e, [move.outcome for move in moves]) == ("probe", "bo", ["active", "inactive"])


def test_two_laminar_sets_may_not_cross():
    with pytest.raises(ep.InputError, match="crosses"):
        ep.Laminar([(["a", "b"], 1), (["b", "c"], 1)])


def test_a_list_that_is_too_hard_to_prove_is_cut_until_it_can_be(monkeypatch):
    monkeypatch.setattr(narrowing, "_MOST_STATES", 1)
    instance = ep.Instance([ep.Element(e, "1/2", e + 1) for e in range(8)], [ep.Uniform(2)], [ep.Uniform(4)])
    piece = narrowing.Narrowing(Bracket(instance), None)._piece([*range(8)], [*range(8)], 0)
    assert 0 < to_fraction(piece.value) == plain.evaluate(instance, piece.policy).value


def test_a_long_list_is_followed_without_running_out_of_stack():
    instance = ep.Instance([ep.Element(e, "1/2") for e in range(700)], [ep.Uniform(1)])
    assert follow_list(Incidence(instance), range(700), 10**5, 0).value == 1 - fmpq(1, 2**700)


def test_the_simplex_turns_to_blands_rule_only_when_it_stalls():
    scores = {0: fmpq(1), 1: fmpq(2)}
    assert [Simplex._ranked(mock.Mock(stalled=count), scores) for count in (0, 10**6)] == [[1, 0], [0, 1]]


def test_the_heaviest_of_some_twins_may_go_first():
    sizes = {e: 1 + e % 2 for e in range(6)}
    for weights in ([6, 5, 4, 3, 2, 1], [90, 5, 4, 3, 2, 1], [1, 90, 4, 3, 2, 1]):
        elements = [ep.Element(e, "1/2", w) for e, w in enumerate(weights)]
        instance = ep.Instance(elements, [ep.Knapsack(sizes, 3)], [ep.Knapsack(sizes, 5)])
        assert ep.optimal(instance).value == plain.optimal(instance)


def test_the_lps_own_check_refuses_a_point_that_is_slightly_negative():
    with pytest.raises(ep.CertificateError, match="infeasible"):
        Model().confirm_optimal({0: fmpq(-1, 10**9)}, {})
