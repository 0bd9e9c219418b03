"""Blocks: easy relaxations of parts of an instance, whose optimum is quick to find at any weights.

Each works in floats, to find a split of the weights, and in rationals, to prove it.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, TypeAlias

from ...base.bits import members
from ...base.limits import check, checked
from .incidence import Incidence

# Floats or rationals, one for each element of a block.
Numbers: TypeAlias = Sequence[Any]
# Each element's chance to be probed by one policy, by its place in the block.
Column: TypeAlias = dict[int, Any]


class Block(ABC):
    """Some `elements`, of which at most `seats` are kept and `probes` probed, or else under all the rules."""

    seats: int | None = None
    probes: int | None = None

    def __init__(self, elements: Sequence[int]) -> None:
        self.elements = elements

    @abstractmethod
    def best_policy(self, p: Numbers, w: Numbers) -> Column:
        """Returns the chances of an optimal policy at these weights."""


class Star(Block):
    """One seat. The probes form a list that ends at a success, and falling weight is its best order."""

    seats = 1

    def __init__(self, elements: Sequence[int], probes: int) -> None:
        super().__init__(elements)
        self.probes: int = probes

    def best_policy(self, p: Numbers, w: Numbers) -> Column:
        # From the lightest up: the best list of each length, as its value and as linked (first, rest) pairs.
        values: list[Any] = [0] * (self.probes + 1)
        lists: list[Any] = [None] * (self.probes + 1)
        for e in sorted((e for e, weight in enumerate(w) if weight), key=w.__getitem__):
            gain, miss = p[e] * w[e], 1 - p[e]
            for length in range(self.probes, 0, -1):
                if (value := gain + miss * values[length - 1]) > values[length]:
                    values[length], lists[length] = value, (e, lists[length - 1])
        column, reached, rest = {}, 1, lists[-1]
        while rest:
            e, rest = rest
            column[e], reached = reached, reached * (1 - p[e])
        return column


class Seats(Block):
    """Some seats and no limit on probes. Falling weight keeps the heaviest of the active elements."""

    def __init__(self, elements: Sequence[int], seats: int) -> None:
        super().__init__(elements)
        self.seats: int = seats

    def best_policy(self, p: Numbers, w: Numbers) -> Column:
        column = {}
        taken: list[Any] = [1] + [0] * (self.seats - 1)  # the chance of each number of seats taken
        for e in checked(
            sorted((e for e, weight in enumerate(w) if weight), key=w.__getitem__, reverse=True)
        ):
            column[e], hit, miss = sum(taken), p[e], 1 - p[e]
            taken = [same * miss + fewer * hit for same, fewer in zip(taken, [0, *taken], strict=False)]
        return column


class Neighbourhood(Block):
    """A few elements under all the rules. Its states are listed once, and valued anew for each set of
    weights.
    """

    def __init__(self, incidence: Incidence, elements: Sequence[int]) -> None:
        super().__init__(elements)
        space = incidence.space(elements)
        # For each connected component, after those that it leads to: (probe, components left by each
        # outcome).
        self.choices: list[list[tuple[int, list[int], list[int]]]] = []

        @cache
        def numbers(state: int) -> list[int]:
            return [number(component) for component in space.components(state)]

        @cache
        def number(component: int) -> int:
            check()
            outcomes = ((e, *space.after(component, e)) for e in members(component & space.elements))
            self.choices.append([(e, numbers(active), numbers(inactive)) for e, active, inactive in outcomes])
            return len(self.choices) - 1

        self.roots = numbers(space.start)

    def best_policy(self, p: Numbers, w: Numbers) -> Column:
        values: list[Any] = []
        best = []
        for choices in self.choices:
            most = -1
            for choice in choices:
                e, active, inactive = choice
                won, lost = w[e], 0
                for each in active:
                    won += values[each]
                for each in inactive:
                    lost += values[each]
                if (value := lost + p[e] * (won - lost)) > most:
                    most, chosen = value, choice
            values.append(most)
            best.append(chosen)
        column: Column = {}
        masses: list[Any] = [0] * len(best)
        for root in self.roots:
            masses[root] = 1
        for index in reversed(range(len(best))):
            if mass := masses[index]:
                e, active, inactive = best[index]
                column[e] = column.get(e, 0) + mass
                for left, share in ((active, mass * p[e]), (inactive, mass * (1 - p[e]))):
                    for each in left:
                        masses[each] += share
        return column


def row_blocks(incidence: Incidence) -> Iterator[tuple[Block, list[int]]]:
    """Yields a block for each inner row that counts, with the rows that it makes needless."""
    rows = incidence.rows
    counting = {index for index, row in enumerate(checked(rows)) if row.counts}
    for index in checked(sorted(counting)):
        side, _, _, own, capacity = rows[index]
        if side == "inner":
            beside = (
                n for n in incidence.rows_of[next(iter(own))] if n in counting and rows[n].side == "outer"
            )
            around = [n for n in beside if rows[n].sizes.keys() >= own.keys()]
            probes = min((rows[n].capacity for n in around), default=len(own))
            if capacity == 1 and probes < len(own):
                yield Star(list(own), probes), [index, *(n for n in around if len(rows[n].sizes) == len(own))]
            else:
                yield Seats(list(own), capacity), [index]
