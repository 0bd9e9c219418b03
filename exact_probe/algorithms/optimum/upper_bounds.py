"""Upper bounds from a relaxed probe, which counts against one bundle's rows and uses up nothing else.

It leaves at least as much as a real probe of any of the bundle's elements, and exactly as much for an
element that the rest of the policy would not miss. So two states refute all the poor choices at a hub.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from ...base.bits import members
from ...engines.states.rules import Bundle, move

# A hub has at least this many live elements, and half as many again as the part's average bundle.
# Where all bundles are alike, as in a complete graph, relaxed states cost more than they save.
_HUB_FROM = 5


def hub_ceilings(
    part: int, bundles: Sequence[Bundle], tries: int, value: Callable[[int, Sequence[Bundle]], int]
) -> dict[int, tuple[int, int]]:
    """Returns, for the `tries` at a hub, upper bounds on the values left by success and by failure."""
    ceilings: dict[int, tuple[int, int]] = {}
    if tries.bit_count() < (_HUB_FROM if len(bundles) > 1 else 2):
        return ceilings
    for hub in bundles if len(bundles) < 2 else _hubs(part, bundles):
        if part & hub.probe_counts and (own := tries & hub.mentioned):
            keep_active, active, keep_inactive, inactive = move(hub.counting, part, own.bit_length() - 1)
            rest = value(part & keep_active | active, bundles)
            lost = value(part & keep_inactive | inactive, bundles)
            for e in members(own):
                other = ceilings.get(e)
                ceilings[e] = (min(rest, other[0]), min(lost, other[1])) if other else (rest, lost)
    return ceilings


def _hubs(part: int, bundles: Sequence[Bundle]) -> Sequence[Bundle]:
    degrees = [(part & bundle.mentioned).bit_count() for bundle in bundles]
    least = max(_HUB_FROM, 1.5 * sum(degrees) / len(degrees))
    return [bundle for bundle, degree in zip(bundles, degrees, strict=True) if degree >= least]
