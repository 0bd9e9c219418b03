"""The polytopes of a relaxation: whether one holds a point, and whether an inequality follows from it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property

from exact_probe.base.rationals import short, shown
from exact_probe.model.system import System

from .. import definitions as plain
from ..definitions.rows import Row
from ..definitions.simplex import maximize
from .budget import for_each
from .case import Case, Refuted, Rule
from .sides import Side, components


class Polytope:
    """The points from 0 to 1 that a relaxation allows for one side, or for one constraint of it.

    It is the intersection of `polyhedra`. One with `rows` is cut out by them, and any other by the
    rank inequalities of its rules. An element that is dependent on its own is at 0.
    """

    def __init__(self, case: Case, relaxation: str, side: str, index: int | None = None) -> None:
        rules = case.rules[side]
        if index is not None and not 0 <= index < len(rules):
            raise Refuted(f"there is no {side} constraint {shown(index)}")
        self.case = case
        self.name = f"the {side} side" if index is None else f"{side}[{index}]"
        self.rules = rules if index is None else [rules[index]]
        self.system = case.system(self.rules)
        # Matroids on disjoint elements make one matroid, whose rank inequalities are theirs.
        self.is_matroid = plain.listed_k(self.system) in (0, 1)
        apart = relaxation == "natural" or self.is_matroid
        self.polyhedra = [([rule], rule.rows) for rule in self.rules] if apart else [(self.rules, None)]

    def require_point(self, z: Mapping[str, Fraction], covered: Collection[Rule]) -> None:
        """Refutes a point outside the polytope. It is known to lie in the hull of each `covered` rule."""

        def examine(polyhedron: tuple[list[Rule], list[Row] | None]) -> None:
            rules, rows = polyhedron
            if rows is None and len(rules) == 1 and rules[0] in covered:
                return
            for row in self._rank_rows(rules, [e for e in z if z[e]]) if rows is None else rows:
                self.case.budget.spend(2 + 2 * len(row.sizes))
                if (load := row.load(z)) > row.bound:
                    where = f"{braces(e for e in row.sizes if z.get(e))} of {self.name}"
                    raise Refuted(f"it puts {short(load)} on {where}, where the bound is {short(row.bound)}")

        for_each(self.polyhedra, examine)

    def require_valid(self, row: Row) -> None:
        """Refutes an inequality that some point of the polytope breaks."""
        if self._written.get(frozenset(row.sizes.items()), row.bound + 1) <= row.bound:
            return
        sizes = {e: size for e, size in row.sizes.items() if size > 0 and self.system.is_independent([e])}
        # An independent set is a point of the polytope, and in a matroid greedy finds the heaviest point.
        taken = plain.accepted(
            self.system, sorted(sizes, key=sizes.__getitem__, reverse=True), frozenset(sizes)
        )
        most = sum((sizes[e] for e in taken), Fraction(0))
        if most <= row.bound and not self.is_matroid and len(taken) < len(sizes):
            by_rank = len(self.polyhedra) == 1 and self.polyhedra[0][1] is None
            if by_rank and len(set(sizes.values())) == 1:
                most = max(sizes.values()) * plain.rank(self.system, sizes)
            else:
                most = largest(self.case, sizes, self.rows_on(list(sizes)))
        if most > row.bound:
            reach = f"{self.name} allows {short(most)} on {braces(row.sizes)}"
            raise Refuted(f"it is not a valid inequality: {reach}, above the bound {short(row.bound)}")

    def rows_on(self, ids: Sequence[str]) -> list[Row]:
        """Returns the inequalities on `ids` when all else is at 0. No id may be dependent on its own."""
        found = []
        among = set(ids)
        for rules, rows in self.polyhedra:
            for sizes, bound in self._rank_rows(rules, ids) if rows is None else rows:
                self.case.budget.spend(2 + len(sizes))
                own = {e: size for e, size in sizes.items() if e in among}
                if sum(own.values()) > bound:
                    found.append(Row(own, bound))
        return found

    @cached_property
    def _written(self) -> dict[frozenset[tuple[str, Fraction]], Fraction]:
        rows = sorted((row for _, rows in self.polyhedra for row in rows or ()), key=lambda row: -row.bound)
        return {frozenset(row.sizes.items()): row.bound for row in rows}

    def _rank_rows(self, rules: list[Rule], ids: Sequence[str]) -> Iterable[Row]:
        """Yields the rank inequalities on each connected component of `ids`. Rank adds over them."""
        side = Side(self.case, rules, [e for e in ids if any(e in rule.ids for rule in rules)])
        live = side.start.live
        yield Row(dict.fromkeys(side.named((1 << len(side.ids)) - 1 - live), Fraction(1)), Fraction(0))
        for component in sorted(components(side, live, side.links(side.start)), key=int.bit_count):
            self.case.budget.require(60 << component.bit_count())
            yield from plain.rank_rows(self.case.system(rules, side.named(component)))


def largest(case: Case, objective: Mapping[str, Fraction], rows: list[Row]) -> Fraction:
    """Returns the largest objective·z over the rows and 0 <= z <= 1."""
    count = len(objective)
    case.budget.spend(2 * (len(rows) + count) * count * min(count, len(rows) + 1))
    box = [Row({e: Fraction(1)}, Fraction(1)) for e in objective]
    return maximize(objective, rows + box)[0]


def is_loop(system: System, e: str) -> bool:
    """Returns whether `e` is dependent on its own."""
    return not system.is_independent([e])


def braces(ids: Iterable[str]) -> str:
    """Returns a set of ids for a message, with at most six of them."""
    listed = list(ids)
    return "{" + ", ".join([*map(shown, listed[:6]), *["…"][: len(listed) > 6]]) + "}"
