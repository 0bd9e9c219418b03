"""Sections 1.2 and 2: stochastic matching, and dating with patience nested by distance."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise

import exact_probe as ep
from exact_probe import Instance, Laminar, Matching

from .. import definitions as plain
from . import recomputed
from .findings import Finding, at_least
from .hypotheses import edges_of, equal_weights, inner_matching, k_of, no_deadlines
from .rounding import rounded
from .statement import statement


def _patience(instance: Instance) -> str | None:
    edges = edges_of(instance)
    for constraint in instance.outer:
        if len(instance.outer) > 1 or not isinstance(constraint, Matching):
            return "the outer side is not one patience for each person"
        if any(frozenset(ends) != edges[e] for e, ends in constraint.edges.items()):
            return "the outer matching is on another graph"
        if len(constraint.edges) < len(edges):
            return "some match does not count against patience"
    return None


@statement(
    "stochastic-matching",
    "On a matching with patience, greedy earns 1/4 of the optimum, and even Adamczyk's 1/2.",
    "1/4; 1/2",
    needs=(no_deadlines, equal_weights, inner_matching, _patience),
)
def stochastic_matching(instance: Instance, *, adamczyk: Fraction = Fraction(1, 2)) -> Iterator[Finding]:
    yield Finding("both sides are 2-systems", max(k_of(instance.inner), k_of(instance.outer)) <= 2)
    greedy = (yield from recomputed.greedy_value(instance)).value
    optimum = yield from recomputed.optimum(instance)
    yield at_least("greedy / optimum", greedy, Fraction(1, 4), of=optimum)
    # His theorem is about graphs without parallel edges.
    if len(set(edges_of(instance).values())) == len(instance.ids):
        yield at_least("greedy / optimum, after Adamczyk", greedy, adamczyk, of=optimum)


def _nested_patience(instance: Instance) -> str | None:
    edges = edges_of(instance)
    for constraint in instance.outer:
        if not isinstance(constraint, Laminar):
            return "the outer side is not one laminar constraint for each person"
        sets = sorted((frozenset(members) for members, _ in constraint.sets), key=len)
        if not all(smaller <= larger for smaller, larger in pairwise(sets)):
            return "the sets of an outer constraint are not nested"
        if constraint.elements and not frozenset.intersection(*(edges[e] for e in constraint.elements)):
            return "the matches of an outer constraint have no person in common"
    if not instance.outer:
        return "nobody's patience is limited"
    return None if plain.listed_k(instance.outer) in (1, 2) else "some match is in three outer constraints"


@statement(
    "dating-distance",
    "Patience nested by distance is a 2-system, on which greedy keeps 1/4 and rounding 1/16.",
    "1/4; 1/16",
    needs=(no_deadlines, inner_matching, _nested_patience),
)
def dating_distance(
    instance: Instance, *, rounding: Callable[..., ep.Rounding] | None = None
) -> Iterator[Finding]:
    yield Finding("the patience is a 2-system", k_of(instance.outer) <= 2)
    lp = yield from recomputed.lp(instance)
    result = yield from rounded(instance, lp.y, rounding)
    yield at_least("rounding / LP", result.value, Fraction(1, 16), of=lp.value)
    if equal_weights(instance) is None:
        greedy = (yield from recomputed.greedy_value(instance)).value
        optimum = yield from recomputed.optimum(instance)
        yield at_least("greedy / optimum", greedy, Fraction(1, 4), of=optimum)
