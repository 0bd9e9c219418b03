"""Branch and bound is held equal to the definitions, and each relaxation above the values that it bounds."""

import random
from contextlib import ExitStack
from fractions import Fraction
from itertools import combinations, count
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exact_probe as ep
from exact_probe.algorithms.optimum import cores, pruning, regions, search, stars
from exact_probe.engines.states.space import Space
from proofs_check import definitions as plain

TINY = Fraction(1, 10**400)  # below every float
randoms = st.integers(0, 2**32).map(random.Random)


def elements(rng, size):
    chances = [Fraction(rng.randint(1, 20), 20) for _ in range(size)]
    weights = [Fraction(rng.randint(1, 20), rng.choice([1, 1, 3])) for _ in range(size)]
    if rng.random() < 0.3:
        chances[0], chances[1], weights[2] = TINY, 1 - TINY, rng.choice([TINY, 1 / TINY])
    return [ep.Element(e, chances[e], weights[e]) for e in range(size)]


def market(rng, size):
    edges = dict(enumerate(rng.sample(list(combinations(range(size // 2 + 2), 2)), size)))
    patience = {v: rng.choice([1, 2, 2, 3]) for ends in edges.values() for v in ends}
    inner = [ep.Matching(edges)] * (rng.random() < 0.8)
    return ep.Instance(elements(rng, size), inner, [ep.Matching(edges, capacities=patience)])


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
    family, kind, lowered = RELAXATIONS[request.param]
    with ExitStack() as stack:
        for setting in EVERYWHERE + lowered:
            stack.enter_context(mock.patch.object(*setting))
        yield family, kind


@settings(max_examples=settings().max_examples // 4)
@given(rng=randoms)
def test_the_optimum_and_its_tree_are_those_of_the_definitions(relaxed, rng):
    instance = relaxed[0](rng, 7)
    best = ep.optimal(instance)
    assert best.value == plain.optimal(instance) == plain.evaluate(instance, best.policy).value


@pytest.mark.parametrize("flaw", ["two seats", "a third row", "unequal sizes"])
def test_stars_are_not_taken_where_they_do_not_fit(flaw):
    edges = dict(enumerate(combinations(range(5), 2)))
    inner, outer = [ep.Matching(edges)], [ep.Matching(edges, 3)]

    def fit():
        space = Space([str(e) for e in edges], inner, outer)
        (root,) = space.components(space.start)
        return stars.are_stars(root, space.bundles_of(root))

    assert fit()
    if flaw == "two seats":
        inner = [ep.Matching(edges, capacities={0: 2})]
    else:
        ids = [0, 4, 9] if flaw == "a third row" else [e for e in edges if 0 in edges[e]]
        outer.append(ep.Knapsack({e: 1 + (flaw == "unequal sizes" and e % 2) for e in ids}, 2))
    assert not fit()


def test_every_bound_is_true_and_some_refute_a_state(relaxed):
    family, kind = relaxed
    refuted = []

    @settings(max_examples=settings().max_examples // 2)
    @given(randoms)
    def holds(rng):
        instance = family(rng, 10)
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
                refuted.append(state not in pruned.values)

    holds()
    assert sum(refuted) > 100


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
