"""Algorithm 3.1: rounding the LP's point by contention resolution."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from ...base.rationals import Number, to_fmpq, to_fraction
from ...base.validation import field, one_of, require_type, sampling_rate
from ...errors import NotApplicable
from ...model.constraints.base import Builtin
from ...model.instance import Instance
from ...model.policies import RoundingPolicy
from ...model.results import Rounding, RoundingPlan
from ..points import Point, point_for, value_of
from .choice import inner_scheme, outer_scheme
from .constructions import constant_of

SCHEMES = ("standard", "mixture")


def rounding(
    instance: Instance,
    *,
    b: Number | None = None,
    y: Mapping[Any, Number] | None = None,
    scheme: str = "standard",
) -> Rounding:
    """Returns the exact value of `rounding_plan`'s policy over all of its randomness, with that plan.

    Time: that of `rounding_plan`, and then of `evaluate` on its policy, which is exponential at worst.
    Source: Algorithm 3.1 and Theorem 3.4 of Gupta and Nagarajan (IPCO 2013).

    >>> from exact_probe import Element, Instance, Uniform
    >>> result = rounding(Instance([Element("a", "1/2"), Element("b", "1/2")], inner=[Uniform(1)]))
    >>> result.value, result.b, result.c_in, result.guarantee
    (Fraction(7, 16), Fraction(1, 2), Fraction(3, 4), Fraction(3, 8))
    """
    return with_value(instance, rounding_plan(instance, b=b, y=y, scheme=scheme))


def rounding_plan(
    instance: Instance,
    *,
    b: Number | None = None,
    y: Mapping[Any, Number] | None = None,
    scheme: str = "standard",
) -> RoundingPlan:
    """Returns a policy that earns at least b(c_in + c_out − 1) of Σ w·p·y, with both c measured.

    `y` is the natural LP's point unless given, and `b` the one behind the paper's ratio. The "standard"
    scheme takes polynomial time for every kind with rows; "mixture" is the best mixture of orders on
    each side, for small instances. Raises NotApplicable if there are deadlines.

    Time: that of `lp` unless `y` is given, and that of the two schemes. Source: Algorithm 3.1 and Theorem 3.4
    of Gupta and Nagarajan (IPCO 2013).
    """
    require_type("instance", instance, Instance)
    one_of("scheme", scheme, SCHEMES)
    rate = None if b is None else field("b", sampling_rate, b)
    require_no_deadlines(instance)
    return plan_at(instance, point_for(instance, y), rate, scheme)


def plan_at(instance: Instance, point: Point, b: Fraction | None, scheme: str) -> RoundingPlan:
    """Returns the plan for a point. It need not be feasible, since both c are measured."""
    mixed, rate = scheme == "mixture", b or default_b(instance)
    sampled = {e: to_fmpq(rate) * to_fmpq(y) for e, y in point.y.items() if y}
    active = {e: share * to_fmpq(p) for e, share in sampled.items() if (p := instance.by_id[e].p)}
    inner = inner_scheme(instance.inner, active, rate, mixed)
    never_active = tuple(e for e in sampled if e not in active)
    inner_mixture = [(share, order + never_active) for share, order in inner.mixture]
    outer = outer_scheme(instance.outer, sampled, rate, mixed, inner_mixture[0][1])
    if not instance.inner:
        inner_mixture = [(Fraction(1), outer.mixture[0][1])]
    sample = {e: to_fraction(share) for e, share in sampled.items()}
    policy = RoundingPolicy(sample, outer.mixture, inner_mixture, drop_overflow=outer.drop_overflow)
    guarantee = max(to_fraction(to_fmpq(rate) * (inner.c + outer.c - 1)), Fraction(0))
    c_in, c_out = to_fraction(inner.c), to_fraction(outer.c)
    return RoundingPlan(policy, rate, c_in, c_out, guarantee, y=point.y, guarantee_of=point.source)


def with_value(instance: Instance, plan: RoundingPlan) -> Rounding:
    """Returns the plan with its exact value."""
    return Rounding(**vars(plan), value=value_of(instance, plan))


def default_b(instance: Instance) -> Fraction:
    """Returns min(1, 1/(2K)), where K adds both sides' constants; a flow caps it at 1/60."""
    caps = [each.largest_b for each in (*instance.inner, *instance.outer) if isinstance(each, Builtin)]
    both = constant_of(instance.inner) + constant_of(instance.outer)
    return min([1 / max(2 * both, Fraction(1)), *caps])


def require_no_deadlines(instance: Instance) -> None:
    """Raises NotApplicable if any element has a deadline."""
    if instance.has_deadlines:
        raise NotApplicable("rounding does not apply with deadlines")
