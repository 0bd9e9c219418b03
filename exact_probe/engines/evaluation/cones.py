"""The chances of a long order, from the cones of its elements (lemma "cones" in docs/internals.md).

An element's *cone* is itself and the earlier elements that reach it through shared rules. Nothing else
affects its chance, and a depth-first sequence of a cone keeps few states alive. Cones can overlap so much
that one sweep of the whole order is quicker, so the two methods take turns until one of them is done.
"""

from __future__ import annotations

from collections.abc import Collection, Generator, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq

from ...base.limits import check, checked
from ...base.rationals import ONE, ZERO, to_fmpq
from ...model.constraints import Constraint
from ...model.instance import Instance
from ..states.space import Space
from .orders import sweep

_ELEMENT_COST = 40  # of setting up a sweep, in the units that `sweep` yields


def propagate_cones(
    instance: Instance, sample: Mapping[str, fmpq], probed: dict[str, fmpq], mass: fmpq
) -> None:
    """Adds `mass` times the chances of going through `sample`, for an instance without deadlines."""
    order = _Order(instance, sample)
    methods = [order.sweeps([list(order.before)]), order.sweeps(order.cones())]
    # The whole order starts behind, since the size of its state space's tables grows with its square.
    spent = [len(order.before) ** 2 // 50, 0]
    try:
        with closing(methods[0]), closing(methods[1]):
            while cost := next(methods[turn := int(order.branches and spent[1] < spent[0])], 0):
                spent[turn] += cost
    finally:
        for e, chance in order.allowed.items():
            probed[e] += mass * chance * sample[e]


class _Row(NamedTuple):
    sizes: dict[str, int]
    capacity: int
    inner: bool


class _Rows(Constraint):
    """Rows in integers, on just the elements of one sweep."""

    def __init__(self, rows: list[tuple[dict[str, int], int]]) -> None:
        self.rows = rows

    def is_independent(self, ids: frozenset[str]) -> bool:
        return all(sum(sizes.get(e, 0) for e in ids) <= capacity for sizes, capacity in self.rows)

    def binding_rows_on(self, ids: Collection[str]) -> list[tuple[dict[str, int], int]]:
        return self.rows


class _Order:
    """`before` maps each element that might be probed to the last earlier one in each of its rules."""

    def __init__(self, instance: Instance, sample: Mapping[str, fmpq]) -> None:
        self.instance, self.sample = instance, sample
        self.allowed: dict[str, fmpq] = {}
        self.rows: list[_Row] = []
        self.rowless: list[tuple[Constraint, bool]] = []
        self.rows_of: dict[str, list[int]] = {e: [] for e in sample}
        self.rowless_of: dict[str, list[int]] = {e: [] for e in sample}
        for inner, system in ((True, instance.inner), (False, instance.outer)):
            for constraint in checked(system):
                if (rows := constraint.binding_rows_on(sample)) is None:
                    for e in constraint.mentioned_among(sample):
                        self.rowless_of[e].append(len(self.rowless))
                    self.rowless.append((constraint, inner))
                for sizes, capacity in checked(rows or ()):
                    for e in sizes:
                        self.rows_of[e].append(len(self.rows))
                    self.rows.append(_Row(sizes, capacity, inner))
        self.before: dict[str, list[str]] = {}
        paths: dict[str, float] = {}  # into each element, as a measure of its cone
        last: dict[int, str] = {}
        for e in self._possible():
            rules = self.rows_of[e] + [~index for index in self.rowless_of[e]]
            earlier = dict.fromkeys(last[rule] for rule in rules if rule in last)
            self.before[e] = sorted(earlier, key=paths.__getitem__)
            paths[e] = 1.0 + sum(paths[f] for f in earlier)
            last |= dict.fromkeys(rules, e)
        needed = {f for earlier in self.before.values() for f in earlier}
        self.ends = sorted((e for e in self.before if e not in needed), key=paths.__getitem__)
        # Whether there is any other sequence than the order's own.
        self.branches = any(e not in self.before[f] for e, f in pairwise(self.before))

    def cones(self) -> Iterator[list[str]]:
        """Yields cones that cover the order, each in depth-first sequence with its larger branches first."""
        for end in self.ends:
            done: dict[str, None] = {}
            stack = [end]
            while stack:
                check()
                if waiting := [f for f in self.before[stack[-1]] if f not in done]:
                    stack.append(waiting[-1])
                else:
                    done[stack.pop()] = None
            yield list(done)

    def sweeps(self, sequences: Iterable[Sequence[str]]) -> Generator[int, None, None]:
        """Raises `allowed` to the chances in each sequence, and yields the cost of each step."""
        for ids in sequences:
            yield 1 + _ELEMENT_COST * len(ids)
            space, allowed = self._space(ids), [ZERO] * len(ids)
            p = [to_fmpq(self.instance.by_id[e].p) for e in ids]
            try:
                yield from sweep(space, p, [self.sample[e] for e in ids], allowed, [(space.start, ONE)])
            finally:
                # An unfinished sweep gives lower bounds, and a finished one the chances themselves.
                for e, chance in zip(ids, allowed, strict=True):
                    self.allowed[e] = max(chance, self.allowed.get(e, ZERO))

    def _space(self, ids: Sequence[str]) -> Space:
        sizes: dict[int, dict[str, int]] = {}
        for e in ids:
            for row in self.rows_of[e]:
                sizes.setdefault(row, {})[e] = self.rows[row].sizes[e]
        rowless = [self.rowless[index] for index in {index for e in ids for index in self.rowless_of[e]}]
        sides = []
        for side in (True, False):
            rows = [(own, self.rows[r].capacity) for r, own in sizes.items() if self.rows[r].inner == side]
            sides.append([_Rows(rows), *(constraint for constraint, inner in rowless if inner == side)])
        return Space(ids, sides[0], sides[1])

    def _possible(self) -> Iterator[str]:
        """Yields the elements in order, except those that are sure to be refused (lemma "sure refusal")."""
        # Counts on the same elements get the same number, and every other row a number of its own.
        numbers: dict[frozenset[str] | int, int] = {}
        bundle = [
            numbers.setdefault(frozenset(row.sizes) if max(row.sizes.values()) == 1 else r, len(numbers))
            for r, row in enumerate(checked(self.rows))
        ]
        counts = {number for key, number in numbers.items() if isinstance(key, frozenset)}
        most, least = [0] * len(self.rows), [0] * len(self.rows)  # loads; `least` holds until a refusal
        for e, own in checked(self.rows_of.items()):
            rows = [(r, *self.rows[r]) for r in own]
            if any(least[r] + sizes[e] > capacity for r, sizes, capacity, _ in rows):
                continue
            yield e
            doubts = {bundle[r] for r, sizes, capacity, _ in rows if most[r] + sizes[e] > capacity}
            offered = self.sample[e] == 1 and not self.rowless_of[e]
            for r, sizes, _, inner in rows:
                most[r] += sizes[e]
                least[r] += offered and not inner and bundle[r] in counts and doubts <= {bundle[r]}
