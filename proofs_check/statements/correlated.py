"""The remark after Lemma 3.5: only the sets that may be probed need to be mutually independent."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import islice
from math import prod
from typing import TypeAlias

import exact_probe as ep
from exact_probe import Instance, NotApplicable, RoundingPolicy
from exact_probe.base.limits import check

from .. import definitions as plain
from ..definitions.schemes import samples, survivors
from ..definitions.systems import independent_sets, subsets
from . import recomputed
from .caching import remembering
from .findings import Finding, at_least
from .hypotheses import no_deadlines
from .rounding import measured_guarantee, runs
from .statement import statement

Joint: TypeAlias = dict[frozenset[str], Fraction]  # the chance that just this set is active


def _outer_circuits(instance: Instance) -> list[frozenset[str]]:
    """Returns the least sets of two or more uncertain elements that may not all be probed."""
    independent = set(independent_sets(instance.outer))
    uncertain = subsets(e.id for e in instance.elements if 0 < e.p < 1)
    dependent = (some for some in uncertain if len(some) > 1 and some not in independent)
    return [some for some in dependent if all(some - {e} in independent for e in some)]


def _some_outer(instance: Instance) -> str | None:
    return None if instance.outer else "it has no outer constraint, so nothing may be correlated"


@statement(
    "correlated",
    "Claim 3.1 and Lemma 3.5 hold when only the outer-independent sets are mutually independent.",
    "1; b(c_in + c_out − 1)",
    needs=(no_deadlines, _some_outer),
    up_to=10,
)
def correlated(
    instance: Instance, *, tied: Callable[[Instance], list[frozenset[str]]] = _outer_circuits
) -> Iterator[Finding]:
    if not (sets := tied(instance)):
        raise NotApplicable("its outer side leaves no uncertain elements that may be correlated")
    lp = yield from recomputed.lp(instance)
    promises = []
    for y, options in islice(runs(instance, lp.y), 2):
        plan = ep.rounding_plan(instance, y=y, **options)
        promises.append((y, plan.policy, (yield from measured_guarantee(instance, plan))))
    for sign in (1, -1):
        joint = _joint(instance, sets, sign)
        yield Finding("it is a distribution", min(joint.values()) >= 0 and sum(joint.values()) == 1)
        yield Finding("it is correlated", not all(_independent(instance, joint, some) for some in sets))
        probeable = independent_sets(instance.outer)
        yield Finding(
            "what may be probed is not", all(_independent(instance, joint, some) for some in probeable)
        )
        yield at_least("LP / optimum", lp.value, 1, of=_optimum(instance, joint))
        for y, policy, guarantee in promises:
            chosen = _chosen(instance, joint, policy)
            for e in instance.elements:
                yield at_least(
                    "the chance to be chosen / x", chosen[e.id], guarantee, of=e.p * y.get(e.id, 0)
                )


def _joint(instance: Instance, sets: Sequence[frozenset[str]], sign: int) -> Joint:
    """Returns the product distribution, tilted by the parity of each set for as far as it stays one.

    Summing over any element of a set cancels its tilt, so only supersets of the `sets` are correlated.
    """
    product = {active: chance for chance, active in samples({e.id: e.p for e in instance.elements})}
    p = {e.id: e.p for e in instance.elements}
    tilt = {
        active: sign * sum(prod(1 / p[e] if e in active else -1 / (1 - p[e]) for e in some) for some in sets)
        for active in product
    }
    steepest = -Fraction(min(tilt.values()))
    return {active: chance * (1 + tilt[active] / steepest) for active, chance in product.items()}


def _independent(instance: Instance, joint: Joint, some: frozenset[str]) -> bool:
    check()
    all_active = sum(chance for active, chance in joint.items() if some <= active)
    return all_active == prod(instance.element(e).p for e in some)


def _seen(joint: Joint, probed: frozenset[str]) -> Joint:
    """Returns the distribution of the active ones among these elements."""
    check()
    seen: Joint = defaultdict(Fraction)
    for active, chance in joint.items():
        seen[active & probed] += chance
    return seen


def _optimum(instance: Instance, joint: Joint) -> Fraction:
    seen = cache(lambda probed: _seen(joint, probed))

    @cache
    def best(probed: frozenset[str], chosen: frozenset[str]) -> Fraction:
        """Returns the weight still to come, times the chance of this history."""
        check()
        values = [Fraction(0)]
        for e in instance.elements:
            if plain.may_probe(instance, probed, chosen, e):
                more, won = probed | {e.id}, chosen | {e.id}
                values.append(e.w * seen(more)[won] + best(more, won) + best(more, chosen))
        return max(values)

    return best(frozenset(), frozenset())


def _chosen(instance: Instance, joint: Joint, policy: RoundingPolicy) -> dict[str, Fraction]:
    chosen = dict.fromkeys(instance.ids, Fraction(0))
    inner = remembering(instance.inner)
    for kept, chance in survivors(instance, policy).items():
        for active, luck in _seen(joint, kept).items():
            for share, order in policy.inner:
                for e in plain.accepted(inner, order, active):
                    chosen[e] += chance * luck * share
    return chosen
