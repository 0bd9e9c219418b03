"""No checker takes a solver's word: a lie makes it fail, and what is out of reach is not counted."""

from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from types import SimpleNamespace

import pytest

import exact_probe as ep
import proofs_check
from exact_probe.applications import Auction, Buyer, matching_market
from proofs_check import STATEMENTS, families
from proofs_check import definitions as plain
from proofs_check.running.corpus import corpus
from proofs_check.statements import TooLarge, auctions, flows, recomputed, rounding
from tests.support import EXAMPLES

HALF = Fraction(1, 2)
SUBJECTS = {each.name: each for each in corpus()}
PATH = matching_market([("b", "c", HALF), ("a", "b", HALF), ("c", "d", HALF)], patience=1)
TIMED = ep.Instance([ep.Element(e, HALF, deadline=2) for e in PATH.ids], PATH.inner)
FREE = ep.Instance(PATH.elements, PATH.inner)
KNAPSACK = ep.Instance([ep.Element(e, HALF) for e in "abc"], [ep.Knapsack({"a": 2, "b": 1, "c": 1}, 2)])
SALE = Auction([Buyer(name, {1: HALF, 3: HALF}) for name in "ab"], [ep.Uniform(1)])
LARGE = families.rank_one(30)


def failures(id, subject):
    return {each.what for each in STATEMENTS[id].check(subject) if not each.holds}


def plant(monkeypatch, module, name, lie):
    honest = getattr(module, name)
    monkeypatch.setattr(module, name, lambda *given, **options: lie(honest(*given, **options)))


def times(factor):
    return lambda result: replace(result, value=result.value * factor)


def by_falling_weight(instance):
    order = ep.OrderPolicy([e.id for e in sorted(instance.elements, key=lambda e: -e.w)])
    return SimpleNamespace(value=ep.evaluate(instance, order).value, policy=order)


@pytest.mark.parametrize(
    ("id", "subject"),
    [
        ("theorem-1.1", PATH),
        ("stochastic-matching", PATH),
        ("claim-3.1", ep.load(EXAMPLES / "hiring.json")),
        ("claim-3.1", ep.load(EXAMPLES / "kidney.json")),
        ("theorem-5.1", TIMED),
        ("kidney-deadlines", TIMED),
    ],
)
def test_probing_by_falling_weight_does_not_pass_for_the_optimum(id, subject, monkeypatch):
    monkeypatch.setattr(ep, "optimal", by_falling_weight)
    assert "the solver's optimum is the recomputed one" in failures(id, subject)


@pytest.mark.parametrize(
    ("solver", "id", "subject"),
    [
        *(
            ("rounding", id, each)
            for id in ("theorem-1.2", "theorem-3.4")
            for each in (PATH, KNAPSACK, LARGE)
        ),
        ("rounding", "dating-distance", SUBJECTS["distance-0"]),
        ("rounding", "theorem-4.1", SALE),
        ("iterative_rounding", "iterative-rounding", PATH),
        ("online_rounding", "online-rounding", TIMED),
        ("random_order", "random-order", FREE),
        *(("greedy", id, PATH) for id in ("theorem-1.1", "stochastic-matching")),
        *(("greedy", id, TIMED) for id in ("theorem-5.1", "kidney-deadlines")),
        ("greedy", "theorem-1.1", matching_market([(u, u + 1, HALF) for u in range(16)])),
    ],
)
def test_a_hundredfold_value_is_caught(solver, id, subject, monkeypatch):
    assert not failures(id, subject)
    plant(monkeypatch, ep, solver, times(100))
    assert failures(id, subject) == {f"the solver's value of {solver} is the recomputed one"}


@pytest.mark.parametrize(
    ("solver", "id", "subject"),
    [
        *((name, "benchmarks-ordered", PATH) for name in ("prophet", "noncommittal", "noncommittal_set")),
        ("prophet", "query-commit", FREE),
        ("noncommittal_set", "noncommittal-gap", families.rank_one(3)),
        ("nonadaptive", "hiring-order", families.rank_one(3)),
        ("selectability", "matroid-selectability", families.rank_one(3)),
        ("selectability", "matching-selectability", FREE),
    ],
)
def test_a_benchmark_that_is_off_by_a_thousandth_is_caught(solver, id, subject, monkeypatch):
    plant(monkeypatch, ep, solver, times(Fraction(1001, 1000)))
    (what,) = failures(id, subject)
    assert what.startswith("the solver's")


@pytest.mark.parametrize("subject", [PATH, LARGE])
@pytest.mark.parametrize("lie", [{"c_in": Fraction(-5)}, {"c_in": Fraction(1)}, {"c_out": Fraction(-5)}])
@pytest.mark.parametrize(("solver", "id"), [("rounding", "theorem-3.4"), ("rounding_plan", "lemma-3.5")])
def test_a_false_c_is_caught(solver, id, lie, subject, monkeypatch):
    plant(monkeypatch, ep, solver, lambda result: replace(result, **lie))
    assert failures(id, subject) == {"the solver's c are between 0 and the measured ones"}


def test_a_c_that_is_too_low_does_not_lower_the_bound(monkeypatch):
    plant(
        monkeypatch, ep, "rounding", lambda result: replace(result, c_in=Fraction(0), guarantee=Fraction(0))
    )
    (bound,) = (each.bound for each in STATEMENTS["theorem-3.4"].check(LARGE) if each.what == "rounding / LP")
    # At b = 1/2, the last of the 30 is safe if none of the others is drawn.
    assert bound == HALF * Fraction(59, 60) ** 29


def test_c_on_many_elements_is_c_by_the_definitions(monkeypatch):
    monkeypatch.setattr(rounding, "_MEASURED_UP_TO", 0)
    monkeypatch.setattr(recomputed, "PLAIN_UP_TO", 0)
    small = [each for each in corpus() if isinstance(each, ep.Instance) and not each.has_deadlines]
    for instance in small[::5]:
        plan = ep.rounding_plan(instance, b=HALF, y=dict.fromkeys(instance.ids, HALF))
        measuring = rounding.measured_guarantee(instance, plan)
        with pytest.raises(StopIteration) as end:
            while True:
                next(measuring)
        both = plain.c_in(instance, plan.policy) + plain.c_out(instance, plan.policy)
        assert end.value.value == max(HALF * (both - 1), 0)


@pytest.mark.parametrize(
    ("id", "subject"),
    [
        *((id, PATH) for id in ("theorem-1.1", "theorem-1.2", "lemma-2.3", "claim-3.1", "approximate-lp")),
        *((id, PATH) for id in ("theorem-3.3-k-system", "theorem-3.4", "lemma-3.5", "correlated")),
        ("dating-distance", SUBJECTS["distance-0"]),
        ("theorem-3.3-matroid", families.rank_one(3)),
        ("theorem-3.3-flow", families.star_flow()),
        ("theorem-3.3-packing", KNAPSACK),
        ("theorem-1.2", LARGE),
        ("theorem-4.1", SALE),
        ("lemma-4.4", SALE),
    ],
)
def test_an_lp_point_that_is_not_optimal_is_caught(id, subject, monkeypatch):
    plant(monkeypatch, ep, "lp", lambda lp: replace(lp, value=lp.value / 2, y={e: lp.y[e] / 2 for e in lp.y}))
    assert any(what.startswith("the solver's") and "LP" in what for what in failures(id, subject))


def test_an_lp_m_that_is_not_optimal_is_caught_though_lp_p_agrees(monkeypatch):
    def posting_one(lp_m):
        z = {"a": {Fraction(1): Fraction(1), Fraction(3): Fraction(1)}, "b": dict.fromkeys(lp_m.z["b"], 0)}
        return replace(lp_m, value=Fraction(1), z=z)

    plant(monkeypatch, auctions, "mechanism_lp", posting_one)
    plant(monkeypatch, ep, "lp", lambda lp: replace(lp, value=Fraction(1)))
    assert "the solver's LP_M is the recomputed one" in failures("lemma-4.4", SALE)


@pytest.mark.parametrize("id", ["theorem-4.1", "lemma-4.2", "lemma-4.4"])
def test_a_wrong_optimal_mechanism_is_caught(id, monkeypatch):
    plant(monkeypatch, auctions, "myerson", times(HALF))
    assert failures(id, SALE) == {"the solver's mechanism is the recomputed one"}


def test_a_tree_that_breaks_the_rules_is_a_failure(monkeypatch):
    tree = ep.TreePolicy([ep.Node("b-c", 1, 1), ep.Node("a-b", None, None)])
    plant(monkeypatch, ep, "optimal", lambda best: SimpleNamespace(value=best.value, policy=tree))
    assert failures("claim-3.1", PATH) == {"the tree keeps the rules"}


def test_k_is_never_the_solvers_own(monkeypatch):
    monkeypatch.setattr(ep.System, "k_bound", lambda system: Fraction(100))
    chain = matching_market([(u, v, HALF) for u, v in pairwise(range(13))], patience=1)
    assert {each.bound for each in STATEMENTS["theorem-1.1"].check(chain)} == {None, Fraction(1, 4)}
    sizes = ep.Instance(chain.elements, [ep.Knapsack(dict(zip(chain.ids, range(1, 13), strict=True)), 12)])
    for id, subject in (("stochastic-matching", chain), ("theorem-1.1", sizes), ("theorem-1.2", sizes)):
        verdict = proofs_check.run(subject, only=id)[id]
        assert (verdict.checked, verdict.skipped[0].status) == (0, "too_large")


@pytest.mark.parametrize("id", ["theorem-1.1", "theorem-1.2", "claim-3.1", "theorem-3.4", "lemma-3.5"])
def test_what_cannot_be_recomputed_is_too_large(id, monkeypatch):
    monkeypatch.setattr(recomputed, "USUAL", 10)
    with pytest.raises(TooLarge, match="too much work to recompute"):
        STATEMENTS[id].check(families.rank_one(17))


@pytest.mark.parametrize(
    "order",
    [lambda ids, depths: list(ids), lambda ids, depths: depths[::-1], lambda ids, depths: depths[:1]],
    ids=["as listed", "by falling depth", "incomplete"],
)
def test_a_wrong_order_of_a_flow_is_caught(order, monkeypatch):
    honest = ep.TreeFlow.scheme_order
    monkeypatch.setattr(ep.TreeFlow, "scheme_order", lambda flow, ids: order(ids, honest(flow, ids)))
    instance = families.long_flow(20)
    assert not all(each.holds for each in flows._order_matters(instance))
    assert "the chance to fit" in failures("theorem-3.3-flow", instance)


def test_with_the_long_demand_last_c_is_0_846():
    instance = families.long_flow(20)
    c = flows._least_fit(instance.inner, dict.fromkeys(instance.ids, Fraction(1, 120)), list(instance.ids))
    assert c == Fraction(119, 120) ** 20 and round(c, 3) == Fraction("0.846")


def test_a_bug_in_a_kinds_independence_test_does_not_fool_the_checkers(monkeypatch):
    monkeypatch.setattr(ep.Linear, "is_independent", lambda linear, ids: True)
    monkeypatch.setattr(ep.Linear, "rank_of_ids", lambda linear, ids: len(ids))
    parallel = ep.Linear({"a": [1, "1/2"], "b": [2, 1]})
    assert "the solver's optimum is the recomputed one" in failures(
        "theorem-1.1", ep.Instance([ep.Element(e, HALF) for e in "ab"], [parallel])
    )
