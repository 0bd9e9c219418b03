"""An order's chances from its cones are held equal to the definitions."""

import random
from fractions import Fraction
from itertools import combinations
from unittest import mock

import pytest

import exact_probe as ep
from exact_probe.base.rationals import to_fmpq, to_fraction
from exact_probe.engines.evaluation import cones, samples
from proofs_check import definitions as plain


def drawn(rng):
    """Returns nine elements under small rules of several kinds, and an order with a few coins."""
    edges = dict(enumerate(rng.sample(list(combinations(range(7), 2)), 9)))
    elements = [ep.Element(e, rng.choice([0, "1/3", "1/2", "9/10", 1]), rng.randint(1, 5)) for e in edges]
    patience = {v: rng.choice([1, 2, 2, 3]) for ends in edges.values() for v in ends}
    sides = [ep.Matching(edges)], [ep.Matching(edges, capacities=patience)]
    extras = [
        ep.Knapsack({e: rng.randint(1, 4) for e in rng.sample(range(9), 3)}, 3),
        ep.Graphic({e: (rng.randrange(3), rng.randrange(3)) for e in rng.sample(range(9), 3)}),
        ep.Uniform(rng.randint(0, 2), rng.sample(range(9), 3)),
    ]
    for extra in rng.sample(extras, rng.randint(0, 2)):
        rng.choice(sides).append(extra)
    instance = ep.Instance(elements, *sides)
    order = rng.sample(instance.ids, 9)
    return instance, ep.OrderPolicy(order, dict.fromkeys(rng.sample(order, rng.randint(0, 2)), "1/3"))


def test_cones_alone_and_in_turns_give_the_chances_of_the_order():
    refused = resequenced = 0
    for seed in range(120):
        instance, policy = drawn(random.Random(seed))
        expected = plain.evaluate(instance, policy).probed
        with mock.patch.object(samples, "_CONES_FROM", 0):
            assert ep.evaluate(instance, policy).probed == expected
        sample = {e: to_fmpq(policy.sample.get(e, 1)) for e in policy.order}
        order = cones._Order(instance, sample)
        list(order.sweeps(order.cones()))
        assert {e: to_fraction(order.allowed.get(e, 0) * sample[e]) for e in sample} == expected
        refused += len(order.before) < len(sample)
        resequenced += any(cone != sorted(cone, key=policy.order.index) for cone in order.cones())
    assert min(refused, resequenced) > 20


def test_an_order_that_opens_every_vertex_at_once_is_within_reach():
    # A path, with every other edge first: one sweep would hold 2**60 states. Those edges are always
    # probed, and each of the others just when both of its neighbours failed.
    edges = {e: (e, e + 1) for e in range(121)}
    instance = ep.Instance([ep.Element(e, "1/3") for e in edges], [ep.Matching(edges)])
    found = ep.evaluate(instance, ep.OrderPolicy([*range(0, 121, 2), *range(1, 121, 2)]))
    assert found.value == (61 + 60 * Fraction(4, 9)) / 3


@pytest.mark.parametrize("steps", [3, 30, 100])
def test_a_limit_leaves_a_lower_bound(steps):
    edges = dict(enumerate(combinations(range(8), 2)))
    instance = ep.Instance([ep.Element(e, "1/3") for e in edges], [ep.Matching(edges)])
    policy = ep.OrderPolicy(random.Random(0).sample(instance.ids, len(edges)))
    stopping = [None] * steps + [ep.LimitReached("the time limit was reached")]
    with (
        mock.patch("exact_probe.engines.evaluation.orders.check", side_effect=stopping),
        pytest.raises(ep.LimitReached) as stopped,
    ):
        ep.evaluate(instance, policy)
    assert 0 < stopped.value.lower <= ep.evaluate(instance, policy).value
