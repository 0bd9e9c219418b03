"""Theorem 3.3 for packing programs, of which a knapsack is the case k = 1."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

import exact_probe as ep
from exact_probe import Constraint, Element, Instance, Knapsack, Packing, RoundingPolicy

from .. import definitions as plain
from ..definitions.kinds import is_independent
from ..definitions.relaxations import natural_rows
from ..definitions.rows import Row
from ..definitions.systems import subsets
from .findings import Finding, at_least
from .hypotheses import no_deadlines
from .points import Point, constraint_points, constraints, is_monotone, least_chance, scaled
from .statement import statement


def _packs(constraint: Constraint) -> bool:
    return isinstance(constraint, Packing | Knapsack)


def _some_packing(instance: Instance) -> str | None:
    return None if any(map(_packs, constraints(instance))) else "no constraint is a packing or a knapsack"


def _stays(e: str, drawn: frozenset[str], rows: Sequence[Row]) -> bool:
    """Returns whether, in each of e's rows, the drawn sizes at least as large as its own fit."""
    return all(
        sum(size for f, size in row.sizes.items() if f in drawn and size >= row.sizes[e]) <= row.bound
        for row in rows
        if row.sizes.get(e)
    )


@statement(
    "theorem-3.3-packing",
    "A packing program with k rows an element has a monotone scheme with c = 1 − 2kb.",
    "1 − 2kb",
    needs=(no_deadlines, _some_packing),
)
def theorem_3_3_packing(instance: Instance, *, stays: Callable[..., bool] = _stays) -> Iterator[Finding]:
    for system, point in (yield from constraint_points(instance, _packs)):
        rows = natural_rows(system)
        k = max([1, *(sum(bool(row.sizes.get(e)) for row in rows) for e in system.ground)])
        b = Fraction(1, 4 * k)
        chances = scaled(b, point)
        table = {drawn: {e: Fraction(stays(e, drawn, rows)) for e in drawn} for drawn in subsets(chances)}
        left = ([e for e in kept if kept[e]] for kept in table.values())
        yield Finding("what stays is independent", all(is_independent(system, some) for some in left))
        yield Finding("the scheme is monotone", is_monotone(table))
        c = least_chance(table, chances)
        yield at_least("c", c, 1 - 2 * k * b)
        yield Finding("the solver's scheme has the same c", c == _solver_c(system.ground, rows, chances))
        if isinstance(system[0], Knapsack):
            order = ((Fraction(1), tuple(system[0].scheme_order(chances))),)
            for e in chances:
                safe = plain.safe_chance(system, order, chances, e)
                yield at_least("the chance to be safe by falling size", safe, 1 - 2 * b)


def _solver_c(ids: Sequence[str], rows: Sequence[Row], chances: Point) -> Fraction:
    instance = Instance([Element(e, 1) for e in ids], outer=[Packing(rows)])
    policy = RoundingPolicy(chances, [(1, ids)], [(1, ids)], drop_overflow=True)
    probed = ep.evaluate(instance, policy).probed
    return min((probed[e] / chances[e] for e in chances), default=Fraction(1))
