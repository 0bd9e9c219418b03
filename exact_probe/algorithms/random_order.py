"""Rounding the LP's point in a uniformly random order."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from flint import fmpq

from ..base.limits import checked
from ..base.rationals import ONE, Number, to_fmpq, to_fraction
from ..base.sums import total_below
from ..base.validation import require_type
from ..model.constraints import Matching, Uniform
from ..model.instance import Instance
from ..model.policies import RandomOrderPolicy
from ..model.results import RandomOrder, RandomOrderPlan
from .lp.sides import gains_of
from .points import Point, if_feasible, point_for, value_of
from .rounding.safety import Bounded

# These are ∫ (1 + t)²·e^(−4t) dt and ∫ e^(−2t) dt from 0 to 1, rounded down.
_WITH_PATIENCE, _WITHOUT_PATIENCE = Fraction(382, 1000), Fraction(432, 1000)


def random_order(instance: Instance, *, y: Mapping[Any, Number] | None = None) -> RandomOrder:
    """Returns the exact value of `random_order_plan`'s policy over all orders and coins, with that plan.

    Time: exponential in the largest component of the support of y; no permutation is listed. Source: after
    Brubach, Grammel, Ma and Srinivasan.

    >>> from exact_probe import Element, Instance, Matching
    >>> path = Instance([Element("a", "1/2"), Element("b", "1/2")], [Matching({"a": (1, 2), "b": (2, 3)})])
    >>> result = random_order(path)
    >>> result.value, result.guarantee, result.policy
    (Fraction(39, 64), Fraction(54, 125), RandomOrderPolicy(sample={'a': 3/4, 'b': 3/4}))
    """
    return with_value(instance, random_order_plan(instance, y=y))


def random_order_plan(instance: Instance, *, y: Mapping[Any, Number] | None = None) -> RandomOrderPlan:
    """Returns the policy that, in a random order, probes each allowed element with chance y(1 − p·y/2).

    `y` is the natural LP's point unless given. On a matching without deadlines the policy earns 0.432 of
    Σ w·p·y if there is no patience, and 0.382 if every patience is at least 2. Elsewhere, and for a `y`
    outside the LP, the guarantee is None.

    Time: that of `lp`, which is polynomial on matchings. Source: after Brubach, Grammel, Ma and Srinivasan.
    """
    require_type("instance", instance, Instance)
    return plan_at(instance, point_for(instance, y))


def plan_at(instance: Instance, point: Point) -> RandomOrderPlan:
    """Returns the plan for a point."""
    sample = {e: y * (1 - instance.by_id[e].p * y / 2) for e, y in checked(point.y.items())}
    guarantee = if_feasible(instance, point, _guarantee(instance))
    return RandomOrderPlan(RandomOrderPolicy(sample), guarantee, y=point.y, guarantee_of=point.source)


def with_value(instance: Instance, plan: RandomOrderPlan) -> RandomOrder:
    """Returns the plan with its exact value."""
    return RandomOrder(**vars(plan), value=value_of(instance, plan))


def _guarantee(instance: Instance) -> Fraction | None:
    """Only rows that can overflow count. A patience is a row of 1s on all the edges at a vertex."""
    if instance.has_deadlines or len(instance.inner) != 1 or not isinstance(instance.inner[0], Matching):
        return None
    vertices = instance.inner[0].binding_rows_on(instance.by_id) or []
    if any(capacity != 1 for _, capacity in vertices):
        return None
    stars = {frozenset(star.items()) for star, _ in vertices}
    for constraint in checked(instance.outer):
        rows = constraint.binding_rows_on(instance.by_id)
        if rows is None or any(most < 2 or frozenset(sizes.items()) not in stars for sizes, most in rows):
            return None
    return _WITH_PATIENCE if instance.outer else _WITHOUT_PATIENCE


def lower_bound(instance: Instance, policy: RandomOrderPolicy, slices: int) -> Fraction:
    """Returns at most the value of a policy that gives every chance. More `slices` give a better bound.

    Give each element a uniform time in [0, 1]. An element with time t is allowed if, on each side, it is safe
    from all that were tried before t, and if fewer of them than its deadline were. These events fall as more
    is tried, so by Harris's inequality their chances multiply, and the end of a slice of time is its worst.
    """
    gains = gains_of(instance)
    coins = {e: to_fmpq(chance) for e, chance in policy.sample.items() if chance}
    deadlines = {instance.by_id[e].deadline for e in coins}
    terms = []
    for end in range(1, slices + 1):
        tried = {e: coin * fmpq(end, slices) for e, coin in coins.items()}
        found = {e: chance * to_fmpq(p) for e, chance in tried.items() if (p := instance.by_id[e].p)}
        inner, outer = Bounded(instance.inner, found, rough=True), Bounded(instance.outer, tried, rough=True)
        clocks = {due: Bounded([Uniform(due)], tried) for due in deadlines if due}
        for e in checked(e for e in coins if e in gains):
            deadline = instance.by_id[e].deadline
            on_time = clocks[deadline].safe(e) if deadline else ONE
            terms.append(gains[e] * coins[e] * inner.safe(e) * outer.safe(e) * on_time / slices)
    return to_fraction(total_below(terms))
