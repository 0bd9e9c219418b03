"""Section 3: the LP relaxations."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import exact_probe as ep
from exact_probe import Instance

from .. import definitions as plain
from .findings import Finding, at_least
from .hypotheses import k_of, no_deadlines
from .rounding import objective
from .statement import ALL_SUBSETS_UP_TO, statement


@statement(
    "claim-3.1",
    "The optimal tree's chances to probe are a feasible point, so the natural and rank LPs bound it.",
    "1",
)
def claim_3_1(instance: Instance, *, lp: Callable[..., ep.Relaxation] = ep.lp) -> Iterator[Finding]:
    best = ep.optimal(instance)
    yield at_least("natural LP / optimum", lp(instance, "natural").value, 1, of=best.value)
    if len(instance.ids) > ALL_SUBSETS_UP_TO:
        return
    yield at_least("rank LP / optimum", lp(instance, "rank").value, 1, of=best.value)
    value, y, x = plain.evaluate(instance, best.policy)
    yield Finding("the tree earns the optimum", value == best.value)
    yield Finding("x = p·y", all(x[e.id] == e.p * y[e.id] for e in instance.elements))
    for name in ("natural", "rank"):
        yield Finding(f"the tree's y lies in the {name} LP", plain.is_feasible(instance, y, name))


@statement(
    "approximate-lp",
    "Pricing by greedy gives a point of the rank LP with 1/max(k_in, k_out) of its value.",
    "1/max(k_in, k_out)",
    needs=(no_deadlines,),
    up_to=ALL_SUBSETS_UP_TO,
)
def approximate_lp(instance: Instance, *, lp: Callable[..., ep.Relaxation] = ep.lp) -> Iterator[Finding]:
    point, k = lp(instance, "approximate"), max(k_of(instance.inner), k_of(instance.outer))
    yield Finding("the point lies in the rank LP", plain.is_feasible(instance, point.y, "rank"))
    yield Finding("it has its value", point.value == objective(instance, point.y))
    yield at_least("approximate LP / rank LP", point.value, 1 / k, of=lp(instance, "rank").value)
