"""The natural and the rank relaxation: listed rows at once, rank inequalities as they are violated."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple

from flint import fmpq

from ...base.limits import check, checked
from ...base.rationals import ONE, to_fmpq, to_fraction
from ...engines.simplex import LinearProgram, Solution
from ...model.constraints.base import Row
from ...model.instance import Instance
from ...model.results import Cover, Dual, DualRow, Relaxation
from ...model.system import System
from .sides import Side, gains_of, point_of, sides_of

_UNIT = Fraction(1)


def natural_lp(instance: Instance) -> Relaxation:
    """Returns the relaxation in which each constraint gives its own inequalities."""
    return _CuttingPlanes(instance, whole_sides=False).solve("natural")


def rank_lp(instance: Instance) -> Relaxation:
    """Returns the relaxation by the rank inequalities of the whole inner and the whole outer system."""
    return _CuttingPlanes(instance, whole_sides=True).solve("rank")


class _Source(NamedTuple):
    """Where rows come from: one constraint of a side, or with no position the whole side."""

    side: Side
    position: int | None
    system: System


class _CuttingPlanes:
    def __init__(self, instance: Instance, whole_sides: bool) -> None:
        self.instance = instance
        self.gains = gains_of(instance)
        self.loop_rows: list[DualRow] = []
        self.rowless: list[_Source] = []
        listed: list[tuple[_Source, Row]] = []
        for source in _sources(instance, whole_sides):
            rows = None if source.position is None else source.system[0].rows_on(instance.ids)
            if rows is None:
                self.rowless.append(source)
                loops = [e for e in checked(source.system.constrained) if not source.system.allows_ids([e])]
            else:
                listed += [(source, row) for row in rows]
                loops = [e for row in checked(rows) for e, size in row.sizes.items() if size > row.capacity]
            for e in loops:
                if e in self.gains:
                    price = self.gains.pop(e) / source.side.scale[e]
                    self.loop_rows.append(_dual_row(source, Row({e: 1}, 0), price))
        self.program = LinearProgram()
        self.variable = {e: self.program.add_column(gain, upper=ONE) for e, gain in self.gains.items()}
        self.rows: list[tuple[_Source, Row]] = []
        for source, row in listed:
            self._add(source, row)

    def solve(self, name: str) -> Relaxation:
        while True:
            solution = self.program.solve()
            y = {e: value for e, value in zip(self.variable, solution.x, strict=True) if value}
            covers = [self._separate(source, y) for source in self.rowless]
            if len(self.rows) == len(solution.prices):
                value, point = to_fraction(solution.value), point_of(self.instance, y)
                return Relaxation(value, name, point, self._dual(solution), tuple(filter(None, covers)))

    def _separate(self, source: _Source, y: Mapping[str, fmpq]) -> Cover | None:
        """Adds rows that the point violates. If there are none in a matroid, returns the proof of that."""
        from .matroids import separate_matroid
        from .subsets import separate_by_subsets

        side, index, system = source
        among = [e for e in system.constrained if e in self.gains]
        point = {e: y[e] * side.scale[e] for e in among if e in y}
        cover = None
        if index is not None and system[0].is_matroid:
            worth = {e: self.gains[e] / side.scale[e] for e in among}
            cuts, sets, parallel = separate_matroid(system[0], point, worth)
            cover = Cover(side.name, index, sets, parallel)
        else:
            cuts = separate_by_subsets(system, point, among)
        for ids, rank in cuts:
            self._add(source, Row(dict.fromkeys(ids, 1), rank))
        return cover

    def _add(self, source: _Source, row: Row) -> None:
        check()
        scale = source.side.scale
        entries = {
            self.variable[e]: scale[e] if size == 1 else scale[e] * to_fmpq(size)
            for e, size in row.sizes.items()
            if e in self.variable
        }
        # A row that y = 1 meets can never bind.
        capacity = to_fmpq(row.capacity)
        loads = entries.values() if len(entries) < 50 else checked(entries.values())
        if any(map(capacity.__lt__, accumulate(loads))):
            self.program.add_row(entries, capacity)
            self.rows.append((source, row))

    def _dual(self, solution: Solution) -> Dual:
        rows = zip(self.rows, solution.prices, strict=True)
        priced = (_dual_row(source, row, price) for (source, row), price in rows if price)
        ids = list(self.variable)
        bounds = {ids[variable]: to_fraction(price) for variable, price in solution.bound_prices.items()}
        return Dual((*priced, *self.loop_rows), bounds)


def _sources(instance: Instance, whole_sides: bool) -> list[_Source]:
    sources = []
    for side in sides_of(instance):
        # Matroids on disjoint elements make one matroid, whose rank inequalities are theirs.
        if whole_sides and not side.system.is_listed_matroid:
            sources.append(_Source(side, None, side.system))
        else:
            sources += [_Source(side, n, System(instance.ids, (each,))) for n, each in enumerate(side.system)]
    return sources


def _dual_row(source: _Source, row: Row, price: fmpq) -> DualRow:
    check()
    coefficients = {e: _UNIT if size == 1 else Fraction(size) for e, size in row.sizes.items() if size}
    return DualRow(
        source.side.name, source.position, coefficients, Fraction(row.capacity), to_fraction(price)
    )
