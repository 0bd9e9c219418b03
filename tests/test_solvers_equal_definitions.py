"""Every solver gives what the plain definitions give, on every kind of constraint."""

from contextlib import ExitStack
from fractions import Fraction
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exact_probe as ep
from exact_probe.algorithms.rounding import choice, constructions, safety
from exact_probe.testing import strategies as public
from proofs_check import definitions as plain
from proofs_check.definitions.policies import greedy_policy
from proofs_check.definitions.probing import outer_with_chain
from proofs_check.definitions.systems import subsets
from tests.strategies import FAMILIES, POLICIES, instances, policies

each_family = pytest.mark.parametrize("family", FAMILIES)
few = settings(max_examples=settings().max_examples // 4)


@each_family
@few
@given(data=st.data())
def test_optimal_greedy_and_the_lps(family, data):
    instance = data.draw(instances(family))
    best = ep.optimal(instance)
    assert best.value == plain.optimal(instance) == plain.evaluate(instance, best.policy).value

    greedy = ep.greedy(instance)
    assert (greedy.value, greedy.policy) == (plain.greedy(instance), greedy_policy(instance))
    assert (greedy.guarantee is None) == (len({e.w for e in instance.elements}) > 1)
    assert greedy.value >= (greedy.guarantee or 0) * best.value

    lps = {name: ep.lp(instance, name) for name in ("natural", "rank", "approximate")}
    for name, lp in lps.items():
        assert lp.value == sum(e.w * e.p * lp.y[e.id] for e in instance.elements)
        assert plain.is_feasible(instance, lp.y, "natural" if name == "natural" else "rank")
        assert name == "approximate" or lp.value == plain.lp(instance, name) >= best.value
    k = max(map(plain.exact_k, (instance.inner, outer_with_chain(instance))))
    assert k * lps["approximate"].value >= lps["rank"].value


@each_family
@few
@given(data=st.data())
def test_nonadaptive_and_the_systems(family, data):
    instance = data.draw(instances(family, most=5))
    best = ep.nonadaptive(instance)
    assert best.value == plain.nonadaptive(instance) == plain.evaluate(instance, best.policy).value
    assert sorted(best.policy.order) == sorted(instance.ids)

    for system in (instance.inner, instance.outer):
        for subset in subsets(instance.ids):
            assert system.rank(subset) == plain.rank(system, subset)
        some = [e for e in instance.ids if data.draw(st.booleans())]
        assert system.span(some) == plain.span(system, some)
        assert system.exact_k() == plain.exact_k(system)
        assert system.listed_k() == plain.listed_k(system)
        assert system.is_matroid() == plain.is_matroid(system)
        if witness := system.matroid_witness():
            smaller, larger = witness
            assert system.is_independent(smaller) and system.is_independent(larger)
            assert len(larger) > len(smaller)
            assert not any(system.is_independent(smaller | {e}) for e in larger - smaller)


@settings(max_examples=2 * settings().max_examples)
@given(instances(), st.sampled_from([0, 0, 3, 8]))
def test_the_bound_on_k_is_never_below_the_exact_k(instance, exact_up_to):
    with mock.patch("exact_probe.model.system._EXACT_K_UP_TO", exact_up_to):
        for system in (instance.inner, instance.outer):
            assert system.k_bound() >= (plain.exact_k(system) if system.constraints else 0)


@each_family
@few
@given(data=st.data())
def test_evaluate(family, data):
    instance = data.draw(instances(family))
    for kind in POLICIES:
        policy = data.draw(policies(instance, kind))
        try:
            expected = plain.evaluate(instance, policy)
        except (ep.InputError, ep.NotApplicable):
            with pytest.raises((ep.InputError, ep.NotApplicable)):
                ep.evaluate(instance, policy)
        else:
            found = ep.evaluate(instance, policy)
            assert (found.value, found.probed, found.chosen) == expected


rates = st.sampled_from([None, None, Fraction(1), Fraction(1, 2), Fraction(1, 7)])


@pytest.mark.parametrize("family", FAMILIES[:-1])
@few
@given(data=st.data(), b=rates, scheme=st.sampled_from(["standard", "standard", "mixture"]))
def test_rounding(family, data, b, scheme):
    instance = data.draw(instances(family, most=5))
    result = ep.rounding(instance, b=b, scheme=scheme)
    lp = ep.lp(instance)
    assert result.policy.sample == {e: result.b * y for e, y in lp.y.items() if y}
    assert result.value == plain.evaluate(instance, result.policy).value
    assert result.c_in == plain.c_in(instance, result.policy)
    assert result.c_out == plain.c_out(instance, result.policy)
    assert result.guarantee == max(0, result.b * (result.c_in + result.c_out - 1))
    assert result.value >= result.guarantee * lp.value


def as_if_large():
    """Makes rounding treat every sample as too large to measure exactly."""
    patches = [mock.patch.object(module, "EXACT_UP_TO", 0) for module in (choice, constructions, safety)]
    stack = ExitStack()
    for patch in patches:
        stack.enter_context(patch)
    return stack


@settings(max_examples=2 * settings().max_examples)
@given(instances(deadlines=False), rates, st.sampled_from([0, 2000]))
def test_the_bounds_for_large_samples_are_lower_bounds(instance, b, exact_work):
    with as_if_large(), mock.patch("exact_probe.algorithms.rounding.rows._EXACT_WORK", exact_work):
        plan = ep.rounding_plan(instance, b=b)
    assert 0 <= plan.c_in <= plain.c_in(instance, plan.policy)
    assert 0 <= plan.c_out <= plain.c_out(instance, plan.policy)


def constant(constraint):
    """Returns the a of the paper's c = 1 − ab, or None where it promises nothing."""
    if constraint.kind == "packing":
        return 2 * max(
            (sum(row.sizes.get(e, 0) > 0 for row in constraint.rows) for e in constraint.elements), default=0
        )
    if constraint.kind == "tree_flow":
        sizes = {size for _, size in constraint.demands.values()}
        bottleneck = max(sizes, default=0) > min((most for _, most in constraint.tree), default=0)
        return None if len(sizes) > 1 or bottleneck else 6
    return 1 if constraint.is_matroid else 2


@pytest.mark.parametrize(
    "kinds", ["matroid", "matroid,matroid", "matching", "knapsack", "tree_flow", "packing"]
)
@settings(max_examples=settings().max_examples // 2)
@given(data=st.data(), b=rates, large=st.booleans())
def test_the_schemes_keep_the_papers_constants(kinds, data, b, large):
    listed = kinds.split(",")
    inner = [] if kinds == "packing" else listed
    instance = data.draw(public.instances(inner=inner, outer=listed, min_elements=4, max_elements=8))
    with as_if_large() if large else ExitStack():
        plan = ep.rounding_plan(instance, b=Fraction(1, 60) if kinds == "tree_flow" else b)
    for c, system in ((plan.c_in, instance.inner), (plan.c_out, instance.outer)):
        constants = [constant(each) for each in system]
        assert None in constants or c >= 1 - sum(constants) * plan.b
