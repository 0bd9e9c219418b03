"""The test vectors are stable, right, simple to read, and catch plausible bugs."""

import hashlib
import json
import re
from collections import Counter

import pytest

import exact_probe as ep
from exact_probe.model.constraints import KINDS
from exact_probe.testing.conformance import conform
from exact_probe.testing.vectors import FLAGS, select
from proofs_check import definitions

from .make_vectors import flags_of
from .simple_solver import program
from .support import call

VECTORS, DEFAULT = select(every=True), select()

# Never change a pin. New vectors go last, with a pin of their own.
PINS = {
    343: "d06295079acfebde2d3451ae2f8ac09fed08810060565e7e8b37c3b472a815fb",
    352: "54cc0e81cdb26981dfb05fdf30dbf03f72e2686c6132478a8537ee67fa0a0f04",
}


def test_published_vectors_never_change():
    assert len({vector["id"] for vector in VECTORS}) == len(VECTORS) == max(PINS)
    for count, pin in PINS.items():
        published = json.dumps([(vector["id"], vector["instance"]) for vector in VECTORS[:count]])
        assert hashlib.sha256(published.encode()).hexdigest() == pin


@pytest.mark.parametrize("name", ["optimal", "nonadaptive", "greedy", "lp"])
def test_the_definitions_and_the_solvers_give_the_expected_values(name):
    for vector in VECTORS:
        instance = ep.Instance.from_json(vector["instance"])
        result = getattr(ep, name)(instance)
        if name == "nonadaptive" and "adaptivity_gap" not in vector["flags"]:
            # It equals the optimum, so an order that earns it settles it without listing the others.
            values = result.value, definitions.evaluate(instance, result.policy).value
        else:
            values = result.value, getattr(definitions, name)(instance)
        assert set(map(ep.fraction_text, values)) == {vector["expected"][name]}, vector["id"]


def test_flags_are_true_and_each_is_used():
    for vector in VECTORS:
        instance = ep.Instance.from_json(vector["instance"])
        assert vector["flags"] == flags_of(vector["id"], instance, vector["expected"])
    used = Counter(flag for vector in VECTORS for flag in vector["flags"])
    assert min(used[flag] for flag in FLAGS) >= 4
    assert min(len(select(kinds=[kind])) for kind in KINDS) >= 20


def leaves(data, path=""):
    if not isinstance(data, dict | list):
        yield path, data
        return
    for key, value in data.items() if isinstance(data, dict) else (("", value) for value in data):
        yield from leaves(value, f"{path}/{value['kind'] if path in ('/inner', '/outer') else key}")


def test_numbers_have_their_simple_forms():
    counts = r".*/(format|rank|deadline|prime)|.*/(partition|laminar|matching)/.*capacit.*|.*/vectors/.*"
    for vector in DEFAULT:
        assert len(vector["instance"]["elements"]) <= 8
        for path, value in leaves(vector["instance"]):
            if re.fullmatch(counts, path):
                assert type(value) is int and abs(value) < 2**53
            elif re.fullmatch(r".*/(p|w|capacity|size|sizes/.*)", path):
                assert re.fullmatch(r"\d+(/\d+)?", value)
            else:
                assert type(value) is str


def test_vectors_with_other_forms_of_numbers_come_only_on_request():
    def ids(*options):
        return {vector["id"] for vector in json.loads(call("vectors", *options).stdout)["vectors"]}

    extra = {vector["id"] for vector in VECTORS if vector not in DEFAULT}
    assert ids("--flag", "fractional_entries,huge_entries") == ids("--id", ",".join(extra)) == extra
    assert not extra & (ids("--kind", "linear") | ids("--flag", "finite_field,huge_numbers"))


def test_the_simple_solver_passes_without_a_bug():
    judged = ["optimal", "greedy", "lp"]
    assert not conform(program(judged), DEFAULT, only=judged).failures


@pytest.mark.parametrize(
    ("bug", "quantity", "flag"),
    [
        ("only the first constraint", "optimal", "intersection"),
        ("unmentioned elements are forbidden", "optimal", "free_elements"),
        ("failed probes are free", "optimal", "explicit"),
        ("deadlines count from 0", "optimal", "deadlines"),
        ("weights pass through a double", "optimal", "huge_numbers"),
        ("sizes are floats", "optimal", "float_trap"),
        ("the prime is ignored", "optimal", "finite_field"),
        ("slots are taken first come", "optimal", "transversal"),
        ("a knapsack may not be full", "optimal", "knapsack"),
        ("a loop is a forest", "optimal", "loops"),
        ("rank 0 means no limit", "optimal", "loops"),
        ("a vertex's own capacity is ignored", "optimal", "capacities"),
        ("every demand is 1", "optimal", "tree_flow"),
        ("orders are as good as trees", "nonadaptive", "adaptivity_gap"),
        ("ties go by id", "greedy", "odd_labels"),
        ("ties go to the last", "greedy", "ties"),
        ("greedy sorts by w·p", "greedy", "zero_weight"),
        ("greedy sorts floats", "greedy", "float_trap"),
        ("nothing is simulated", "greedy", "deadlines"),
        ("simulation takes time", "greedy", "deadlines"),
        ("simulation earns", "greedy", "deadlines"),
        ("the LP has rank rows", "lp", "matching"),
        ("inner rows bind y", "lp", "p_zero"),
        ("the LP has no chain", "lp", "deadlines"),
        ("the LP keeps loops", "lp", "loops"),
    ],
)
def test_a_planted_bug_is_caught_by_the_flag_that_probes_it(bug, quantity, flag):
    verdict = conform(program([quantity], bug), select(flags=[flag]), only=[quantity])
    assert verdict.failures and verdict.failures[0].problems[quantity].startswith("expected")


def test_the_command_prints_or_writes_one_document(tmp_path):
    assert json.loads(call("vectors").stdout) == {"format": 1, "flags": FLAGS, "vectors": DEFAULT}
    out = tmp_path / "some.json"
    call("vectors", "--kind", "linear,uniform", "--flag", "loops", "--skip", "outer", "--out", out)
    some = json.loads(out.read_text())["vectors"]
    assert {each["kind"] for vector in some for each in vector["instance"]["inner"]} == {"linear", "uniform"}
    for vector in some:
        assert "loops" in vector["flags"] and not vector["instance"]["outer"]
