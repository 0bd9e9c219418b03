"""Section 3: the LP relaxations."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import exact_probe as ep
from exact_probe import InputError, Instance

from ..auditing.case import Refuted
from . import recomputed
from .findings import Finding, at_least
from .hypotheses import k_at_most, no_deadlines
from .statement import ALL_SUBSETS_UP_TO, statement


@statement(
    "claim-3.1",
    "The optimal tree's chances to probe are a feasible point, so the natural and rank LPs bound it.",
    "1",
)
def claim_3_1(instance: Instance, *, lp: Callable[..., ep.Relaxation] | None = None) -> Iterator[Finding]:
    optimum = yield from recomputed.optimum(instance)
    # The claim is about the natural LP. The rank LP has a row for every subset.
    relaxations = ("natural", "rank") if len(instance.ids) <= ALL_SUBSETS_UP_TO else ("natural",)
    for name in relaxations:
        bound = yield from recomputed.lp(instance, name, lp)
        yield at_least(f"{name} LP / optimum", bound.value, 1, of=optimum)
    try:
        value, y, x = recomputed.followed(instance, ep.optimal(instance).policy)
    except (InputError, Refuted):
        yield Finding("the tree keeps the rules", False)
        return
    yield Finding("the tree earns the optimum", value == optimum)
    yield Finding("x = p·y", all(x[e.id] == e.p * y[e.id] for e in instance.elements))
    for name in relaxations:
        yield Finding(f"the tree's y lies in the {name} LP", recomputed.is_feasible(instance, y, name))


@statement(
    "approximate-lp",
    "Pricing by greedy gives a point of the rank LP with 1/max(k_in, k_out) of its value.",
    "1/max(k_in, k_out)",
    needs=(no_deadlines,),
    up_to=ALL_SUBSETS_UP_TO,
)
def approximate_lp(
    instance: Instance, *, lp: Callable[..., ep.Relaxation] | None = None
) -> Iterator[Finding]:
    k = max(k_at_most(instance.inner), k_at_most(instance.outer))
    rank = yield from recomputed.lp(instance, "rank", lp)
    point = (lp or ep.lp)(instance, "approximate")
    value = recomputed.objective(instance, point.y)
    yield Finding("the point lies in the rank LP", recomputed.is_feasible(instance, point.y, "rank"))
    yield recomputed.agrees("approximate LP", point.value, value)
    yield at_least("approximate LP / rank LP", value, 1 / k, of=rank.value)
