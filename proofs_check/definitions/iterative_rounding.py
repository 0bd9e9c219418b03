"""Iterative rounding: the LP of what is left, and which probes the algorithm may make."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import cache
from typing import TypeAlias

from exact_probe.model.instance import Instance
from exact_probe.model.system import System

from . import online_rounding
from .kinds import is_independent, twin_of
from .probing import may_probe
from .relaxations import rank_rows
from .rows import Row, count_row
from .simplex import maximize
from .systems import listed_k
from .twins import Twin

Ids: TypeAlias = frozenset[str]
Solver: TypeAlias = Callable[[Mapping[str, Fraction], list[Row]], tuple[Fraction, dict[str, Fraction]]]


def why_not(instance: Instance) -> str | None:
    """Returns why the algorithm does not apply, or None if it does."""
    return "it does not apply with deadlines" if instance.has_deadlines else online_rounding.why_not(instance)


def guarantee(instance: Instance) -> Fraction:
    """Returns a = 1/(k + max(l, 1))."""
    return Fraction(1, (listed_k(instance.inner) or 0) + max(listed_k(instance.outer) or 0, 1))


class Steps:
    """The algorithm's figures after any history, which is given as the `probed` and the `chosen` ids."""

    def __init__(self, instance: Instance, solve: Solver = maximize) -> None:
        self.instance = instance
        self.solve = solve
        self.a = guarantee(instance)
        self.inner, self.outer = _rows(instance.inner), _rows(instance.outer)
        self.solved = cache(lambda probed, chosen: self._optimum(probed, chosen, self.gains(probed, chosen)))

    def gains(self, probed: Ids, chosen: Ids) -> dict[str, Fraction]:
        """Returns w·p of each element that may be probed, if it is not 0."""
        allowed = (e for e in self.instance.elements if may_probe(self.instance, probed, chosen, e))
        return {e.id: e.w * e.p for e in allowed if e.w * e.p}

    def figure(self, probed: Ids, chosen: Ids, e: str) -> Fraction:
        """Returns p·w + a·E[the LP left after a probe of `e`]."""
        own = self.instance.element(e)
        active, inactive = self.lp_left(probed | {e}, chosen | {e}), self.lp_left(probed | {e}, chosen)
        return own.p * own.w + self.a * (own.p * active + (1 - own.p) * inactive)

    def may_choose(self, probed: Ids, chosen: Ids, e: str) -> bool:
        """Returns whether, in the support of some optimal y, no rival of `e` has a larger figure.

        Its rivals are the elements of its connected component. Components do not affect one another, so the
        turns that they take change nothing.
        """
        gains = self.gains(probed, chosen)
        if e not in gains:
            return False
        rivals = self._component(probed, chosen, list(gains), e)
        better = {f for f in rivals if self.figure(probed, chosen, f) > self.figure(probed, chosen, e)}
        rest = {f: gain for f, gain in gains.items() if f not in better}
        most, y = self._optimum(probed, chosen, rest)
        if most < self.lp_left(probed, chosen):
            return False
        # A bonus that is small enough picks, among the optimal points, one with the most of `e`.
        bonus = Fraction(1, 1000)
        while not y[e]:
            point = self._optimum(probed, chosen, rest | {e: rest[e] + bonus})[1]
            if sum(gain * point[f] for f, gain in rest.items()) == most:
                return point[e] > 0
            bonus *= bonus
        return True

    def lp_left(self, probed: Ids, chosen: Ids) -> Fraction:
        """Returns the value of the LP of what is left. `solved` gives an optimal y with it."""
        return self.solved(probed, chosen)[0]

    def _optimum(
        self, probed: Ids, chosen: Ids, gains: Mapping[str, Fraction]
    ) -> tuple[Fraction, dict[str, Fraction]]:
        """Solves the natural LP on the ids of `gains`, with x = 1 for the chosen and y = 1 for the probed."""
        rows = [count_row([e], 1) for e in gains]
        p = {e: self.instance.element(e).p for e in gains}
        for listed, taken, scale in ((self.inner, chosen, p), (self.outer, probed, dict.fromkeys(p, 1))):
            for sizes, bound in listed:
                own = {e: size * scale[e] for e, size in sizes.items() if e in gains}
                room = bound - sum(size for e, size in sizes.items() if e in taken)
                if sum(own.values()) > room:
                    rows.append(Row(own, room))
        return self.solve(gains, rows)

    def _component(self, probed: Ids, chosen: Ids, live: list[str], e: str) -> set[str]:
        """Returns the live elements that a chain of least forbidden sets links to `e`."""
        circuits = [
            *_circuits(self.instance.inner, chosen, live),
            *_circuits(self.instance.outer, probed, live),
        ]
        component = {e}
        while more := {f for circuit in circuits if circuit & component for f in circuit} - component:
            component |= more
        return component


def _rows(system: System) -> list[Row]:
    """Returns the polytopes of matroids and matchings. A rank row that a wider one implies is left out."""
    rows = []
    for constraint in system:
        if (written := twin_of(constraint).rows_on(system.ground)) is None:
            ground = twin_of(constraint).scope(system.ground)
            ranks = {frozenset(row.sizes): row.bound for row in rank_rows(System(ground, (constraint,)))}
            flats = (ids for ids in ranks if all(ranks[ids | {e}] > ranks[ids] for e in set(ground) - ids))
            written = [count_row(sorted(ids), ranks[ids]) for ids in flats]
        rows += written
    return rows


def _circuits(system: System, taken: Ids, live: Iterable[str]) -> list[Ids]:
    """Returns the least sets of `live` that the system forbids beside `taken`."""
    allowed: list[Ids] = [frozenset()]
    forbidden: list[Ids] = []
    for e in live:
        for ids in [smaller | {e} for smaller in allowed]:
            (allowed if is_independent(system, taken | ids) else forbidden).append(ids)
    known = set(allowed)
    return [ids for ids in forbidden if all(ids - {e} in known for e in ids)]


ITERATIVE_ROUNDING = Twin(
    "iterative_rounding",
    None,
    below=("optimal",),
    keys=("policy", "guarantee"),
    why_not=why_not,
    policy_kinds=("tree",),
)
