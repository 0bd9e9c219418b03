"""The feasible sets of buyers as a decision diagram, with one layer for each buyer."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from ...base.limits import check, checked
from ...engines.states.space import Space
from ...model.system import System

_END = 0


class Choice(NamedTuple):
    """A node: where to go on with `buyer` left out, and with them taken, if that is allowed."""

    buyer: str
    skip: int
    take: int | None = None


class DecisionDiagram:
    """The ways from `root` through `nodes` are the independent subsets of `ids`, decided in `order`.

    Sets that allow the same buyers to come share a node. A node comes after those that it leads to.
    """

    def __init__(self, system: System, ids: Sequence[str]) -> None:
        space = Space(ids, inner=system)
        order = _narrow_order(space)
        self.order = [ids[e] for e in order]
        # For each buyer in turn: where each state leads without them, and with them if they are live.
        layers = []
        reached = [space.start]
        for e in order:
            layer = {
                state: [space.reduce(state & ~(1 << e))]
                + ([space.reduce(space.after(state, e)[0])] if state >> e & 1 else [])
                for state in checked(reached)
            }
            layers.append(layer)
            reached = list(dict.fromkeys(chain(*layer.values())))
        self.nodes = [Choice("", _END)]
        below = dict.fromkeys(reached, _END)
        for buyer, layer in zip(reversed(self.order), reversed(layers), strict=True):
            numbers: dict[Choice, int] = {}
            choices = {state: Choice(buyer, *map(below.__getitem__, to)) for state, to in layer.items()}
            below = {
                state: numbers.setdefault(choice, len(self.nodes) + len(numbers))
                for state, choice in checked(choices.items())
            }
            self.nodes += numbers
        self.root = below[space.start]

    def heaviest(self, weights: Mapping[str, int]) -> list[str]:
        """Returns an independent set of the largest weight."""
        best = [0]
        for buyer, skip, take in self.nodes[1:]:
            best.append(best[skip] if take is None else max(best[skip], weights[buyer] + best[take]))
        taken, node = [], self.root
        while node != _END:
            buyer, skip, take = self.nodes[node]
            if take is None or best[node] == best[skip]:
                node = skip
            else:
                taken.append(buyer)
                node = take
        return taken


def _narrow_order(space: Space) -> list[int]:
    """Returns an order that keeps few rows half decided at a time, and otherwise takes large sizes first."""
    columns = [space.column(e) for e in range(len(space.ids))]
    members = Counter(row for column in columns for row, _ in column)
    undecided = members.copy()

    def cost(buyer: int) -> tuple[int, int, int]:
        opened = sum(undecided[row] == members[row] for row, _ in columns[buyer])
        closed = sum(undecided[row] == 1 for row, _ in columns[buyer])
        return opened - closed, opened - len(columns[buyer]), -sum(size for _, size in columns[buyer])

    left, order = list(range(len(columns))), []
    while left:
        check()
        order.append(min(left, key=cost))
        left.remove(order[-1])
        undecided.subtract(row for row, _ in columns[order[-1]])
    return order
