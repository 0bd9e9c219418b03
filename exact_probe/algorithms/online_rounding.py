"""Rounding the LP's point by online contention resolution, which works in any order of the probes."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from flint import fmpq

from ..base.limits import checked
from ..base.rationals import ONE, Number, to_fmpq
from ..base.validation import field, require_type, sampling_rate
from ..engines.evaluation.spans import Unconnected, Unspanned
from ..errors import CertificateError, InputError, NotApplicable
from ..model.constraints import Constraint, Graphic, Matching, Partition, Uniform
from ..model.instance import Instance
from ..model.policies import OnlineRoundingPolicy, OrderPolicy, StricterFamily
from ..model.results import OnlineRounding, OnlineRoundingPlan
from .lp.sides import sides_of
from .points import Point, if_feasible, point_for, value_of, violation


def online_rounding(
    instance: Instance, *, b: Number | None = None, y: Mapping[Any, Number] | None = None
) -> OnlineRounding:
    """Returns the exact value of `online_rounding_plan`'s policy over all of its coins, with that plan.

    Time: that of `online_rounding_plan`, and then of `evaluate` on one order, which is exponential at worst.
    Source: after Feldman, Svensson and Zenklusen.

    >>> from exact_probe import Element, Instance, Uniform
    >>> timed = Instance([Element("a", "1/2", 4), Element("b", "1/2", 2, deadline=1)], [Uniform(1)])
    >>> result = online_rounding(timed)
    >>> result.value, result.b, result.guarantee, result.policy.order
    (Fraction(8, 9), Fraction(1, 3), Fraction(4, 27), ('b', 'a'))
    """
    return with_value(instance, online_rounding_plan(instance, b=b, y=y))


def online_rounding_plan(
    instance: Instance, *, b: Number | None = None, y: Mapping[Any, Number] | None = None
) -> OnlineRoundingPlan:
    """Returns a policy that earns at least b(1 − b)^K of Σ w·p·y, with any weights and deadlines.

    It samples with b·y, goes by rising deadline, and probes what is on time and fits each matroid's stricter
    family. K adds the two sides' listed k, and 1 if there are deadlines. `b` is 1/(K + 1) and `y` the natural
    LP's point unless given; for a `y` outside the LP the guarantee is None. Raises NotApplicable unless every
    constraint is a matroid or a matching.

    Time: that of `lp` for uniform and partition matroids and matchings. Other matroids need exact chances to
    be spanned, which is exponential at worst. Source: after Feldman, Svensson and Zenklusen.
    """
    require_type("instance", instance, Instance)
    rate = None if b is None else field("b", sampling_rate, b)
    listed_ks(instance)
    return plan_at(instance, point_for(instance, y), rate)


def listed_ks(instance: Instance) -> tuple[int, int]:
    """Returns the listed k of the inner and the outer side, or raises NotApplicable if either has none."""
    # This comes before the counting, at which a limit could give bounds on what is not defined.
    if not (instance.inner.has_listed_k and instance.outer.has_listed_k):
        raise NotApplicable("it applies only to matroids and matchings")
    return instance.inner.listed_k() or 0, instance.outer.listed_k() or 0


def plan_at(instance: Instance, point: Point, b: Fraction | None) -> OnlineRoundingPlan:
    """Returns the plan for a point.

    An element is sampled with chance b·y. It then fits each of its matroids with chance at least 1 − b,
    whatever else was taken. By Markov's inequality it is also on time with that chance, since the earlier
    elements are due no later. All these events fall as the sample grows, so their chances multiply.
    """
    exponent = sum(listed_ks(instance)) + instance.has_deadlines
    b = b or Fraction(1, exponent + 1)
    sample = {e: b * y for e, y in point.y.items() if y}
    families = []
    for side in sides_of(instance):
        chances = {e: chance for e, q in sample.items() if (chance := to_fmpq(q) * side.scale[e])}
        for index, constraint in enumerate(getattr(instance, side.name)):
            # Where rows count, Markov's inequality shows that one level will do.
            if not isinstance(constraint, Uniform | Partition | Matching):
                levels = levels_of(constraint, chances, to_fmpq(b))
                if levels is None:
                    raise _no_family(instance, point, f"{side.name}[{index}]")
                if len(levels) > 1:
                    families.append(StricterFamily(side.name, index, levels))
    order = instance.by_deadline(sample)
    policy = OnlineRoundingPolicy(order, families, sample) if families else OrderPolicy(order, sample)
    guarantee = if_feasible(instance, point, b * (1 - b) ** exponent)
    return OnlineRoundingPlan(policy, b, guarantee, y=point.y, guarantee_of=point.source)


def with_value(instance: Instance, plan: OnlineRoundingPlan) -> OnlineRounding:
    """Returns the plan with its exact value."""
    return OnlineRounding(**vars(plan), value=value_of(instance, plan))


def levels_of(
    matroid: Constraint, chances: Mapping[str, fmpq], b: fmpq
) -> tuple[tuple[str, ...], ...] | None:
    """Returns levels in which the sample and all later levels span no element with chance above b.

    They exist if the `chances`, none of which is 0, lie in b times the polytope. Otherwise it may be None.
    """
    levels = []
    left = matroid.mentioned_among(chances)
    while left:
        later: set[str] = set()
        # Spans only grow with `later`, so the order in which it takes elements does not matter.
        while more := _often_spanned(matroid, {e: ONE if e in later else chances[e] for e in left}, later, b):
            later.update(more)
        if len(later) == len(left):
            return None
        levels.append(tuple(e for e in left if e not in later))
        left = [e for e in left if e in later]
    return tuple(levels)


def _often_spanned(matroid: Constraint, chances: Mapping[str, fmpq], known: set[str], b: fmpq) -> list[str]:
    """Returns the elements outside `known` that the rest of the sample spans with chance above b."""
    # On a graph, a quick bound clears most edges.
    gauges: list[Unconnected | Unspanned] = (
        [Unconnected(matroid, chances, rough) for rough in (True, False)]
        if isinstance(matroid, Graphic)
        else [Unspanned(matroid, chances)]
    )
    return [e for e in checked(chances) if e not in known and all(each.safe(e) < 1 - b for each in gauges)]


def _no_family(instance: Instance, point: Point, place: str) -> Exception:
    if broken := violation(instance, point.y):
        return InputError(f"{place} has no stricter family, since y is not feasible: {broken}", "y")
    return CertificateError(f"{place} has no stricter family: it breaks the exchange axiom, or this is a bug")
