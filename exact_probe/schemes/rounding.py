"""Algorithm 3.1: rounding the LP's point by contention resolution."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from ..constraints import TreeFlow
from ..errors import InputError, NotApplicable, at
from ..instance import Instance
from ..policies.evaluation import evaluate
from ..policies.kinds import RoundingPolicy
from ..rationals import Number, shown, to_fmpq, to_fraction
from ..relaxations import lp
from ..results import Rounding, RoundingPlan
from ..validation import by_label, chance, field, one_of, require_type
from .choice import inner_scheme, outer_scheme
from .constructions import FLOW_B, constant_of

SCHEMES = ("standard", "mixture")


def rounding(
    instance: Instance,
    *,
    b: Number | None = None,
    y: Mapping[Any, Number] | None = None,
    scheme: str = "standard",
) -> Rounding:
    """Returns the exact value of `rounding_plan`'s policy over all of its randomness, with that plan.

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
    """
    require_type("instance", instance, Instance)
    mixed = one_of("scheme", scheme, SCHEMES) == "mixture"
    rate = default_b(instance) if b is None else field("b", sampling_rate, b)
    require_no_deadlines(instance)
    point = lp(instance).y if y is None else by_label("y", chance, y)
    with at("y"):
        instance.inner._require_known(point)
    sampled = {e: to_fmpq(rate) * to_fmpq(point[e]) for e in instance.ids if point.get(e)}
    active = {e: share * to_fmpq(p) for e, share in sampled.items() if (p := instance._by_id[e].p)}
    inner = inner_scheme(instance.inner, active, rate, mixed)
    never_active = tuple(e for e in sampled if e not in active)
    inner_mixture = [(share, order + never_active) for share, order in inner.mixture]
    outer = outer_scheme(instance.outer, sampled, rate, mixed, inner_mixture[0][1])
    if not instance.inner:
        inner_mixture = [(Fraction(1), outer.mixture[0][1])]
    sample = {e: to_fraction(share) for e, share in sampled.items()}
    policy = RoundingPolicy(sample, outer.mixture, inner_mixture, drop_overflow=outer.drop_overflow)
    guarantee = max(to_fraction(to_fmpq(rate) * (inner.c + outer.c - 1)), Fraction(0))
    return RoundingPlan(policy, rate, to_fraction(inner.c), to_fraction(outer.c), guarantee)


def with_value(instance: Instance, plan: RoundingPlan) -> Rounding:
    """Returns the plan with its exact value."""
    value = evaluate(instance, plan.policy).value
    return Rounding(plan.policy, plan.b, plan.c_in, plan.c_out, plan.guarantee, value)


def default_b(instance: Instance) -> Fraction:
    """Returns min(1, 1/(2K)), where K adds both sides' constants; a flow caps it at 1/60."""
    flows = any(isinstance(each, TreeFlow) for each in (*instance.inner, *instance.outer))
    both = constant_of(instance.inner) + constant_of(instance.outer)
    return min(1 / max(2 * both, Fraction(1)), FLOW_B if flows else Fraction(1))


def sampling_rate(value: object) -> Fraction:
    """Returns a b, which is above 0 and at most 1."""
    if not (rate := chance(value)):
        raise InputError(f"{shown(value)} would sample nothing; it must be above 0")
    return rate


def require_no_deadlines(instance: Instance) -> None:
    """Raises NotApplicable if any element has a deadline."""
    if instance.has_deadlines:
        raise NotApplicable("rounding does not apply with deadlines")
