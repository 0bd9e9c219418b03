"""Section 3.2: the analysis of Algorithm 3.1."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import exact_probe as ep
from exact_probe import Instance, System

from .. import definitions as plain
from ..auditing.case import Case as Audited
from ..auditing.schemes import Safety
from ..definitions.policies import Chances
from ..definitions.relaxations import inequalities
from ..families import non_monotone
from . import recomputed
from .findings import Finding, at_least
from .hypotheses import no_deadlines
from .points import Point, even_point, is_monotone, keeping, least_chance
from .recomputed import Compared, objective
from .simulation import simulating_chances
from .statement import Case, statement

_MEASURED_UP_TO = 8  # sampled elements
_CROWDED_UP_TO = 5  # elements
_WHICH_C = (
    "c_in is the printed chance to be accepted where the inner scheme is monotone and at most "
    f"{_MEASURED_UP_TO} elements are sampled. Elsewhere it is the chance to be safe, which may be lower."
)


def rounded(
    instance: Instance, y: Mapping[str, Fraction], rounding: Callable[..., ep.Rounding] | None, **options: Any
) -> Compared[ep.Rounding]:
    """Returns the solver's run of Algorithm 3.1 on y, with the value that its policy earns."""
    result = (rounding or ep.rounding)(instance, y=y, **options)
    value = recomputed.followed(instance, result.policy).value
    yield recomputed.agrees("value of rounding", result.value, value)
    yield _samples(result, y)
    return replace(result, value=value)


def _samples(plan: ep.RoundingPlan, y: Mapping[str, Fraction]) -> Finding:
    sample = {e: chance for e, chance in plan.policy.sample.items() if chance}
    return Finding("the sample is b·y", sample == {e: plan.b * share for e, share in y.items() if share})


def measured_guarantee(instance: Instance, plan: ep.RoundingPlan) -> Compared[Fraction]:
    """Returns b(c_in + c_out − 1), or 0 if that is negative, with each c exactly as it is defined."""
    policy = plan.policy
    drawn = {e: q * p for e, q in policy.sample.items() if q and (p := instance.element(e).p)}
    if len(policy.sample) <= _MEASURED_UP_TO:
        table = keeping(instance.inner, policy.inner, drawn)
        c_in = least_chance(table, drawn) if is_monotone(table) else plain.c_in(instance, policy)
        c_out = plain.c_out(instance, policy)
    else:
        c_in = recomputed.within_allowance(instance, "c_in", lambda case: _least_safety(case, policy, drawn))
        # With no inner constraint, an element is probed just when it survives.
        alone = ep.RoundingPolicy(
            policy.sample, policy.outer, [(1, policy.outer[0][1])], drop_overflow=policy.drop_overflow
        )
        survives = recomputed.followed(Instance(instance.elements, outer=instance.outer), alone).probed
        c_out = min((survives[e] / q for e, q in policy.sample.items() if q), default=Fraction(1))
    guarantee = max(plan.b * (c_in + c_out - 1), Fraction(0))
    yield Finding(
        "the solver's c are between 0 and the measured ones",
        0 <= plan.c_in <= c_in and 0 <= plan.c_out <= c_out,
    )
    yield Finding("the solver promises no more than the theorem", plan.guarantee <= guarantee)
    return guarantee


def _least_safety(case: Audited, policy: ep.RoundingPolicy, drawn: Point) -> Fraction:
    """The audit's two bounds on a chance to be safe meet on matchings. Otherwise samples are listed."""
    rules = case.listed["inner"]
    safety, least = Safety(case, rules, policy.inner, drawn), Fraction(1)
    for low, e in sorted((safety.at_least(e), e) for e in drawn):
        if low < least:
            least = min(least, low if low == safety.at_most(e) else safety.exactly(rules, policy.inner, e))
    return least


def crowded_points(instance: Instance, relaxation: str = "natural") -> list[Point]:
    """Returns the even point of a small instance. At a vertex the two schemes seldom both reject."""
    if len(instance.ids) > _CROWDED_UP_TO:
        return []
    both = System(instance.ids, (*instance.inner, *instance.outer))
    return [even_point(both, inequalities(instance, relaxation))]


def runs(
    instance: Instance, y: Mapping[str, Fraction]
) -> Iterator[tuple[Mapping[str, Fraction], dict[str, Any]]]:
    """Yields each point and the options to round it with: the default run, and any crowded ones."""
    yield y, {}
    for point in crowded_points(instance):
        yield point, {"b": "1/2"}
        yield y, {"b": "3/4", "scheme": "mixture"}


@statement(
    "theorem-3.4",
    "Algorithm 3.1 earns b(c_in + c_out − 1) of the LP, with both c measured on the instance.",
    "b(c_in + c_out − 1)",
    needs=(no_deadlines,),
    note=_WHICH_C,
)
def theorem_3_4(
    instance: Instance, *, rounding: Callable[..., ep.Rounding] | None = None
) -> Iterator[Finding]:
    lp = yield from recomputed.lp(instance)
    for y, options in runs(instance, lp.y):
        result = yield from rounded(instance, y, rounding, **options)
        guarantee = yield from measured_guarantee(instance, result)
        yield at_least("rounding / LP", result.value, guarantee, of=objective(instance, y))


def _needs_monotonicity() -> Iterator[Case]:
    instance, policy = non_monotone()
    # Every p is 1, so the sample is b·x as well as b·y.
    accepted = least_chance(keeping(instance.inner, policy.inner, instance.ids), dict(policy.sample))
    c_out, sampled = plain.c_out(instance, policy), policy.sample["c"]
    promised, chosen = sampled * (accepted + c_out - 1), plain.evaluate(instance, policy).chosen["c"]
    safe = sampled * (plain.c_in(instance, policy) + c_out - 1)
    y = {e: chance / Fraction(5, 6) for e, chance in policy.sample.items()}
    findings = [
        Finding("the sample is 5/6 of a feasible point", plain.is_feasible(instance, y)),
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
    note="It takes c_in as Theorem 3.4 does. It needs its hypothesis of a monotone scheme: without it, a "
    "path of three edges gives 1/8 at b = 5/6, where 13/96 is promised.",
)
def lemma_3_5(
    instance: Instance, *, evaluate: Callable[[Instance, ep.Policy], Chances] = recomputed.followed
) -> Iterator[Finding]:
    lp = yield from recomputed.lp(instance)
    for y, options in runs(instance, lp.y):
        plan = ep.rounding_plan(instance, y=y, **options)
        yield _samples(plan, y)
        guarantee = yield from measured_guarantee(instance, plan)
        chosen = evaluate(instance, plan.policy).chosen
        for e in instance.elements:
            yield at_least("the chance to be chosen / x", chosen[e.id], guarantee, of=e.p * y.get(e.id, 0))
