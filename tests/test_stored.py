"""Files of format 1, which every later release must open. Add to them, but never edit one."""

import json
from fractions import Fraction

import pytest

import exact_probe as ep
from exact_probe.applications import load_auction
from exact_probe.model.constraints import KINDS
from proofs_check.definitions import auctions, policies
from tests.support import ROOT, call

STORED = ROOT / "tests" / "stored" / "format-1"


def printed(*args, program="exact_probe"):
    done = call(*args, "--json", program=program)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_the_instance():
    instance = ep.load(STORED / "instance.json")
    assert len({constraint.kind for constraint in (*instance.inner, *instance.outer)} & set(KINDS)) == 11
    assert [(e.id, str(e.p), str(e.w), e.deadline) for e in instance.elements] == [
        ("a", "4/5", "3", 1),
        ("b", "3/5", "7/2", 2),
        ("c", "1/4", "9", None),
        ("d", "1/2", "1", 3),
        ("5", "1", "1/4", None),
    ]


@pytest.mark.parametrize(
    ("instance", "result"),
    [
        ("instance.json", "result.json"),
        ("packing.json", "result-limit.json"),
        ("market.json", "result-plan.json"),
        ("market.json", "result-later.json"),
    ],
)
def test_a_result_is_still_confirmed(instance, result):
    audited = printed("audit", STORED / instance, STORED / result, program="proofs_check")
    assert audited["verdict"] == "confirmed"
    stored = json.loads((STORED / result).read_text())
    computed = {name for name in stored.keys() - {"format"} if stored[name].get("status") != "not_applicable"}
    assert {finding["quantity"] for finding in audited["findings"]} >= computed


@pytest.mark.parametrize(
    ("policy", "value"),
    [("order", "11/3"), ("tree", "15/4"), ("rounding", "125/36"), ("drop-overflow", "11/4")],
)
def test_a_policy(policy, value):
    assert printed("evaluate", STORED / "packing.json", STORED / f"policy-{policy}.json")["value"] == value


@pytest.mark.parametrize("policy", ["sequence", "random-order", "online-rounding"])
def test_a_policy_for_the_market(policy):
    path = STORED / f"policy-{policy}.json"
    stored = json.loads(path.read_text())
    read = ep.Policy.from_json(stored)
    assert read.to_json() == stored
    expected = policies.evaluate(ep.load(STORED / "market.json"), read).value
    assert Fraction(printed("evaluate", STORED / "market.json", path)["value"]) == expected


def test_the_scheme_is_still_confirmed():
    files = STORED / "market.json", STORED / "result-selectability.json"
    assert printed("audit", *files, program="proofs_check")["verdict"] == "confirmed"


def test_the_deadline_order():
    instance = ep.load(STORED / "instance.json")
    expected = policies.evaluate(instance, ep.DeadlineOrderPolicy(["b", "a", "c", "d", "5"])).value
    output = printed("evaluate", STORED / "instance.json", STORED / "policy-deadline-order.json")
    assert Fraction(output["value"]) == expected


def test_the_auction():
    auction = load_auction(STORED / "auction.json")
    assert auction.buyers[2].values == {0: Fraction(3, 4), Fraction(99, 2): Fraction(1, 4)}
    # Ask 99/2 of the third buyer, and then 20 of the second.
    assert auctions.posted(auction) == Fraction(99, 8) + Fraction(3, 4) * 20
    assert Fraction(printed("auction", STORED / "auction.json")["posted"]["value"]) == auctions.posted(
        auction
    )


def test_the_vectors_are_unchanged():
    stored = json.loads((STORED / "vectors.json").read_text())
    current = {vector["id"]: vector for vector in json.loads(call("vectors").stdout)["vectors"]}
    for vector in stored["vectors"]:
        assert all(current[vector["id"]][key] == vector[key] for key in ("instance", "expected"))
        report = ep.solve(ep.Instance.from_json(vector["instance"]), list(vector["expected"]))
        assert {name: str(result.value) for name, result in report.items()} == vector["expected"]
