"""Hypotheses that several statements share. Each returns why it is not met, or None."""

from __future__ import annotations

from fractions import Fraction
from functools import lru_cache

from exact_probe import Instance, Matching, System

from .. import definitions as plain
from ..definitions.kinds import twin_of
from .caching import remembering
from .statement import require_at_most

_PLAIN_K_UP_TO = 10  # elements


def no_deadlines(instance: Instance) -> str | None:
    return "it has deadlines" if instance.has_deadlines else None


def some_deadline(instance: Instance) -> str | None:
    return None if instance.has_deadlines else "no element has a deadline"


def equal_weights(instance: Instance) -> str | None:
    return "its weights differ" if len({e.w for e in instance.elements}) > 1 else None


def no_outer(instance: Instance) -> str | None:
    return "it has an outer constraint" if instance.outer else None


def inner_matroid(instance: Instance) -> str | None:
    one = len(instance.inner) == 1 and twin_of(instance.inner[0]).is_matroid
    return None if one else "the inner side is not one matroid"


def inner_matching(instance: Instance) -> str | None:
    """The elements are the edges of a graph, and those chosen must be a matching."""
    if len(instance.inner) != 1 or not isinstance(matching := instance.inner[0], Matching):
        return "the inner side is not one matching"
    if len(matching.edges) < len(instance.ids):
        return "some element is not an edge of the inner matching"
    if any(
        matching.capacities.get(v, matching.capacity) != 1 for ends in matching.edges.values() for v in ends
    ):
        return "some vertex of the inner matching has a capacity other than 1"
    return None


def edges_of(instance: Instance) -> dict[str, frozenset[str]]:
    """Returns the two ends of each element of an instance that meets `inner_matching`."""
    matching = instance.inner[0]
    assert isinstance(matching, Matching)
    return {e: frozenset(ends) for e, ends in matching.edges.items()}


@lru_cache(maxsize=2048)
def k_of(system: System) -> Fraction:
    """Returns the exact k, or raises TooLarge."""
    require_at_most(_PLAIN_K_UP_TO, len(system.ground), "elements")
    return plain.exact_k(remembering(system))


def k_at_most(system: System) -> Fraction:
    """Returns a k for which this is a k-system: the exact k, or on many elements the listed k."""
    if len(system.ground) > _PLAIN_K_UP_TO and (listed := plain.listed_k(system)) is not None:
        return Fraction(max(listed, 1))
    return k_of(system)


def k_or_zero(system: System) -> Fraction:
    """Returns k as it counts against the optimum, where a side with no constraint costs nothing."""
    return k_at_most(system) if system else Fraction(0)
