"""Section 1: the two main theorems."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction

import exact_probe as ep
from exact_probe import Instance

from .. import definitions as plain
from ..families import tight_greedy
from . import algebra, recomputed
from .findings import Finding, at_least
from .hypotheses import equal_weights, k_at_most, k_of, k_or_zero, no_deadlines
from .rounding import crowded_points, measured_guarantee, rounded
from .simulation import variant
from .statement import ALL_SUBSETS_UP_TO, Case, family, statement


@statement(
    "theorem-1.1",
    "With equal weights, greedy earns 1/(k_in + k_out) of the rank LP, and so of the optimum.",
    "1/(k_in + k_out)",
    needs=(no_deadlines, equal_weights),
)
def theorem_1_1(
    instance: Instance, *, greedy: Callable[[Instance], ep.Greedy] | None = None
) -> Iterator[Finding]:
    guarantee = 1 / max(k_or_zero(instance.inner) + k_or_zero(instance.outer), Fraction(1))
    optimum = yield from recomputed.optimum(instance)
    result = yield from recomputed.greedy_value(instance, greedy)
    # With the listed k, Lemma 2.3's dual, taken matroid by matroid, bounds the larger natural LP too.
    relaxation = "rank" if len(instance.ids) <= ALL_SUBSETS_UP_TO else "natural"
    lp = yield from recomputed.lp(instance, relaxation)
    share = 1 / (k_at_most(instance.inner) + k_at_most(instance.outer))
    yield at_least(f"greedy / {relaxation} LP", result.value, share, of=lp.value)
    yield at_least("greedy / optimum", result.value, guarantee, of=optimum)
    yield Finding("the solver promises no more than the theorem", (result.guarantee or 0) <= guarantee)


@family(
    "theorem-1.1-tight",
    "On partition matroids greedy can earn exactly 1/(k_in + k_out) of the optimum.",
    "1/(k_in + k_out)",
    note="The ties must fall badly, so the bad element is listed first.",
)
def theorem_1_1_tight(*, build: Callable[[int, int], Instance] = tight_greedy) -> Iterator[Case]:
    def findings(instance: Instance, k_in: int, k_out: int) -> Iterator[Finding]:
        greedy = (yield from recomputed.greedy_value(instance)).value
        optimum = yield from recomputed.optimum(instance)
        yield Finding(
            "the exact k are as built", k_of(instance.inner) == k_in and k_of(instance.outer) == k_out
        )
        yield at_least("greedy / optimum", greedy, Fraction(1, k_in + k_out), of=optimum)
        yield Finding("the ratio is exactly the bound", greedy * (k_in + k_out) == optimum > 0)
        reverse = Instance(instance.elements[::-1], instance.inner, instance.outer)
        yield Finding("with the ties reversed, greedy is optimal", plain.greedy(reverse) == optimum)

    for k_in, k_out in ((i, o) for i in range(1, 6) for o in range(1, 7 - i)):
        instance = build(k_in, k_out)
        yield instance, findings(instance, k_in, k_out)


@statement(
    "theorem-1.2",
    "Algorithm 3.1 earns 1/(4(k + l)) of the LP for k and l matroids. On other k-systems a variant earns "
    "that share of the approximate LP, and so 1/(4(k + l)²) of the optimum.",
    "1/(4(k + l)); measured",
    needs=(no_deadlines,),
    algebra=(algebra.BEST_B,),
    flaw="variant",
    note="On matroids and matchings Algorithm 3.1 itself keeps the ratio. On general k-systems we do not "
    "know whether it does, as its analysis needs the false part of Theorem 3.3. A variant keeps it: simulate "
    "the probes of dropped elements, and order the inner side by falling w and the outer by falling w·p.",
)
def theorem_1_2(
    instance: Instance, *, rounding: Callable[..., ep.Rounding] | None = None, loss: Fraction = Fraction(1)
) -> Iterator[Finding]:
    inside, outside = plain.listed_k(instance.inner), plain.listed_k(instance.outer)
    if inside is not None and outside is not None:
        lp = yield from recomputed.lp(instance)
        result = yield from rounded(instance, lp.y, rounding)
        yield at_least(
            "rounding / LP", result.value, Fraction(1, max(4 * (inside + outside), 1)), of=lp.value
        )
        return
    k_in, k_out = k_of(instance.inner), k_of(instance.outer)
    b, y = 1 / (2 * (k_in + k_out)), ep.lp(instance, "approximate").y
    rank = yield from recomputed.lp(instance, "rank")
    value = yield from variant(instance, y, b, loss)
    yield at_least("variant / rank LP", value, b / (2 * max(k_in, k_out)), of=rank.value)
    for point in crowded_points(instance, "rank"):
        yield from variant(instance, point, b, loss)
    result = yield from rounded(instance, y, rounding, b=b)
    guarantee = yield from measured_guarantee(instance, result)
    yield at_least("rounding / approximate LP", result.value, guarantee, of=recomputed.objective(instance, y))
