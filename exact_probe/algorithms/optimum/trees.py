"""From a probe in each connected component to one decision tree."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from ...base.bits import members
from ...base.limits import check
from ...engines.states.space import Space
from ...model.instance import Element
from ...model.policies import Node, TreePolicy


class Probe(NamedTuple):
    """A probe, and the components that each outcome leaves. None stands for an outcome of chance 0."""

    probe: str
    active: tuple[int, ...]
    inactive: tuple[int, ...] | None


class TreeBuilder:
    """The steps that a policy can reach. It is small, and outlives the search's tables."""

    def __init__(
        self, space: Space, elements: Sequence[Element], first_step: Callable[[int], tuple[int | None, int]]
    ) -> None:
        """`first_step` gives a component's first probe, or None and the elements to leave out of it."""
        first_step = cache(first_step)

        def components_of(state: int) -> tuple[int, ...]:
            """Returns the components that start with a probe. A free element is a component of one bit."""
            ready = []
            states = [state]
            while states:
                free, components = space.split(states.pop())
                ready += [1 << e for e in members(free)]
                for component in components:
                    e, dominated = first_step(component)
                    if e is None:
                        states.append(component & ~dominated)
                    else:
                        ready.append(component)
            return tuple(ready)

        self.roots = components_of(space.start)
        self.steps: dict[int, Probe] = {}
        todo = list(self.roots)
        while todo:
            check()
            component = todo.pop()
            if component not in self.steps:
                e = first_step(component)[0] if component & component - 1 else component.bit_length() - 1
                assert e is not None
                active, inactive = space.after(component, e)
                if_inactive = components_of(inactive) if elements[e].p < 1 else None
                step = self.steps[component] = Probe(space.ids[e], components_of(active), if_inactive)
                todo += step.active + (step.inactive or ())

    def tree(self, most: float) -> TreePolicy | None:
        """Returns the policy's tree, or None if it has over `most` nodes."""
        return tree_of(self.roots, self.steps, most)


def tree_of(roots: tuple[int, ...], steps: Mapping[int, Probe], most: float) -> TreePolicy | None:
    """Returns the tree that finishes each component in turn, or None if it has over `most` nodes."""
    # An agenda is a linked list of components, named by a number; 0 is the empty one.
    cells: list[tuple[int, int]] = [(0, 0)]
    numbers: dict[tuple[int, int], int] = {}
    agendas: list[int] = []
    indices: dict[int, int] = {}

    def node_for(components: tuple[int, ...] | None, agenda: int) -> int | None:
        for component in reversed(components or ()):
            cell = component, agenda
            agenda = numbers.setdefault(cell, len(cells))
            if agenda == len(cells):
                cells.append(cell)
        if components is None or not agenda:
            return None
        if indices.setdefault(agenda, len(agendas)) == len(agendas):
            agendas.append(agenda)
        return indices[agenda]

    node_for(roots, 0)
    nodes = []
    for agenda in agendas:
        check()
        if len(agendas) > most:
            return None
        component, rest = cells[agenda]
        step = steps[component]
        nodes.append(Node(step.probe, node_for(step.active, rest), node_for(step.inactive, rest)))
    return TreePolicy(nodes)
