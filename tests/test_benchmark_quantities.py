"""The prophet and the two quantities without commitment."""

import random
from fractions import Fraction as F
from itertools import combinations
from math import comb

import pytest
from hypothesis import given, settings

import exact_probe as ep
from exact_probe.applications import matching_market
from exact_probe.solving.quantities import QUANTITIES
from exact_probe.solving.quantity import Job
from proofs_check import audit
from proofs_check import definitions as plain
from proofs_check.definitions.benchmarks import value_of_set
from tests.strategies import FAMILIES, instances
from tests.support import EXAMPLES, call, cases

NAMES = ["prophet", "noncommittal", "noncommittal_set"]
HIRING = ep.load(EXAMPLES / "hiring.json")
few = settings(max_examples=max(settings().max_examples // len(FAMILIES), 5))


def complete(vertices, p):
    return matching_market([(u, v, p) for u, v in combinations(range(vertices), 2)])


def verdicts(instance, result):
    return {(each.quantity, each.claim): each.verdict for each in audit(instance, result).findings}


@pytest.mark.parametrize("case", cases("benchmarks"))
def test_benchmark_case(case):
    instance = ep.Instance.from_json(case["instance"])
    found = {name: result.value for name, result in ep.solve(instance, NAMES).items()}
    found["policy"] = ep.evaluate(instance, ep.Policy.from_json(case["policy"])).value
    assert found == {name: F(value) for name, value in case["expected"].items()}


def test_known_values():
    assert (ep.noncommittal(HIRING).value, ep.prophet(HIRING).value) == (F(981, 250), F(5383, 1250))
    for instance, best, prophet in (
        (complete(4, "16/25"), F(392569184, 244140625), F(17500256, 9765625)),
        (complete(6, "1/2"), F(78771, 32768), F(45083, 16384)),
    ):
        assert (ep.optimal(instance).value, ep.prophet(instance).value) == (best, prophet)
        # With no patience, everything can be probed.
        assert ep.noncommittal(instance).value == ep.noncommittal_set(instance).value == prophet


def test_the_ratio_on_eight_vertices():
    instance = complete(8, "9/20")
    assert round(ep.optimal(instance).value / ep.prophet(instance).value, 4) == F("0.8663")


@pytest.mark.parametrize("family", FAMILIES)
def test_the_solvers_equal_the_definitions(family):
    @few
    @given(instances(family, most=5))
    def holds(instance):
        for name in NAMES:
            assert getattr(ep, name)(instance).value == getattr(plain, name)(instance), name
        best = ep.noncommittal_set(instance)
        assert value_of_set(instance, best.probes) == best.value
        unlimited = ep.Instance(instance.elements, outer=instance.outer)
        probed = plain.evaluate(unlimited, ep.OrderPolicy(best.probes)).probed
        assert all(probed[e] == 1 for e in best.probes)

    holds()


@settings(max_examples=settings().max_examples // 2)
@given(instances(most=5))
def test_every_bound_holds_and_a_true_result_is_confirmed(instance):
    report = ep.solve(instance, NAMES)
    assert audit(instance, report).verdict == "confirmed"
    for name in NAMES:
        for lower, upper, *_ in QUANTITIES[name].bounds(Job(instance, QUANTITIES)):
            assert lower is None or lower <= report[name].value
            assert upper is None or report[name].value <= upper


def test_a_matroid_of_any_size_has_its_prophet():
    count, seats, p = 60, 7, F(1, 9)
    instance = ep.Instance([ep.Element(e, p) for e in range(count)], [ep.Uniform(30)], [ep.Uniform(seats)])
    found = (comb(count, n) * p**n * (1 - p) ** (count - n) * min(n, seats) for n in range(count + 1))
    assert ep.prophet(instance).value == sum(found)


def test_twelve_elements():
    # With equal elements it does not matter which are probed.
    instance = ep.Instance([ep.Element(e, "1/3") for e in range(12)], [ep.Uniform(2)], [ep.Uniform(5)])
    expected = sum(comb(5, n) * F(2 ** (5 - n), 3**5) * min(n, 2) for n in range(6))
    assert ep.noncommittal(instance).value == ep.noncommittal_set(instance).value == expected


@pytest.mark.parametrize("name", NAMES)
def test_forgeries_are_false(name):
    honest = ep.solve(HIRING, [name]).to_json()[name]
    value = F(honest["value"])
    for error in (F(1, 10**6), -F(1, 10**6)):
        assert verdicts(HIRING, {name: honest | {"value": value + error}})[name, "value"] == "false"
        key = "lower" if error > 0 else "upper"
        assert verdicts(HIRING, {name: {"status": "limit", key: value + error}}) == {(name, key): "false"}
    assert verdicts(HIRING, {name: {"status": "not_applicable"}}) == {(name, "status"): "false"}


@pytest.mark.parametrize("probes", [["ana"], ["ana", "bo", "cy"], ["bo", "bo", "cy"], ["bo", "dee"]])
def test_a_wrong_set_of_probes_is_false(probes):
    forged = ep.noncommittal_set(HIRING).json_body() | {"probes": probes}
    assert verdicts(HIRING, {"noncommittal_set": forged})["noncommittal_set", "probes"] == "false"


def test_a_large_result_is_bracketed_by_an_lp():
    rng = random.Random(1)
    edges = rng.sample(list(combinations(range(14), 2)), 40)
    pool = matching_market(
        [(u, v, F(rng.randint(1, 9), 10), rng.randint(1, 9)) for u, v in edges], patience=2
    )
    everything = sum(e.p * e.w for e in pool.elements)
    for name in NAMES:
        bounds = QUANTITIES[name].bounds(Job(pool, QUANTITIES))
        lower, upper, *_ = next(bounds)
        assert 0 < lower < upper < everything
        found = audit(pool, {name: {"status": "limit", "upper": upper}})
        assert found.verdict == "confirmed"
        assert audit(pool, {name: {"value": upper + 1}}).verdict == "false"


def test_they_are_computed_only_when_named():
    assert "prophet" not in call("solve", EXAMPLES / "hiring.json", "--all").stdout
    table = call("solve", EXAMPLES / "hiring.json", "--only", ",".join(NAMES)).stdout
    assert "5383/1250" in table
    assert "noncommittal_set probes" in table
