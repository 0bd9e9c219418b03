"""The hardest instances of docs/later-papers.md, each recomputed and held against a second computation."""

from fractions import Fraction
from functools import cache
from itertools import combinations

import pytest

import exact_probe as ep
import proofs_check
from exact_probe.applications import matching_market
from proofs_check import definitions as plain
from proofs_check.families import pendant_clique
from tests.support import EXAMPLES, ROOT

PAGE = (ROOT / "docs" / "later-papers.md").read_text(encoding="utf-8")


def example(name):
    return ep.load(EXAMPLES / "later" / f"{name}.json")


def is_documented(name, figure):
    return f"{figure} | [{name}.json]" in PAGE


def greedy_on_clique(n, t):
    """The first open vertex probes the j-th. A state is the patience that each open vertex has left."""
    p = Fraction(1, t)

    @cache
    def value(left, j):
        if not left:
            return 0
        if not left[0] or j == len(left):
            return 1 - (1 - p) ** left[0] + value(left[1:], 1)
        other = (left[j] - 1,) if left[j] > 1 else ()
        failed = value((left[0] - 1, *left[1:j], *other, *left[j + 1 :]), j + len(other))
        return p * (1 + value(left[1:j] + left[j + 1 :], 1)) + (1 - p) * failed

    return value((t,) * n, 1)


@pytest.mark.parametrize(
    ("name", "n", "t", "figure"),
    [("greedy-triangle", 3, 2, "0.4583"), (None, 6, 4, "0.3961"), ("greedy-k16", 16, 5, "0.3611")],
)
def test_greedy_against_the_lp(name, n, t, figure):
    instance = example(name) if name else pendant_clique(n, t)
    greedy, matched = ep.greedy(instance).value, 1 - (1 - Fraction(1, t)) ** t
    assert (greedy, ep.lp(instance).value) == (greedy_on_clique(n, t), n)
    assert n * matched <= 2 * greedy <= n * matched + t
    assert round(greedy / n, 4) == Fraction(figure)
    assert name is None or is_documented(name, figure)


def test_on_the_triangle_the_rank_lp_is_no_lower_and_greedy_keeps_half_of_the_optimum():
    instance = example("greedy-triangle")
    assert plain.greedy(instance) / ep.lp(instance, "rank").value == Fraction(11, 24)
    assert 2 * plain.greedy(instance) >= plain.optimal(instance)


def test_the_prophet_on_k4_with_weights():
    instance = example("prophet-k4")
    assert ep.optimal(instance).value / ep.prophet(instance).value == Fraction(1200, 1381)
    assert plain.optimal(instance) / plain.prophet(instance) == Fraction(1200, 1381)
    assert is_documented("prophet-k4", "1200/1381 ≈ 0.8689")


def test_the_prophet_on_k8():
    """The figure is a separate program's, since the definitions do not reach 28 edges."""
    instance = example("prophet-k8")
    assert (
        instance.elements == matching_market([(*uv, "9/20") for uv in combinations("abcdefgh", 2)]).elements
    )
    assert round(ep.optimal(instance).value / ep.prophet(instance).value, 4) == Fraction("0.8663")
    assert is_documented("prophet-k8", "0.8663")


@pytest.mark.parametrize(
    ("name", "figure", "simple"),
    [("five", "0.3855", True), ("six", "0.3846", True), ("parallel", "0.3816", False)],
)
def test_a_matching_whose_selectability_is_below_0_39(name, figure, simple):
    instance = example(f"selectability-{name}")
    edges = instance.inner[0].edges
    assert plain.is_feasible(instance, dict.fromkeys(instance.ids, Fraction(1)))
    assert (len(set(map(frozenset, edges.values()))) == len(edges)) == simple
    result = ep.selectability(instance)
    assert proofs_check.audit(instance, result.to_json()).verdict == "confirmed"
    assert round(result.value, 4) == Fraction(figure)
    assert is_documented(f"selectability-{name}", figure)
