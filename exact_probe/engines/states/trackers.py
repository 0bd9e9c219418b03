"""Residual states of the constraints that have no rows, and of the deadlines' clock.

A tracker describes its constraint's `contraction` by the elements taken so far. Its `live` argument holds
only elements that it mentions and that can each still be added. See lemma "contraction" in docs/internals.md.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Hashable, Sequence
from functools import lru_cache
from itertools import accumulate
from operator import or_
from typing import Any, Generic, TypeVar

from ...base.bits import joined, mask_of, members, union
from ...base.limits import check, checked
from ...model.constraints import Constraint, Custom, Graphic
from ...model.constraints.base import Builtin

R = TypeVar("R", bound=Hashable)


class Tracker(ABC, Generic[R]):
    """What the state space needs to know of one constraint."""

    mentioned: int
    loops: int
    start: R

    @abstractmethod
    def take(self, contraction: R, e: int, live: int) -> tuple[R, int]:
        """Returns the contraction after taking `e`, and the others of `live` that this blocks."""

    @abstractmethod
    def groups(self, contraction: R, live: int) -> Sequence[int]:
        """Returns disjoint sets of `live` that do not affect one another. The rest can never be blocked."""

    def reduce(self, contraction: R, live: int) -> R:
        """Returns a contraction that acts the same on `live`, and that many histories share."""
        return contraction


class OracleTracker(Tracker[int]):
    """The default, from the independence test alone: a contraction is named by the set taken."""

    def __init__(self, constraint: Constraint, ids: Sequence[str]) -> None:
        self.constraint = constraint
        self.ids = ids
        self.position = {e: index for index, e in enumerate(ids)}
        self.mentioned = mask_of(self.position[e] for e in constraint.mentioned_among(ids))
        self.allows = lru_cache(2**18)(self.allows_ids)
        self.start = 0
        self.loops = self._blocked(0, self.mentioned)

    def take(self, contraction: int, e: int, live: int) -> tuple[int, int]:
        taken = contraction | 1 << e
        return taken, self._blocked(taken, live)

    def groups(self, contraction: int, live: int) -> Sequence[int]:
        return () if self.allows(contraction | live) else (live,)

    def allows_ids(self, subset: int) -> bool:
        check()
        return self.constraint.allows_ids([self.ids[e] for e in members(subset)])

    def _blocked(self, taken: int, live: int) -> int:
        return mask_of(e for e in members(live) if not self.allows(taken | 1 << e))


class MatroidTracker(OracleTracker):
    """What is left of a matroid is a minor, which falls into components and depends only on a span."""

    def __init__(self, constraint: Constraint, ids: Sequence[str]) -> None:
        super().__init__(constraint, ids)
        if not isinstance(constraint, Builtin):
            # The default for circuits asks the same questions again and again.
            self.constraint = Custom(lru_cache(2**17)(constraint.allows_ids), is_matroid=True)
        self.circuits = lru_cache(2**14)(self.greedy_circuits)
        self.first_basis = lru_cache(2**16)(self._first_basis)

    def groups(self, contraction: int, live: int) -> Sequence[int]:
        # The fundamental circuits of any one basis link exactly the elements of a component.
        return joined(circuit & live for circuit in self.circuits(contraction, live))

    def reduce(self, contraction: int, live: int) -> int:
        # A taken element in no circuit with the live ones is a coloop, and contracting it changes nothing.
        return self.first_basis(contraction & union(self.circuits(contraction, live)))

    def greedy_circuits(self, taken: int, live: int) -> list[int]:
        order = [self.ids[e] for subset in (taken, live) for e in members(subset)]
        circuits = self.constraint.greedy_circuits(order).items()
        return [mask_of(self.position[f] for f in (e, *rest)) for e, rest in circuits]

    def _first_basis(self, taken: int) -> int:
        """Returns the greedy basis of the span of `taken`."""
        basis = 0
        for e in members(taken | self._blocked(taken, self.mentioned & ~taken)):
            if self.allows(basis | 1 << e):
                basis |= 1 << e
        return basis


class GraphicTracker(Tracker[frozenset[int]]):
    """A contraction is a graph without its vertices' names: the set of edges at each."""

    def __init__(self, graph: Graphic, ids: Sequence[str]) -> None:
        stars: dict[str, int] = {}
        self.mentioned = self.loops = 0
        circuits = graph.greedy_circuits(graph.mentioned_among(ids))
        on_cycles = set(circuits).union(*circuits.values())
        for index, e in enumerate(checked(ids)):
            if e in on_cycles:
                u, v = graph.edges[e]
                self.mentioned |= 1 << index
                self.loops |= (u == v) << index
                for vertex in (u, v):
                    stars[vertex] = stars.get(vertex, 0) ^ 1 << index
        self.start = frozenset(stars.values())
        self.core = lru_cache(2**10)(self._core)

    def take(self, contraction: frozenset[int], e: int, live: int) -> tuple[frozenset[int], int]:
        # Two vertices with the same edges are stored once. Then all those edges are parallel.
        ends = [star for star in contraction if star >> e & 1]
        if not ends:
            return contraction, 0
        return contraction.difference(ends) | {ends[0] ^ ends[-1]}, ends[0] & ends[-1] & live

    def groups(self, contraction: frozenset[int], live: int) -> Sequence[int]:
        return joined(self.core(contraction, live))

    def reduce(self, contraction: frozenset[int], live: int) -> frozenset[int]:
        return self.core(contraction, live)

    @staticmethod
    def _core(contraction: frozenset[int], live: int) -> frozenset[int]:
        """Returns the graph on `live` without its dangling trees, whose edges are in no cycle."""
        while True:
            check()
            contraction = frozenset(kept for star in contraction if (kept := star & live))
            dangling = union([star for star in contraction if not star & star - 1])
            if not dangling:
                return contraction
            live &= ~dangling


class Clock(Tracker[int]):
    """A contraction is named by the number of probes made. All probes count, which ties all elements."""

    def __init__(self, deadlines: Sequence[int | None]) -> None:
        timed = sorted((deadline, e) for e, deadline in enumerate(deadlines) if deadline is not None)
        self.times = [deadline for deadline, _ in timed]
        self.due = list(accumulate((1 << e for _, e in timed), or_, initial=0))
        self.mentioned = (1 << len(deadlines)) - 1
        self.start = self.loops = 0

    def take(self, contraction: int, e: int, live: int) -> tuple[int, int]:
        return contraction + 1, live & self._due_by(contraction + 1)

    def groups(self, contraction: int, live: int) -> Sequence[int]:
        return (live,) if live & self._due_by(contraction + live.bit_count() - 1) else ()

    def _due_by(self, time: int) -> int:
        return self.due[bisect_right(self.times, time)]


def tracker_for(constraint: Constraint, ids: Sequence[str]) -> Tracker[Any]:
    """Returns the best tracker for a constraint without rows."""
    if isinstance(constraint, Graphic):
        return GraphicTracker(constraint, ids)
    return (MatroidTracker if constraint.is_matroid else OracleTracker)(constraint, ids)
