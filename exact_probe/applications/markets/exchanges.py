"""Kidney exchange: from a pool's donors and recipients to the instance of its cycles and chains."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import prod
from typing import NamedTuple, TypeAlias

from ...base.limits import check, checked
from ...base.rationals import shown
from ...base.validation import MAX_ELEMENTS
from ...errors import InputError
from ...model.constraints import Constraint, Matching, Packing
from ...model.instance import Element, Instance

_ONE = Fraction(1)


class Node(NamedTuple):
    """A recipient with all of their donors, or an altruist."""

    name: str
    altruist: bool = False
    pra: Fraction | None = None
    blood: str | None = None  # the recipient's type


class Arc(NamedTuple):
    """The gift of a donor at the node `source` to the recipient at `target`. Nodes count from 0."""

    source: int
    target: int
    weight: Fraction
    chance: Fraction | None = None
    blood: str | None = None  # the donor's type
    donor: str | None = None  # named only where the node has several


class Pool(NamedTuple):
    """The nodes, and the arcs between them, of which none ends at an altruist or at its own node."""

    nodes: Sequence[Node]
    arcs: Sequence[Arc]


class Cycle(NamedTuple):
    """The nodes from the first in the pool on, and the position in the pool of the arc that leaves each.

    The step that closes a chain is no transplant, and has None for its arc.
    """

    nodes: tuple[int, ...]
    arcs: tuple[int | None, ...]


# For each node, its neighbours on one side, grouped by the number of arcs that join the two.
_Neighbours: TypeAlias = dict[int, dict[int, set[int]]]


class Cycles:
    """The cycles and chains of a pool on two or three nodes, which can be counted before they are listed."""

    def __init__(self, pool: Pool) -> None:
        self._between: dict[tuple[int, int], list[int]] = {}
        for position, arc in enumerate(checked(pool.arcs)):
            self._between.setdefault((arc.source, arc.target), []).append(position)
        self._altruist = [node.altruist for node in pool.nodes]
        self._after: _Neighbours = {}
        self._before: _Neighbours = {}
        for (u, v), arcs in checked(self._between.items()):
            self._after.setdefault(u, {}).setdefault(len(arcs), set()).add(v)
            # A cycle is found from its first node only, so it comes back from a later one.
            if u > v:
                self._before.setdefault(v, {}).setdefault(len(arcs), set()).add(u)

    def count(self, length: int) -> int:
        """Returns the number on exactly `length` nodes, with one intersection of sets for each arc."""
        return sum(ways * len(lasts) for _, ways, lasts in self._groups(length))

    def of_length(self, length: int) -> Iterator[Cycle]:
        """Yields those on exactly `length` nodes, in the order of their nodes."""
        rings = ((*start, last) for start, _, lasts in self._groups(length) for last in lasts)
        for ring in sorted(min(ring[n:] + ring[:n] for n in range(length)) for ring in rings):
            check()
            steps = zip(ring, ring[1:] + ring[:1], strict=True)
            for arcs in product(*(self._between.get(step, (None,)) for step in steps)):
                yield Cycle(ring, arcs)

    def _groups(self, length: int) -> Iterator[tuple[tuple[int, ...], int, set[int]]]:
        """Yields (start, ways, lasts): `start` and each of `lasts` make a ring, with `ways` choices of arcs.

        A chain starts at its altruist and any other ring at its first node, so each comes once. No arc
        ends at an altruist, so no ring has two; and none is a loop, so the nodes of a ring differ.
        """
        for (u, v), arcs in checked(self._between.items()):
            if length == 2:
                back = 1 if self._altruist[u] else len(self._between.get((v, u), ())) * (u < v)
                if back:
                    yield (u,), len(arcs) * back, {v}
            elif self._altruist[u] or u < v:
                for onward, lasts in self._after.get(v, {}).items():
                    if self._altruist[u]:
                        yield (u, v), len(arcs) * onward, lasts
                    for back, closers in self._before.get(u, {}).items():
                        yield (u, v), len(arcs) * onward * back, lasts & closers

    def up_to(self, longest: int) -> list[Cycle]:
        """Returns those on at most `longest` nodes, or raises InputError at once if they are too many."""
        counts = [self.count(length) for length in range(2, longest + 1)]
        if sum(counts) > MAX_ELEMENTS:
            fix = f"; with --max-cycle 2 it has {counts[0]:,}" if counts[0] <= MAX_ELEMENTS else ""
            raise InputError(f"it has {sum(counts):,} cycles and chains; the limit is {MAX_ELEMENTS:,}{fix}")
        return [cycle for length in range(2, longest + 1) for cycle in self.of_length(length)]


def transplants(cycle: Cycle) -> list[int]:
    """Returns the positions of the cycle's arcs."""
    return [arc for arc in cycle.arcs if arc is not None]


def all_pass(chances: Callable[[int], Fraction]) -> Callable[[Cycle], Fraction]:
    """Returns the function that gives a cycle the product of the `chances` of its arcs."""
    return lambda cycle: prod(map(chances, transplants(cycle)), start=_ONE)


def build_exchange(
    pool: Pool, cycles: Sequence[Cycle], chance: Callable[[Cycle], Fraction], patience: int | None
) -> Instance:
    """Returns the instance with an element for each cycle.

    A node is in at most one kept cycle, and in at most `patience` probed ones. No two probed cycles share
    an arc: the outcomes of those that are probed then depend on different arcs, and so are independent.
    """
    by_id: dict[str, Cycle] = {}
    elements = []
    for cycle in checked(cycles):
        name = _id(pool, cycle)
        if by_id.setdefault(name, cycle) is not cycle:
            raise InputError(f'two cycles get the id {shown(name)}; take "-" and "/" out of the names in it')
        elements.append(Element(name, chance(cycle), sum(pool.arcs[a].weight for a in transplants(cycle))))
    swaps_only = all(len(cycle.nodes) == 2 for cycle in cycles)

    def at_each_node(most: int) -> Constraint:
        if swaps_only:
            return Matching(
                {e: [pool.nodes[n].name for n in cycle.nodes] for e, cycle in by_id.items()}, most
            )
        return Packing((star, most) for star in _rows(by_id, lambda cycle: cycle.nodes))

    # The patience is a constraint of its own, so that a sweep can vary it alone.
    outer = [at_each_node(patience)] if by_id and patience is not None else []
    shared = [(row, _ONE) for row in _rows(by_id, transplants) if len(row) > 1]
    return Instance(elements, [at_each_node(1)], [*outer, Packing(shared)] if shared else outer)


def _id(pool: Pool, cycle: Cycle) -> str:
    donors = (None if arc is None else pool.arcs[arc].donor for arc in cycle.arcs)
    names = (pool.nodes[node].name for node in cycle.nodes)
    return "-".join(f"{name}/{donor}" if donor else name for name, donor in zip(names, donors, strict=True))


def _rows(by_id: dict[str, Cycle], parts: Callable[[Cycle], Iterable[int]]) -> list[dict[str, Fraction]]:
    """Returns, for each node or arc that `parts` finds, the cycles through it with a size of 1."""
    rows: dict[int, dict[str, Fraction]] = {}
    for e, cycle in checked(by_id.items()):
        for part in parts(cycle):
            rows.setdefault(part, {})[e] = _ONE
    return [rows[part] for part in sorted(rows)]
