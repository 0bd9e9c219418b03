"""The audit rejects a result with any field forged, and forgeries that are consistent in themselves."""

from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from fractions import Fraction as F
from functools import reduce
from operator import getitem

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exact_probe as ep
from exact_probe.solving.solve import SHOWN_BY_ALL
from proofs_check import definitions as plain
from proofs_check.auditing import audit
from tests.strategies import instances

TRIANGLE = {"a": (1, 2), "b": (2, 3), "c": (3, 1)}
CHANCES = {"a": "9/10", "b": "4/5", "c": "7/10", "d": "3/5"}
INSTANCE = ep.Instance(
    [ep.Element(e, p) for e, p in CHANCES.items()],
    inner=[ep.Graphic(TRIANGLE | {"d": (1, 2)})],
    outer=[ep.Knapsack({"a": 2, "b": 3, "c": 1, "d": 1}, 4)],
)
RESULT = ep.solve(INSTANCE, SHOWN_BY_ALL).to_json()


def leaves(data, path=()):
    if isinstance(data, dict | list):
        for key in data if isinstance(data, dict) else range(len(data)):
            yield from leaves(data[key], (*path, key))
    else:
        yield path


def with_leaf(result, path, value):
    forged = deepcopy(result)
    reduce(getitem, path[:-1], forged)[path[-1]] = value
    return forged


def false_claims(instance, result):
    return {
        (each.quantity, each.claim) for each in audit(instance, result).findings if each.verdict == "false"
    }


def forgeries(path, value):
    """Returns false values of the right type for one field."""
    if path[-1] == "kind":
        return ["deadline_order"] if value == "order" else []
    if path[-1] == "side":
        return ["inner" if value == "outer" else "outer"]
    if path[-1] == "relaxation":
        return ["rank"]
    if path[-1] in ("constraint", "active", "inactive"):
        return [99, -1] if path[-1] == "constraint" else [0, 99]
    if value in CHANCES:
        return ["nobody"]
    # A smaller guarantee for greedy is true, if modest.
    return [F(value) + F(1, 1000), *([] if path == ("greedy", "guarantee") else [F(value) - F(1, 1000)])]


FIELDS = [path for path in leaves(RESULT) if path[-1] not in ("format", "version")]


def test_the_true_result_has_every_part():
    assert audit(INSTANCE, RESULT).verdict == "confirmed"
    assert {"nodes", "rows", "covers", "parallel", "sample"} <= {key for path in FIELDS for key in path}


@pytest.mark.parametrize("path", FIELDS, ids=lambda path: ".".join(map(str, path)))
def test_every_field_forged_in_turn(path):
    for value in forgeries(path, reduce(getitem, path, RESULT)):
        assert audit(INSTANCE, with_leaf(RESULT, path, value)).verdict == "false", value
    with pytest.raises(ep.InputError):
        audit(INSTANCE, with_leaf(RESULT, path, [[]]))


@pytest.mark.parametrize(
    "path",
    [
        (name, key)
        for name in SHOWN_BY_ALL[1:]
        for key in RESULT[name]
        if key not in ("value", "relaxation", "covers", "version")
    ],
    ids=".".join,
)
def test_a_value_without_its_proof_is_not_a_confirmed_result(path):
    report = audit(INSTANCE, with_leaf(RESULT, path, None))
    assert report.verdict == "unchecked"
    assert (*path, "it is missing") in {(each.quantity, each.claim, each.detail) for each in report.findings}


def claim(instance, policy):
    return {"value": plain.evaluate(instance, policy).value, "policy": policy.to_json()}


@pytest.mark.parametrize(
    ("name", "key"), [("optimal", "value"), ("nonadaptive", "value"), ("greedy", "policy")]
)
def test_a_legal_policy_that_earns_its_value_but_is_the_wrong_one(name, key):
    assert (name, key) in false_claims(INSTANCE, {name: claim(INSTANCE, ep.OrderPolicy(list("bdca")))})


def test_greedy_must_break_ties_by_the_input_and_may_not_toss_coins():
    tied = ep.Instance([ep.Element(e, "1/2") for e in "ab"], [ep.Uniform(1)])
    for policy in (ep.OrderPolicy(["b", "a"]), ep.OrderPolicy(["a", "b"], {"b": "1/2"})):
        assert ("greedy", "policy") in false_claims(tied, {"greedy": claim(tied, policy)})


def test_an_illegal_tree_with_the_right_value():
    seat = ep.Instance([ep.Element("a", "1/2"), ep.Element("b", "1/2", 0)], [ep.Uniform(1)])
    result = {
        "optimal": {"value": "1/2", "policy": ep.TreePolicy([("a", 1, 1), ("b", None, None)]).to_json()}
    }
    assert false_claims(seat, result) == {("optimal", "policy")}


@pytest.mark.parametrize("constraint", [0, None])
def test_an_odd_set_row_is_valid_only_in_the_rank_relaxation(constraint):
    instance = ep.Instance([ep.Element(e, 1) for e in "abc"], [ep.Matching(TRIANGLE)])
    row = {"side": "inner", "constraint": constraint, "coefficients": dict.fromkeys("abc", 1), "bound": 1}
    lp = {"value": 1, "y": {"a": 1}, "dual": {"rows": [row | {"price": 1}], "elements": {}}}
    assert audit(instance, {"lp": lp | {"relaxation": "rank"}}).verdict == "confirmed"
    assert false_claims(instance, {"lp": lp}) == {("lp", "dual"), ("lp", "value")}


def test_a_point_of_the_natural_relaxation_need_not_be_in_the_rank_one():
    instance = ep.Instance([ep.Element(e, 1) for e in "abc"], [ep.Matching(TRIANGLE)])
    result = ep.solve(instance, ["lp"]).to_json()
    assert ("lp", "y") in false_claims(instance, with_leaf(result, ("lp", "relaxation"), "rank"))


def test_a_knapsack_row_is_not_a_rank_inequality():
    sizes = {"a": 2, "b": 2, "c": 2, "d": 3}
    instance = ep.Instance([ep.Element(e, 1, size) for e, size in sizes.items()], [ep.Knapsack(sizes, 4)])
    row = {"side": "inner", "constraint": 0, "coefficients": sizes, "bound": 4, "price": 1}
    lp = {"value": 4, "y": {"a": 1, "b": 1}, "dual": {"rows": [row], "elements": {}}}
    assert audit(instance, {"lp": lp}).verdict == "confirmed"
    # A half of each meets every rank inequality, and is worth 9/2.
    assert false_claims(instance, {"lp": lp | {"relaxation": "rank"}}) == {("lp", "dual"), ("lp", "value")}


def test_a_cover_may_not_invent_parallel_elements():
    instance = ep.Instance([ep.Element(e, 1) for e in "abc"], [ep.Graphic(TRIANGLE)])
    cover = {"side": "inner", "constraint": 0, "sets": [{"chance": 1, "elements": ["a", "b"]}]}
    lp = {"status": "limit", "y": {"a": "1/2", "c": "1/2"}, "covers": [cover | {"parallel": {"a": ["c"]}}]}
    assert false_claims(instance, {"lp": lp}) == {("lp", "covers")}


def test_an_approximate_point_must_keep_its_share():
    lp = {"value": 0, "relaxation": "approximate", "y": {}}
    assert false_claims(INSTANCE, {"lp": lp}) == {("lp", "relaxation")}


def test_c_may_be_a_lower_bound_but_not_too_high():
    rounding = RESULT["rounding"]
    for key in ("c_in", "c_out"):
        for change in (F(1, 1000), F(-1, 1000)):
            moved = {
                key: F(rounding[key]) + change,
                "guarantee": F(rounding["guarantee"]) + F(rounding["b"]) * change,
            }
            expected = {("rounding", key)} if change > 0 else set()
            assert false_claims(INSTANCE, RESULT | {"rounding": rounding | moved}) == expected


def passed_off(y):
    """Returns the rounding of this point, with the claim that it is the LP's."""
    return ep.Report({"rounding": replace(ep.rounding(INSTANCE, y=y), guarantee_of="lp")})


def test_rounding_without_the_lp_must_still_sample_an_optimal_point():
    assert audit(INSTANCE, {"rounding": RESULT["rounding"]}).verdict == "confirmed"
    idle = passed_off({"d": "1/100"})
    assert false_claims(INSTANCE, idle) == {("rounding", "b")}
    unfinished = {"lp": {"status": "limit", "lower": 0, "y": {"d": "1/100"}}}
    assert false_claims(INSTANCE, idle.to_json() | unfinished) == {("rounding", "b")}


def test_rounding_alone_cannot_show_that_its_point_is_the_approximate_one():
    y = {e: F(share) * F(99, 100) for e, share in ep.lp(INSTANCE, "rank").y.items()}
    (ruling,) = (e for e in audit(INSTANCE, passed_off(y)).findings if e.claim == "b")
    assert ruling.verdict == "unchecked"
    assert "approximate" in ruling.detail


def test_a_guarantee_may_use_the_exact_k_and_needs_equal_weights():
    star = ep.Matching({"a": (0, 1), "b": (0, 2)})
    result = {"greedy": {"status": "limit", "guarantee": 1}}
    assert false_claims(ep.Instance([ep.Element(e, 1) for e in "ab"], [star]), result) == set()
    for instance in (
        ep.Instance([ep.Element("a", 1), ep.Element("b", 1, 2)], [star]),
        ep.Instance([ep.Element(e, 1, deadline=1) for e in "ab"], [star]),
        ep.Instance([ep.Element(e, 1) for e in range(40)], [ep.Matching({e: (e, e + 1) for e in range(40)})]),
    ):
        assert false_claims(instance, result) == {("greedy", "guarantee")}


@pytest.mark.parametrize("name", SHOWN_BY_ALL)
def test_statuses_and_bounds(name):
    assert false_claims(INSTANCE, {name: {"status": "not_applicable", "reason": "no"}}) == {(name, "status")}
    value = F(RESULT[name]["value"])
    limited = {key: entry for key, entry in RESULT[name].items() if key != "value"}
    limited |= {"status": "limit", "lower": value, "upper": value}
    if name == "optimal":  # with a policy it is a plan, whose upper bound needs a proof of its own
        assert audit(INSTANCE, {name: limited}).verdict == "unchecked"
        del limited["policy"]
    assert audit(INSTANCE, {name: limited}).verdict == "confirmed"
    assert false_claims(INSTANCE, {name: limited | {"lower": value + F(1, 1000)}}) == {(name, "lower")}
    assert false_claims(INSTANCE, {name: limited | {"upper": value - F(1, 1000)}}) == {(name, "upper")}


def test_rounding_has_no_value_with_deadlines():
    timed = ep.Instance([ep.Element("a", 1, deadline=1)])
    assert false_claims(timed, {"rounding": {"value": 1}}) == {("rounding", "status")}


@given(
    instances(most=4), st.sampled_from(["natural", "rank", "approximate"]), st.randoms(use_true_random=True)
)
def test_a_damaged_result_is_refused_or_judged(instance, relaxation, random):
    """Nothing but our own error is raised, and no true value is called false for damage elsewhere."""
    result = ep.solve(instance, SHOWN_BY_ALL, relaxation=relaxation).to_json()
    for _ in range(5):
        path = random.choice(list(leaves(result)))
        junk = random.choice([None, True, -1, 0, 1, 2, "1/3", "-1/2", "a", "b", "", "inner", [], {}, ["a"]])
        with suppress(ep.InputError):
            found = false_claims(instance, with_leaf(result, path, junk))
            for name in ("optimal", "nonadaptive", "greedy"):
                assert (name, "value") not in found or path == (name, "value")
