"""The upper bound: a split of each element's weight among blocks, priced rows, and the element itself.

The best split is the dual of an LP in which y meets the rows, and in each block lies under a mixture of
that block's policies. Column generation solves it in floats. Any split at all gives a true bound.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import accumulate
from math import ceil, inf
from random import Random
from typing import NamedTuple

import highspy

from ...base.limits import checked
from ...base.rationals import to_fmpq, to_fraction, total
from ...engines.simplex.highs import new_highs, run_highs
from ...model.results import Dual, DualRow, SolvedBlock, Split
from .blocks import Block, Column, Neighbourhood, row_blocks
from .incidence import Incidence

_SMOOTHING = 0.8  # Wentges's: prices are tried this near to the best so far, since the LP's own swing wildly
_TOLERANCE = 5e-5  # of the bound
_GRID = 10**9  # prices and weights in a proof are multiples of the largest weight over this
_NIL = 1e-9


class _Inequality(NamedTuple):
    """A row of the natural LP. `loads` and `bound` are on y, in floats, and `scale` times the `row`'s own."""

    row: DualRow
    scale: Fraction
    loads: dict[int, float]
    bound: float


class _Prices(NamedTuple):
    """A price for each inequality, and the part of w·p that each block pays for each of its elements."""

    rows: list[float]
    blocks: dict[Block, list[float]]


class Splitter:
    """Improves a split. `y` is the point of its LP, which also shows where good policies lie."""

    def __init__(self, incidence: Incidence, cuts: Sequence[DualRow]) -> None:
        """`cuts` are the natural LP's priced rows, among which are those of constraints that list none."""
        self.incidence = incidence
        self.y = [0.0] * len(incidence.elements)
        self.converged = False
        covered = dict(row_blocks(incidence))
        needless = {index for rows in covered.values() for index in rows}
        listed = {(row.side, row.constraint) for row in incidence.rows}
        rows = [cut for cut in cuts if (cut.side, cut.constraint) not in listed]
        for index, (side, constraint, (sizes, capacity), _, _) in enumerate(checked(incidence.rows)):
            if index not in needless:
                coefficients = {e: Fraction(size) for e, size in sizes.items() if size}
                rows.append(DualRow(side, constraint, coefficients, Fraction(capacity), Fraction(0)))
        self.inequalities = [self._inequality(row) for row in checked(rows) if row.bound]
        self.columns: dict[Block, list[Column]] = {block: [] for block in covered}
        self.blocks_of: list[list[Block]] = [[] for _ in incidence.elements]
        for block in covered:
            for e in block.elements:
                self.blocks_of[e].append(block)
        self.best, self.bound = self._first_prices(covered, cuts), inf
        self.worth: dict[Block, float] = {}
        # The LP, the first row of each block, and the columns that were added to it.
        self._master: tuple[highspy.Highs, dict[Block, int], set[Hashable]] | None = None

    def improve(self, rounds: int, pivots: int) -> None:
        """Lowers the bound for at most these rounds and pivots of the LP, or until it has `converged`."""
        highs, first_row, seen = self._master = self._master or (*self._program(), set())
        tried, self.converged = self.best, False
        for _ in range(rounds):
            bound, columns = self._priced(tried)
            if bound < self.bound:
                self.best, self.bound = tried, bound
            new = [
                (block, column) for block, column in columns.items() if (block, *column.items()) not in seen
            ]
            for block, column in new:
                seen.add((block, *column.items()))
                self.columns[block].append(column)
                _add_column(highs, first_row[block], column)
            if not run_highs(highs):
                break
            solution = highs.getSolution()
            duals = [max(-dual, 0.0) for dual in solution.row_dual]
            self.y = list(solution.col_value[: len(self.y)])
            self.worth = {block: duals[row] for block, row in first_row.items()}
            self.converged = self.bound <= -highs.getObjectiveValue() * (1 + _TOLERANCE)
            pivots -= highs.getInfo().simplex_iteration_count
            if self.converged or pivots < 0:
                break
            keep = _SMOOTHING if new else 0
            tried = _Prices(
                _mixed(keep, self.best.rows, duals),
                {
                    block: _mixed(keep, own, duals[first_row[block] + 1 : first_row[block] + 1 + len(own)])
                    for block, own in self.best.blocks.items()
                },
            )

    def add_neighbourhoods(self, size: int, random: Random) -> None:
        """Adds blocks of `size` elements where the point is fractional, in place of those of no use."""
        self._master = None
        for block in [
            block for block in self.columns if block.seats is None and self.worth.get(block, 0) < _NIL
        ]:
            del self.columns[block], self.best.blocks[block]
            self.bound = inf
        for elements in self._neighbourhoods(size, random):
            block = Neighbourhood(self.incidence, elements)
            self.columns[block], self.best.blocks[block] = [], [0.0] * len(elements)

    def proof(self) -> Split:
        """Returns the best split in exact numbers, with the exact optimum of each block."""
        incidence = self.incidence
        step = incidence.unit / _GRID
        unpaid = [to_fmpq(e.p) * to_fmpq(e.w) for e in incidence.elements]
        rows = list(incidence.loop_rows)
        for (row, scale, loads, _), price in zip(self.inequalities, checked(self.best.rows), strict=True):
            if price > _NIL:
                exact = ceil(price * _GRID) * step * scale
                rows.append(DualRow(row.side, row.constraint, row.coefficients, row.bound, exact))
                for e in loads:
                    element = incidence.elements[e]
                    load = row.coefficients[element.id] * (element.p if row.side == "inner" else 1)
                    unpaid[e] -= to_fmpq(exact * load)
        blocks = []
        for block, paid in checked(self.best.blocks.items()):
            elements = [incidence.elements[e] for e in block.elements]
            steps = [ceil(weight * _GRID) if weight > _NIL else 0 for weight in self._weights(block, paid)]
            if any(steps):
                p, w = [to_fmpq(e.p) for e in elements], [to_fmpq(step) * count for count in steps]
                value = total(chance * p[n] * w[n] for n, chance in block.best_policy(p, w).items())
                for e, chance, weight in zip(block.elements, p, w, strict=True):
                    unpaid[e] -= chance * weight
                weights = {e.id: to_fraction(weight) for e, weight in zip(elements, w, strict=True) if weight}
                blocks.append(SolvedBlock(to_fraction(value), weights, block.seats, block.probes))
        own = {
            e.id: to_fraction(rest) for e, rest in zip(incidence.elements, unpaid, strict=True) if rest > 0
        }
        return Split(Dual(tuple(rows), own), tuple(blocks))

    def _first_prices(self, covered: Mapping[Block, list[int]], cuts: Sequence[DualRow]) -> _Prices:
        """Returns a split that is as good as the natural LP's dual, from which far fewer rounds are needed.

        The rows keep their prices. The blocks share the rest of each w·p as their own rows did.
        """
        incidence = self.incidence

        def key(side: str, constraint: int | None, ids: Iterable[str]) -> Hashable:
            return side, constraint, frozenset(incidence.position.keys() & ids)

        # What each row charges for its largest entry or its bound, in floats and over the unit of weight.
        charge: dict[Hashable, float] = defaultdict(float)
        for cut in checked(cuts):
            whole = min(
                cut.price * max([cut.bound, *cut.coefficients.values()]) / incidence.unit, Fraction(_GRID)
            )
            charge[key(cut.side, cut.constraint, cut.coefficients)] = float(whole)
        rows = [charge[key(row.side, row.constraint, row.coefficients)] for row, *_ in self.inequalities]
        unpaid = list(incidence.gain)
        for each, price in zip(checked(self.inequalities), rows, strict=True):
            for e, load in each.loads.items():
                unpaid[e] -= price * load
        shares = {block: dict.fromkeys(block.elements, _NIL) for block in covered}
        for block, indices in checked(covered.items()):
            for side, constraint, (sizes, _), _, capacity in (incidence.rows[n] for n in indices):
                price = charge[key(side, constraint, sizes)] / capacity
                for e in block.elements:
                    shares[block][e] += price * (incidence.p[e] if side == "inner" else 1)
        totals = [sum(shares[block][e] for block in own) for e, own in enumerate(checked(self.blocks_of))]
        paid = {
            block: [max(unpaid[e], 0) * share / totals[e] for e, share in own.items()]
            for block, own in shares.items()
        }
        return _Prices(rows, paid)

    def _inequality(self, row: DualRow) -> _Inequality:
        position, p = self.incidence.position, self.incidence.p
        sizes = {position[e]: size for e, size in row.coefficients.items() if e in position}
        scale = 1 / max([row.bound, *sizes.values()])
        loads = {e: float(size * scale) * (p[e] if row.side == "inner" else 1) for e, size in sizes.items()}
        return _Inequality(row, scale, loads, float(row.bound * scale))

    def _weights(self, block: Block, paid: Sequence[float]) -> list[float]:
        p, w = self.incidence.p, self.incidence.w
        return [
            w[e] if own >= p[e] * w[e] else own / p[e] for e, own in zip(block.elements, paid, strict=True)
        ]

    def _priced(self, prices: _Prices) -> tuple[float, dict[Block, Column]]:
        """Returns the bound that the prices give, and each block's best policy at them."""
        unpaid, bound, columns = list(self.incidence.gain), 0.0, {}
        for (_, _, loads, most), price in zip(self.inequalities, prices.rows, strict=True):
            bound += price * most
            for e, load in loads.items() if price else ():
                unpaid[e] -= price * load
        for block, paid in checked(prices.blocks.items()):
            if any(paid):
                p = [self.incidence.p[e] for e in block.elements]
                columns[block] = block.best_policy(p, self._weights(block, paid))
                bound += sum(chance * paid[n] for n, chance in columns[block].items())
                for e, own in zip(block.elements, paid, strict=True):
                    unpaid[e] -= own
        return bound + sum(rest for rest in unpaid if rest > 0), columns

    def _program(self) -> tuple[highspy.Highs, dict[Block, int]]:
        """Returns the LP, and the row of each block's mixture. A row for each of its elements follows."""
        highs = new_highs(presolve="off", simplex_strategy=4)  # the primal simplex goes on after new columns
        count = len(self.y)
        highs.addCols(
            count, [-gain for gain in self.incidence.gain], [0.0] * count, [1.0] * count, 0, [], [], []
        )
        rows: list[tuple[Mapping[int, float], float]] = [
            (each.loads, each.bound) for each in self.inequalities
        ]
        first_row = {}
        for block in self.columns:
            first_row[block] = len(rows)
            rows += [({}, 1.0), *(({e: 1.0}, 0.0) for e in block.elements)]
        starts = list(accumulate((len(loads) for loads, _ in rows), initial=0))
        indices, values = (
            [e for loads, _ in rows for e in loads],
            [x for loads, _ in rows for x in loads.values()],
        )
        highs.addRows(
            len(rows),
            [-inf] * len(rows),
            [most for _, most in rows],
            starts[-1],
            starts[:-1],
            indices,
            values,
        )
        for block, columns in checked(self.columns.items()):
            for column in columns:
                _add_column(highs, first_row[block], column)
        return highs, first_row

    def _neighbourhoods(self, size: int, random: Random) -> Iterator[list[int]]:
        """Yields connected sets in the point's support, grown along the elements that dear blocks contest."""
        y, blocks_of = self.y, self.blocks_of
        score = {
            e: y[e] * self.incidence.p[e] * (0.02 + min(self.worth.get(block, 0) for block in own))
            for e, own in enumerate(blocks_of)
            if y[e] > _NIL and own
        }
        done: set[int] = set()
        for seed in checked(sorted(score, key=score.__getitem__, reverse=True)):
            if seed in done or y[seed] > 1 - _NIL or len(blocks_of[seed]) < 2:
                continue
            grown, reached = [seed], dict.fromkeys(blocks_of[seed])
            while len(grown) < size:
                near = [e for block in reached for e in block.elements if e in score and e not in grown]
                if not near:
                    break
                # Stars are blind to cycles, so an element that closes one counts for more.
                closing = {e: 4 if all(block in reached for block in blocks_of[e]) else 1 for e in near}
                grown.append(max(closing, key=lambda e: score[e] * closing[e] * random.uniform(0.6, 1)))
                reached |= dict.fromkeys(blocks_of[grown[-1]])
            done.update(grown[: size // 2 + 1])
            if len(grown) > 2:
                yield grown


def _add_column(highs: highspy.Highs, row: int, column: Column) -> None:
    rows, entries = [row, *(row + 1 + n for n in column)], [1.0, *(-chance for chance in column.values())]
    highs.addCol(0, 0, inf, len(rows), rows, entries)


def _mixed(keep: float, old: Sequence[float], new: Sequence[float]) -> list[float]:
    return [keep * one + (1 - keep) * other for one, other in zip(old, new, strict=False)]
