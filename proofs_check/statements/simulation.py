"""A variant of Algorithm 3.1 that needs no monotone scheme, and so settles Theorem 1.2 on every k-system.

Where the outer scheme drops an element, it tosses that element's coin itself, as Algorithm 5.1 does, and
lets a head take up room. The inner scheme then sees all of I ∩ J, whatever the outer scheme did.
docs/paper.md has the argument, of which each finding here is one step.
"""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from functools import cache, partial

from exact_probe import Instance, OrderPolicy, RoundingPolicy

from .. import definitions as plain
from ..definitions.schemes import samples
from .caching import remembering
from .findings import Finding, at_least
from .hypotheses import k_of
from .recomputed import Compared, objective


def simulating_chances(instance: Instance, policy: RoundingPolicy) -> dict[str, Fraction]:
    """Returns each element's chance to be really chosen: to lie in both π_out(I) and π_in(I ∩ J)."""
    chosen = dict.fromkeys(instance.ids, Fraction(0))
    inside, outside = (
        cache(partial(plain.accepted, remembering(side))) for side in (instance.inner, instance.outer)
    )
    for chance, drawn in samples(policy.sample):
        for luck, active in samples({e: instance.element(e).p for e in drawn}):
            for outer_share, outer in policy.outer:
                for inner_share, inner in policy.inner:
                    both = chance * luck * outer_share * inner_share
                    for e in outside(outer, drawn) & inside(inner, active):
                        chosen[e] += both
    return chosen


def two_sorts(instance: Instance, sample: Mapping[str, Fraction]) -> RoundingPolicy:
    """Returns the variant's schemes: the outer order by falling w·p, and the inner one by falling w."""
    sampled = [e for e in instance.elements if sample.get(e.id)]
    outer = [e.id for e in sorted(sampled, key=lambda e: -e.w * e.p)]
    inner = [e.id for e in sorted(sampled, key=lambda e: -e.w)]
    return RoundingPolicy({e: sample[e] for e in outer}, [(1, outer)], [(1, inner)])


def variant(instance: Instance, y: Mapping[str, Fraction], b: Fraction, loss: Fraction) -> Compared[Fraction]:
    """Returns the variant's value at a point of the rank LP, after the steps to b(1 − (k + l)b)·Σ w·x."""
    policy, worth = two_sorts(instance, {e: b * share for e, share in y.items()}), objective(instance, y)
    lost_in, lost_out = (loss * k_of(system) * b for system in (instance.inner, instance.outer))
    yield Finding("the variant's point lies in the rank LP", plain.is_feasible(instance, y, "rank"))
    # With one side taken away, a sort is a plain order, and its value is what it keeps at its own prices.
    for name, alone, order, lost in (
        ("inner", Instance(instance.elements, inner=instance.inner), policy.inner[0][1], lost_in),
        ("outer", Instance(instance.elements, outer=instance.outer), policy.outer[0][1], lost_out),
    ):
        kept = plain.evaluate(alone, OrderPolicy(order, policy.sample)).value
        yield at_least(f"what the {name} sort keeps / the sample", kept, 1 - lost, of=b * worth)
    chosen = simulating_chances(instance, policy)
    value = sum((e.w * chosen[e.id] for e in instance.elements), Fraction(0))
    yield at_least("variant / Σ w·x", value, b * (1 - lost_in - lost_out), of=worth)
    return value
