"""Each reduction of the search is held equal to the definitions, on instances that are seen to trigger it."""

import random
from fractions import Fraction
from itertools import combinations
from unittest import mock

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exact_probe as ep
from exact_probe.algorithms.optimum import dominance, search
from exact_probe.algorithms.optimum.dominance import Dominance
from exact_probe.algorithms.optimum.symmetry import Symmetry
from exact_probe.engines.states.rules import Bundle
from exact_probe.engines.states.trackers import GraphicTracker, MatroidTracker
from proofs_check import definitions as plain

CHANCES = [Fraction(1, 10), Fraction(1, 3), Fraction(1, 2), Fraction(9, 10), Fraction(1)]


def elements(rng, count, kinds=99):
    palette = [(rng.choice(CHANCES), rng.choice([1, 1, 2, 3, 10])) for _ in range(kinds)]
    return [ep.Element(e, *rng.choice(palette)) for e in range(count)]


def hiring(rng, kinds=99):
    seats = rng.randint(1, 3)
    return ep.Instance(elements(rng, 7, kinds), [ep.Uniform(seats)], [ep.Uniform(seats + rng.randint(1, 2))])


def market(rng, edges, kinds=99, patience=(1, 2, 2, 3)):
    edges = dict(enumerate(edges))
    capacities = {v: rng.choice(patience) for ends in edges.values() for v in ends}
    inner = ep.Matching(edges, capacities={0: rng.choice([1, 1, 2])})
    return ep.Instance(elements(rng, len(edges), kinds), [inner], [ep.Matching(edges, capacities=capacities)])


def hub(rng, **options):
    rim = rng.sample(list(combinations(range(1, 6), 2)), 2)
    return market(rng, [(0, v) for v in range(1, 7)] + rim, **options)


def dense(rng, **options):
    return market(rng, rng.sample(list(combinations(range(5), 2)), 8), **options)


def graph(rng):
    return ep.Graphic({e: (rng.randrange(5), rng.randrange(5)) for e in range(7)})


def lone_matroid(rng):
    nested = ep.Laminar([(range(3), 1), (range(5), 2), (range(7), 3)])
    side = [rng.choice([graph(rng), nested])]
    return ep.Instance(elements(rng, 7), **{rng.choice(["inner", "outer"]): side})


def knapsack_twins(rng):
    inner, outer = ([ep.Knapsack({e: rng.randint(1, 2) for e in range(7)}, residual)] for residual in (3, 6))
    return ep.Instance(elements(rng, 7, kinds=3), inner, outer)


def knapsacks(rng):
    budget = ep.Knapsack({e: rng.randint(1, 5) for e in range(7)}, 6)
    return ep.Instance(elements(rng, 7), [budget], [ep.Uniform(4)])


def oracle(rng):
    return ep.Instance(
        elements(rng, 7), [ep.Custom(graph(rng).is_independent, is_matroid=True)], [ep.Uniform(5)]
    )


def graphic(rng):
    return ep.Instance(elements(rng, 7), [graph(rng)], [graph(rng), ep.Uniform(4)])


def timed_hiring(rng):
    timed = [ep.Element(e.id, e.p, e.w, rng.choice([None, 1, 2, 3])) for e in elements(rng, 7)]
    return ep.Instance(timed, [ep.Uniform(2)], [ep.Uniform(4)])


def one_candidate(result, self, component, *_):
    return result[0].bit_count() == 1 and not result[1] and (component & self.space.elements).bit_count() > 2


def forced(result, self, component, bundles, private):
    return len(bundles) > 1 and one_candidate(result, self, component) and result[0] & private


def in_or_out(result, self, component, *_):
    return result[0] == result[1]


def known_form(result, self, component, *_):
    return self.__dict__.setdefault("components_seen", {}).setdefault(result, component) != component


def changed(result, self, contraction, live):
    return result != contraction


# For each reduction: instances, the method that makes it, and how to tell from a call that it did.
REDUCTIONS = {
    "lone matroid": (lone_matroid, Dominance, "narrow", one_candidate),
    "costless probe": (lambda rng: hub(rng, patience=[1, 2, 9, 9]), Dominance, "narrow", forced),
    "one success": (hiring, Dominance, "narrow", in_or_out),
    "no inner rule": (lambda rng: dense(rng, patience=[1]), Dominance, "narrow", in_or_out),
    "twins": (lambda rng: hiring(rng, kinds=3), Dominance, "_in_bundle", lambda result, *_: result[1]),
    "twins with sizes": (knapsack_twins, Dominance, "_in_bundle", lambda result, *_: result[1]),
    "gains": (hub, Dominance, "_outgained", lambda result, *_: result),
    "chain in hiring": (hiring, Dominance, "_outranked", lambda result, *_: result),
    "chain at a hub": (hub, Dominance, "_outranked", lambda result, *_: result),
    "relaxed probe at a hub": (hub, search, "hub_upper_bounds", lambda result, *_: result),
    "relaxed probe with a clock": (timed_hiring, search, "hub_upper_bounds", lambda result, *_: result),
    "relaxed probe with an oracle": (oracle, search, "hub_upper_bounds", lambda result, *_: result),
    "relaxed probe with sizes": (knapsacks, search, "hub_upper_bounds", lambda result, *_: result),
    "symmetry": (lambda rng: dense(rng, kinds=2, patience=[2]), Symmetry, "canonical_form", known_form),
    "slack rows": (
        dense,
        Bundle,
        "settle",
        lambda result, self, seen: result and result != seen & self.window,
    ),
    "contraction of a matroid": (oracle, MatroidTracker, "reduce", changed),
    "contraction of a graph": (graphic, GraphicTracker, "reduce", changed),
}


@pytest.mark.parametrize("name", REDUCTIONS)
def test_reduction_keeps_the_optimum(name):
    family, owner, method, triggered = REDUCTIONS[name]
    original = getattr(owner, method)
    seen = []

    def watched(*arguments):
        result = original(*arguments)
        seen.append(bool(triggered(result, *arguments)))
        return result

    @settings(max_examples=settings().max_examples // 4)
    @given(st.integers(0, 2**32))
    def holds(seed):
        instance = family(random.Random(seed))
        best = ep.optimal(instance)
        assert best.value == plain.optimal(instance) == plain.evaluate(instance, best.policy).value

    # The threshold only tunes for speed, so lower it to the sizes that the definitions can check.
    with (
        mock.patch.object(owner, method, watched),
        mock.patch.object(dominance, "_PLAIN_FROM", 3),
    ):
        holds()
    assert any(seen)


def test_a_likelier_and_heavier_element_need_not_come_first():
    # So no reduction may skip an element merely because another beats it in both p and w.
    people = [("sure", 1, 1.5), ("a", 0.1, 5), ("b", 0.7, 1.5), ("c", 0.3, 2)]
    instance = ep.Instance([ep.Element(*each) for each in people], [ep.Uniform(2)], [ep.Uniform(3)])
    best = ep.optimal(instance)
    assert (best.value, best.policy.next_probe()) == (plain.optimal(instance), "b")
