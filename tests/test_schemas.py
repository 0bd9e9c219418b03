"""The schemas take what the readers take and the commands write, and catch typical slips."""

import json
import re
from functools import cache
from inspect import signature

import pytest
from jsonschema import Draft202012Validator

import exact_probe as ep
from exact_probe.applications import Auction
from exact_probe.files.schemas import NAMES
from exact_probe.model.constraints import KINDS
from exact_probe.model.policies import POLICY_KINDS
from tests.support import EXAMPLES, ROOT, call, cases

STORED = ROOT / "tests" / "stored" / "format-1"
READERS = {"instance": ep.Instance, "auction": Auction, "policy": ep.Policy}


@cache
def validator(*name):
    return Draft202012Validator(json.loads(call("schema", *name).stdout))


@pytest.mark.parametrize("name", [(), *zip(NAMES)], ids=str)
def test_each_is_a_described_schema_that_stands_alone(name):
    printed = validator(*name).schema
    Draft202012Validator.check_schema(printed)
    assert printed["$schema"] == Draft202012Validator.META_SCHEMA["$id"] and printed["description"]
    assert set(re.findall(r'"#/\$defs/(\w+)"', json.dumps(printed))) == set(printed["$defs"])
    assert not validator(*name).is_valid({})


@pytest.mark.parametrize(
    ("file", "name"), [("probing", "instance"), ("auctions", "auction"), ("policies", "policy")]
)
def test_every_stored_case_is_valid(file, name):
    for case in cases(file):
        validator(name).validate(case.values[0][name])


@pytest.mark.parametrize("path", sorted([*EXAMPLES.rglob("*.json"), *STORED.iterdir()]), ids=lambda p: p.name)
def test_every_example_and_stored_file_is_valid_as_one_kind(path):
    data = json.loads(path.read_text("utf-8")) | {"$schema": "schema.json"}
    validator().validate(data)
    [name] = [name for name in NAMES if validator(name).is_valid(data)]
    if name in READERS:
        validator(name).validate(READERS[name].from_json(data).to_json())


@pytest.mark.parametrize(
    ("name", "args"),
    [
        ("result", ["solve", STORED / "instance.json", "--all", "--json"]),
        ("result", ["solve", STORED / "packing.json", "--json", "--relaxation", "approximate"]),
        ("result", ["solve", EXAMPLES / "kidney.json", "--json", "--time-limit", "1e-9"]),
        ("result", ["evaluate", STORED / "packing.json", STORED / "policy-tree.json", "--json"]),
        ("result", ["auction", STORED / "auction.json", "--json"]),
        ("result", ["auction", EXAMPLES / "auction.json", "--json"]),
        ("instance", ["import", "preflib", EXAMPLES / "pool.wmd", "--patience", 2]),
        ("vectors", ["vectors"]),
    ],
)
def test_real_output_is_valid(name, args):
    output = json.loads(call(*args).stdout)
    validator(name).validate(output)
    if name == "result":
        definitions = validator(name).schema
        assert set(output) <= set(definitions["properties"])
        for quantity in set(output) - {"format", "value", "probed", "chosen"}:
            assert set(output[quantity]) <= set(definitions["$defs"]["quantity"]["properties"])


def element(**fields):
    return "instance", {"elements": [{"id": "a", "p": 1} | fields]}


def constraint(**fields):
    return "instance", {"elements": [{"id": "a", "p": 1}], "inner": [fields]}


@pytest.mark.parametrize(
    "w", [0, 2.5, "3/7", " 3 / 7 ", "1e-3", "25%", ".5", "0,5", "$1,200.50", "5 €", "+1"]
)
def test_every_spelling_of_a_number_is_valid(w):
    name, data = element(w=w)
    READERS[name].from_json(data)
    validator(name).validate(data)


@pytest.mark.parametrize(
    ("name", "data"),
    [
        *(element(p=p) for p in (80, True, None, "1/0", "NaN", "", "likely")),
        *(element(w=w) for w in (-1, "-1/2")),
        *(element(deadline=deadline) for deadline in (0, "0", 1.5)),
        element(weight=1),
        element(id=""),
        constraint(rank=1),
        constraint(kind="unifrom", rank=1),
        constraint(kind="uniform"),
        constraint(kind="uniform", rank=1, capacity=1),
        constraint(kind="matching", edges={"a": [1, 1]}),
        constraint(kind="graphic", edges={"a": [1]}),
        constraint(kind="explicit", maximal_sets=[]),
        ("instance", {"format": 2, "elements": []}),
        ("auction", {"buyers": [{"id": "a", "values": {"ten": 1}}]}),
        ("auction", {"buyers": [{"id": "a", "values": {}}]}),
        ("policy", {"kind": "order", "order": ["a", "a"]}),
        ("policy", {"kind": "tree", "nodes": [{"probe": "a", "active": "b"}]}),
        ("policy", {"kind": "rounding", "outer": {"kind": "other"}, "inner": [{"chance": 1, "order": []}]}),
        ("result", {"optimal": {"value": 3.36}}),
        ("result", {"optimal": {"value": "1", "status": "limit"}}),
        ("vectors", {"vectors": [{"id": "a"}]}),
    ],
)
def test_a_typical_slip_is_invalid(name, data):
    assert not validator(name).is_valid(data)
    assert not validator().is_valid(data)
    if name in READERS:
        with pytest.raises(ep.InputError):
            READERS[name].from_json(data)


def keys_by_kind(definition):
    records = {branch["if"]["properties"]["kind"]["const"]: branch["then"] for branch in definition["allOf"]}
    return {
        kind: (set(record["required"]), set(record["properties"]) - {"kind", "format", "$schema"})
        for kind, record in records.items()
    }


def test_the_kinds_and_their_keys_are_the_readers():
    def arguments(kind):
        own = [each for each in signature(kind).parameters.values() if each.kind != each.KEYWORD_ONLY]
        return {each.name for each in own if each.default is each.empty}, {each.name for each in own}

    definitions = validator().schema["$defs"]
    assert keys_by_kind(definitions["constraint"]) == {name: arguments(kind) for name, kind in KINDS.items()}
    assert {name: keys for name, (_, keys) in keys_by_kind(definitions["policy"]).items()} == {
        name: arguments(kind)[1] for name, kind in POLICY_KINDS.items()
    }


@pytest.mark.parametrize(
    ("name", "members", "member"), [("instance", "elements", "element"), ("auction", "buyers", "buyer")]
)
def test_the_other_keys_are_those_that_the_readers_offer(name, members, member):
    for definition, data in ((name, {"?": 1}), (member, {members: [{"?": 1}]})):
        with pytest.raises(ep.InputError) as refusal:
            READERS[name].from_json(data)
        offered = re.findall(r'"(.*?)"', refusal.value.cause.partition("expected one of")[2])
        assert set(offered) == set(validator().schema["$defs"][definition]["properties"])
