"""What the four parts of Theorem 3.3 share: the points at which a scheme is tried, and monotonicity."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeAlias

from flint import fmpq

from exact_probe import Constraint, Instance, System
from exact_probe.base.rationals import to_fmpq

from .. import definitions as plain
from ..definitions.kinds import is_independent, twin_of
from ..definitions.relaxations import natural_rows
from ..definitions.rows import Row
from ..definitions.schemes import samples
from ..definitions.systems import subsets
from . import recomputed
from .caching import remembering
from .recomputed import Compared
from .statement import require_at_most

Point: TypeAlias = dict[str, Fraction]  # without its zeros

SAMPLED_UP_TO = 10  # elements


def constraints(instance: Instance) -> list[Constraint]:
    """Returns the constraints of both sides."""
    return [*instance.inner, *instance.outer]


def side_points(instance: Instance, relaxation: str = "natural") -> Compared[list[tuple[System, Point]]]:
    """Returns each constrained side with the LP's point in its polytope: x inside, and y outside."""
    y = (yield from recomputed.lp(instance, relaxation)).y
    x = {e.id: e.p * y[e.id] for e in instance.elements}
    sides = ((instance.inner, x), (instance.outer, y))
    return [(system, {e: z for e, z in point.items() if z}) for system, point in sides if system]


def constraint_points(
    instance: Instance, wanted: Callable[[Constraint], bool], most: int | None = SAMPLED_UP_TO
) -> Compared[list[tuple[System, Point]]]:
    """Returns each wanted constraint alone, with the LP's point and then with the even point."""
    alone = {
        id(each): System(tuple(sorted(twin_of(each).scope(instance.ids), key=instance.ids.index)), (each,))
        for each in constraints(instance)
    }
    for system in alone.values():
        if most is not None and wanted(system[0]):
            require_at_most(most, len(system.ground), f"elements in one {system[0].kind} constraint")
    found = []
    for side, point in (yield from side_points(instance)):
        for system in (alone[id(each)] for each in side if wanted(each)):
            found.append((system, {e: point[e] for e in system.ground if e in point}))
            found.append((system, even_point(system, natural_rows(system))))
    return found


def even_point(system: System, rows: Iterable[Row]) -> Point:
    """Returns the highest point within the rows that is level but for loops. A vertex has less contention."""
    ones = {e: Fraction(1) for e in system.ground if is_independent(system, [e])}
    return dict.fromkeys(
        ones, min([Fraction(1), *(row.bound / row.load(ones) for row in rows if row.load(ones))])
    )


def scaled(b: Fraction, point: Point) -> Point:
    """Returns the chances b·x."""
    return {e: b * z for e, z in point.items()}


def for_solver(chances: Point) -> dict[str, fmpq]:
    """Returns the chances as the schemes take them."""
    return {e: to_fmpq(chance) for e, chance in chances.items()}


def keeping(
    system: System, mixture: Iterable[tuple[Fraction, Sequence[str]]], ids: Iterable[str]
) -> dict[frozenset[str], Point]:
    """Returns, for each set I of `ids`, the chance that the mixture of orders keeps each element of I."""
    table = {drawn: dict.fromkeys(drawn, Fraction(0)) for drawn in subsets(ids)}
    system = remembering(system)
    for share, order in mixture:
        for drawn, kept in table.items():
            for e in plain.accepted(system, order, drawn):
                kept[e] += share
    return table


def least_chance(table: Mapping[frozenset[str], Point], chances: Point) -> Fraction:
    """Returns the c of Definition 3.2 (i): the least chance that an element, once drawn, is kept."""
    kept = dict.fromkeys(chances, Fraction(0))
    for chance, drawn in samples(chances):
        for e in drawn:
            kept[e] += chance * table[drawn][e]
    return min((kept[e] / chances[e] for e in chances), default=Fraction(1))


def is_monotone(table: Mapping[frozenset[str], Point]) -> bool:
    """Returns whether Definition 3.2 (ii) holds: one more element never helps another to be kept."""
    return all(
        table[drawn - {f}][e] >= table[drawn][e] for drawn in table for f in drawn for e in drawn - {f}
    )
