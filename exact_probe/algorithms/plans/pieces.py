"""From a list of elements to a policy for them alone, with its exact value."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from ...base.bits import first, members
from ...base.limits import check, deep_recursion
from ...base.rationals import ZERO, to_fmpq
from ...model.instance import Instance
from ...model.policies import Node, OrderPolicy, TreePolicy
from ..optimum.trees import TreeBuilder
from .incidence import Incidence

_MOST_NODES = 60_000  # of one tree, so that the audit and a picture can still follow it
_PLAIN_ORDER_UP_TO = 500  # nodes; the tree of a more tangled order is far easier to audit than the order
_CLEARLY = 1 + 1e-12


class Piece(NamedTuple):
    """A policy for some elements, and its exact value."""

    value: fmpq
    policy: OrderPolicy | TreePolicy


class _TooLarge(Exception):
    pass


def follow_list(
    incidence: Incidence, order: Sequence[int], most_states: int, endgame: int, skips: bool = False
) -> Piece | None:
    """Returns the policy that goes down the list, or None if it has too many states to prove.

    With `skips` it passes over an element whenever that pays. A connected component of at most `endgame` live
    elements is played optimally, whatever the list says: there a few states gain much of what adaptivity can.
    """
    space = incidence.space(order)
    p, w = [incidence.p[e] for e in order], [incidence.w[e] for e in order]
    choices: dict[int, int | None] = {}
    # Not functools.cache, whose C frames a long list would overflow. The two tables stay apart, since a
    # component that is met as a state may split again, and then has a value but no choice.
    values: dict[int, float] = {}
    solved: dict[int, float] = {}

    def value(state: int) -> float:
        if state not in values:
            values[state] = sum(
                [solved[each] if each in solved else best(each) for each in space.components(state)]
            )
        return values[state]

    def best(component: int) -> float:
        check()
        if len(choices) > most_states:
            raise _TooLarge
        live, most = component & space.elements, -1.0
        in_endgame = live.bit_count() <= endgame
        for e in members(live if in_endgame else live & -live):
            active, inactive = space.after(component, e)
            won = w[e] + value(active)
            if won > most and (mean := p[e] * won + (1 - p[e]) * value(inactive)) > most * _CLEARLY:
                most, choices[component] = mean, e
        if skips and not in_endgame and (passed := value(component ^ live & -live)) > most * _CLEARLY:
            most, choices[component] = passed, None
        solved[component] = most
        return most

    with deep_recursion(8 * len(order)):
        try:
            value(space.start)
        except _TooLarge:
            return None
        elements = [incidence.elements[e] for e in order]
        departures = set()

        def first_step(component: int) -> tuple[int | None, int]:
            departures.add(choices[component] != first(component))
            return choices[component], component & -component

        if (tree := TreeBuilder(space, elements, first_step).tree(_MOST_NODES)) is None:
            return None
        piece = _merged(tree, incidence.instance)
    return (
        piece
        if any(departures) or len(tree.nodes) > _PLAIN_ORDER_UP_TO
        else Piece(piece.value, OrderPolicy(space.ids))
    )


def _merged(tree: TreePolicy, instance: Instance) -> Piece:
    """Returns a legal tree with its equal subtrees merged, and its exact value."""
    numbers: dict[Node, int] = {}
    values: dict[int | None, fmpq] = {None: ZERO}

    known: dict[int | None, int | None] = {None: None}

    def number(index: int | None) -> int | None:
        if index is None or index in known:
            return known[index]
        check()
        e, active, inactive = tree.nodes[index]
        node = Node(e, number(active), number(inactive))
        if node not in numbers:
            p, w = to_fmpq(instance.by_id[e].p), to_fmpq(instance.by_id[e].w)
            values[len(numbers)] = p * (w + values[node.active]) + (1 - p) * values[node.inactive]
            numbers[node] = len(numbers)
        known[index] = numbers[node]
        return numbers[node]

    root = number(0 if tree.nodes else None)
    # The root was numbered last, and must come first.
    turned: dict[int | None, int | None] = {None: None} | {n: len(numbers) - 1 - n for n in numbers.values()}
    return Piece(values[root], TreePolicy((e, turned[yes], turned[no]) for e, yes, no in reversed(numbers)))
