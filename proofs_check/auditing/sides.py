"""What a history leaves of one side, so that histories that act alike can be merged.

This takes the audit past the dozen elements that the definitions can list. Sets are masks of positions.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from math import lcm
from typing import NamedTuple

from .case import Case, Rule


class State(NamedTuple):
    """The `live` elements, each of which still fits, and all of the history that can matter to them.

    That is the `loads` of the rows that they could overfill, and what was `taken` of rules without rows.
    """

    live: int
    loads: tuple[tuple[int, int], ...] = ()
    taken: int = 0


class Side:
    """The intersection of `rules` on the elements `ids`."""

    def __init__(self, case: Case, rules: Iterable[Rule], ids: Sequence[str]) -> None:
        self.spend = case.budget.spend
        self.ids = ids
        position = {e: index for index, e in enumerate(ids)}
        self.rows: list[tuple[int, dict[int, int], int]] = []  # members, sizes and capacity, in integers
        self.rowless: list[tuple[int, Rule]] = []
        self.rows_of: dict[int, list[int]] = defaultdict(list)
        for rule in rules:
            if rule.rows is None:
                self.rowless.append((mask_of(position[e] for e in ids if e in rule.ids), rule))
            for row in rule.rows or ():
                self.spend(1 + min(len(row.sizes), len(ids)) // 10)
                if not (
                    own := {position[e]: row.sizes[e] for e in sorted(row.sizes.keys() & position.keys())}
                ):
                    continue
                self.spend(5 + len(own))
                unit = lcm(*(size.denominator for size in own.values()))
                sizes = {e: int(size * unit) for e, size in own.items()}
                for e in sizes:
                    self.rows_of[e].append(len(self.rows))
                self.rows.append((mask_of(sizes), sizes, int(row.bound * unit)))
        self.take, self.keep, self.links = cache(self._take), cache(self._keep), cache(self._links)
        self.weight = cache(self._weight)
        everything = (1 << len(ids)) - 1
        self.start = State(self._fitting(everything, dict.fromkeys(range(len(self.rows)), 0), 0, everything))

    def named(self, subset: int) -> list[str]:
        """Returns the ids of a set."""
        return [self.ids[e] for e in members(subset)]

    def _take(self, state: State, e: int) -> State:
        """Returns the state after the live element `e` is taken."""
        loads = dict(state.loads)
        changed = {row: loads.get(row, 0) + self.rows[row][1][e] for row in self.rows_of[e]}
        taken = state.taken | 1 << e
        live = self._fitting(state.live & ~(1 << e), changed, taken, 1 << e)
        return self._keep(State(live, tuple(sorted((loads | changed).items())), taken), live)

    def _keep(self, state: State, subset: int) -> State:
        """Returns the state for the live elements in `subset` alone."""
        self.spend(3 + len(state.loads) + len(self.rowless) + len(self.ids) // 100)
        live = state.live & subset
        loads = tuple((row, load) for row, load in state.loads if self._can_overfill(row, load, live))
        watched = 0
        for mentioned, _ in self.rowless:
            if mentioned & live:
                watched |= mentioned
        return State(live, loads, state.taken & watched)

    def _links(self, state: State) -> list[int]:
        """Returns the live members of each row or rule that they could still break together."""
        self.spend(3 + len(self.rows) // 3)
        live, loads = state.live, dict(state.loads)
        found = [
            mentioned & live
            for row, (mentioned, _, _) in enumerate(self.rows)
            if mentioned & live and self._can_overfill(row, loads.get(row, 0), live)
        ]
        for mentioned, rule in self.rowless:
            if mentioned & live and not rule.system.is_independent(
                self.named((state.taken | live) & mentioned)
            ):
                found.append(mentioned & live)
        return found

    def _fitting(self, live: int, loads: dict[int, int], taken: int, touched: int) -> int:
        """Returns the elements of `live` that fit these rows, and the rowless rules that are `touched`."""
        for row, load in loads.items():
            _, sizes, capacity = self.rows[row]
            self.spend(2 + len(sizes) // 5)
            live &= ~mask_of(e for e, size in sizes.items() if load + size > capacity)
        for mentioned, rule in self.rowless:
            if mentioned & touched:
                held = self.named(taken & mentioned)
                for e in members(live & mentioned):
                    if not rule.system.is_independent([*held, self.ids[e]]):
                        live ^= 1 << e
        return live

    def _can_overfill(self, row: int, load: int, live: int) -> bool:
        mentioned, _, capacity = self.rows[row]
        return load + self.weight(row, live & mentioned) > capacity

    def _weight(self, row: int, subset: int) -> int:
        self.spend(1 + subset.bit_count() // 2)
        return sum(self.rows[row][1][e] for e in members(subset))


def components(side: Side, live: int, links: Sequence[int]) -> list[int]:
    """Returns the connected components of the `live` elements under the `links`. None affects another."""
    found = []
    while live:
        component, before = live & -live, 0
        while component != before:
            side.spend(1 + len(links) // 10)
            before = component
            for link in links:
                if link & component:
                    component |= link & live
        found.append(component)
        live &= ~component
    return found


def mask_of(positions: Iterable[int]) -> int:
    """Returns the set of these distinct positions."""
    return sum(1 << e for e in positions)


def members(subset: int) -> Iterator[int]:
    """Yields the positions in a set, rising."""
    while subset:
        lowest = subset & -subset
        yield lowest.bit_length() - 1
        subset ^= lowest
