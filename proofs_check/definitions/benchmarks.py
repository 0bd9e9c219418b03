"""The prophet, and probing without commitment."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache

from exact_probe.model.instance import Instance
from exact_probe.model.system import System

from .kinds import is_independent
from .probing import outer_with_chain
from .schemes import samples
from .systems import maximal_sets
from .twins import Twin

Weighing = Callable[[frozenset[str]], Fraction]


def prophet(instance: Instance) -> Fraction:
    """Returns the expected weight of the heaviest active set that both sides and the deadlines allow."""
    return _mean(instance, instance.ids, _heaviest(instance, instance.inner, outer_with_chain(instance)))


def noncommittal(instance: Instance) -> Fraction:
    """Returns the value of the best tree of probes, whose heaviest inner-independent finds are kept."""
    heaviest = _heaviest(instance, instance.inner)

    @cache
    def best(probed: frozenset[str], found: frozenset[str]) -> Fraction:
        values = [heaviest(found)]  # stop
        for e in instance.elements:
            on_time = e.deadline is None or len(probed) + 1 <= e.deadline
            if e.id not in probed and on_time and is_independent(instance.outer, more := probed | {e.id}):
                values.append(e.p * best(more, found | {e.id}) + (1 - e.p) * best(more, found))
        return max(values)

    return best(frozenset(), frozenset())


def noncommittal_set(instance: Instance) -> Fraction:
    """Returns the most that one set of probes earns. A larger set never earns less."""
    heaviest = _heaviest(instance, instance.inner)
    return max(_mean(instance, probes, heaviest) for probes in maximal_sets(outer_with_chain(instance)))


def value_of_set(instance: Instance, probes: Iterable[str]) -> Fraction:
    """Returns the expected weight of the heaviest inner-independent set of the active ones among `probes`."""
    return _mean(instance, probes, _heaviest(instance, instance.inner))


def _heaviest(instance: Instance, *systems: System) -> Weighing:
    """Returns the function from a set to the weight of its heaviest subset that all the systems allow."""

    @cache
    def heaviest(ids: frozenset[str]) -> Fraction:
        if all(is_independent(system, ids) for system in systems):
            return sum((instance.element(e).w for e in ids), Fraction(0))
        return max(heaviest(ids - {e}) for e in ids)

    return heaviest


def _mean(instance: Instance, ids: Iterable[str], weight: Weighing) -> Fraction:
    outcomes = samples({e: instance.element(e).p for e in ids})
    return sum((chance * weight(active) for chance, active in outcomes), Fraction(0))


PROPHET = Twin("prophet", prophet, above=("optimal",))
NONCOMMITTAL = Twin("noncommittal", noncommittal, below=("prophet", "lp"), above=("optimal",))
NONCOMMITTAL_SET = Twin(
    "noncommittal_set", noncommittal_set, below=("noncommittal", "prophet", "lp"), keys=("probes",)
)
