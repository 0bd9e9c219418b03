"""Upper bounds for one row on each side: a probe uses up only the elements of a core (lemma "core")."""

from __future__ import annotations

from ...base.limits import check
from ...engines.states.rules import RowRule
from .relaxation import RelaxedValues
from .scaled import Scaled

_LONGEST = 128  # residual capacities of a row in the table; a larger row is scaled down
_MOST_ENTRIES, _LARGEST_CORE = 2**26, 18
_FIRST_UPDATES = 5 * 10**6  # of entries, for the first table
_UPDATES_PER_STATE = 20_000  # that take about as long as the search of one state


def grain_of(row: RowRule, root: int) -> int:
    """Returns the size that counts as 1 in the table. No element of the outer row may be smaller."""
    return row.residual(root) // _LONGEST + 1


class Core(RelaxedValues):
    """A table of the relaxed values, by the two residual capacities and the live elements of the core.

    The core grows with the search, so that the tables take about as long as the search does.
    """

    def __init__(self, scaled: Scaled, root: int, outer: RowRule, inner: RowRule) -> None:
        super().__init__(scaled, root, error=(6 * _LONGEST + 6) * 2.0**-24)
        self.rows = [(row.field, grain_of(row, root) << row.shift) for row in (outer, inner)]
        self.outers, self.inners = ((root & field) // grain + 1 for field, grain in self.rows)
        self.sizes = {
            e: (outer.sizes[e] // grain_of(outer, root), inner.sizes.get(e, 0) // grain_of(inner, root))
            for e in self.live
        }
        # The elements that earn the most for their load are those that a policy would want twice.
        load = {e: out / self.outers + self.p[e] * ins / self.inners for e, (out, ins) in self.sizes.items()}
        self.ranked = sorted(self.live, key=lambda e: -self.p[e] * self.w[e] / load[e])[:_LARGEST_CORE]
        self.ranked = self.ranked[: (_MOST_ENTRIES // (self.outers * self.inners)).bit_length() - 1]
        self.updates = self.outers * self.inners * len(self.live)  # for each set of the core
        self.credit = 0
        self._tabulate(max(1, _FIRST_UPDATES // self.updates).bit_length() - 1)

    def bound(self, state: int) -> int:
        (outer, outer_grain), (inner, inner_grain) = self.rows
        # A row that can no longer bind has no field, and at most the capacity that it had at the start.
        place = (
            (state & outer) // outer_grain if state & outer else -1,
            (state & inner) // inner_grain if state & inner else -1,
            self.index[state & self.core],
        )
        return self.in_units(self.table[place]) * self.unit if state & self.space.elements else 0

    def probe_bounds(self, component: int, candidates: int) -> list[tuple[int, int]]:
        self.credit += _UPDATES_PER_STATE
        size = self.core.bit_count()
        if self.credit > self.updates << size + 2 and size < len(self.ranked):
            self.credit = 0  # first, so that a search that resumes after a limit does not start here again
            self._tabulate(size + 2)
        return super().probe_bounds(component, candidates)

    def _tabulate(self, size: int) -> None:
        import numpy as np

        bit = {e: 1 << n for n, e in enumerate(reversed(self.ranked[:size]))}
        table = np.zeros((self.outers, self.inners, 1 << len(bit)), np.float32)
        for left in range(self.outers):
            for e, (outer, inner) in self.sizes.items():
                if outer <= left:
                    check()
                    before, after = table[left, inner:], table[left - outer]
                    if e in bit:
                        before = before.reshape(len(before), -1, 2, bit[e])[:, :, 1]
                        after = after.reshape(len(after), -1, 2, bit[e])[:, :, 0]
                    mean = self.p[e] * (self.w[e] + after[: len(before)]) + self.q[e] * after[inner:]
                    np.maximum(before, mean, out=before)
        index = {0: 0}
        for e, own in bit.items():
            index |= {state | 1 << e: place | own for state, place in index.items()}
        self.table, self.index, self.core = table.data, index, max(index)
