"""The search over structure and sizes, from a user's start, and the suite that measures it."""

import json
from fractions import Fraction
from itertools import combinations
from random import Random

import pytest

import exact_probe as ep
from benchmarks.false_claims import HELD_OUT, TUNING
from benchmarks.refuting import ours, prepared
from exact_probe.base.limits import Meter
from exact_probe.errors import CertificateError
from exact_probe.model.constraints import KINDS
from proofs_check import definitions as plain
from proofs_check import search
from proofs_check.families import auction_gap, rank_one
from proofs_check.searching import confirmation, moves, starts
from proofs_check.searching.domain import Domain
from proofs_check.searching.file_forms import orbits
from tests.support import EXAMPLES, call

SUN = TUNING[0].witness  # a triangle with two pendant edges at each corner


def run(*args):
    return call("search", *args, program="proofs_check")


@pytest.mark.parametrize("case", TUNING + HELD_OUT, ids=lambda case: f"{prepared(case)[0]} {case.inner}")
def test_each_claim_of_the_suite_is_false_in_its_domain(case):
    claim, domain = prepared(case)
    assert domain.build(case.witness.to_json()).ids == case.witness.ids and 3 <= len(case.witness.ids) <= 15
    trial = claim.judge(case.witness)
    assert not trial.holds
    if len(case.witness.ids) < 15:
        claim.confirm(trial)
    else:  # the definitions take long on K6, whose values another program has given
        assert trial.values == {"optimal": Fraction(78771, 32768), "prophet": Fraction(45083, 16384)}


def test_the_suite_has_every_kind():
    named = {kind for case in TUNING + HELD_OUT for kind in f"{case.inner},{case.outer}".split(",")}
    assert named >= set(KINDS)


def test_greedy_does_not_earn_half_of_the_lp_with_patience():
    found = ours(*prepared(TUNING[0]), seed=0).instance
    assert 2 * plain.greedy(found) < plain.lp(found)


def test_a_move_acts_on_every_vertex_of_an_orbit():
    assert [len(orbit) for orbit in orbits(SUN.to_json(), with_numbers=True)] == [3, 6]
    edges = dict(zip("xyz", combinations("uvw", 2), strict=True))
    data = ep.Instance([ep.Element(e, 1) for e in edges], [ep.Matching(edges)]).to_json()
    moves._pendants(data, list(data["elements"]), Random(0))
    ends = [v for edge in data["inner"][0]["edges"].values() for v in edge]
    assert sorted(map(ends.count, set(ends))) == [1, 1, 1, 3, 3, 3]


@pytest.mark.parametrize("kind", KINDS)
def test_regular_starts_are_valid_in_every_kind(kind):
    domain, rng = Domain(ep.Instance, (kind,), (kind,), 10, False, False), Random(0)
    assert all(domain.build(starts.regular(domain, rng)) for _ in range(30))


def test_the_sizes_asked_for_are_tried_and_told():
    done = run(
        "greedy <= lp",
        "--inner",
        "matching",
        "--outer",
        "none",
        "--max-elements",
        24,
        "--tries",
        60,
        "--json",
    )
    data = json.loads(done.stdout)
    assert sum(data["sizes"].values()) == 60 and data["weak"]
    assert sum(count for size, count in data["sizes"].items() if int(size) > 14) > 20
    text = run("greedy <= lp", "--max-elements", 1, "--tries", 5).stdout
    assert "By size: 5 of size 1." in text and "This search was weak" in text


def test_a_long_search_is_weak_only_if_it_misses_the_largest_sizes():
    def small(instance):
        if len(instance.ids) > 2:
            raise ep.NotApplicable("too large")
        return True

    options = {"inner": "none", "outer": "none", "tries": 1000}
    assert [search(small, max_elements=most, **options).weak for most in (2, 3)] == [False, True]


def test_the_solvers_steps_repeat_and_can_be_capped():
    for name, quantity in confirmation.PAIRS[ep.Instance].items():
        meters = [Meter(10**9), Meter(10**9)]
        for meter in meters:
            hiring = ep.load(EXAMPLES / "hiring.json")
            with meter.counting(), ep.limit(1000):
                quantity.solver(hiring)
        assert meters[0].steps == meters[1].steps > 0, name
    with pytest.raises(ep.LimitReached, match="steps"), Meter(5).counting():
        ep.optimal(SUN)


@pytest.mark.parametrize("name", ["optimal", "greedy", "lp"])
def test_the_audit_confirms_a_large_witness_and_rejects_a_wrong_value(name, monkeypatch):
    table = confirmation.PAIRS[ep.Instance]
    monkeypatch.setitem(table, name, table[name]._replace(definition=None))
    value = 1 if name == "lp" else 1 - Fraction(8, 9) ** 9
    confirmation.confirm(rank_one(9), name, Fraction(value))
    with pytest.raises(CertificateError, match="the audit rejects"):
        confirmation.confirm(rank_one(9), name, value + Fraction(1, 10**9))


def test_only_the_numbers_of_a_start_move(tmp_path):
    start = ep.Instance([ep.Element(e, "9/10") for e in SUN.ids], SUN.inner, SUN.outer)
    ep.save(start, file := tmp_path / "start.json")
    flags = ("--unweighted", "--keep-structure", "--tries", 3000, "--out", tmp_path / "out.json")
    assert run("greedy >= 1/2 * lp", "--start", file, *flags).returncode == 1
    found = ep.load(tmp_path / "out.json")
    assert (found.ids, found.inner, found.outer) == (start.ids, start.inner, start.outer)
    assert 2 * plain.greedy(found) < plain.lp(found)


def test_a_start_is_tried_first_and_keeps_its_kinds_and_names():
    kidney, seen = ep.load(EXAMPLES / "kidney.json"), []
    search(lambda instance: seen.append(instance) or True, start=kidney, tries=300)
    assert seen[0].elements == kidney.elements and len({len(each.ids) for each in seen}) > 1
    assert all(each.inner[0].edges == each.outer[0].edges for each in seen)
    assert search("posted >= lp", start=auction_gap(2), keep_structure=True, tries=1).witness.ids == (
        "1",
        "2",
    )


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["--keep-structure"], "start from"),
        (["--start", "no-such.json"], "no-such.json"),
        (["--start", EXAMPLES / "hiring.json", "--inner", "graphic"], "kinds"),
        (["--start", EXAMPLES / "hiring.json", "--max-elements", 2], "size"),
    ],
)
def test_a_start_that_does_not_fit_is_refused(args, words):
    done = run("greedy >= lp", *args)
    assert done.returncode == 2 and words in done.stderr
