"""Appendix A: three simple roundings that fail, where Algorithm 3.1 does not."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import prod
from typing import NamedTuple, TypeAlias

import exact_probe as ep
from exact_probe import Instance
from exact_probe.base.limits import check
from exact_probe.base.rationals import ONE, ZERO, to_fmpq, to_fraction, total
from exact_probe.model.policies import Mixture

from .. import definitions as plain
from .. import families
from ..definitions.kinds import is_independent
from ..definitions.policies import Chances
from ..families import BadExample
from . import algebra
from .findings import Finding, at_least
from .recomputed import objective
from .statement import Case, family

Build: TypeAlias = Callable[[int], BadExample]
Printed: TypeAlias = Callable[[BadExample, int, Chances], Iterable[Finding]]

SIZES = (2, 5, 10, 15, 20, 30, 40)
B = Fraction(1, 2)  # Algorithm 3.1's own b for one matroid
GUARANTEE = Fraction(1, 4)
_SIMPLE, _KEPT = "simple rounding / LP falls", "Algorithm 3.1 / LP"


@family(
    "appendix-weight",
    "Simple rounding by falling w earns a vanishing share of the LP on G, while Algorithm 3.1 keeps 1/4.",
    "1/4",
    algebra=(algebra.WEIGHT_LIMIT,),
)
def appendix_weight(
    *, build: Build = families.appendix_weight, sizes: Sequence[int] = SIZES
) -> Iterator[Case]:
    def printed(bad: BadExample, n: int, simple: Chances) -> Iterator[Finding]:
        path = bad.instance.element("e1")
        yield Finding("the LP is at least 1", objective(bad.instance, bad.y) >= 1)
        yield Finding(
            "g is unblocked with chance (1 − b²/4)^n", simple.probed["g"] == B * (1 - B**2 / 4) ** n
        )
        yield Finding(
            "the printed bound holds", simple.value <= 2 * n * path.w * path.p + (1 - B**2 / 4) ** n
        )

    return _cases(build, sizes, printed)


@family(
    "appendix-probability",
    "Simple rounding by falling p earns a vanishing share of the LP on G, while Algorithm 3.1 keeps 1/4.",
    "1/4",
    algebra=(algebra.PROBABILITY_LIMIT,),
)
def appendix_probability(
    *, build: Build = families.appendix_probability, sizes: Sequence[int] = SIZES
) -> Iterator[Case]:
    def printed(bad: BadExample, n: int, simple: Chances) -> Iterator[Finding]:
        weight = bad.instance.element("g").w
        yield Finding("the LP is at least L/2", objective(bad.instance, bad.y) >= weight / 2)
        yield Finding(
            "g is unblocked with chance (1 − b²/4)^n", simple.probed["g"] == B * (1 - B**2 / 4) ** n
        )
        yield Finding("the printed bound holds", simple.value <= 2 * n + weight * (1 - B**2 / 4) ** n)

    return _cases(build, sizes, printed)


@family(
    "appendix-product",
    "Simple rounding by falling w·p earns a vanishing share of the LP on H, while Algorithm 3.1 keeps 1/4.",
    "1/4",
    algebra=(algebra.PRODUCT_LIMIT,),
)
def appendix_product(
    *, build: Build = families.appendix_product, sizes: Sequence[int] = SIZES
) -> Iterator[Case]:
    def printed(bad: BadExample, n: int, simple: Chances) -> Iterator[Finding]:
        unblocked = (1 - B**2 / 9) ** n
        rare = (simple.probed[f"g{j}"] <= B * unblocked for j in range(1, n**2 + 1))
        yield Finding("the LP is at least N/3", objective(bad.instance, bad.y) >= Fraction(n**2, 3))
        yield Finding("each g is unblocked with chance at most (1 − b²/9)^n", all(rare))
        yield Finding("the printed bound holds", simple.value <= 4 * n + n**2 * unblocked / 3)

    return _cases(build, sizes, printed)


class CurvePoint(NamedTuple):
    """The shares of the LP that the `simple` rounding and Algorithm 3.1 earn at one `n`."""

    n: int
    simple: Fraction
    rounding: Fraction


def curve(members: Iterable[Iterable[Finding]]) -> list[CurvePoint]:
    """Returns the curve in the findings of an appendix's members; for other statements, no points."""
    ratios = ({each.what: each.ratio for each in findings if each.ratio is not None} for findings in members)
    return [
        CurvePoint(n, own[_SIMPLE], own[_KEPT])
        for n, own in zip(SIZES, ratios, strict=False)
        if _SIMPLE in own
    ]


def _cases(build: Build, sizes: Sequence[int], printed: Printed) -> Iterator[Case]:
    shares = [Fraction(1)]

    def findings(bad: BadExample, n: int) -> Iterator[Finding]:
        instance, lp = bad.instance, objective(bad.instance, bad.y)
        sample = {e: B * share for e, share in bad.y.items()}
        simple = on_hubs(instance, sample, ((Fraction(1), bad.order),))
        yield Finding("y is feasible", _is_mixture_of_forests(bad))
        yield Finding("y is optimal", min(bad.y.values()) == 1 or lp == _heaviest_forest(instance))
        yield from printed(bad, n, simple)
        yield Finding(_SIMPLE, simple.value / lp < shares[-1], simple.value / lp)
        shares.append(simple.value / lp)
        if n == sizes[-1]:
            yield Finding("simple rounding ends below the guarantee", shares[-1] < GUARANTEE)
        policy = ep.rounding_plan(instance, b=B, y=bad.y).policy
        kept = on_hubs(instance, sample, policy.inner if instance.inner else policy.outer)
        yield at_least(_KEPT, kept.value, GUARANTEE, of=lp)

    for n in sizes:
        bad = build(n)
        yield bad.instance, findings(bad, n)


def on_hubs(instance: Instance, sample: Mapping[str, Fraction], mixture: Mixture) -> Chances:
    """Returns what a mixture of orders earns on G or H, if it probes each sampled edge that is allowed.

    The hubs are joined by separate branches: each path e, f, and each g. An edge is blocked just when the
    rest of its branch, and the whole of another, came before it and were drawn. To be drawn is to be
    sampled, and on the inner side also active.
    """
    branches: dict[str, list[str]] = defaultdict(list)
    for e in instance.ids:
        branches[_branch(e)].append(e)
    drawn = {e.id: to_fmpq(sample[e.id] * (e.p if instance.inner else 1)) for e in instance.elements}
    free = dict.fromkeys(instance.ids, ZERO)
    for share, order in mixture:
        apart, seen = ONE, set()  # the chance that no branch so far joins the hubs
        for e in order:
            check()
            seen.add(e)
            rest = prod((drawn[f] if f in seen else ZERO for f in branches[_branch(e)] if f != e), start=ONE)
            free[e] += to_fmpq(share) * (1 - rest * (1 - apart))
            apart *= 1 - rest * drawn[e]
    probed = {e: to_fraction(to_fmpq(sample[e]) * free[e]) for e in free}
    value = total(to_fmpq(e.w * e.p * sample[e.id]) * free[e.id] for e in instance.elements)
    return Chances(to_fraction(value), probed, {e.id: e.p * probed[e.id] for e in instance.elements})


def _branch(e: str) -> str:
    return e if e[0] == "g" else e[1:]


def _heaviest_forest(instance: Instance) -> Fraction:
    """Returns the LP over one outer matroid, which greedy solves."""
    falling = [e.id for e in sorted(instance.elements, key=lambda e: -e.w * e.p)]
    forest = plain.accepted(instance.outer, falling, frozenset(falling))
    return objective(instance, dict.fromkeys(forest, Fraction(1)))


def _is_mixture_of_forests(bad: BadExample) -> bool:
    """Draw the star of all e or that of all f, and apart from it at most one g. That dominates the point."""
    instance = bad.instance
    system = instance.inner or instance.outer
    point = {e.id: bad.y[e.id] * (e.p if instance.inner else 1) for e in instance.elements}
    first, second, parallel = ([e for e in point if e[0] == letter] for letter in "efg")
    forests = all(is_independent(system, [*star, g]) for star in (first, second) for g in parallel)
    stars = max(point[e] for e in first) + max(point[f] for f in second)
    return forests and max(bad.y.values()) <= 1 and max(stars, sum(point[g] for g in parallel)) <= 1
