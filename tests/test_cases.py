"""The stored cases, whose answers come from a separate brute-force program, and published values."""

from fractions import Fraction
from math import comb

import pytest

import exact_probe as ep
from exact_probe.algorithms.rounding.mixtures import best_mixture
from exact_probe.base.rationals import to_fmpq, to_fraction
from tests.support import cases


@pytest.mark.parametrize("case", cases("probing"))
def test_probing_case(case):
    instance = ep.Instance.from_json(case["instance"])
    report = ep.solve(instance, [*case["expected"], "rounding"])
    for name, expected in case["expected"].items():
        assert report[name].value == Fraction(expected), name
        if name != "lp":
            assert ep.evaluate(instance, report[name].policy).value == Fraction(expected), name
    if instance.has_deadlines:
        assert report["rounding"].status == "not_applicable"
    else:
        rounding = report["rounding"]
        assert rounding.guarantee * report["lp"].value <= rounding.value <= report["optimal"].value
        assert rounding.guarantee >= rounding.b / 2


@pytest.mark.parametrize("case", cases("policies"))
def test_policy_case(case):
    instance, policy = ep.Instance.from_json(case["instance"]), ep.Policy.from_json(case["policy"])
    assert ep.evaluate(instance, policy).value == Fraction(case["expected"]["value"])


@pytest.mark.parametrize(
    ("k", "n", "printed"), [(1, 3, "19/27"), (2, 3, "23/27"), (2, 4, "13/16"), (5, 12, None)]
)
def test_kashaev_and_santiago(k, n, printed):
    p = Fraction(k, n)
    instance = ep.Instance([ep.Element(e, p) for e in range(n)], inner=[ep.Uniform(k)])
    ratio = ep.optimal(instance).value / ep.lp(instance).value
    assert ratio == 1 - comb(n, k) * (1 - p) ** (n + 1 - k) * p**k
    assert printed is None or ratio == Fraction(printed)


@pytest.mark.parametrize("n", [1, 2, 5, 12])
@pytest.mark.parametrize("b", [Fraction(1), Fraction(1, 3)])
def test_chekuri_vondrak_and_zenklusen(n, b):
    instance = ep.Instance([ep.Element(e, Fraction(1, n)) for e in range(n)], inner=[ep.Uniform(1)])
    best = (1 - (1 - b / n) ** n) / b
    assert ep.rounding_plan(instance, b=b, scheme="mixture").c_in == best
    chances = dict.fromkeys(instance.ids, to_fmpq(b / n))
    assert to_fraction(best_mixture(instance.inner, chances, accepted=True)[1]) == best
