"""The feasible sets of buyers as a decision diagram, with one layer for each buyer."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...base.limits import check
from ...model.system import System
from .residuals import Residuals, Residue, clamped

_END = 0


class Choice(NamedTuple):
    """A node: where to go on with `buyer` left out, and with them taken, if that is allowed."""

    buyer: str
    skip: int
    take: int | None


class DecisionDiagram:
    """The ways from `root` through `nodes` are the independent subsets of `ids`, decided in `order`.

    Sets that allow the same buyers to come share a node. A node comes after those that it leads to.
    """

    def __init__(self, system: System, ids: Sequence[str]) -> None:
        residuals = Residuals(system, ids)
        self.order = _narrow_order(residuals)
        self.nodes = [Choice("", _END, None)]
        layers, last = _explored(residuals, self.order)
        below = dict.fromkeys(last, _END)
        for buyer, layer in zip(reversed(self.order), reversed(layers), strict=True):
            numbers: dict[Choice, int] = {}
            here = {}
            for residue, (skip, take) in layer.items():
                check()
                choice = Choice(buyer, below[skip], None if take is None else below[take])
                here[residue] = numbers.setdefault(choice, len(self.nodes) + len(numbers))
            self.nodes += numbers
            below = here
        self.root = below[residuals.start]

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


def _explored(
    residuals: Residuals, order: Sequence[str]
) -> tuple[list[dict[Residue, tuple[Residue, Residue | None]]], set[Residue]]:
    """Returns, for each buyer, where each residue leads without and with them; and the final residues."""
    layers = []
    reached = {residuals.start}
    loads = residuals.loads((buyer, 1) for buyer in order)
    for buyer in order:
        for row, size in residuals.columns[buyer]:
            loads[row] -= size
        layer = {}
        for residue in sorted(reached, key=lambda residue: (residue[0], -len(residue[1])), reverse=True):
            check()
            taken = residuals.take(residue, buyer)
            layer[residue] = clamped(residue, loads), taken and clamped(taken, loads)
        layers.append(layer)
        reached = {residue for both in layer.values() for residue in both if residue}
    return layers, reached


def _narrow_order(residuals: Residuals) -> list[str]:
    """Returns an order that keeps few rows half decided at a time, and otherwise takes large sizes first."""
    columns = residuals.columns
    members = Counter(row for column in columns.values() for row, _ in column)
    undecided = members.copy()

    def cost(buyer: str) -> tuple[int, int, int]:
        opened = sum(undecided[row] == members[row] for row, _ in columns[buyer])
        closed = sum(undecided[row] == 1 for row, _ in columns[buyer])
        return opened - closed, opened - len(columns[buyer]), -sum(size for _, size in columns[buyer])

    left, order = list(columns), []
    while left:
        check()
        order.append(min(left, key=cost))
        left.remove(order[-1])
        undecided.subtract(row for row, _ in columns[order[-1]])
    return order
