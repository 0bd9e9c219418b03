"""Section 3.2: the analysis of Algorithm 3.1."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import Any

import exact_probe as ep
from exact_probe import Instance, System

from .. import definitions as plain
from ..definitions.relaxations import inequalities
from ..families import non_monotone
from .findings import Finding, at_least
from .hypotheses import no_deadlines
from .points import even_point, keeping, least_chance
from .simulation import simulating_chances
from .statement import Case, statement

_MEASURED_UP_TO = 8  # sampled elements
_CROWDED_UP_TO = 5  # elements


def measured_guarantee(instance: Instance, plan: ep.RoundingPlan) -> Fraction:
    """Returns b(c_in + c_out − 1), with each c from its definition, or on a large sample from the solver."""
    if len(plan.policy.sample) > _MEASURED_UP_TO:
        return plan.b * (plan.c_in + plan.c_out - 1)
    return plan.b * (plain.c_in(instance, plan.policy) + plain.c_out(instance, plan.policy) - 1)


def objective(instance: Instance, y: Mapping[str, Fraction]) -> Fraction:
    """Returns the LP's objective at y."""
    return sum((e.w * e.p * y[e.id] for e in instance.elements), Fraction(0))


def runs(instance: Instance) -> Iterator[tuple[Mapping[str, Fraction], dict[str, Any]]]:
    """Yields each y and the options to round it with: the default run, and if it is small, crowded ones.

    A vertex of the LP often samples too few elements for the two schemes to meet. The even point samples all.
    """
    y = ep.lp(instance).y
    yield y, {}
    if len(instance.ids) <= _CROWDED_UP_TO:
        both = System(instance.ids, (*instance.inner, *instance.outer))
        yield dict.fromkeys(y, Fraction(0)) | even_point(both, inequalities(instance)), {"b": "1/2"}
        yield y, {"b": "3/4", "scheme": "mixture"}


@statement(
    "theorem-3.4",
    "Algorithm 3.1 earns b(c_in + c_out − 1) of the LP, with both c measured on the instance.",
    "b(c_in + c_out − 1)",
    needs=(no_deadlines,),
)
def theorem_3_4(
    instance: Instance, *, rounding: Callable[..., ep.Rounding] = ep.rounding
) -> Iterator[Finding]:
    for y, options in runs(instance):
        result, lp = rounding(instance, y=y, **options), objective(instance, y)
        guarantee = max(measured_guarantee(instance, result), Fraction(0))
        yield at_least("rounding / LP", result.value, guarantee, of=lp)
        yield Finding("the solver promises no more than the theorem", result.guarantee <= guarantee)


def _needs_monotonicity() -> Iterator[Case]:
    instance, policy = non_monotone()
    # Every p is 1, so the sample is b·x as well as b·y.
    accepted = least_chance(keeping(instance.inner, policy.inner, instance.ids), dict(policy.sample))
    c_out, sampled = plain.c_out(instance, policy), policy.sample["c"]
    promised, chosen = sampled * (accepted + c_out - 1), ep.evaluate(instance, policy).chosen["c"]
    safe = sampled * (plain.c_in(instance, policy) + c_out - 1)
    findings = [
        Finding("plain acceptance promises more than is chosen", chosen < promised),
        Finding("being safe does not", chosen >= safe),
        Finding(
            "simulating dropped probes keeps the promise",
            simulating_chances(instance, policy)["c"] >= promised,
        ),
    ]
    yield instance, findings


@statement(
    "lemma-3.5",
    "Algorithm 3.1 chooses each single element with chance at least b(c_in + c_out − 1)·x.",
    "b(c_in + c_out − 1)",
    needs=(no_deadlines,),
    witnesses=_needs_monotonicity,
    note="The lemma needs its hypothesis of a monotone scheme: without it, a path of three edges gives 1/8 "
    "where 13/96 is promised.",
)
def lemma_3_5(
    instance: Instance, *, evaluate: Callable[[Instance, ep.Policy], ep.Evaluation] = ep.evaluate
) -> Iterator[Finding]:
    for y, options in runs(instance):
        plan = ep.rounding_plan(instance, y=y, **options)
        guarantee, chosen = measured_guarantee(instance, plan), evaluate(instance, plan.policy).chosen
        for e in instance.elements:
            yield at_least("the chance to be chosen / x", chosen[e.id], guarantee, of=e.p * y[e.id])
