"""From the best probe in each separate part to one decision tree."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from ...base.bits import members
from ...base.limits import check
from ...model.policies import Node, TreePolicy
from .search import Search


class _Step(NamedTuple):
    """A probe, and the parts that each outcome leaves. None stands for an outcome of chance 0."""

    probe: str
    active: tuple[int, ...]
    inactive: tuple[int, ...] | None


class Plan:
    """The steps that an optimal policy can reach. It is small, and outlives the search's tables."""

    def __init__(self, search: Search) -> None:
        space = search.space
        first_step = cache(search.first_step)

        def parts_of(state: int) -> tuple[int, ...]:
            """Returns the parts that start with a probe. A free element is a part of one bit."""
            ready = []
            states = [state]
            while states:
                free, parts = space.split(states.pop())
                ready += [1 << e for e in members(free)]
                for part in parts:
                    e, spare = first_step(part)
                    if e is None:
                        states.append(part & ~spare)
                    else:
                        ready.append(part)
            return tuple(ready)

        self.roots = parts_of(space.start)
        self.steps: dict[int, _Step] = {}
        todo = list(self.roots)
        while todo:
            check()
            part = todo.pop()
            if part not in self.steps:
                e = first_step(part)[0] if part & part - 1 else part.bit_length() - 1
                assert e is not None
                active, inactive = space.after(part, e)
                can_fail = search.elements[e].p < 1
                step = _Step(space.ids[e], parts_of(active), parts_of(inactive) if can_fail else None)
                self.steps[part] = step
                todo += step.active + (step.inactive or ())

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
