"""How rows and trackers keep their share of a state, each in a field of bits of its own.

A rule's `sight` is the bits of a state on which its `take` depends.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeAlias

from ...base.bits import union
from .trackers import Tracker

# The bits that stay and the bits that are set: first on success, then on failure.
Move: TypeAlias = tuple[int, int, int, int]


class RowRule:
    """A row in integers. Its field holds the residual capacity, or 0 once the row can no longer bind."""

    def __init__(self, sizes: Mapping[int, int], capacity: int, inner: bool, shift: int) -> None:
        self.sizes = sizes
        self.inner = inner
        self.shift = shift
        self.field = self.sight = (1 << capacity.bit_length()) - 1 << shift
        self.start = capacity << shift
        self.of_size: dict[int, int] = {}
        for e, size in sizes.items():
            self.of_size[size] = self.of_size.get(size, 0) | 1 << e
        self.by_size = sorted(self.of_size.items(), reverse=True)
        self.mentioned = union(self.of_size.values())
        self.counts = list(self.of_size) == [1]

    def residual(self, state: int) -> int:
        """Returns the residual capacity."""
        return (state & self.field) >> self.shift

    def take(self, state: int, e: int) -> tuple[int, int]:
        """Returns the bits to clear and the bits to set when `e` is taken."""
        residual = self.residual(state)
        if not residual:
            return 0, 0
        residual -= self.sizes[e]
        clear = self.field
        for size, some in self.by_size:
            if size <= residual:
                break
            clear |= some
        return clear, residual << self.shift

    def binding_residual(self, state: int) -> int:
        """Returns the residual capacity if the live elements can overflow it, and otherwise 0."""
        residual = (state & self.field) >> self.shift
        load = 0
        for size, some in self.by_size:
            load += size * (state & some).bit_count()
            if load > residual:
                return residual
        return 0


class Bundle:
    """The rows that mention the same elements, such as a vertex's two rows, settled in one look-up."""

    def __init__(self, rows: Sequence[RowRule]) -> None:
        self.rows = sorted(rows, key=lambda row: row.inner)
        self.counting = [row for row in rows if row.counts]
        self.mentioned = rows[0].mentioned
        self.window = self.mentioned | union(row.field for row in rows)
        self.lower = (1 << min(row.shift for row in rows)) - 1
        # The fields of the rows with unequal sizes, and of the outer rows that count.
        self.uneven = union(row.field for row in rows if not row.counts)
        self.probe_counts = union(row.field for row in self.counting if not row.inner)
        self.known: dict[int, int] = {}

    def settle(self, seen: int) -> int:
        """Returns the live elements and the fields of the rows that can still bind, or 0 if none can."""
        fields = 0
        fewest = None
        for row in self.rows:
            residual = row.binding_residual(seen)
            if residual and row.counts:
                # Lemma "slack rows": a count is implied by an earlier one that is no larger.
                if fewest is not None and fewest <= residual:
                    continue
                fewest = residual
            fields |= residual << row.shift
        return fields and fields | seen & self.mentioned

    def ends_at_success(self, state: int) -> bool:
        """Returns whether an inner row has a residual capacity of just one element."""
        return any(row.inner and row.residual(state) == 1 for row in self.counting)


class TrackedRule:
    """A tracker. Its field holds the number of its contraction, or 0 once it can no longer bind."""

    WIDTH = 32

    def __init__(self, tracker: Tracker[Any], inner: bool, shift: int) -> None:
        self.tracker = tracker
        self.inner = inner
        self.shift = shift
        self.mentioned = tracker.mentioned
        self.field = (1 << self.WIDTH) - 1 << shift
        self.sight = self.field | self.mentioned
        self._contractions: list[Hashable] = [None]
        self._numbers: dict[Hashable, int] = {}
        self.start = self._bits(tracker.start)

    def take(self, state: int, e: int) -> tuple[int, int]:
        """Returns the bits to clear and the bits to set when `e` is taken."""
        if not state & self.field:
            return 0, 0
        after, blocked = self.tracker.take(self._contraction(state), e, state & self.mentioned & ~(1 << e))
        return self.field | blocked, self._bits(after)

    def groups(self, state: int) -> Sequence[int]:
        """Returns the sets of live elements that the tracker ties together."""
        live = state & self.mentioned
        return self.tracker.groups(self._contraction(state), live) if live and state & self.field else ()

    def reduced(self, state: int, component: int) -> int:
        """Returns the field for the live elements of `component`."""
        return self._bits(self.tracker.reduce(self._contraction(state), component & self.mentioned))

    def _contraction(self, state: int) -> Hashable:
        return self._contractions[(state & self.field) >> self.shift]

    def _bits(self, contraction: Hashable) -> int:
        number = self._numbers.setdefault(contraction, len(self._contractions))
        if number == len(self._contractions):
            self._contractions.append(contraction)
        return number << self.shift


def move(rules: Sequence[RowRule | TrackedRule], state: int, e: int) -> Move:
    """Returns what a probe of `e` does under these rules. It does not clear the element's own bit."""
    clear_active = set_active = clear_inactive = set_inactive = 0
    for rule in rules:
        clear, put = rule.take(state, e)
        clear_active |= clear
        set_active |= put
        if not rule.inner:
            clear_inactive |= clear
            set_inactive |= put
    for rule in rules:
        # Forget at once the field of a rule that success empties, so that more states meet unsplit.
        if not rule.mentioned & ~clear_active:
            set_active &= ~rule.field
    return ~clear_active, set_active, ~clear_inactive, set_inactive
