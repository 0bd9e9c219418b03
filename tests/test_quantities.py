"""The table of quantities: its declarations are true, and the runner draws only what they allow."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings

import exact_probe as ep
from exact_probe.solving.quantities import QUANTITIES
from exact_probe.solving.quantity import Job, Quantity
from proofs_check import definitions as plain
from proofs_check.definitions.twins import twins
from tests.strategies import instances
from tests.support import EXAMPLES

HIRING = ep.load(EXAMPLES / "hiring.json")


def stopped(job):
    raise ep.LimitReached("the time limit was reached")


@settings(max_examples=settings().max_examples // 2)
@given(instances(most=4))
def test_both_sides_declare_the_same_relations_and_the_definitions_keep_them(instance):
    job, values, declared = Job(instance, QUANTITIES), {}, set()
    assert set(twins()) == set(QUANTITIES)
    for name, twin in twins().items():
        below, above, _ = job.standing(name)
        declared |= {(name, other) for other in below} | {(other, name) for other in above}
        with suppress(ep.NotApplicable):
            result = job.result(name)
            values[name] = (
                twin.value(instance) if twin.value else plain.evaluate(instance, result.policy).value
            )
            assert values[name] == result.value
    assert declared == {pair for twin in twins().values() for pair in twin.relations(instance)}
    assert all(values[low] <= values[high] for low, high in declared if {low, high} <= set(values))


def test_a_quantity_that_declares_nothing_bounds_nothing(monkeypatch):
    monkeypatch.setitem(QUANTITIES, "huge", Quantity("huge", "A toy.", lambda job: 1000))
    monkeypatch.setitem(QUANTITIES, "nonadaptive", replace(QUANTITIES["nonadaptive"], compute=stopped))
    report = ep.solve(HIRING, ["nonadaptive", "huge"])
    assert report["nonadaptive"].lower <= plain.nonadaptive(HIRING) <= report["nonadaptive"].upper < 1000


def test_a_quantity_does_not_inherit_the_bounds_of_a_step_on_its_way(monkeypatch):
    def tenfold(job):
        with ep.limit(0):
            return 10 * ep.optimal(job.instance).value

    monkeypatch.setitem(QUANTITIES, "toy", Quantity("toy", "A toy.", tenfold, above=("optimal",)))
    toy = ep.solve(HIRING, ["optimal", "toy"])["toy"]
    assert (toy.status, toy.lower, toy.upper) == ("limit", Fraction(84, 25), None)


def test_bounds_that_cross_are_an_internal_error(monkeypatch):
    monkeypatch.setitem(QUANTITIES, "huge", Quantity("huge", "A toy.", lambda job: 1000, below=("optimal",)))
    with pytest.raises(ep.CertificateError, match="cross"):
        ep.solve(HIRING, ["optimal", "huge"])
