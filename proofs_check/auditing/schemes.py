"""Claims on a scheme's quality: c_in and c_out may be lower bounds, but never above the true figures."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from math import prod

from flint import fmpq

from exact_probe.base.rationals import ONE, ZERO, decimal, shown, to_fmpq, to_fraction, total, with_decimal
from exact_probe.model.policies import Mixture, RoundingPolicy

from .. import definitions as plain
from ..definitions.rows import Row
from .budget import SMALL, for_each
from .case import Case, Refuted, Rule
from .evaluation import Propagation

Chances = Mapping[str, Fraction]

_PLAIN_SCHEMES_UP_TO = 10  # sampled elements for which the definitions are tried first


def inner_quality(case: Case, policy: RoundingPolicy, claimed: Fraction) -> str:
    """Returns why each element with x > 0 is safe with at least the claimed chance."""
    chances = {e: q * case.elements[e].p for e, q in policy.sample.items() if q and case.elements[e].p}
    exact = None
    if len(chances) <= _PLAIN_SCHEMES_UP_TO:
        exact = case.budget.attempt(3 * SMALL, partial(plain.c_in, case.instance, policy))
    if exact is not None:
        return _at_most(claimed, exact)
    bounds = Safety(case, case.listed["inner"], policy.inner, chances)

    def examine(e: str) -> None:
        if bounds.at_least(e) < claimed:
            if (most := bounds.at_most(e)) >= claimed:
                most = bounds.exactly(case.listed["inner"], policy.inner, e)
            if most < claimed:
                raise Refuted(f"{shown(e)} is safe with a chance of at most {with_decimal(most)}")

    _at_most(claimed, Fraction(1), "a chance")
    for_each(chances, examine)
    return f"each element is safe with a chance of at least {decimal(claimed, 6, 'ROUND_FLOOR')}"


def outer_quality(case: Case, policy: RoundingPolicy, claimed: Fraction) -> str:
    """Returns why each sampled element survives the outer scheme with at least the claimed chance."""
    chances = {e: q for e, q in policy.sample.items() if q}
    exact = None
    if len(chances) <= _PLAIN_SCHEMES_UP_TO:
        exact = case.budget.attempt(SMALL, partial(plain.c_out, case.instance, policy))
    if exact is not None:
        return _at_most(claimed, exact)
    _at_most(claimed, Fraction(1), "a chance")
    bounds = Safety(case, case.listed["outer"], policy.outer, chances, policy.drop_overflow)
    # A safe element survives. With no inner constraint, an element is probed just when it survives.
    if not case.budget.attempt(4 * SMALL, lambda: all(bounds.at_least(e) >= claimed for e in chances)):
        alone = RoundingPolicy(
            chances, policy.outer, [(1, policy.outer[0][1])], drop_overflow=policy.drop_overflow
        )
        survival = Propagation(case, alone, inner=[]).run()
        return _at_most(claimed, min((survival[e] / q for e, q in chances.items()), default=Fraction(1)))
    return f"each element survives with a chance of at least {decimal(claimed, 6, 'ROUND_FLOOR')}"


def _at_most(claimed: Fraction, figure: Fraction, name: str = "the true figure") -> str:
    if claimed > figure:
        raise Refuted(f"it is {with_decimal(claimed)}, but {name} is at most {with_decimal(figure)}")
    return f"{name} is {with_decimal(figure)}"


class Safety:
    """Bounds on an element's chance to be safe under a mixture of orders, after any packing scheme."""

    def __init__(
        self, case: Case, rules: list[Rule], mixture: Mixture, chances: Chances, drops: bool = False
    ) -> None:
        self.case = case
        self.mixture = mixture
        self.chances = chances
        self.system = case.system(rules)
        self.rowless = [rule for rule in rules if rule.rows is None]
        self.places = [{e: index for index, e in enumerate(order)} for _, order in mixture]
        # Each element's rows, on the sample, and whether the packing scheme keeps to the row.
        self.rows: dict[str, list[tuple[Row, bool]]] = defaultdict(list)
        for rule in rules:
            for sizes, bound in rule.rows or ():
                row = Row({e: size for e, size in sizes.items() if e in chances}, bound)
                for e in row.sizes if sum(row.sizes.values()) > bound else ():
                    self.rows[e].append((row, drops and rule.twin.kind == "packing"))

    def at_least(self, e: str) -> Fraction:
        """An element is safe if it fits its rows beside all that is drawn before it, and each other rule.

        These events fall as the sample grows, so by Harris's inequality their chances multiply.
        """
        chance = Fraction(0)
        for (share, order), place in zip(self.mixture, self.places, strict=True):
            rooms = []
            for (sizes, bound), by_size in self.rows[e]:
                self.case.budget.spend(len(sizes))
                rivals = (
                    f for f in sizes if f != e and (sizes[f] >= sizes[e] if by_size else place[f] < place[e])
                )
                rooms.append(Row({f: sizes[f] for f in rivals}, bound - sizes[e]))
            others = (
                self.exactly([rule], ((Fraction(1), order),), e) for rule in self.rowless if e in rule.ids
            )
            chance += share * self._fit_chance(rooms) * prod(others)
        return chance

    def at_most(self, e: str) -> Fraction:
        """An element is not safe if one that it cannot stand beside is drawn before it."""
        independent = self.system.is_independent
        near = self.chances if self.rowless else {f for row, _ in self.rows[e] for f in row.sizes}
        foes = [f for f in near if not independent([e, f]) and independent([f])]
        spared = (prod(1 - self.chances[f] for f in foes if place[f] < place[e]) for place in self.places)
        return sum((share * q for (share, _), q in zip(self.mixture, spared, strict=True)), Fraction(0))

    def exactly(self, rules: list[Rule], mixture: Mixture, e: str) -> Fraction:
        """Returns the chance by the definition, for some of the rules."""
        drawn = {f: q for f, q in self.chances.items() if any(f in rule.ids for rule in rules)}
        system = rules[0].system if len(rules) == 1 else self.system
        if system.is_independent([*drawn, e]):
            return Fraction(1)
        for _, order in mixture:
            self.case.budget.require(100 << sum(f in drawn for f in order[: order.index(e)]))
        return plain.safe_chance(system, mixture, drawn, e)

    def _fit_chance(self, rooms: Sequence[Row]) -> Fraction:
        """Returns the chance that the sample keeps within all these rows."""
        if any(row.bound < 0 for row in rooms):
            return Fraction(0)
        # Members of many rows come first, and a row's load is forgotten after its last member.
        rows_of: dict[str, list[int]] = defaultdict(list)
        for index, row in enumerate(rooms):
            for f in row.sizes:
                rows_of[f].append(index)
        order = sorted(rows_of, key=lambda f: -len(rows_of[f]))
        last = {index: f for f in order for index in rows_of[f]}
        bounds = [to_fmpq(row.bound) for row in rooms]
        now = {(ZERO,) * len(rooms): ONE}
        for f in order:
            q, sizes = to_fmpq(self.chances[f]), [to_fmpq(row.sizes.get(f, 0)) for row in rooms]
            later: dict[tuple[fmpq, ...], fmpq] = defaultdict(fmpq)
            for loads, mass in now.items():
                self.case.budget.spend_on(mass, 6 + 4 * len(rooms))
                for after, share in ((loads, 1 - q), (tuple(map(fmpq.__add__, loads, sizes)), q)):
                    if all(map(fmpq.__le__, after, bounds)):
                        later[tuple(ZERO if last.get(n) == f else load for n, load in enumerate(after))] += (
                            mass * share
                        )
            now = later
        return to_fraction(total(now.values()))
