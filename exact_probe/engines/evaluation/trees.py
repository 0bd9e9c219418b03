"""The exact chances of a decision tree, and the path to any probe that it may not make."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import TypeAlias

from flint import fmpq

from ...base.limits import check
from ...base.rationals import ONE, shown, to_fmpq
from ...errors import InputError
from ...model.instance import Instance
from ...model.policies import Node, TreePolicy
from ..states.space import Space

# One history that leads to a state, last step first: (earlier steps, id, active).
_Trail: TypeAlias = "tuple[_Trail, str, bool] | None"


def propagate_tree(instance: Instance, tree: TreePolicy, probed: dict[str, fmpq]) -> None:
    """Adds each element's chance to be probed, or raises InputError with the way to a forbidden probe."""
    if not tree.nodes:
        return
    space = Space.of(instance, list(dict.fromkeys(node.probe for node in tree.nodes)))
    position = {e: index for index, e in enumerate(space.ids)}
    ahead: dict[int, int] = {}
    for index in _leaves_first(instance, tree):
        ahead[index] = 1 << position[tree.nodes[index].probe]
        for following, _, _ in _branches(instance, tree.nodes[index]):
            ahead[index] |= ahead[following]
    arrivals: dict[int, dict[int, tuple[fmpq, _Trail]]] = {0: {space.start: (ONE, None)}}
    for index in reversed(ahead):
        node = tree.nodes[index]
        e = position[node.probe]
        for state, (mass, trail) in arrivals.pop(index).items():
            check()
            if not state >> e & 1:
                raise _forbidden(instance, index, node.probe, trail)
            probed[node.probe] += mass
            outcomes = space.after(state, e)
            for following, active, share in _branches(instance, node):
                there = arrivals.setdefault(following, {})
                after = space.only(outcomes[not active], ahead[following])
                before, known = there.get(after, (0, (trail, node.probe, active)))
                there[after] = before + mass * share, known


def why_forbidden(instance: Instance, history: Sequence[tuple[str, bool]], e: str) -> str | None:
    """Returns why `e` may not be probed after this history of (id, active), or None if it may."""
    return instance.why_forbidden([f for f, _ in history], [f for f, active in history if active], e)


def told(history: Sequence[tuple[str, bool]]) -> str:
    """Returns a history in words, to follow "probed"."""
    steps = ", ".join(f"{shown(e)} {'active' if active else 'inactive'}" for e, active in history)
    return f"after {steps}" if history else "first"


def _branches(instance: Instance, node: Node) -> Iterator[tuple[int, bool, fmpq]]:
    """Yields (next node, active, chance) for each branch that goes on and can be taken."""
    p = to_fmpq(instance.by_id[node.probe].p)
    for following, active, share in ((node.active, True, p), (node.inactive, False, 1 - p)):
        if following is not None and share:
            yield following, active, share


def _leaves_first(instance: Instance, tree: TreePolicy) -> list[int]:
    """Returns the nodes that can be reached, each after all that it leads to."""
    sorter: TopologicalSorter[int] = TopologicalSorter()
    trails: dict[int, _Trail] = {0: None}
    reached = [0]
    for index in reached:
        check()
        sorter.add(index)
        for following, active, _ in _branches(instance, tree.nodes[index]):
            sorter.add(index, following)
            if following not in trails:
                trails[following] = trails[index], tree.nodes[index].probe, active
                reached.append(following)
    try:
        return list(sorter.static_order())
    except CycleError as error:
        cycle = error.args[1][::-1]
    trail = trails[cycle[0]]
    for index, following in pairwise(cycle):
        node = tree.nodes[index]
        trail = trail, node.probe, next(on for to, on, _ in _branches(instance, node) if to == following)
    raise _forbidden(instance, cycle[0], tree.nodes[cycle[0]].probe, trail)


def _forbidden(instance: Instance, index: int, e: str, trail: _Trail) -> InputError:
    history: list[tuple[str, bool]] = []
    while trail:
        trail, earlier, active = trail
        history.append((earlier, active))
    history.reverse()
    cause = f"{shown(e)} may not be probed {told(history)}: {why_forbidden(instance, history, e)}"
    return InputError(cause, f"nodes[{index}]")
