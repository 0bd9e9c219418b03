"""The families and witnesses against closed forms and the plain definitions, and the hypotheses."""

from fractions import Fraction
from itertools import islice, permutations
from math import factorial
from random import Random

import pytest
from flint import arb

import exact_probe as ep
import proofs_check
from exact_probe.applications import Auction, Buyer, matching_market
from exact_probe.model.constraints import KINDS
from proofs_check import STATEMENTS, families
from proofs_check import definitions as plain
from proofs_check.definitions.kinds import twin_of
from proofs_check.definitions.schemes import samples
from proofs_check.running.corpus import corpus
from proofs_check.statements import TooLarge, flows, recomputed, tightest
from proofs_check.statements.appendix import on_hubs
from proofs_check.statements.findings import Finding, at_least, at_least_ball
from proofs_check.statements.points import is_monotone, keeping, least_chance
from proofs_check.statements.rounding import runs
from proofs_check.statements.schemes import no_monotone_mixture
from proofs_check.statements.simulation import simulating_chances, two_sorts

HALF = Fraction(1, 2)
APPENDIX = [families.appendix_weight, families.appendix_probability, families.appendix_product]


def elements(count, p=HALF, **fields):
    return [ep.Element(i, p, **fields) for i in range(count)]


def test_the_corpus_has_every_kind_on_each_side_and_names_that_differ():
    instances = [each for each in corpus() if isinstance(each, ep.Instance)]
    auctions = [each for each in corpus() if isinstance(each, Auction)]
    for systems in (
        [i.inner for i in instances],
        [i.outer for i in instances],
        [a.feasible for a in auctions],
    ):
        assert {constraint.kind for system in systems for constraint in system} == set(KINDS)
    assert len({each.name for each in corpus()}) == len(corpus())
    assert corpus.__wrapped__() == corpus()


def test_the_corpus_makes_both_schemes_reject_at_once():
    small = (each for each in corpus() if isinstance(each, ep.Instance) and not each.has_deadlines)
    plans = (
        ep.rounding_plan(each, y=y, **options) for each in small for y, options in runs(each, ep.lp(each).y)
    )
    assert len(list(islice((plan for plan in plans if max(plan.c_in, plan.c_out) < 1), 30))) == 30


@pytest.mark.parametrize(("k_in", "k_out"), [(1, 1), (3, 1), (2, 3)])
def test_greedy_is_tight_by_the_definitions(k_in, k_out):
    instance = families.tight_greedy(k_in, k_out)
    assert (plain.greedy(instance), plain.optimal(instance)) == (1, k_in + k_out)


@pytest.mark.parametrize("build", APPENDIX)
def test_the_printed_y_meets_every_rank_inequality_and_is_optimal(build):
    bad = build(2)
    assert plain.is_feasible(bad.instance, bad.y)
    assert plain.lp(bad.instance) == sum(e.w * e.p * bad.y[e.id] for e in bad.instance.elements)


@pytest.mark.parametrize("build", APPENDIX)
def test_the_appendix_closed_form_is_that_of_listing_the_paths_in_any_order(build):
    instance, random = build(2).instance, Random(0)
    for _ in range(3):
        order = tuple(random.sample(instance.ids, len(instance.ids)))
        sample = {e: Fraction(random.randint(1, 4), 4) for e in order}
        assert on_hubs(instance, sample, [(1, order)]) == plain.evaluate(
            instance, ep.OrderPolicy(order, sample)
        )


@pytest.mark.parametrize("build", APPENDIX)
def test_the_solver_evaluates_algorithm_3_1_on_the_appendix_to_the_closed_form(build):
    bad = build(10)
    result = ep.rounding(bad.instance, b=HALF, y=bad.y)
    mixture = result.policy.inner if bad.instance.inner else result.policy.outer
    assert result.value == on_hubs(bad.instance, result.policy.sample, mixture).value


def test_the_variant_run_step_by_step_is_legal_and_chooses_what_the_argument_says():
    path = families.non_monotone()[0]
    instance = ep.Instance(
        [ep.Element("a", "1/4", 5), ep.Element("b", "2/3", 3), ep.Element("c", 1, 1)], path.inner, path.outer
    )
    policy = two_sorts(instance, dict.fromkeys("abc", HALF))
    ((_, outer),), ((_, inner),) = policy.outer, policy.inner
    assert (outer, inner) == (tuple("bac"), tuple("abc"))
    expected = dict.fromkeys("abc", 0)
    for chance, drawn in samples(policy.sample):
        kept = plain.accepted(instance.outer, outer, drawn)
        for luck, heads in samples({e.id: e.p for e in instance.elements}):
            room = probed = frozenset()
            for e in inner:
                if e in drawn and instance.inner.is_independent(room | {e}):
                    if e in kept:
                        assert plain.may_probe(instance, probed, room & probed, instance.element(e))
                        probed |= {e}
                        expected[e] += chance * luck * (e in heads)
                    room |= heads & {e}
    assert simulating_chances(instance, policy) == expected


def test_the_flow_bound_falls_only_when_the_small_demands_grow_with_the_path():
    b = Fraction(1, 60)
    together = [flows.larger_share((2 * n, b / 2), (n, b)) for n in (10, 20, 60)]
    assert together[0] > together[1] > together[2] > HALF
    assert flows.larger_share((200, b / 2), (2, b)) > flows.larger_share((40, b / 2), (2, b))


def test_g_is_unblocked_as_printed_for_any_parameters():
    bad, b = families.appendix_weight(3, weight=7, p="1/100"), Fraction(2, 3)
    assert bad.instance.element("f2") == ep.Element("f2", "1/100", 7)
    assert plain.evaluate(bad.instance, bad.simple_rounding(b)).probed["g"] == b * (1 - b * b / 4) ** 3
    assert families.appendix_probability(3, weight=50).instance.element("g").w == 50


@pytest.mark.parametrize(
    "build",
    [
        lambda: families.tight_greedy(0, 1),
        lambda: families.appendix_product("many"),
        lambda: families.appendix_weight(3, p=2),
        lambda: families.appendix_weight(3).simple_rounding(0),
        lambda: families.crowded_flow([2, 3]),
        lambda: families.crowded_flow([2], sizes=[0]),
        lambda: proofs_check.run(["hiring.json"]),
        lambda: proofs_check.run(only=["lemma-9"]),
    ],
)
def test_bad_arguments_are_refused(build):
    with pytest.raises(ep.InputError):
        build()


def test_on_the_five_cycle_every_order_runs_along_three_edges():
    """The argument in the docs: such a run breaks monotonicity, and no other order can make up for it."""
    system = families.five_cycle().inner
    runs = ["abcdeab"[i : i + 3][::way] for i in range(5) for way in (1, -1)]
    for order in permutations("abcde"):
        gains = [
            (e in plain.accepted(system, order, frozenset((g, f, e))))
            - (e in plain.accepted(system, order, frozenset((f, e))))
            for g, f, e in runs
        ]
        assert min(gains) == 0 < max(gains)


def test_a_path_has_a_monotone_order_though_not_every_order_is():
    path = families.non_monotone()[0].inner
    assert not no_monotone_mixture(path).holds
    assert is_monotone(keeping(path, [(1, "bac")], "abc"))
    assert not is_monotone(keeping(path, [(1, "abc")], "abc"))


def test_the_witness_for_lemma_3_5_has_the_stated_numbers():
    instance, policy = families.non_monotone()
    accepted = least_chance(keeping(instance.inner, policy.inner, "abc"), policy.sample)
    assert (accepted, plain.c_out(instance, policy)) == (Fraction(2, 3), Fraction(7, 8))
    assert plain.evaluate(instance, policy).chosen["c"] == Fraction(1, 8)
    assert simulating_chances(instance, policy)["c"] == Fraction(1, 4) * Fraction(2, 3)


def test_the_chance_to_fit_a_flow_is_that_of_listing_the_samples():
    instance = families.crowded_flow(["2", "1.9"], sizes=["1", "3/4"])
    chances = {e.id: e.p / 3 for e in instance.elements[:7]}
    rows = twin_of(instance.inner[0]).rows
    fitting = (
        chance
        for chance, drawn in samples(chances)
        if all(row.load(dict.fromkeys([*drawn, "through"], 1)) <= row.bound for row in rows)
    )
    assert flows._fit("through", chances, rows) == sum(fitting) < 1


def test_balls_decide_beyond_their_first_precision():
    below_e = sum(Fraction(1, factorial(n)) for n in range(60))
    assert not at_least_ball("", below_e, arb.exp, Fraction(1)).holds
    tiny = Fraction(1, 10**100)
    assert not at_least_ball("", 1 + tiny, arb.exp, tiny).holds
    assert at_least_ball("", 1 + tiny + tiny**2, arb.exp, tiny).holds


def test_failures_are_tightest_and_nothing_divides_by_zero():
    loose, tight, false = at_least("", 3, HALF, of=4), at_least("", 2, HALF, of=4), Finding("", False)
    assert tightest([loose, tight, Finding("", True)]) is tight
    assert tightest([tight, false]) is false
    assert at_least("", 0, HALF, of=0) == Finding("", True)
    assert at_least("", 1, 0).margin is None


def flow(*sizes):
    return [ep.TreeFlow([((0, 1), 2)], {i: ((0, 1), size) for i, size in enumerate(sizes)})]


def market(outer):
    path = matching_market([("a", "b", HALF), ("b", "c", HALF), ("c", "d", HALF)])
    return ep.Instance(path.elements, path.inner, outer)


BUYERS = [Buyer("a", {1: HALF, 2: HALF})]


@pytest.mark.parametrize(
    ("id", "subject", "reason"),
    [
        ("theorem-1.1", ep.Instance([ep.Element("a", 1, 2), ep.Element("b", 1)]), "weights differ"),
        ("theorem-3.4", ep.Instance(elements(2, deadline=1)), "has deadlines"),
        ("theorem-5.1", ep.Instance(elements(2)), "no element has a deadline"),
        ("claim-2.1", Auction(BUYERS), "about probing instances"),
        ("lemma-4.4", ep.Instance([]), "about auctions"),
        ("auction-gap", Auction(BUYERS), "fixed family"),
        ("lemma-4.2", Auction(BUYERS, offers=[ep.Uniform(1)]), "offers are constrained"),
        ("theorem-4.1", Auction(BUYERS, [ep.Knapsack({"a": 1}, 1)]), "not an intersection of matroids"),
        ("theorem-3.3-flow", ep.Instance(elements(2), flow(1, 2)), "demands differ"),
        ("theorem-3.3-flow", ep.Instance(elements(2), flow(3, 3)), "no-bottleneck"),
        ("stochastic-matching", ep.Instance(elements(1), [ep.Matching({0: (1, 2)}, 2)]), "capacity"),
        ("stochastic-matching", ep.Instance(elements(2), [ep.Matching({0: (1, 2)})]), "not an edge"),
        ("stochastic-matching", market([ep.Matching({"a-b": (1, 2), "c-d": (2, 3)})]), "another graph"),
        ("stochastic-matching", market([ep.Matching({"a-b": ("a", "b")})]), "does not count against"),
        ("dating-distance", market([ep.Laminar([(["a-b", "c-d"], 1)])]), "no person in common"),
        ("dating-distance", market([ep.Laminar([(["a-b"], 1)])] * 3), "three outer"),
        ("hiring-order", ep.Instance(elements(2), [ep.Uniform(1, [0])]), "not a number of seats"),
        ("hiring-order", ep.Instance(elements(2), outer=[ep.Uniform(1)]), "seats are not limited"),
        ("noncommittal-gap", market([]), "not one matroid"),
        ("query-commit", market([ep.Uniform(1)]), "outer constraint"),
        ("iterative-rounding", ep.Instance(elements(2, deadline=1)), "deadlines"),
        ("online-rounding", ep.Instance(elements(2), flow(1, 2)), "only to matroids and matchings"),
        ("random-order", matching_market([("a", "b", HALF), ("b", "c", HALF)], patience=1), "at least 2"),
        ("matroid-selectability", ep.Instance(elements(3), [ep.Uniform(1)]), "outside"),
        ("matching-selectability", matching_market([("a", v, HALF) for v in "bcd"]), "outside"),
        ("correlated", ep.Instance(elements(3, p=1), outer=[ep.Uniform(1)]), "no uncertain"),
    ],
)
def test_an_unmet_hypothesis_is_named(id, subject, reason):
    with pytest.raises(ep.NotApplicable, match=reason):
        STATEMENTS[id].check(subject)


@pytest.mark.parametrize("id", ["claim-2.1", "lemma-2.3", "theorem-3.3-matroid", "correlated"])
def test_a_checker_refuses_what_it_cannot_enumerate(id):
    with pytest.raises(TooLarge, match="40 elements"):
        STATEMENTS[id].check(ep.Instance(elements(40), [ep.Uniform(3)], [ep.Uniform(5)]))


@pytest.mark.parametrize(("id", "deadline"), [("lemma-2.2", None), ("lemma-2.3", None), ("lemma-5.2", 1)])
def test_a_lemma_that_counts_elements_takes_any_weights(id, deadline):
    instance = ep.Instance([ep.Element(w, HALF, w, deadline) for w in (0, 1, 50)], [ep.Uniform(1)])
    assert {finding.holds for finding in STATEMENTS[id].check(instance)} == {True}


def test_the_main_theorems_reach_past_the_listing_of_subsets():
    ring = [(i, (i + step) % 10, HALF) for i in range(10) for step in (1, 3)]
    patient = matching_market(ring, patience=1)
    timed = matching_market(ring, deadlines={i: 1 + i % 3 for i in range(10)})
    for instance, ids in (
        (patient, ["theorem-1.1", "lemma-2.2", "claim-3.1"]),
        (timed, ["claim-3.1", "theorem-5.1", "lemma-5.2"]),
    ):
        assert [each.verdict for each in proofs_check.run(instance, only=ids).values()] == ["holds"] * 3
    # With patience 1 the probes are a matching, so the LP has five edges of chance 1/2.
    ratios = {each.what: each.ratio for each in STATEMENTS["theorem-1.1"].check(patient)}
    assert ratios["greedy / natural LP"] == ep.greedy(patient).value / Fraction(5, 2)


def test_too_many_paths_are_not_counted(monkeypatch):
    monkeypatch.setattr(recomputed, "USUAL", 100)
    with pytest.raises(TooLarge, match="sample paths"):
        STATEMENTS["lemma-5.2"].check(ep.Instance(elements(15, deadline=2)))


def test_a_users_own_kind_is_checked():
    neighbours = ep.Custom(lambda ids: not any(str(int(e) + 1) in ids for e in ids))
    run = proofs_check.run(ep.Instance(elements(4), [neighbours], [ep.Uniform(2)]))
    assert not run.failed
    assert run["lemma-2.3"].checked == run["theorem-1.2"].checked == run["theorem-3.3-k-system"].checked == 1
