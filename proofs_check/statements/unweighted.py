"""Section 2: the dual fitting behind greedy's guarantee. It counts elements, so weights play no part."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, lru_cache, partial
from typing import TypeAlias

import exact_probe as ep
from exact_probe import Instance, System

from .. import definitions as plain
from ..definitions.policies import Path, greedy_policy
from ..definitions.probing import outer_with_chain
from ..definitions.systems import independent_sets, subsets
from ..families import outer_loop
from . import recomputed
from .caching import remembering
from .findings import Finding, at_least
from .hypotheses import k_of, no_deadlines
from .paths import Paths, greedy_paths, p_of
from .statement import Case, statement

# A price for each (side, set): the paper's α on the "inner" side, and its β on the "outer" one.
Dual: TypeAlias = dict[tuple[str, frozenset[str]], Fraction]


@statement(
    "claim-2.1",
    "A maximum independent subset of T is maximal in span(T), and rank(span T) ≤ k·rank(T).",
    "1/k",
    up_to=10,
)
def claim_2_1(instance: Instance, *, k: Callable[[System], Fraction] = k_of) -> Iterator[Finding]:
    for system in (instance.inner, outer_with_chain(instance)):
        rank, bound = cache(partial(plain.rank, remembering(system))), 1 / k(system)
        independent = set(independent_sets(system))
        for subset in subsets(system.ground):
            span = frozenset(e for e in system.ground if rank(subset | {e}) == rank(subset))
            largest = [some for some in independent if len(some) == rank(subset) and some <= subset]
            extensible = any(some | {e} in independent for some in largest for e in span - some)
            yield Finding("a maximum subset of T is maximal in span(T)", not extensible)
            yield at_least("rank(T) / rank(span T)", rank(subset), bound, of=rank(span))


@statement(
    "lemma-2.2",
    "Greedy's expected size is the expected sum of p over its probes.",
    needs=(no_deadlines,),
)
def lemma_2_2(instance: Instance, *, paths: Paths = plain.paths) -> Iterator[Finding]:
    policy, runs = greedy_policy(instance), greedy_paths(instance, paths)
    size = sum(path.chance * len(path.chosen) for path in runs)
    yield Finding("E|S| = E p(Q)", size == sum(path.chance * p_of(instance, path.probed) for path in runs))
    yield Finding(
        "the solver finds the same size", size == sum(ep.evaluate(instance, policy).chosen.values())
    )


def _printed_dual_fails() -> Iterator[Case]:
    instance = outer_loop()
    (path,) = plain.paths(instance, greedy_policy(instance))
    refuted = not _is_feasible(instance, path_dual(instance, path, amended=False))
    yield instance, [Finding("the printed dual is infeasible", refuted), *lemma_2_3.check(instance)]


@statement(
    "lemma-2.3",
    "Each of greedy's sample paths has a feasible dual of cost at most k_in·|S| + k_out·p(Q); their average "
    "costs at most (k_in + k_out)·E|S|.",
    "1",
    needs=(no_deadlines,),
    up_to=10,
    witnesses=_printed_dual_fails,
    flaw="gap",
    amendment="The lemma is true, but the printed dual leaves an outer loop uncovered. Put a price on the "
    'span of the empty set, which costs nothing, and read "at most" for "at least".',
)
def lemma_2_3(instance: Instance, *, amended: bool = True) -> Iterator[Finding]:
    k_in, k_out = k_of(instance.inner), k_of(instance.outer)
    average: Dual = defaultdict(Fraction)
    size = Fraction(0)
    for path in plain.paths(instance, greedy_policy(instance)):
        dual = path_dual(instance, path, amended=amended)
        budget = k_in * len(path.chosen) + k_out * p_of(instance, path.probed)
        yield Finding("the path's dual is feasible", _is_feasible(instance, dual))
        yield at_least("a path's budget / its dual's cost", budget, 1, of=_cost(instance, dual))
        size += path.chance * len(path.chosen)
        for key, price in dual.items():
            average[key] += path.chance * price
    cost = _cost(instance, average)
    unit = Instance([ep.Element(e.id, e.p) for e in instance.elements], instance.inner, instance.outer)
    yield Finding("the average dual is feasible", _is_feasible(instance, average))
    yield at_least("(k_in + k_out)·E|S| / the average dual's cost", (k_in + k_out) * size, 1, of=cost)
    lp = yield from recomputed.lp(unit, "rank")
    yield Finding("the average dual bounds the rank LP at unit weights", cost >= lp.value)


def path_dual(instance: Instance, path: Path, *, amended: bool) -> Dual:
    """Returns the proof's dual: 1 on span(S), and p(a_h) − p(a_h+1) on the span of the first h probes.

    The amendment starts at h = 0, with p(a_0) = 1.
    """
    dual: Dual = {("inner", _span(instance.inner, path.chosen)): Fraction(1)}
    p = [Fraction(1), *(instance.element(e).p for e in path.probed), Fraction(0)]
    for h in range(0 if amended else 1, len(path.probed) + 1):
        dual["outer", _span(instance.outer, frozenset(path.probed[:h]))] = p[h] - p[h + 1]
    return dual


def _is_feasible(instance: Instance, dual: Dual) -> bool:
    def price(side: str, e: str) -> Fraction | int:
        return sum(value for (own, members), value in dual.items() if own == side and e in members)

    covered = (e.p * price("inner", e.id) + price("outer", e.id) >= e.p for e in instance.elements)
    return min(dual.values()) >= 0 and all(covered)


def _cost(instance: Instance, dual: Dual) -> Fraction:
    costs = (price * _rank(getattr(instance, side), members) for (side, members), price in dual.items())
    return sum(costs, Fraction(0))


# Sample paths share their prefixes.
_rank = lru_cache(maxsize=4096)(plain.rank)


def _span(system: System, ids: frozenset[str]) -> frozenset[str]:
    return frozenset(e for e in system.ground if _rank(system, ids | {e}) == _rank(system, ids))
