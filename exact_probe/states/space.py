"""The state space that the optimum and every evaluation walk.

A state is one integer. Its low bits are the live elements, those that may be probed now. An element
that may not be probed now never may again, so it is forgotten. Above them each rule has a field for
what it must remember. Histories that leave the same problem get the same integer.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ..constraints import Constraint
from ..instance import Instance
from ..limits import check
from .bits import joined, mask_of, members, union
from .rules import Bundle, RowRule, TrackedRule
from .trackers import Clock, tracker_for

_CACHED = 200_000  # entries in the tables of moves and bundles, which are emptied when full


class Space:
    """The states of some elements under some constraints. Element number e is `ids[e]`."""

    def __init__(
        self,
        ids: Sequence[str],
        inner: Iterable[Constraint] = (),
        outer: Iterable[Constraint] = (),
        deadlines: Sequence[int | None] = (),
    ) -> None:
        self.ids = ids
        self.elements = (1 << len(ids)) - 1
        self.bundles: list[Bundle] = []
        self.tracked: list[TrackedRule] = []
        self.rules_of: list[list[RowRule | TrackedRule]] = [[] for _ in ids]
        self.start = self.elements
        # The bundle that owns each bit, counted from 1.
        self._owner: list[Bundle] = []
        self._width = len(ids)
        sides = [(each, True) for each in inner] + [(each, False) for each in outer]
        rowless = self._add_rows(sides)
        self._row_fields = (1 << self._width) - 1 & ~self.elements
        trackers = [(tracker_for(constraint, ids), is_inner) for constraint, is_inner in rowless]
        if any(deadlines):
            trackers.append((Clock(deadlines), False))
        for tracker, is_inner in trackers:
            self.tracked.append(TrackedRule(tracker, is_inner, self._width))
            self._add(self.tracked[-1])
            self.start &= ~tracker.loops
        self._sight: list[int] = [0] * len(ids)
        self._moves: list[dict[int, tuple[int, int, int, int]]] = [{} for _ in ids]
        self._cached = 0

    @classmethod
    def of(cls, instance: Instance, ids: Sequence[str]) -> Space:
        """Returns the space of these elements under all the instance's constraints and deadlines."""
        return cls(ids, instance.inner, instance.outer, [instance._by_id[e].deadline for e in ids])

    def after(self, state: int, e: int) -> tuple[int, int]:
        """Returns the states after the live element `e` is probed: if it is active, and if not."""
        move = self._moves[e].get(state & self._sight[e]) or self._new_move(state, e)
        return state & move[0] | move[1], state & move[2] | move[3]

    def split(self, state: int) -> tuple[int, list[int]]:
        """Returns the live elements that nothing can block, and a state for each separate problem left.

        Parts share no rule that can still bind, so no probe in one changes what another allows.
        """
        pieces = self._row_pieces(state)
        if self.tracked:
            tied = [(rule, rule.groups(state)) for rule in self.tracked]
            parts = joined(pieces + [group for _, groups in tied for group in groups])
            for rule, groups in tied:
                bound = union(groups)
                parts = [part | rule.reduced(state, part) if part & bound else part for part in parts]
        else:
            parts = joined(pieces)
        return state & self.elements & ~union(parts), parts

    def reduce(self, state: int) -> int:
        """Returns the state with all that can no longer bind forgotten, in one piece."""
        reduced = state & self.elements | union(self._row_pieces(state))
        return reduced | union(rule.reduced(state, state) for rule in self.tracked if rule.groups(state))

    def only(self, state: int, live: int) -> int:
        """Returns the reduced state in which no element outside `live` will be probed."""
        return self.reduce(state & (live | ~self.elements))

    def _row_pieces(self, state: int) -> list[int]:
        pieces = []
        owner = self._owner
        fields = state & self._row_fields
        while fields:
            bundle = owner[fields.bit_length()]
            fields &= bundle.lower
            seen = state & bundle.window
            piece = bundle.known.get(seen)
            if piece is None:
                self._count_entry()
                piece = bundle.known[seen] = bundle.settle(seen)
            if piece:
                pieces.append(piece)
        return pieces

    def _new_move(self, state: int, e: int) -> tuple[int, int, int, int]:
        self._count_entry()
        clear_active = clear_inactive = sight = 1 << e
        set_active = set_inactive = 0
        for rule in self.rules_of[e]:
            sight |= rule.field | (rule.mentioned if isinstance(rule, TrackedRule) else 0)
            clear, put = rule.take(state, e)
            clear_active |= clear
            set_active |= put
            if not rule.inner:
                clear_inactive |= clear
                set_inactive |= put
        self._sight[e] = sight
        move = self._moves[e][state & sight] = ~clear_active, set_active, ~clear_inactive, set_inactive
        return move

    def _count_entry(self) -> None:
        self._cached += 1
        if self._cached > _CACHED:
            self._cached = 0
            for moves in self._moves:
                moves.clear()
            for bundle in self.bundles:
                bundle.known.clear()

    def _add_rows(self, sides: Sequence[tuple[Constraint, bool]]) -> list[tuple[Constraint, bool]]:
        """Adds every row that can bind, and returns the constraints that have none."""
        position = {e: index for index, e in enumerate(self.ids)}
        alike: dict[frozenset[int], list[tuple[dict[int, int], int, bool]]] = {}
        rowless = []
        for constraint, is_inner in sides:
            rows = constraint._rows(self.ids)
            if rows is None:
                rowless.append((constraint, is_inner))
            for row in rows or ():
                check()
                scaled, capacity = row.in_integers(position)
                sizes = {position[e]: size for e, size in scaled.items() if size <= capacity}
                if len(sizes) < len(scaled):
                    self.start &= ~mask_of(position[e] for e, size in scaled.items() if size > capacity)
                if sum(sizes.values()) > capacity:
                    alike.setdefault(frozenset(sizes), []).append((sizes, capacity, is_inner))
        for specifications in alike.values():
            rules = []
            for specification in specifications:
                rules.append(RowRule(*specification, shift=self._width))
                self._add(rules[-1])
            self.bundles.append(Bundle(rules))
            self._owner += [self.bundles[-1]] * (self._width + 1 - len(self._owner))
        return rowless

    def _add(self, rule: RowRule | TrackedRule) -> None:
        check()
        self.start |= rule.start
        self._width = rule.field.bit_length()
        for e in rule.sizes if isinstance(rule, RowRule) else members(rule.mentioned):
            self.rules_of[e].append(rule)
