"""random_order, iterative_rounding and online_rounding: their policies, values, guarantees and audit."""

import json
import pickle
import random
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction as F
from itertools import combinations, permutations
from math import factorial

import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

import exact_probe as ep
from exact_probe.algorithms.iterative_rounding import choices
from exact_probe.algorithms.online_rounding import levels_of
from exact_probe.algorithms.points import violation
from exact_probe.algorithms.random_order import lower_bound
from exact_probe.applications import matching_market
from exact_probe.base.rationals import to_fmpq, to_fraction
from exact_probe.engines.evaluation.steps import game_of, propagate_game
from exact_probe.solving.quantities import QUANTITIES
from exact_probe.testing import strategies as public
from proofs_check import audit, search
from proofs_check import definitions as plain
from proofs_check.auditing.case import Case
from proofs_check.auditing.evaluation import Propagation
from proofs_check.definitions import iterative_rounding, online_rounding, random_order
from tests.strategies import coins, instances
from tests.support import EXAMPLES, call

NAMES = ["random_order", "iterative_rounding", "online_rounding"]
HIRING, KIDNEY = ep.load(EXAMPLES / "hiring.json"), ep.load(EXAMPLES / "kidney.json")
MATROIDS = ["uniform", "partition", "laminar", "graphic", "linear", "transversal"]
half = settings(max_examples=settings().max_examples // 2)

# With b = 1/2, e is spanned by f with chance 99/200, and otherwise by g and h with chance 1/16.
CROWDED = ep.Instance(
    [ep.Element("f", 1), ep.Element("g", "1/2"), ep.Element("h", "1/2"), ep.Element("e", "1/100", 50)],
    [ep.Graphic({"e": (1, 2), "f": (1, 2), "g": (2, 3), "h": (3, 1)})],
)


@st.composite
def listed_instances(draw, deadlines=False):
    """Draws matroids and matchings, up to two on a side."""
    inner, outer = (draw(st.lists(st.sampled_from([*MATROIDS, "matching"]), max_size=2)) for _ in range(2))
    return draw(
        public.instances(inner=inner, outer=outer, min_elements=3, max_elements=5, deadlines=deadlines)
    )


def worth(instance, y):
    return sum(e.w * e.p * F(y.get(e.id, 0)) for e in instance.elements)


def verdicts(instance, result):
    return {(each.quantity, each.claim): each.verdict for each in audit(instance, result).findings}


def false_claims(instance, result):
    return {claim for (_, claim), verdict in verdicts(instance, result).items() if verdict == "false"}


def assert_all_evaluators_agree(instance, policy):
    expected = plain.evaluate(instance, policy).probed
    assert ep.evaluate(instance, policy).probed == expected
    assert Propagation(Case(instance, 1), policy).run() == expected
    stepped = dict.fromkeys(instance.ids, fmpq(0))
    propagate_game(game_of(policy, instance), stepped)
    assert {e: to_fraction(chance) for e, chance in stepped.items()} == expected
    assert ep.Policy.from_json(json.loads(json.dumps(policy.to_json()))) == policy


@given(instances(most=5), st.data())
def test_a_random_order_on_every_kind(instance, data):
    policy = ep.RandomOrderPolicy({e: data.draw(coins) for e in instance.ids})
    assert_all_evaluators_agree(instance, policy)
    assert lower_bound(instance, policy, 1) <= ep.evaluate(instance, policy).value
    assert lower_bound(instance, policy, 8) <= ep.evaluate(instance, policy).value


@half
@given(instances(most=4), st.data())
def test_a_random_order_is_the_mean_over_all_permutations(instance, data):
    sample = {e: data.draw(coins) for e in instance.ids[1:]}
    values = (
        plain.evaluate(instance, ep.OrderPolicy(each, sample)).value for each in permutations(instance.ids)
    )
    mean = sum(values) / factorial(len(instance.ids))
    assert plain.evaluate(instance, ep.RandomOrderPolicy(sample)).value == mean


@half
@given(listed_instances(deadlines=True), st.data())
def test_any_stricter_families(instance, data):
    families = []
    for side in ("inner", "outer"):
        for index, constraint in enumerate(getattr(instance, side)):
            if constraint.is_matroid:
                home = {e: data.draw(st.integers(0, 3)) for e in instance.ids}
                families.append((side, index, [[e for e in home if home[e] == n] for n in range(3)]))
    sample = {e: data.draw(coins) for e in instance.ids[1:]}
    policy = ep.OnlineRoundingPolicy(data.draw(st.permutations(instance.ids)), families, sample)
    assert_all_evaluators_agree(instance, policy)


@given(st.sampled_from(MATROIDS), st.sampled_from([F(1, 3), F(1, 2), F(3, 4)]), st.data())
def test_the_levels_equal_their_definition(kind, b, data):
    system = data.draw(public.instances(inner=[kind], outer=[], min_elements=4, max_elements=6)).inner
    some = st.sampled_from([F(1, 50), F(1, 5), F(1, 2)])
    chances = {e: data.draw(some) for e in system.constrained if system.is_independent([e])}
    found = levels_of(system[0], {e: to_fmpq(q) for e, q in chances.items()}, to_fmpq(b))
    assert (None if found is None else list(map(frozenset, found))) == online_rounding.levels(
        system, chances, b
    )


@half
@given(instances(most=4) | listed_instances() | listed_instances(deadlines=True))
def test_each_earns_its_guarantee_and_is_confirmed(instance):
    report = ep.solve(instance, NAMES)
    assert [each for each in audit(instance, report).findings if each.verdict != "confirmed"] == []
    for name, result in report.items():
        if isinstance(result, ep.Unfinished):
            with pytest.raises(ep.NotApplicable):
                getattr(ep, name)(instance)
        else:
            assert getattr(ep, name)(instance) == result
            assert result.value == plain.evaluate(instance, result.policy).value
            assert result.value >= (result.guarantee or 0) * plain.lp(instance)
    assert report["random_order"].guarantee == random_order.guarantee(instance)


@half
@given(listed_instances())
def test_each_step_of_iterative_rounding_keeps_its_inequality(instance):
    steps = iterative_rounding.Steps(instance)
    for probed, chosen, lp, y, figures in choices(instance):
        history = frozenset(probed), frozenset(chosen)
        elsewhere = steps.a * (steps.lp_left(*history) - lp)
        assert all(figure + elsewhere == steps.figure(*history, e) for e, figure in figures.items())
        assert sum(y[e] * figures[e] for e in figures) >= steps.a * lp * sum(y.values())


@pytest.mark.filterwarnings("ignore:y is not feasible")
@half
@given(instances(most=4) | listed_instances(deadlines=True), st.data())
def test_an_own_y_never_gets_a_false_guarantee(instance, data):
    y = {e: data.draw(coins) for e in instance.ids}
    feasible = plain.is_feasible(instance, y)
    assert (violation(instance, y) is None) == feasible
    for name in ("rounding", "random_order", "online_rounding"):
        try:
            report = ep.solve(instance, ["lp", name], y=y)
        except ep.InputError:
            assert (name, feasible) == ("online_rounding", False)
            continue
        assert audit(instance, report).verdict == "confirmed"
        with suppress(ep.NotApplicable):
            result = getattr(ep, name)(instance, y=y)
            assert (result, result.y, result.guarantee_of) == (report[name], y, "y")
            assert result.value >= (result.guarantee or 0) * worth(instance, y)
            assert feasible or name == "rounding" or result.guarantee is None


def star(patience, **options):
    return matching_market([(0, leaf, "1/4") for leaf in range(1, 5)], patience=patience, **options)


def test_where_a_random_order_has_a_guarantee():
    spokes = star(None)
    some_spokes = ep.Instance(spokes.elements, spokes.inner, [ep.Uniform(2, spokes.ids[1:])])
    two_partners = ep.Instance(spokes.elements, [ep.Matching(spokes.inner[0].edges, 2)])
    for instance, share in (
        (spokes, F("0.432")),
        (star(2), F("0.382")),
        (star({0: 3}), F("0.382")),
        (star(1), None),
        (star(2, deadlines={1: 2}), None),
        (some_spokes, None),
        (two_partners, None),
        (HIRING, None),
    ):
        assert ep.random_order(instance).guarantee == random_order.guarantee(instance) == share


def test_the_constants():
    timed = star(2, deadlines={1: 2})
    assert (ep.online_rounding(KIDNEY).b, ep.online_rounding(timed).b) == (F(1, 5), F(1, 6))
    assert ep.online_rounding(timed, b="1/2").guarantee == F(1, 2) ** 6
    shares = [ep.iterative_rounding(each).guarantee for each in (star(None), star(2), HIRING)]
    assert shares == [F(1, 3), F(1, 4), F(1, 2)]


def test_a_crowded_element_goes_to_a_later_level():
    y = {"f": "99/100", "g": 1, "h": 1, "e": 1}
    result = ep.online_rounding(CROWDED, y=y)
    # Once e is set aside, it spans f for sure.
    assert result.policy.families == (("inner", 0, (("g", "h"), ("f", "e"))),)
    chosen = ep.evaluate(CROWDED, result.policy).chosen
    assert all(chosen[e.id] >= result.guarantee * e.p * F(y[e.id]) for e in CROWDED.elements)
    honest = ep.Report({"online_rounding": result}).to_json()["online_rounding"]
    assert audit(CROWDED, {"online_rounding": honest}).verdict == "confirmed"
    plain_order = ep.OrderPolicy(result.policy.order, result.policy.sample)
    forged = honest | {"policy": plain_order.to_json(), "value": ep.evaluate(CROWDED, plain_order).value}
    assert false_claims(CROWDED, {"online_rounding": forged}) == {"algorithm"}


@pytest.mark.parametrize("name", NAMES)
def test_forgeries_are_false(name):
    honest = ep.solve(KIDNEY, [name]).to_json()[name]
    assert audit(KIDNEY, {name: honest}).verdict == "confirmed"
    instance = matching_market([(0, leaf, "1/4", leaf) for leaf in range(1, 5)], patience=2)
    honest = ep.solve(instance, [name]).to_json()[name]

    def forged(**changes):
        return false_claims(instance, {name: honest | changes})

    assert forged() == set()
    assert "value" in forged(value=F(honest["value"]) + F(1, 10**6))
    assert forged(guarantee=F(honest["guarantee"]) + F(1, 1000)) == {"guarantee"}
    for other in (ep.TreePolicy([("0-1", None, None)]), ep.RandomOrderPolicy(), ep.OrderPolicy(["0-4"])):
        false = forged(policy=other.to_json(), value=ep.evaluate(instance, other).value)
        own = {"random_order": "random_order", "online_rounding": "order", "iterative_rounding": "tree"}[name]
        assert ("algorithm" if other.kind == own else "policy") in false
    assert false_claims(instance, {name: {"status": "not_applicable"}}) == {"status"}
    assert false_claims(instance, {name: {"status": "limit", "lower": 100}}) == {"lower"}
    if name != "iterative_rounding":
        idle = ep.solve(instance, [name], y={"0-1": 1}).to_json()[name]
        assert false_claims(instance, {name: idle | {"guarantee_of": "lp"}}) == {"y"}
        with pytest.warns(
            UserWarning, match=r"puts 4 on .* in outer\[0\] \(matching\), where the bound is 2"
        ):
            crowded = ep.solve(instance, [name], y=dict.fromkeys(instance.ids, 1)).to_json()[name]
        assert false_claims(instance, {name: crowded | {"guarantee": honest["guarantee"]}}) == {"guarantee"}


def test_a_tree_that_stops_early_or_takes_a_lesser_figure_is_not_iterative_rounding():
    for nodes in ([("bo", None, None)], [("cy", None, 1), ("bo", None, None)]):
        tree = ep.TreePolicy(nodes)
        result = {"iterative_rounding": {"value": ep.evaluate(HIRING, tree).value, "policy": tree.to_json()}}
        assert false_claims(HIRING, result) == {"algorithm"}


def test_where_they_do_not_apply():
    knapsack = ep.Instance([ep.Element("a", 1)], [ep.Knapsack({"a": 1}, 1)])
    timed = ep.Instance([ep.Element("a", 1, deadline=1)])
    for instance, names in ((knapsack, NAMES[1:]), (timed, ["iterative_rounding"])):
        report = ep.solve(instance, NAMES)
        assert [name for name in NAMES if isinstance(report[name], ep.Unfinished)] == names
        assert all(false_claims(instance, {name: {"value": 1}}) == {"status"} for name in names)


@pytest.mark.parametrize("name", ["rounding", "random_order", "online_rounding"])
def test_bounds_at_a_limit_are_of_the_own_y(name, monkeypatch):
    def stopped(job):
        job.plan(name)
        with ep.limit(0):
            return compute(job)

    compute = QUANTITIES[name].compute
    y = {KIDNEY.ids[0]: F(1, 10), KIDNEY.ids[1]: F(1, 10)}
    value = getattr(ep, name)(KIDNEY, y=y).value
    monkeypatch.setitem(QUANTITIES, name, replace(QUANTITIES[name], compute=stopped))
    report = ep.solve(KIDNEY, ["lp", name], y=y)
    limited = report[name]
    assert limited.plan.guarantee * worth(KIDNEY, y) <= limited.lower <= value <= limited.upper
    assert limited.upper <= worth(KIDNEY, y)
    assert audit(KIDNEY, report).verdict == "confirmed"


@pytest.mark.parametrize("calls", [0, 1, 5, 20])
def test_iterative_rounding_has_bounds_wherever_it_stops(calls, monkeypatch):
    value, lp, left = ep.iterative_rounding(KIDNEY).value, ep.lp(KIDNEY).value, iter(range(calls))

    def check():
        if next(left, None) is None:
            raise ep.LimitReached("the time limit was reached")

    monkeypatch.setattr("exact_probe.algorithms.iterative_rounding.check", check)
    limited = ep.solve(KIDNEY, ["iterative_rounding"])["iterative_rounding"]
    assert lp / 4 <= limited.lower <= value <= limited.upper <= lp


def test_plans_for_a_large_matching():
    rng = random.Random(1)
    edges = rng.sample(list(combinations(range(80), 2)), 300)
    pool = matching_market(
        [(u, v, F(rng.randint(1, 9), 10), rng.randint(1, 9)) for u, v in edges], patience=2
    )
    plan = ep.random_order_plan(pool)
    assert plan.guarantee * worth(pool, plan.y) < lower_bound(pool, plan.policy, 8)
    assert ep.online_rounding_plan(pool, y=plan.y).guarantee == F(4**4, 5**5)


def test_the_command_takes_a_y(tmp_path):
    def solved(y, *flags):
        (tmp_path / "y.json").write_text(json.dumps(y))
        return call("solve", EXAMPLES / "hiring.json", "--y", tmp_path / "y.json", *flags)

    for y in ({"bo": 0.5}, {"y": {"bo": "50%"}}, {"format": 1, "lp": {"value": "1", "y": {"bo": "1/2"}}}):
        result = json.loads(solved(y, "--only", "random_order", "--json").stdout)["random_order"]
        assert (F(result["value"]), result["guarantee_of"]) == (4 * F(3, 5) * F(1, 2) * (1 - F(3, 20)), "y")
    assert "of Σ w·p·y" in solved({"bo": 0.5}).stdout
    assert "y changes nothing" in solved({"bo": 0.5}, "--only", "lp").stderr
    assert "y is not feasible" in solved({"ana": 1, "bo": 1}, "--only", "online_rounding").stderr
    for y, cause in (
        ({"bob": 1}, 'did you mean "bo"'),
        ({"bo": 1.5}, "not a chance"),
        ([1], "expected an object"),
        (HIRING.to_json(), "expected a point"),
    ):
        done = solved(y)
        assert (done.returncode, "y.json" in done.stderr, cause in done.stderr) == (2, True, True)


@pytest.mark.parametrize(
    ("families", "cause"),
    [
        ([("inner", 1, [])], r"families\[0\]: inner\[1\] is not a matroid"),
        ([("both", 0, [])], "unknown side"),
        ([("inner", 0, [["ana"], ["ana"]])], r"also in levels\[0\]"),
        ([("inner", 0, [["dee"]])], "unknown element"),
    ],
)
def test_a_bad_family_is_refused(families, cause):
    with pytest.raises(ep.InputError, match=cause):
        ep.evaluate(HIRING, ep.OnlineRoundingPolicy(["ana"], families))


def test_pictures_and_the_next_probe():
    policy = ep.RandomOrderPolicy()
    picture = ep.draw(HIRING, policy)
    assert f"draw, value {ep.evaluate(HIRING, policy).value}" in picture
    assert "cy next 1/3: probe cy" in picture
    with pytest.raises(ep.NotApplicable, match="which element has its turn"):
        ep.next_probe(HIRING, policy)
    assert ep.next_probe(HIRING, ep.RandomOrderPolicy({"ana": 0, "cy": 0})) == "bo"
    assert (
        ep.next_probe(HIRING, ep.OnlineRoundingPolicy(["ana", "bo"], [("inner", 0, [["ana"], ["bo"]])]))
        == "bo"
    )


def test_results_can_be_shown_and_pickled():
    report = ep.solve(
        CROWDED,
        [*NAMES, "prophet", "noncommittal", "noncommittal_set"],
        y={"f": "99/100", "g": 1, "h": 1, "e": 1},
    )
    assert pickle.loads(pickle.dumps(report)) == report
    for result in (report, *report.values(), report["random_order"].policy, report["online_rounding"].policy):
        assert "<table>" in result._repr_html_()


@pytest.mark.parametrize("name", [*NAMES, "noncommittal_set"])
def test_the_search_takes_them(name):
    assert search(f"{name} <= prophet", max_elements=3, tries=10).verdict == "not_refuted"
