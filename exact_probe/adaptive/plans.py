"""From the best probe in each separate part to one decision tree."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from ..limits import check
from ..policies.kinds import Node, TreePolicy
from ..states.bits import members
from ..states.space import Space


class _Step(NamedTuple):
    """A probe, and the parts that each outcome leaves. None stands for an outcome of chance 0."""

    probe: str
    active: tuple[int, ...] | None
    inactive: tuple[int, ...] | None


class Plan:
    """The steps that an optimal policy can reach. It is small, and outlives the search's tables."""

    def __init__(self, space: Space, p: Sequence[Fraction], choice: Callable[[int], int]) -> None:
        def parts_of(state: int) -> tuple[int, ...]:
            free, parts = space.split(state)
            return (*(1 << e for e in members(free)), *parts)

        self.roots = parts_of(space.start)
        self.steps: dict[int, _Step] = {}
        todo = list(self.roots)
        while todo:
            check()
            part = todo.pop()
            if part not in self.steps:
                e = choice(part) if part & part - 1 else part.bit_length() - 1
                active, inactive = space.after(part, e)
                step = _Step(space.ids[e], parts_of(active), parts_of(inactive) if p[e] < 1 else None)
                self.steps[part] = step
                todo += (step.active or ()) + (step.inactive or ())

    def tree(self, most: float) -> TreePolicy | None:
        """Returns the tree that finishes one part before the next, or None if it has over `most` nodes."""
        # An agenda is a linked list of parts, named by a number; 0 is the empty one.
        cells: list[tuple[int, int]] = [(0, 0)]
        numbers: dict[tuple[int, int], int] = {}
        agendas: list[int] = []
        indices: dict[int, int] = {}

        def node_for(parts: tuple[int, ...] | None, agenda: int) -> int | None:
            for part in reversed(parts or ()):
                cell = part, agenda
                agenda = numbers.setdefault(cell, len(cells))
                if agenda == len(cells):
                    cells.append(cell)
            if parts is None or not agenda:
                return None
            if indices.setdefault(agenda, len(agendas)) == len(agendas):
                agendas.append(agenda)
            return indices[agenda]

        node_for(self.roots, 0)
        nodes = []
        for agenda in agendas:
            check()
            if len(agendas) > most:
                return None
            part, rest = cells[agenda]
            step = self.steps[part]
            nodes.append(Node(step.probe, node_for(step.active, rest), node_for(step.inactive, rest)))
        return TreePolicy(nodes)
