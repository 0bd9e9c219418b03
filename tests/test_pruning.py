"""Branch and bound is held equal to the definitions, and each relaxation above the values that it bounds."""

import random
from contextlib import ExitStack
from fractions import Fraction
from itertools import combinations, count
from unittest import mock

import pytest

import exact_probe as ep
from exact_probe.algorithms.optimum import cores, pruning, regions, search, stars
from proofs_check import definitions as plain

TINY = Fraction(1, 10**400)  # below every float


def elements(rng, size):
    chances = [Fraction(rng.randint(1, 20), 20) for _ in range(size)]
    weights = [Fraction(rng.randint(1, 20), rng.choice([1, 1, 3])) for _ in range(size)]
    if rng.random() < 0.3:
        chances[0], chances[1], weights[2] = TINY, 1 - TINY, rng.choice([TINY, 1 / TINY])
    return [ep.Element(e, chances[e], weights[e]) for e in range(size)]


def market(rng, size):
    edges = dict(enumerate(rng.sample(list(combinations(range(size // 2 + 2), 2)), size)))
    patience = {v: rng.choice([1, 2, 2, 3]) for ends in edges.values() for v in ends}
    return ep.Instance(elements(rng, size), [ep.Matching(edges)], [ep.Matching(edges, capacities=patience)])


def two_rows(rng, size):
    def row(ids, probes):
        largest = rng.choice([1, 4, 900])
        sizes = {e: rng.randint(largest // 4 + 1, largest) for e in ids}
        return ep.Knapsack(sizes, sum(sizes.values()) * probes // size)

    return ep.Instance(elements(rng, size), [row(range(rng.randint(0, 1), size), 3)], [row(range(size), 5)])


# The thresholds only tune for speed, so they are lowered to sizes that can be checked.
EVERYWHERE = [(search, "_PRUNED_FROM", 3), (search, "_SMALL", 1)]
RELAXATIONS = {
    "stars": (market, stars.Stars, [(pruning, "_MOST_CUT", -1)]),
    "regions": (
        market,
        regions.Regions,
        [(pruning, "_MOST_CUT", 2), (regions, "_REGION", 4)],
    ),
    "core": (
        two_rows,
        cores.Core,
        [
            (pruning, "_CORE_FROM", 0),
            (pruning, "_CORE_OF_COUNTS_FROM", 0),
            (cores, "_FIRST_UPDATES", 1),
            (cores, "_LONGEST", 16),
        ],
    ),
}


@pytest.fixture(params=RELAXATIONS)
def relaxed(request):
    family, kind, settings = RELAXATIONS[request.param]
    with ExitStack() as stack:
        for setting in EVERYWHERE + settings:
            stack.enter_context(mock.patch.object(*setting))
        yield family, kind


def test_the_optimum_and_its_tree_are_those_of_the_definitions(relaxed):
    for seed in range(10):
        instance = relaxed[0](random.Random(seed), 7)
        best = ep.optimal(instance)
        assert best.value == plain.optimal(instance) == plain.evaluate(instance, best.policy).value


def test_every_bound_is_true_and_some_refute_a_state(relaxed):
    family, kind = relaxed
    refuted = 0
    for seed in range(25):
        instance = family(random.Random(seed), 10)
        pruned = search.Search(instance, instance.elements)
        with mock.patch.object(search, "_PRUNED_FROM", 99):
            whole = search.Search(instance, instance.elements)
        pruned.value(pruned.space.start)
        assert all(value == whole.value(state) for state, value in pruned.values.items())
        for each in filter(None, pruned._prunings.values()):
            assert isinstance(each.relaxation, kind)
            assert all(bound >= whole.value(state) for state, bound in each.refuted.items())
            for state in {state for _, *states in each.splits.values() for state in states}:
                assert each.relaxation.bound(state) >= whole.value(state)
                for e, bound in each.relaxation.probe_bounds(state, state & whole.space.elements):
                    (hit, miss, both), (won, lost) = (
                        whole.odds[e],
                        map(whole.value, whole.space.after(state, e)),
                    )
                    assert bound * both >= hit * (whole.weight[e] + won) + miss * lost
                refuted += state not in pruned.values
    assert refuted > 100


def test_a_search_goes_on_after_a_limit(relaxed):
    instance = relaxed[0](random.Random(1), 10)
    resumed, calls = search.Search(instance, instance.elements), count(1)

    def check():
        if next(calls) in (2, 5, 9):
            raise ep.LimitReached("the time limit was reached")

    with mock.patch.object(pruning, "check", check):
        for _ in range(3):
            with pytest.raises(ep.LimitReached):
                resumed.value(resumed.space.start)
    with mock.patch.object(search, "_PRUNED_FROM", 99):
        assert Fraction(resumed.value(resumed.space.start), resumed.scale) == ep.optimal(instance).value
