"""`confirmed` rests neither on the solvers' independence tests nor on a user's word."""

import copy
import pickle
from fractions import Fraction as F
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exact_probe as ep
from exact_probe.model.constraints import linear
from exact_probe.model.lifting import ParallelCopies
from exact_probe.testing import strategies
from proofs_check import audit
from proofs_check import definitions as plain
from proofs_check.auditing.budget import Budget
from proofs_check.auditing.promises import Promises
from proofs_check.definitions.kinds import twin_of
from proofs_check.definitions.systems import subsets


def star(ids):
    return not ({"a", "b"} <= ids or {"a", "c"} <= ids)


def padded(constraint, idle=8, side="inner"):
    """Beyond ten elements, an instance takes a promise on trust. With `star` the optimum is 4."""
    elements = [ep.Element("a", 1, 3), ep.Element("b", 1, 2), ep.Element("c", 1, 2)]
    return ep.Instance([*elements, *(ep.Element(n, 0, 0) for n in range(idle))], **{side: [constraint]})


def test_a_bug_in_a_solvers_test_is_caught(monkeypatch):
    monkeypatch.setattr(linear, "_in_integers", lambda vector, prime: [int(entry) for entry in vector])
    instance = ep.Instance([ep.Element(e, "1/2") for e in "ab"], [ep.Linear({"a": [1, "1/2"], "b": [2, 1]})])
    result = ep.solve(instance)
    assert (result["optimal"].value, plain.optimal(instance)) == (1, F(3, 4))
    assert audit(instance, result).verdict == "false"


@pytest.mark.parametrize("side", ["inner", "outer"])
def test_a_false_promise_of_a_matroid_is_dropped(side):
    instance = padded(ep.Custom(star, is_matroid=True), side=side)
    report = audit(instance, ep.solve(instance))
    assert report.verdict == "false"
    assert any(f"{side}[0] is no matroid" in each.detail for each in report.findings)
    assert audit(instance, ep.solve(padded(ep.Custom(star), side=side))).verdict == "confirmed"


@pytest.mark.parametrize(("is_matroid", "promise"), [(True, "a matroid"), (False, "downward closed")])
def test_nothing_is_confirmed_on_a_promise_that_is_too_large_to_verify(is_matroid, promise):
    instance = padded(ep.Custom(lambda ids: len(ids) <= 1, is_matroid=is_matroid), idle=30)
    for finding in audit(instance, ep.solve(instance)).findings:
        assert finding.verdict == "unchecked"
        assert f"inner[0] is {promise}" in finding.detail
    assert audit(instance, {"optimal": {"value": 4}}).verdict == "false"


def test_only_a_kinds_own_elements_need_verifying():
    instance = padded(ep.Custom(lambda ids: len(ids) <= 1, ["a", "b"], is_matroid=True), idle=30)
    assert audit(instance, {"optimal": {"value": 5}}).verdict == "confirmed"


def test_a_family_that_is_not_downward_closed_is_unchecked():
    instance = padded(ep.Custom(lambda ids: ids != {"b"}))
    (finding,) = audit(instance, ep.solve(instance, ["optimal"])).findings
    assert finding.verdict == "unchecked"
    assert 'it allows {"a", "b"}, but not without "a"' in finding.detail


def test_a_borrowed_name_or_class_earns_no_trust():
    class Named(ep.Custom):
        kind = "matching"

    class Heir(ep.Uniform):
        def is_independent(self, ids):
            return star(ids)

    for constraint in (Named(star, is_matroid=True), Heir(1)):
        assert audit(padded(constraint), {"optimal": {"value": 4}}).verdict == "confirmed"
        assert audit(padded(constraint, 30), {"optimal": {"value": 4}}).verdict == "unchecked"


@given(st.lists(st.sampled_from([*combinations("abcde", 2), *combinations("abcde", 3)]), min_size=1))
def test_the_short_exchange_test_equals_the_axiom(sets):
    promised = ep.Custom(ep.Explicit(sets).is_independent, is_matroid=True)
    examined = Promises(Budget(1), "abcde").examined("it", promised)
    assert examined.is_matroid == plain.is_matroid(ep.System(tuple("abcde"), (promised,)))


@given(strategies.constraints("abc"), st.booleans())
def test_the_twin_of_an_auctions_copies(original, hide):
    original = ep.Custom(original.is_independent) if hide else original
    copies = ParallelCopies(original, {buyer: [buyer + "1", buyer + "2"] for buyer in "abc"})
    twin = twin_of(copies)
    assert (twin.is_users_own, twin.is_matroid) == (hide, original.is_matroid)
    assert all(twin.allows(some) == copies.is_independent(some) for some in subsets(copies.elements))


def test_an_audited_instance_can_be_pickled():
    instance = padded(ep.Linear({"a": [1], "b": [3]}, 5), idle=0)
    assert plain.optimal(instance) == plain.optimal(pickle.loads(pickle.dumps(instance))) == 5


def test_a_copy_of_a_constraint_is_judged_by_its_own_test():
    class Seats(ep.Constraint):
        seats = 1

        def is_independent(self, ids):
            return len(ids) <= self.seats

    elements, one = [ep.Element(e, 1) for e in "ab"], Seats()
    assert audit(ep.Instance(elements, [one]), {"optimal": {"value": "1"}}).verdict == "confirmed"
    two = copy.copy(one)
    two.seats = 2
    assert audit(ep.Instance(elements, [two]), {"optimal": {"value": "1"}}).verdict == "false"


@pytest.mark.parametrize(
    ("kind", "argument"),
    [(ep.Uniform, 3), (ep.Explicit, [list("abc")]), (ep.Graphic, {e: (e, 0) for e in "abc"})],
)
def test_a_subclass_that_changes_the_test_of_a_kind_is_solved_by_that_test(kind, argument):
    class NotBoth(kind):
        def is_independent(self, ids):
            return super().is_independent(ids) and not {"a", "b"} <= ids

    instance = ep.Instance([ep.Element(e, 1) for e in "abc"], [NotBoth(argument)])
    assert (ep.optimal(instance).value, ep.optimal(instance.after({"c": False})).value) == (2, 1)
