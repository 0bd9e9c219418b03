"""`proofs_check.search`: claims, domains, shrinking, confirming and repeating."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exact_probe as ep
from exact_probe.applications import Auction
from exact_probe.errors import CertificateError
from exact_probe.model.constraints import KINDS
from exact_probe.testing import strategies
from proofs_check import STATEMENTS, search
from proofs_check import definitions as plain
from proofs_check.searching import confirmation, sampling
from proofs_check.searching.file_forms import rename
from proofs_check.searching.moves import NUMBERS, STRUCTURE, edit, scatter, tie_numbers
from proofs_check.searching.parsing import parse
from proofs_check.searching.simplifications import simpler
from proofs_check.statements.findings import at_least


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("greedy >= 3/4 * optimal", "greedy >= 3/4 * optimal"),
        ("greedy>=0.75*optimal", "greedy >= 3/4 * optimal"),
        ("  Greedy ≥ 75% optimal ", "greedy >= 3/4 * optimal"),
        ("greedy >= optimal", "greedy >= 1 * optimal"),
        ("greedy > (3 / 4) · optimal", "greedy > 3/4 * optimal"),
        ("4 * greedy >= optimal * 3", "greedy >= 3/4 * optimal"),
        ("rounding >= lp / 8", "rounding >= 1/8 * lp"),
        ("lp <= 1e1 * nonadaptive", "lp <= 10 * nonadaptive"),
        ("lp / optimal < 2", "lp < 2 * optimal"),
        ("1/2 <= greedy / optimal", "greedy >= 1/2 * optimal"),
        ("posted >= .5 mechanism", "posted >= 1/2 * mechanism"),
        ("Theorem-1.1", "theorem-1.1"),
    ],
)
def test_claims_as_people_write_them(written, meant):
    assert str(parse(written)) == meant


def test_an_adaptivity_gap_is_found_among_four_elements():
    found = search("nonadaptive >= 1 * optimal", max_elements=4, seed=1, tries=5000)
    assert plain.nonadaptive(found.witness) < plain.optimal(found.witness)
    assert (found.stopped, found.shrunk, found.confirmed) == ("counterexample", True, True)
    assert all(e.p.denominator <= 5 and e.w.denominator == 1 and e.w <= 10 for e in found.witness.elements)


def test_the_tightest_case_of_a_theorem_is_reached():
    found = search("theorem-1.1", inner=["partition"], outer=["partition"], max_elements=4, tries=60)
    best = found.tightest
    assert (found.verdict, found.witness, found.tried) == ("not_refuted", None, 60)
    assert best.ratio == best.bound == Fraction(1, 2)
    assert plain.greedy(best.instance) * 2 == plain.lp(best.instance, "rank")


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_is_kept_and_shrunk(kind):
    def holds(instance):
        assert [each.kind for each in instance.inner] == [kind, "uniform"] and not instance.outer
        assert len(instance.ids) <= 4 and all(e.w == 1 and e.deadline is None for e in instance.elements)
        first = ep.System(instance.ids, instance.inner.constraints[:1])
        return first.rank() == len(instance.ids) or not all(first.is_independent([e]) for e in instance.ids)

    found = search(holds, inner=[kind, "uniform"], outer=[], unweighted=True, max_elements=4, tries=3000)
    assert [(e.id, e.p) for e in found.witness.elements] == [("a", 1), ("b", 1)]


def test_patience_is_on_the_graph_of_the_matching():
    def holds(instance):
        [matching], [patience] = instance.inner, instance.outer
        assert (matching.edges, matching.capacity, matching.capacities) == (patience.edges, 1, {})
        assert len(set(map(frozenset, matching.edges.values()))) == len(matching.edges)
        return instance.has_deadlines

    assert (
        search(holds, inner="matching", outer="patience", deadlines=True, tries=300).verdict == "not_refuted"
    )


def test_a_ratio_is_held_against_a_bound_or_just_made_small():
    def ratio(instance):
        return ep.lp(instance).value / ep.optimal(instance).value

    options = {"inner": "uniform", "outer": "none", "max_elements": 2}
    above = search(ratio, at_most="5/4", tries=2000, **options).witness
    assert plain.lp(above) > Fraction(5, 4) * plain.optimal(above)
    least = search(lambda case: Fraction(1, case.elements[0].p < 1), tries=40, **options)  # 1/0 is skipped
    assert (least.verdict, least.tightest.ratio, least.tried) == ("not_refuted", 1, 40) and least.skipped


def test_a_strict_claim_is_not_refuted_by_an_empty_value():
    found = search("optimal > greedy", tries=100)
    assert plain.optimal(found.witness) == plain.greedy(found.witness) > 0


def test_auctions():
    sale = search("posted >= mechanism", inner="uniform", tries=2000).witness
    assert isinstance(sale, Auction) and len(sale.ids) == 2
    assert plain.posted(sale) < plain.optimal_mechanism(sale).value
    varied = search(lambda sale: len(sale.buyers[0].values) < 2, auctions=True, tries=200).witness
    assert [list(buyer.values.values()) for buyer in varied.buyers] == [[Fraction(1, 2)] * 2]


def test_a_strengthened_statement_fails():
    def checker(instance):
        yield at_least(
            "greedy / optimum", ep.greedy(instance).value, Fraction(3, 5), ep.optimal(instance).value
        )

    witness = search(replace(STATEMENTS["kidney-deadlines"], checker=checker), tries=2000).witness
    assert witness.has_deadlines and plain.greedy(witness) < Fraction(3, 5) * plain.optimal(witness)


@pytest.mark.parametrize("id", [id for id, each in STATEMENTS.items() if each.checker])
def test_every_statement_can_be_searched(id):
    found = search(id, max_elements=2, tries=3)
    assert (found.verdict, found.tried, found.confirmed) == ("not_refuted", 3, True)


@pytest.mark.parametrize("claim", ["greedy <= optimal", "rounding <= lp", lambda instance: False])
def test_a_wrong_solver_is_a_bug_and_no_counterexample(claim, monkeypatch):
    table = confirmation.PAIRS[ep.Instance]
    for name in ("greedy", "rounding"):
        monkeypatch.setitem(table, name, table[name]._replace(solver=lambda instance: Fraction(1000)))
    with pytest.raises(CertificateError, match=r'(?s)BUG.*solver gives 1000.*"elements"'):
        search(claim, tries=50)


def test_a_failure_that_could_not_be_confirmed_is_no_witness(monkeypatch):
    def slow(instance):
        raise ep.LimitReached("the time limit was reached")

    table = confirmation.PAIRS[ep.Instance]
    monkeypatch.setitem(table, "lp", table["lp"]._replace(definition=slow))
    found = search("lp > optimal", tries=50)
    assert (found.verdict, found.witness, found.tightest.holds) == ("unconfirmed", None, False)


def test_what_is_too_costly_is_skipped_and_not_counted():
    seen = set()

    def holds(instance):
        if len(instance.ids) % 2:
            raise ep.LimitReached("the time limit was reached")
        seen.add(repr(instance))
        return True

    found = search(holds, tries=60)
    assert found.tried == 60 <= len(seen) and found.skipped and len(found.tightest.instance.ids) % 2 == 0


def test_an_interrupt_keeps_the_best_so_far():
    values = []

    def value(instance):
        values.append(-len(instance.ids))
        if len(values) == 30:
            raise KeyboardInterrupt
        return values[-1]

    found = search(value, tries=10_000)
    assert (found.stopped, found.tried, found.tightest.ratio) == ("interrupted", 29, min(values[:29]))


@pytest.mark.parametrize("gone", ["internal", "providers", "HypothesisProvider", "_maybe_draw_constant"])
def test_hypothesis_may_move_its_private_names(gone, monkeypatch):
    monkeypatch.setattr(sampling, "_DRAW_CONSTANT", sampling._DRAW_CONSTANT.replace(gone, "moved"))
    assert set(sampling.draw(st.booleans(), 0, 10)) == {False, True}


def test_no_time_means_no_tries():
    found = search("greedy >= optimal", time_limit=0)
    assert (found.stopped, found.tried, found.tightest, found.verdict) == ("time", 0, None, "not_refuted")


@pytest.mark.parametrize(
    ("claim", "options", "words"),
    [
        (lambda instance: 0.5, {}, "returned float"),
        (lambda instance: None, {}, "returned None"),
        (lambda instance: True, {"at_least": 1}, "for a ratio"),
        (lambda instance: 1, {"at_least": 1, "at_most": 2}, "exclude each other"),
        ("greedy >= optimal", {"at_least": 1}, "is a function"),
        (7, {}, "found int"),
        ("greedy >= optimal", {"tries": 0}, "tries"),
        ("greedy >= optimal", {"seed": "x"}, "seed"),
        ("greedy >= optimal", {"time_limit": -1}, "time_limit"),
        ("greedy >= optimal", {"inner": [3]}, "inner"),
    ],
)
def test_misuse_is_refused(claim, options, words):
    with pytest.raises(ep.InputError, match=words):
        search(claim, **{"tries": 5} | options)


def test_a_function_that_changes_its_mind_is_refused():
    answers = iter([False])
    with pytest.raises(ep.InputError, match="two different answers"):
        search(lambda instance: next(answers, True), tries=5)


def test_an_error_in_the_function_names_the_instance():
    with pytest.raises(KeyError) as raised:
        search(lambda instance: {}["x"], tries=5)
    assert "Instance([Element('a'" in raised.value.__notes__[0]


@given(strategies.instances(deadlines=True) | strategies.auctions(offers=None))
def test_edits_fit_every_kind_and_steps_are_undone(subject):
    data, rng = subject.to_json(), Random(0)
    assert list(simpler(data)) and data == subject.to_json()
    for change in (partial(edit, moves=NUMBERS + STRUCTURE * 3), tie_numbers, scatter) * 5:
        change(data, rng)
        rename(data)
        try:
            subject = type(subject).from_json(data)
        except ep.InputError as error:
            assert "unknown" not in str(error)
        data = subject.to_json()
