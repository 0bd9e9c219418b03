"""Section 1: the two main theorems."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction

import exact_probe as ep
from exact_probe import Instance

from .. import definitions as plain
from ..families import tight_greedy
from . import algebra
from .findings import Finding, at_least
from .hypotheses import equal_weights, k_of, k_or_zero, no_deadlines
from .rounding import measured_guarantee
from .simulation import simulating_rounding
from .statement import ALL_SUBSETS_UP_TO, Case, family, statement

_SIMULATED_UP_TO = 5  # sampled elements


@statement(
    "theorem-1.1",
    "With equal weights, greedy earns 1/(k_in + k_out) of the rank LP, and so of the optimum.",
    "1/(k_in + k_out)",
    needs=(no_deadlines, equal_weights),
)
def theorem_1_1(
    instance: Instance, *, greedy: Callable[[Instance], ep.Greedy] = ep.greedy
) -> Iterator[Finding]:
    result = greedy(instance)
    inside, outside = plain.listed_k(instance.inner), plain.listed_k(instance.outer)
    if len(instance.ids) <= ALL_SUBSETS_UP_TO:
        k = k_of(instance.inner) + k_of(instance.outer)
        yield at_least("greedy / rank LP", result.value, 1 / k, of=ep.lp(instance, "rank").value)
    elif inside is not None and outside is not None:
        # With the listed k, Lemma 2.3's dual, taken matroid by matroid, bounds this larger LP too.
        share = Fraction(1, max(inside, 1) + max(outside, 1))
        yield at_least("greedy / natural LP", result.value, share, of=ep.lp(instance).value)
    guarantee = 1 / max(k_or_zero(instance.inner) + k_or_zero(instance.outer), Fraction(1))
    yield at_least("greedy / optimum", result.value, guarantee, of=ep.optimal(instance).value)
    yield Finding("the solver promises no more than the theorem", (result.guarantee or 0) <= guarantee)


@family(
    "theorem-1.1-tight",
    "On partition matroids greedy can earn exactly 1/(k_in + k_out) of the optimum.",
    "1/(k_in + k_out)",
    note="The ties must fall badly, so the bad element is listed first.",
)
def theorem_1_1_tight(*, build: Callable[[int, int], Instance] = tight_greedy) -> Iterator[Case]:
    def findings(instance: Instance, k_in: int, k_out: int) -> Iterator[Finding]:
        greedy, optimum = ep.greedy(instance).value, ep.optimal(instance).value
        yield Finding(
            "the exact k are as built", k_of(instance.inner) == k_in and k_of(instance.outer) == k_out
        )
        yield at_least("greedy / optimum", greedy, Fraction(1, k_in + k_out), of=optimum)
        yield Finding("the ratio is exactly the bound", greedy * (k_in + k_out) == optimum > 0)
        reverse = Instance(instance.elements[::-1], instance.inner, instance.outer)
        yield Finding("with the ties reversed, greedy is optimal", ep.greedy(reverse).value == optimum)

    for k_in, k_out in ((i, o) for i in range(1, 6) for o in range(1, 7 - i)):
        instance = build(k_in, k_out)
        yield instance, findings(instance, k_in, k_out)


@statement(
    "theorem-1.2",
    "Rounding earns 1/(4(k + l)) of the LP for k and l matroids, and on other k-systems its measured "
    "guarantee of the approximate LP.",
    "1/(4(k + l)); measured",
    needs=(no_deadlines,),
    algebra=(algebra.BEST_B,),
    note="For Algorithm 3.1 as printed, Ω(1/(k + l)²) on general k-systems is an open question: "
    "its analysis needs a mixture of orders that is safe with chance 1 − kb, and some 2-systems have none. "
    "A variant that simulates the probes of dropped elements earns that ratio without one.",
)
def theorem_1_2(
    instance: Instance, *, rounding: Callable[..., ep.Rounding] = ep.rounding
) -> Iterator[Finding]:
    inside, outside = plain.listed_k(instance.inner), plain.listed_k(instance.outer)
    if inside is not None and outside is not None:
        share = Fraction(1, max(4 * (inside + outside), 1))
        yield at_least("rounding / LP", rounding(instance).value, share, of=ep.lp(instance).value)
        return
    k_in, k_out = k_of(instance.inner), k_of(instance.outer)
    b, point = 1 / (2 * (k_in + k_out)), ep.lp(instance, "approximate")
    result = rounding(instance, b=b, y=point.y)
    yield at_least(
        "rounding / approximate LP", result.value, measured_guarantee(instance, result), of=point.value
    )
    if len(result.policy.sample) <= _SIMULATED_UP_TO:
        value, share = simulating_rounding(instance, result.policy.sample), b / (2 * max(k_in, k_out))
        yield at_least("simulating variant / rank LP", value, share, of=ep.lp(instance, "rank").value)
