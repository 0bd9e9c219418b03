"""Trees and orders as games of chance: what a policy does at each position, and what may follow."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from ..instance import Element, Instance
from ..policies.kinds import DeadlineOrderPolicy, OrderPolicy, Policy, TreePolicy
from ..states.bits import first, members
from ..states.space import Space


class Move(NamedTuple):
    """An outcome, its chance, the weight that it gains, and the next position, or None to stop."""

    outcome: str
    chance: Fraction
    gain: Fraction | int
    to: Hashable


class Step(NamedTuple):
    """What is done ("probe", say) to which element, and the moves that can follow."""

    verb: str
    element: str
    moves: list[Move]


class Game(NamedTuple):
    """A `start`, and each position's `step`. The values of a position's `parts` add up to its own."""

    start: Hashable
    step: Callable[[Any], Step]
    parts: Callable[[Any], Sequence[Hashable]] = lambda position: [position]


def game_of(instance: Instance, policy: Policy) -> Game:
    """Returns the game of a tree or an order that is valid for the instance."""
    if isinstance(policy, TreePolicy):
        return _tree(instance, policy)
    if isinstance(policy, DeadlineOrderPolicy):
        return _deadline_order(instance, policy)
    assert isinstance(policy, OrderPolicy)
    return _order(instance, policy)


def _probe(element: Element, active: Hashable, inactive: Hashable, sample: Fraction | int = 1) -> list[Move]:
    moves = [
        Move("active", sample * element.p, element.w, active),
        Move("inactive", sample * (1 - element.p), 0, inactive),
    ]
    return [move for move in moves if move.chance]


def _tree(instance: Instance, tree: TreePolicy) -> Game:
    def step(index: int) -> Step:
        e, active, inactive = tree.nodes[index]
        return Step("probe", e, _probe(instance._by_id[e], active, inactive))

    return Game(0 if tree.nodes else None, step)


def _order(instance: Instance, policy: OrderPolicy) -> Game:
    """A position is a merged state, so histories that leave the same problem share their box."""
    ids = [e for e in policy.order if policy.sample.get(e, 1)]
    space = Space.of(instance, ids)

    def position(state: int) -> int | None:
        return space.reduce(state) if state & space.elements else None

    def step(state: int) -> Step:
        e = first(state)
        sample = policy.sample.get(ids[e], Fraction(1))
        active, inactive = map(position, space.after(state, e))
        moves = _probe(instance._by_id[ids[e]], active, inactive, sample)
        if sample == 1:
            return Step("probe", ids[e], moves)
        return Step("maybe probe", ids[e], [*moves, Move("skipped", 1 - sample, 0, position(state ^ 1 << e))])

    def parts(state: int) -> list[int]:
        free, tied = space.split(state)
        return [*(1 << e for e in members(free)), *tied]

    return Game(position(space.start), step, parts)


def _deadline_order(instance: Instance, policy: DeadlineOrderPolicy) -> Game:
    """A position is a state and the number of the next real probe. A simulated one takes no time."""
    space = Space(policy.order, instance.inner, instance._outer_with_chain)
    last_deadline = max((element.deadline or 0 for element in instance.elements), default=0)

    def position(state: int, time: int) -> tuple[int, int] | None:
        return (space.reduce(state), min(time, last_deadline + 1)) if state & space.elements else None

    def step(now: tuple[int, int]) -> Step:
        state, time = now
        e = first(state)
        element = instance._by_id[policy.order[e]]
        real = element.deadline is None or time <= element.deadline
        active, inactive = (position(after, time + real) for after in space.after(state, e))
        moves = _probe(element, active, inactive)
        if real:
            return Step("probe", element.id, moves)
        return Step("simulate", element.id, [move._replace(gain=0) for move in moves])

    return Game(position(space.start, 1), step)
