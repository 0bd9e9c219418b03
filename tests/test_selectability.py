"""The best contention resolution scheme: known values, the plain twin, limits, and the audit."""

import json
from fractions import Fraction as F
from functools import reduce
from itertools import combinations, count
from operator import getitem

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exact_probe as ep
from exact_probe.algorithms.selectability import best, pricing
from exact_probe.model.selectability import ARRIVALS
from proofs_check import audit
from proofs_check import definitions as plain
from tests.strategies import FAMILIES, instances
from tests.support import EXAMPLES, call, cases
from tests.test_audit_forgeries import leaves, with_leaf
from tests.test_schemas import validator


def rank_one(*chances):
    return ep.Instance([ep.Element(f"e{e}", p) for e, p in enumerate(chances)], [ep.Uniform(1)])


def matching(edges, chances):
    ids = [f"{u}-{v}" for u, v in edges]
    return ep.Instance(map(ep.Element, ids, chances), [ep.Matching(dict(zip(ids, edges, strict=True)))])


def k4(small):
    return matching([(1, 2), (3, 4), (2, 3), (4, 1), (1, 3), (2, 4)], [(1 - small) / 2] * 4 + [small] * 2)


def verdicts(instance, result):
    return {each.claim: each.verdict for each in audit(instance, result).findings}


PATH = matching([(1, 2), (2, 3), (3, 4), (4, 5)], ["1/2", "1/3", "2/5", "1/4"])


@pytest.mark.parametrize("case", cases("selectability"))
def test_cases(case):
    instance = ep.Instance.from_json(case["instance"])
    for arrival, value in case["expected"].items():
        result = ep.selectability(instance, arrival)
        assert result.value == F(value), arrival
        assert arrival == "worst" or audit(instance, result).verdict == "confirmed", arrival


@pytest.mark.parametrize(
    ("instance", "arrival", "value"),
    [
        (rank_one("9/10", "1/10"), "given", "10/19"),
        (rank_one(*["1/3"] * 3), "offline", "19/27"),
        (rank_one(*["1/3"] * 3), "random", "19/27"),
        (rank_one(*["1/3"] * 3), "given", "3/5"),
        (k4(F(1, 10)), "given", "200/479"),
        # Rank 1 in order has c = 1/(1 + the chances of all but the last).
        (rank_one(*[F(1, n) for n in range(2, 12)]), "given", 1 / sum(F(1, n) for n in range(1, 11))),
        (rank_one(*["1/8"] * 8), "random", 1 - F(7, 8) ** 8),
        *((rank_one(*chances), each, 1) for chances in ([], [0, 0], [0, "1/2"]) for each in ARRIVALS),
        *((ep.Instance(rank_one(1, "1/9").elements, [ep.Uniform(0, ["e1"])]), each, 0) for each in ARRIVALS),
    ],
)
def test_known_values(instance, arrival, value):
    result = ep.selectability(instance, arrival)
    assert result.value == F(value)
    assert audit(instance, result).verdict == "confirmed"


def test_k4_comes_near_two_fifths():
    assert round(ep.selectability(k4(F(1, 1000))).value, 5) == F("0.40016")


@pytest.mark.parametrize(("arrival", "size"), [("given", 10), ("offline", 10), ("random", 8)])
def test_the_promised_sizes_are_solved_and_confirmed(arrival, size):
    instance = matching(list(combinations(range(5), 2))[:size], [F(20 + e, 100) for e in range(size)])
    assert audit(instance, ep.selectability(instance, arrival)).verdict == "confirmed"


@pytest.mark.parametrize("family", FAMILIES)
@settings(max_examples=settings().max_examples // 5)
@given(data=st.data())
def test_it_equals_the_definition(family, data):
    drawn = data.draw(instances(family, most=4))
    # The family may have been drawn for the outer side.
    instance = ep.Instance(drawn.elements, [*drawn.inner, *drawn.outer][: data.draw(st.integers(1, 3))])
    arrival = data.draw(st.sampled_from(ARRIVALS))
    result = ep.selectability(instance, arrival)
    assert result.value == plain.selectability(instance, arrival)
    assert set(verdicts(instance, result).values()) == {"confirmed"}


def test_only_the_inner_side_and_p_count():
    elements = [ep.Element("a", "9/10", 0, deadline=1), ep.Element("b", "1/10", 7, deadline=1)]
    instance = ep.Instance(elements, [ep.Uniform(1)], [ep.Uniform(0)])
    assert ep.selectability(instance).value == plain.selectability(instance) == F(10, 19)
    assert audit(instance, ep.selectability(instance)).verdict == "confirmed"


@pytest.mark.parametrize("arrival", ARRIVALS)
def test_a_limit_at_any_moment_leaves_proven_bounds(arrival, monkeypatch):
    value, seen = plain.selectability(PATH, arrival), set()
    for allowed in (int(1.6**power) for power in count()):
        calls = count(1)

        def check(calls=calls, allowed=allowed):
            if next(calls) >= allowed:
                raise ep.LimitReached("the time limit was reached")

        for module in (best, pricing):
            monkeypatch.setattr(module, "check", check)
        result = best.selectability_or_bounds(PATH, arrival)
        assert audit(PATH, result.to_json()).verdict == "confirmed"
        if isinstance(result, ep.Selectability):
            break
        assert result.bounds.lower <= value <= result.bounds.upper
        seen.add((result.bounds.lower, result.bounds.upper))
    assert result.value == value and len(seen) > 1


def test_the_command_and_the_function_at_a_limit(tmp_path):
    large = matching(list(combinations(range(9), 2)), ["1/8"] * 36)
    ep.save(large, tmp_path / "large.json")
    arguments = ["selectability", tmp_path / "large.json", "--arrival", "random", "--time-limit", 0.05]
    done = call(*arguments, "--json")
    result = json.loads(done.stdout)
    assert (done.returncode, result["status"], result["version"]) == (3, "limit", ep.__version__)
    assert validator("result").is_valid(result) and audit(large, result).verdict == "confirmed"
    assert "the bounds are proven" in call(*arguments).stdout
    with pytest.raises(ep.LimitReached) as reached, ep.limit(0.05):
        ep.selectability(large, "offline")
    assert 0 <= reached.value.lower < reached.value.upper <= 1


@pytest.mark.parametrize("arrival", ARRIVALS)
def test_the_command_follows_its_schema(arrival):
    result = json.loads(
        call("selectability", EXAMPLES / "hiring.json", "--arrival", arrival, "--json").stdout
    )
    assert F(result["value"]) == plain.selectability(ep.load(EXAMPLES / "hiring.json"), arrival)
    assert validator("result").is_valid(result) and validator().is_valid(result)
    assert not validator("result").is_valid(result | {"scheme": [{"kind": "online"}]})


@pytest.mark.parametrize("arrival", ARRIVALS)
def test_every_number_and_id_forged_in_turn(arrival):
    result = ep.selectability(PATH, arrival).to_json()
    for place, path in enumerate(leaves(result)):
        value = reduce(getitem, path, result)
        if path[-1] in ("format", "arrival", "kind") or ("nodes" in path and place % 7):
            continue
        if path[0] == "weights":
            # Other weights may be just as hard.
            forgeries = ["-1", "1000"]
        elif value in PATH.ids:
            forgeries = ["nobody"]
        else:
            forgeries = [F(value) + F(1, 1000), F(value) - F(1, 1000)] if isinstance(value, str) else [-1, 99]
        for forgery in forgeries:
            assert audit(PATH, with_leaf(result, path, forgery)).verdict == "false", (path, forgery)
        with pytest.raises(ep.InputError):
            audit(PATH, with_leaf(result, path, [[]]))


def test_a_result_for_another_arrival_is_false():
    results = {arrival: ep.selectability(PATH, arrival).to_json() for arrival in ARRIVALS}
    assert len({result["value"] for result in results.values()}) == 4
    for arrival, result in results.items():
        for other in set(ARRIVALS) - {arrival}:
            assert audit(PATH, result | {"arrival": other}).verdict == "false", (arrival, other)
            assert audit(PATH, {"arrival": other, "value": result["value"]}).verdict == "false"
        bare = verdicts(PATH, {"arrival": arrival, "value": result["value"]})
        assert bare == {"value": "confirmed", "scheme": "unchecked", "weights": "unchecked"}


@pytest.mark.parametrize(
    "policy",
    [
        {"kind": "subset", "elements": ["e0", "e1"]},
        {"kind": "priority", "sets": [["e0", "e1"], ["e0"], ["e1"]]},
        {"kind": "online", "nodes": [{"select": {"e0": 0, "e1": 0}, "pass": {}}]},
    ],
)
def test_a_scheme_that_takes_too_much_is_false(policy):
    result = {
        "arrival": "offline",
        "value": "1",
        "scheme": [{"chance": "1", **policy}],
        "weights": {"e0": "1"},
    }
    assert verdicts(rank_one("1/2", "1/2"), result) == {
        "scheme": "false",
        "weights": "confirmed",
        "value": "bracketed",
    }


def test_a_worst_order_that_cannot_be_recomputed_is_only_bracketed():
    instance = rank_one(*["1/5"] * 4)
    findings = audit(instance, ep.selectability(instance, "worst"), effort=0.0005).findings
    assert {each.claim: each.verdict for each in findings if each.verdict != "confirmed"} == {
        "value": "bracketed"
    }
