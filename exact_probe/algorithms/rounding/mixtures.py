"""The best mixture of orders: an LP over all orders, solved by column generation."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import TypeAlias

from flint import fmpq

from ...base.bits import members
from ...base.limits import check
from ...base.rationals import ONE, ZERO, to_fraction, total
from ...engines.simplex import LinearProgram
from ...model.policies import Mixture
from ...model.system import System
from .exact import safe_tables
from .safety import EXACT_UP_TO, safe_chances

# From a price for each element to the order that is worth most, and each element's chance in it.
_Pricing: TypeAlias = Callable[[Sequence[fmpq]], tuple[Sequence[int], Sequence[fmpq]]]


def best_mixture(
    system: System, chances: Mapping[str, fmpq], *, accepted: bool = False
) -> tuple[Mixture, fmpq]:
    """Returns the mixture whose least chance to be safe (or to be `accepted`) is highest, and that chance.

    Acceptance lists every order, so it suits about seven elements. In a matroid the two are the same.
    """
    ids = list(chances)
    if not ids:
        return ((to_fraction(ONE), ()),), ONE
    if system.is_listed_matroid and (accepted or len(ids) > EXACT_UP_TO):
        best_order = _by_greedy(system, chances)
    else:
        best_order = _by_listing(system, chances) if accepted else _by_subsets(system, chances)
    program = LinearProgram()
    least = program.add_column(1)
    rows = [program.add_row({least: 1}, 0) for _ in ids]
    whole = program.add_row({}, 1, equal=True)
    orders = {}
    order, column = best_order([ONE] * len(ids))
    while True:
        orders[program.add_column(0, {whole: ONE} | {row: -column[row] for row in rows})] = order
        solution = program.solve()
        order, column = best_order(solution.prices)
        if total(solution.prices[row] * column[row] for row in rows) <= solution.value:
            used = ((solution.x[variable], order) for variable, order in orders.items())
            return tuple(
                (to_fraction(s), tuple(ids[e] for e in order)) for s, order in used if s
            ), solution.value


def _by_subsets(system: System, chances: Mapping[str, fmpq]) -> _Pricing:
    """Being safe depends on the set that comes before, not on its order: a dynamic program over subsets."""
    table = safe_tables(system, chances)

    def best_order(prices: Sequence[fmpq]) -> tuple[Sequence[int], Sequence[fmpq]]:
        best = [(ZERO, 0)]
        for subset in range(1, 1 << len(chances)):
            check()
            best.append(
                max(
                    (best[subset ^ 1 << e][0] + prices[e] * table(e)[subset ^ 1 << e], e)
                    for e in members(subset)
                )
            )
        backward, column = [], [ZERO] * len(chances)
        subset = len(best) - 1
        while subset:
            e = best[subset][1]
            subset ^= 1 << e
            backward.append(e)
            column[e] = table(e)[subset]
        return backward[::-1], column

    return best_order


def _by_greedy(system: System, chances: Mapping[str, fmpq]) -> _Pricing:
    """In a matroid, greedy by price over chance keeps the heaviest independent subset of every sample."""
    ids = list(chances)

    def best_order(prices: Sequence[fmpq]) -> tuple[Sequence[int], Sequence[fmpq]]:
        order = sorted(range(len(ids)), key=lambda e: prices[e] / chances[ids[e]], reverse=True)
        safe = safe_chances(system, chances, [ids[e] for e in order])
        return order, [safe[e] for e in ids]

    return best_order


def _by_listing(system: System, chances: Mapping[str, fmpq]) -> _Pricing:
    ids = list(chances)
    allows = cache(lambda subset: system.allows_ids(ids[e] for e in members(subset)))
    columns: dict[tuple[fmpq, ...], tuple[int, ...]] = {}

    def extend(accepted: dict[int, fmpq], kept: dict[int, fmpq]) -> None:
        check()
        if len(accepted) == len(ids):
            columns.setdefault(tuple(accepted[e] for e in range(len(ids))), tuple(accepted))
        for e in (e for e in range(len(ids)) if e not in accepted):
            fitting = {subset: mass for subset, mass in kept.items() if allows(subset | 1 << e)}
            after = dict(kept)
            for subset, mass in fitting.items():
                after[subset | 1 << e] = mass * chances[ids[e]]
                after[subset] -= after[subset | 1 << e]
            extend(accepted | {e: total(fitting.values())}, after)

    def best_order(prices: Sequence[fmpq]) -> tuple[Sequence[int], Sequence[fmpq]]:
        column = max(columns, key=lambda column: total(prices[e] * share for e, share in enumerate(column)))
        return columns[column], column

    extend({}, {0: ONE})
    return best_order
