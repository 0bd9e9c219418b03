"""Upper bounds from a relaxed probe, which counts against one bundle's rows and uses up nothing else.

It leaves at least as much as a real probe of any of the bundle's elements (lemma "relaxed probe" in
docs/internals.md). So the values of its two outcomes bound every candidate at a hub, a bundle with many.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ...base.bits import members
from ...engines.states.rules import Bundle, move

# A hub has at least this many live elements, and half as many again as the component's average bundle.
# Where all bundles are alike, as in a complete graph, relaxed states cost more than they save.
_HUB_FROM = 5


def hub_upper_bounds(
    component: int, bundles: Sequence[Bundle], candidates: int, value: Callable[[int, Sequence[Bundle]], int]
) -> dict[int, tuple[int, int]]:
    """Returns, for the `candidates` at a hub, upper bounds on the values left by success and by failure."""
    bounds: dict[int, tuple[int, int]] = {}
    if candidates.bit_count() < (_HUB_FROM if len(bundles) > 1 else 2):
        return bounds
    for hub in bundles if len(bundles) < 2 else _hubs(component, bundles):
        if component & hub.probe_counts and (own := candidates & hub.mentioned):
            keep_active, active, keep_inactive, inactive = move(hub.counting, component, own.bit_length() - 1)
            rest = value(component & keep_active | active, bundles)
            lost = value(component & keep_inactive | inactive, bundles)
            for e in members(own):
                other = bounds.get(e)
                bounds[e] = (min(rest, other[0]), min(lost, other[1])) if other else (rest, lost)
    return bounds


def _hubs(component: int, bundles: Sequence[Bundle]) -> Sequence[Bundle]:
    degrees = [(component & bundle.mentioned).bit_count() for bundle in bundles]
    least = max(_HUB_FROM, 1.5 * sum(degrees) / len(degrees))
    return [bundle for bundle, degree in zip(bundles, degrees, strict=True) if degree >= least]
