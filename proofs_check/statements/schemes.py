"""Theorem 3.3 for matroids and for k-systems."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from itertools import permutations

from flint import arb

from exact_probe import Instance, System
from exact_probe.algorithms.rounding.constructions import filled_from_back
from exact_probe.algorithms.rounding.mixtures import best_mixture
from exact_probe.base.rationals import to_fraction

from .. import definitions as plain
from ..definitions.kinds import twin_of
from ..families import five_cycle, rank_one, three_legs
from . import algebra
from .caching import remembering
from .findings import Finding, at_least, at_least_ball
from .hypotheses import k_of, no_deadlines
from .points import (
    SAMPLED_UP_TO,
    constraint_points,
    constraints,
    even_point,
    for_solver,
    is_monotone,
    keeping,
    least_chance,
    scaled,
    side_points,
)
from .statement import Case, require_at_most, statement

_RATES = (Fraction(1, 2), Fraction(1))
_ALL_ORDERS_UP_TO = 5  # elements whose orders are all listed at once
_MOST_LISTED = 7


def _matroid_c(b: arb) -> arb:
    return (1 - (-b).exp()) / b


def _some_matroid(instance: Instance) -> str | None:
    return (
        None
        if any(twin_of(each).is_matroid for each in constraints(instance))
        else "no constraint is a matroid"
    )


def _nearly_tight() -> Iterator[Case]:
    def findings(instance: Instance, n: int) -> Iterator[Finding]:
        for b in _RATES:
            c = to_fraction(best_mixture(instance.inner, for_solver(dict.fromkeys(instance.ids, b / n)))[1])
            yield Finding("at rank 1 the best c is (1 − (1 − b/n)^n)/b", c == (1 - (1 - b / n) ** n) / b)
            yield at_least_ball("c", c, _matroid_c, b)

    for n in (2, 6, 12):
        instance = rank_one(n)
        yield instance, findings(instance, n)


@statement(
    "theorem-3.3-matroid",
    "A matroid has a monotone scheme with c = (1 − e^−b)/b, which is nearly tight at rank 1.",
    "(1 − e^−b)/b",
    needs=(no_deadlines, _some_matroid),
    witnesses=_nearly_tight,
    algebra=(algebra.RANK_ONE_LIMIT,),
)
def theorem_3_3_matroid(instance: Instance, *, c: Callable[[arb], arb] = _matroid_c) -> Iterator[Finding]:
    for matroid, point in (yield from constraint_points(instance, lambda each: twin_of(each).is_matroid)):
        for b in _RATES:
            chances = scaled(b, point)
            table = keeping(matroid, best_mixture(matroid, for_solver(chances))[0], chances)
            yield at_least_ball("c", least_chance(table, chances), c, b)
            yield Finding("the scheme is monotone", is_monotone(table))


def _some_constraint(instance: Instance) -> str | None:
    return None if constraints(instance) else "it has no constraint"


def _no_monotone_scheme() -> Iterator[Case]:
    for instance in (five_cycle(), three_legs()):
        yield instance, [no_monotone_mixture(instance.inner), *theorem_3_3_k_system.check(instance)]


@statement(
    "theorem-3.3-k-system",
    "A k-system has an ordered scheme with c = 1 − kb. For matroids and matchings, an element is even safe "
    "with that chance.",
    "1 − kb",
    needs=(no_deadlines, _some_constraint),
    up_to=SAMPLED_UP_TO,
    witnesses=_no_monotone_scheme,
    flaw="false",
    amendment="The scheme cannot always be monotone: on the matchings of a 5-cycle no mixture of orders is, "
    "nor on those of a tree with three legs of two edges. Being safe is monotone, and gives the same "
    "constant for intersections of matroids and matchings.",
)
def theorem_3_3_k_system(instance: Instance, *, loss: Fraction = Fraction(1)) -> Iterator[Finding]:
    for system, own in (yield from side_points(instance, "rank")):
        k = k_of(system)
        b = 1 / (2 * k)
        for point in (own, even_point(system, plain.rank_rows(system))):
            c = _best_acceptance(system, scaled(b, point), 1 - loss * k * b)
            yield at_least("the chance to be accepted", c, 1 - loss * k * b)
    for system, point in (yield from side_points(instance)):
        if listed := plain.listed_k(system):
            b = Fraction(1, 2 * listed)
            chances = scaled(b, point)
            order = ((Fraction(1), tuple(filled_from_back(system, for_solver(chances))[0])),)
            for e in chances:
                safe = plain.safe_chance(remembering(system), order, chances, e)
                yield at_least("the chance to be safe", safe, 1 - loss * listed * b)


def _best_acceptance(system: System, chances: dict[str, Fraction], enough: Fraction) -> Fraction:
    """Returns the c of the best mixture for acceptance, or of the best for safety where that is `enough`."""

    def measured(accepted: bool) -> Fraction:
        mixture = best_mixture(system, for_solver(chances), accepted=accepted)[0]
        return least_chance(keeping(system, mixture, chances), chances)

    if len(chances) > _ALL_ORDERS_UP_TO and (c := measured(accepted=False)) >= enough:
        return c
    require_at_most(_MOST_LISTED, len(chances), "elements whose orders must be listed")
    return measured(accepted=True)


def no_monotone_mixture(system: System) -> Finding:
    """Returns whether one sum of the inequalities of Definition 3.2 (ii) shows that no mixture meets them.

    Over each g, f, e in which just the neighbours conflict, add up what e gains when g joins {f, e}.
    A monotone mixture gains nothing on average, so there is none if every order gains.
    """
    system = remembering(system)
    rows = [
        (g, f, e)
        for g, f, e in permutations(system.ground, 3)
        if system.is_independent([g, e]) and not any(system.is_independent([f, end]) for end in (g, e))
    ]

    def gain(order: Sequence[str], g: str, f: str, e: str) -> int:
        with_g, without = (plain.accepted(system, order, frozenset(some)) for some in ((g, f, e), (f, e)))
        return (e in with_g) - (e in without)

    gains = (sum(gain(order, *row) for row in rows) for order in permutations(system.ground))
    return Finding("no mixture of orders is monotone", min(gains) > 0)
