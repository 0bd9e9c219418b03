"""A variant of Algorithm 3.1 that needs no monotone scheme.

Where the outer scheme drops an element, it tosses that element's coin itself, as Algorithm 5.1 does, and
lets a head take up room. The inner scheme then sees all of I ∩ J, whatever the outer scheme did.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

from exact_probe import Instance, RoundingPolicy
from exact_probe.algorithms.rounding.mixtures import best_mixture
from exact_probe.base.rationals import to_fmpq

from .. import definitions as plain
from ..definitions.schemes import samples


def simulating_chances(instance: Instance, policy: RoundingPolicy) -> dict[str, Fraction]:
    """Returns each element's chance to be really chosen: to lie in both π_out(I) and π_in(I ∩ J)."""
    chosen = dict.fromkeys(instance.ids, Fraction(0))
    for chance, drawn in samples(policy.sample):
        survives = dict.fromkeys(drawn, Fraction(0))
        for share, order in policy.outer:
            for e in plain.accepted(instance.outer, order, drawn):
                survives[e] += share
        for luck, active in samples({e: instance.element(e).p for e in drawn}):
            for share, order in policy.inner:
                for e in plain.accepted(instance.inner, order, active):
                    chosen[e] += chance * luck * share * survives[e]
    return chosen


def simulating_rounding(instance: Instance, sample: Mapping[str, Fraction]) -> Fraction:
    """Returns the variant's value with, on each side, the best mixture of orders for plain acceptance."""
    active = {e: chance * instance.element(e).p for e, chance in sample.items()}
    outer, inner = (
        best_mixture(system, {e: to_fmpq(chance) for e, chance in chances.items()}, accepted=True)[0]
        for system, chances in ((instance.outer, sample), (instance.inner, active))
    )
    chosen = simulating_chances(instance, RoundingPolicy(sample, outer, inner))
    return sum((e.w * chosen[e.id] for e in instance.elements), Fraction(0))
