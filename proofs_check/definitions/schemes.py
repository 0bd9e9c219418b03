"""Contention resolution: what an ordered scheme keeps, and how often."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import prod

from exact_probe.model.instance import Instance
from exact_probe.model.policies import Mixture, RoundingPolicy
from exact_probe.model.system import System

from .kinds import is_independent, twin_of
from .rows import Row
from .systems import independent_sets, subsets


def samples(chances: Mapping[str, Fraction]) -> Iterator[tuple[Fraction, frozenset[str]]]:
    """Yields the chance of each set that can come up when every id is drawn with its own chance."""
    sure = frozenset(e for e, chance in chances.items() if chance == 1)
    unsure = {e: chance for e, chance in chances.items() if 0 < chance < 1}
    for drawn in subsets(unsure):
        yield Fraction(prod(q if e in drawn else 1 - q for e, q in unsure.items())), sure | drawn


def accepted(system: System, order: Iterable[str], drawn: frozenset[str]) -> frozenset[str]:
    """Returns what the ordered scheme keeps of `drawn`: each element in turn, if it still fits."""
    kept: frozenset[str] = frozenset()
    for e in order:
        if e in drawn and is_independent(system, kept | {e}):
            kept |= {e}
    return kept


def is_safe(system: System, order: Sequence[str], drawn: frozenset[str], e: str) -> bool:
    """Returns whether `e` fits beside every independent set of the drawn elements before it."""
    before = drawn.intersection(order[: order.index(e)])
    return all(is_independent(system, some | {e}) for some in independent_sets(system, before))


def safe_chance(system: System, mixture: Mixture, chances: Mapping[str, Fraction], e: str) -> Fraction:
    """Returns the chance that `e` is safe in a random set, under a mixture of (chance, order)."""
    total = Fraction(0)
    for share, order in mixture:
        for chance, drawn in samples({f: chances.get(f, Fraction(0)) for f in order[: order.index(e)]}):
            total += share * chance * is_safe(system, order, drawn, e)
    return total


def survivors(instance: Instance, policy: RoundingPolicy) -> dict[frozenset[str], Fraction]:
    """Returns the distribution of P in Algorithm 3.1: what the outer scheme leaves of the sample."""
    packings = [
        each for each in map(twin_of, instance.outer) if policy.drop_overflow and each.kind == "packing"
    ]
    rows = [row for each in packings for row in each.rows or ()]
    distribution: dict[frozenset[str], Fraction] = defaultdict(Fraction)
    for chance, drawn in samples(policy.sample):
        left = frozenset(e for e in drawn if not any(_overflows(row, drawn, e) for row in rows))
        for share, order in policy.outer:
            if share:
                distribution[accepted(instance.outer, order, left)] += chance * share
    return distribution


def c_out(instance: Instance, policy: RoundingPolicy) -> Fraction:
    """Returns the least chance of a sampled element to survive the outer scheme."""
    left = survivors(instance, policy)
    survival = (sum(left[kept] for kept in left if e in kept) / q for e, q in policy.sample.items() if q)
    return min(survival, default=Fraction(1))


def c_in(instance: Instance, policy: RoundingPolicy) -> Fraction:
    """Returns the least chance of an element with x > 0 to be safe in a set drawn with chances b·x."""
    chances = {e: q * instance.element(e).p for e, q in policy.sample.items()}
    safe = (safe_chance(instance.inner, policy.inner, chances, e) for e in chances if chances[e])
    return min(safe, default=Fraction(1))


def _overflows(row: Row, drawn: frozenset[str], e: str) -> bool:
    """Returns whether `e` is in the row, and the drawn sizes at least as large as its own pass the bound."""
    own = row.sizes.get(e, 0)
    return own > 0 and sum(size for f, size in row.sizes.items() if f in drawn and size >= own) > row.bound
