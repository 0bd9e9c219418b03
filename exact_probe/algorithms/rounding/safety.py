"""Measuring the chance that an element is safe: exactly on small samples, by proven bounds on large ones."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Protocol

from flint import fmpq

from ...base.limits import check, checked
from ...base.rationals import ONE
from ...engines.evaluation.spans import Unconnected, Unspanned
from ...model.constraints import Constraint, Graphic
from ...model.system import System
from .exact import safe_tables
from .rows import SampledRow, fit_chance

EXACT_UP_TO = 10  # sampled elements
_TABLED_UP_TO = 13  # sampled elements of one constraint that is no matroid and has no rows


class Gauge(Protocol):
    """Follows an order from the back, as elements leave the set that can come before the others."""

    def safe(self, e: str) -> fmpq:
        """Returns the chance, or a lower bound on it, that `e` is safe after all the others still here."""

    def remove(self, e: str) -> Iterable[Collection[str]]:
        """Takes `e` out, and returns the groups of elements whose chance may have risen."""


def gauge_for(system: System, chances: Mapping[str, fmpq], rough: bool = False) -> Gauge:
    """Returns the exact gauge if the sample is small, or else one of bounds: with `rough`, on graphs too."""
    return _Exact(system, chances) if len(chances) <= EXACT_UP_TO else Bounded(system, chances, rough)


def safe_chances(
    system: System, chances: Mapping[str, fmpq], order: Sequence[str], rough: bool = False
) -> dict[str, fmpq]:
    """Returns each sampled element's chance to be safe in this order, or a proven lower bound on it."""
    gauge = gauge_for(system, chances, rough)
    safe = {}
    for e in reversed(order):
        if e in chances:
            safe[e] = gauge.safe(e)
            gauge.remove(e)
    return safe


class _Exact:
    def __init__(self, system: System, chances: Mapping[str, fmpq]) -> None:
        self.table = safe_tables(system, chances)
        self.position = {e: index for index, e in enumerate(chances)}
        self.here = (1 << len(chances)) - 1

    def safe(self, e: str) -> fmpq:
        return self.table(self.position[e])[self.here ^ 1 << self.position[e]]

    def remove(self, e: str) -> Iterable[Collection[str]]:
        self.here ^= 1 << self.position.pop(e)
        return [self.position]


def _rowless_gauge(constraint: Constraint, chances: Mapping[str, fmpq], rough: bool) -> Gauge:
    if isinstance(constraint, Graphic):
        return Unconnected(constraint, chances, rough)
    if constraint.is_matroid:
        return Unspanned(constraint, chances)
    return _Exact(System(tuple(chances), (constraint,)), chances)


class Bounded:
    """Safe in each constraint is safe in all, and by Harris's inequality those chances multiply."""

    def __init__(
        self, system: Iterable[Constraint], chances: Mapping[str, fmpq], rough: bool = False
    ) -> None:
        self.chances = chances
        self.rows: dict[str, list[SampledRow]] = {e: [] for e in chances}
        self.gauges: dict[str, list[Gauge]] = {e: [] for e in chances}
        ids = list(chances)
        for constraint in checked(system):
            rows = constraint.binding_rows_on(chances)
            own = {e: chances[e] for e in constraint.mentioned_among(ids)} if rows is None else {}
            if rows is None and not constraint.is_matroid and len(own) > _TABLED_UP_TO:
                # Nothing is known of this kind, but an element that is no loop is safe if it comes alone.
                rows = [({e: 1 if constraint.allows_ids([e]) else 2 for e in own}, 1)]
            if rows is None:
                gauge = _rowless_gauge(constraint, own, rough)
                for e in own:
                    self.gauges[e].append(gauge)
            for sizes, capacity in rows or ():
                sampled = SampledRow(sizes, capacity, chances)
                for e in sizes:
                    self.rows[e].append(sampled)

    def safe(self, e: str) -> fmpq:
        check()
        chance = fit_chance(e, self.rows[e], self.chances) if self.rows[e] else ONE
        for gauge in self.gauges[e]:
            chance *= gauge.safe(e)
        return chance

    def remove(self, e: str) -> Iterable[Collection[str]]:
        for row in self.rows[e]:
            row.remove(e)
        groups = [group for gauge in self.gauges[e] for group in gauge.remove(e)]
        return [*groups, *(row.sizes for row in self.rows[e])]
