"""The state space that the optimum and every evaluation walk.

A state is one integer. Its low bits are the live elements, those that may be probed now. An element
that may not be probed now never may again, so it is forgotten. Above them each rule has a field for
what it must remember. Histories that leave the same problem get the same integer.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ...base.bits import joined, mask_of, members, union
from ...base.limits import check
from ...model.constraints import Constraint
from ...model.instance import Instance
from .rules import Bundle, Move, RowRule, TrackedRule, move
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
        self.start = self.elements = (1 << len(ids)) - 1
        self.bundles: list[Bundle] = []
        self.tracked: list[TrackedRule] = []
        self.rules_of: list[list[RowRule | TrackedRule]] = [[] for _ in ids]
        self._width = len(ids)
        self._owner: list[Bundle] = []  # of each bit, counted from 1
        sides = [(each, True) for each in inner] + [(each, False) for each in outer]
        self._fields = [0] * (len(sides) + 1)  # of each constraint, and last of the clock
        rowless = self._add_rows(sides)
        self._row_fields = (1 << self._width) - 1 & ~self.elements
        trackers = [(tracker_for(sides[source][0], ids), sides[source][1], source) for source in rowless]
        if any(deadlines):
            trackers.append((Clock(deadlines), False, -1))
        for tracker, is_inner, source in trackers:
            self.tracked.append(TrackedRule(tracker, is_inner, self._width))
            self._add(self.tracked[-1], source)
            self.start &= ~tracker.loops
        owned = [(fields, *side) for fields, side in zip(self._fields, sides, strict=False)]
        self.matroids = [(fields, is_inner) for fields, each, is_inner in owned if each.is_matroid and fields]
        self.timed_or_inner = self._fields[-1] | union(fields for fields, _, is_inner in owned if is_inner)
        # A move depends only on the bits in its element's sight.
        self._sight: list[int] = [0] * len(ids)
        self._moves: list[dict[int, Move]] = [{} for _ in ids]
        self._cached = 0

    @classmethod
    def of(cls, instance: Instance, ids: Sequence[str]) -> Space:
        """Returns the space of these elements under all the instance's constraints and deadlines."""
        return cls(ids, instance.inner, instance.outer, [instance.by_id[e].deadline for e in ids])

    def after(self, state: int, e: int) -> tuple[int, int]:
        """Returns the states after the live element `e` is probed: if it is active, and if not."""
        known = self._moves[e].get(state & self._sight[e])
        keep_active, active, keep_inactive, inactive = known or self._new_move(state, e)
        return state & keep_active | active, state & keep_inactive | inactive

    def after_each(self, state: int, probes: int) -> list[tuple[int, int, int]]:
        """Returns (e, *after(state, e)) for each of a set of live elements, without a call for each."""
        moves, sight = self._moves, self._sight
        outcomes = []
        while probes:
            e = probes.bit_length() - 1
            probes ^= 1 << e
            keep_active, active, keep_inactive, inactive = moves[e].get(state & sight[e]) or self._new_move(
                state, e
            )
            outcomes.append((e, state & keep_active | active, state & keep_inactive | inactive))
        return outcomes

    def split(self, state: int, bundles: Sequence[Bundle] | None = None) -> tuple[int, list[int]]:
        """Returns the live elements that nothing can block, and a state for each connected component.

        Components share no rule that can still bind, so their values add (lemma "components").
        A component may split further when it is given again. To save time, give the `bundles` of an
        earlier state.
        """
        main = 0
        others = []
        for bundle in self.bundles_of(state) if bundles is None else bundles:
            local = bundle.known.get(state & bundle.window)
            if local is None:
                self._count_entry()
                local = bundle.known[state & bundle.window] = bundle.settle(state & bundle.window)
            if local & main or not main:
                main |= local
            elif local:
                others.append(local)
        if not others and not self.tracked:
            return state & self.elements & ~main, [main] if main else []
        tied = [(rule, rule.groups(state)) for rule in self.tracked]
        components = joined([main, *others, *(group for _, groups in tied for group in groups)])
        for rule, groups in tied:
            bound = union(groups)
            components = [each | rule.reduced(state, each) if each & bound else each for each in components]
        return state & self.elements & ~union(components), components

    def components(self, state: int, bundles: Sequence[Bundle] | None = None) -> list[int]:
        """Returns what `split` finds as one list, in which an element that nothing can block is one bit."""
        free, tied = self.split(state, bundles)
        return [*(1 << e for e in members(free)), *tied] if free else tied

    def reduce(self, state: int) -> int:
        """Returns the state with all that can no longer bind forgotten, but not split."""
        reduced = state & self.elements | union(bundle.settle(state) for bundle in self.bundles_of(state))
        return reduced | union(rule.reduced(state, state) for rule in self.tracked if rule.groups(state))

    def only(self, state: int, live: int) -> int:
        """Returns the reduced state in which no element outside `live` will be probed."""
        return self.reduce(state & (live | ~self.elements))

    def column(self, e: int) -> tuple[tuple[RowRule, int], ...]:
        """Returns the rows that can bind `e`, each with the size of `e` in it."""
        return tuple((rule, rule.sizes[e]) for rule in self.rules_of[e] if isinstance(rule, RowRule))

    def bundles_of(self, state: int) -> list[Bundle]:
        """Returns the bundles that have a field in the state, the large ones first."""
        bundles = []
        owner = self._owner
        fields = state & self._row_fields
        while fields:
            bundle = owner[fields.bit_length()]
            fields &= bundle.lower
            bundles.append(bundle)
        return bundles

    def private(self, component: int, bundles: Sequence[Bundle]) -> int:
        """Returns the elements of a component that one of its bundles binds, and no other rule."""
        seen = shared = 0
        for rule in self.tracked:
            if component & rule.field:
                shared |= rule.mentioned
        for bundle in bundles:
            shared |= seen & bundle.mentioned
            seen |= bundle.mentioned
        return component & seen & ~shared

    def _new_move(self, state: int, e: int) -> Move:
        self._count_entry()
        rules, own = self.rules_of[e], 1 << e
        self._sight[e] = self._sight[e] or own | union(rule.sight for rule in rules)
        keep_active, active, keep_inactive, inactive = move(rules, state, e)
        made = self._moves[e][state & self._sight[e]] = (
            keep_active & ~own,
            active,
            keep_inactive & ~own,
            inactive,
        )
        return made

    def _count_entry(self) -> None:
        self._cached += 1
        if self._cached > _CACHED:
            self._cached = 0
            for moves in self._moves:
                moves.clear()
            for bundle in self.bundles:
                bundle.known.clear()

    def _add_rows(self, sides: Sequence[tuple[Constraint, bool]]) -> list[int]:
        """Adds every row that can bind, and returns the indices of the constraints that have no rows."""
        position = {e: index for index, e in enumerate(self.ids)}
        alike: dict[frozenset[int], list[tuple[dict[int, int], int, int]]] = {}
        rowless = []
        for source, (constraint, _) in enumerate(sides):
            rows = constraint.binding_rows_on(position)
            if rows is None:
                rowless.append(source)
            for scaled, capacity in rows or ():
                check()
                sizes = {position[e]: size for e, size in scaled.items() if size <= capacity}
                if len(sizes) < len(scaled):
                    self.start &= ~mask_of(position[e] for e, size in scaled.items() if size > capacity)
                if sum(sizes.values()) > capacity:
                    alike.setdefault(frozenset(sizes), []).append((sizes, capacity, source))
        for mentioned in sorted(alike, key=len):
            rules = []
            for sizes, capacity, source in alike[mentioned]:
                rules.append(RowRule(sizes, capacity, sides[source][1], self._width))
                self._add(rules[-1], source)
            self.bundles.append(Bundle(rules))
            self._owner += [self.bundles[-1]] * (self._width + 1 - len(self._owner))
        return rowless

    def _add(self, rule: RowRule | TrackedRule, source: int) -> None:
        check()
        self.start |= rule.start
        self._fields[source] |= rule.field
        self._width = rule.field.bit_length()
        for e in rule.sizes if isinstance(rule, RowRule) else members(rule.mentioned):
            self.rules_of[e].append(rule)
