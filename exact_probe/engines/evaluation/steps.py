"""What each kind of policy does, one step at a time. Pictures, `next_probe` and evaluation all read this.

A policy on an instance is a game of chance. A kind needs only its function here, registered on `game_of`.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import singledispatch
from typing import Any, NamedTuple

from flint import fmpq

from ...base.bits import first
from ...base.limits import check
from ...base.rationals import ONE, ZERO, shown, to_fmpq
from ...errors import InputError, NotApplicable
from ...model.instance import Element, Instance
from ...model.policies import DeadlineOrderPolicy, OrderPolicy, Policy, RoundingPolicy, TreePolicy
from ..states.space import Space
from .rounding import propagate_rounding


class Move(NamedTuple):
    """An outcome, its chance, the weight that it gains, and the next position, or None to stop."""

    outcome: str
    chance: fmpq
    gain: fmpq
    to: Hashable


class Step(NamedTuple):
    """What is done ("probe", say) to which element, and the moves of positive chance that can follow.

    The element is really probed in the moves "active" and "inactive", unless the verb is "simulate".
    A "draw" picks the element whose turn it is, and has "" for its own.
    """

    verb: str
    element: str
    moves: list[Move]


class Game(NamedTuple):
    """A `start`, and each position's `step`. The rest is for speed.

    The values of a position's `components` add up to its own, and its `turn` never falls along a move.
    """

    start: Hashable
    step: Callable[[Any], Step]
    components: Callable[[Any], Sequence[Hashable]] = lambda position: [position]
    turn: Callable[[Any], int] = lambda position: 0


@singledispatch
def game_of(policy: Policy, instance: Instance) -> Game:
    """Returns the game of a policy that is valid for the instance."""
    raise NotImplementedError


def probe_moves(element: Element, active: Hashable, inactive: Hashable, coin: fmpq = ONE) -> list[Move]:
    """Returns the moves of a probe that is made with the chance `coin`."""
    p = to_fmpq(element.p)
    moves = (
        Move("active", coin * p, to_fmpq(element.w), active),
        Move("inactive", coin * (1 - p), ZERO, inactive),
    )
    return [move for move in moves if move.chance]


def offer(
    instance: Instance, space: Space, state: int, e: int, coin: fmpq, position: Callable[[int], Hashable]
) -> Step:
    """Returns the step that probes the live element `e` with the chance `coin`, and otherwise skips it."""
    active, inactive = map(position, space.after(state, e))
    moves = probe_moves(instance.by_id[space.ids[e]], active, inactive, coin)
    if coin != 1:
        moves.append(Move("skipped", 1 - coin, ZERO, position(state ^ 1 << e)))
    return Step("probe" if coin == 1 else "maybe probe", space.ids[e], moves)


@game_of.register
def _tree(tree: TreePolicy, instance: Instance) -> Game:
    def step(index: int) -> Step:
        e, active, inactive = tree.nodes[index]
        return Step("probe", e, probe_moves(instance.by_id[e], active, inactive))

    return Game(0 if tree.nodes else None, step)


@game_of.register
def _order(policy: OrderPolicy, instance: Instance) -> Game:
    """A position is a merged state, so histories that leave the same problem share their box."""
    ids = [e for e in policy.order if policy.sample.get(e, 1)]
    space = Space.of(instance, ids)

    def position(state: int) -> int | None:
        return space.reduce(state) if state & space.elements else None

    def step(state: int) -> Step:
        e = first(state)
        return offer(instance, space, state, e, to_fmpq(policy.sample.get(ids[e], 1)), position)

    return Game(position(space.start), step, space.components, first)


@game_of.register
def _deadline_order(policy: DeadlineOrderPolicy, instance: Instance) -> Game:
    """A position is a state and the number of the next real probe. A simulated one takes no time."""
    space = Space(policy.order, instance.inner, instance.outer_with_chain)
    last_deadline = max((element.deadline or 0 for element in instance.elements), default=0)

    def position(state: int, time: int) -> tuple[int, int] | None:
        return (space.reduce(state), min(time, last_deadline + 1)) if state & space.elements else None

    def step(now: tuple[int, int]) -> Step:
        state, time = now
        e = first(state)
        element = instance.by_id[policy.order[e]]
        real = element.deadline is None or time <= element.deadline
        active, inactive = (position(after, time + real) for after in space.after(state, e))
        moves = probe_moves(element, active, inactive)
        if real:
            return Step("probe", element.id, moves)
        return Step("simulate", element.id, [move._replace(gain=ZERO) for move in moves])

    return Game(position(space.start, 1), step, turn=lambda now: first(now[0]))


@game_of.register
def _rounding(policy: RoundingPolicy, instance: Instance) -> Game:
    """All its coins fall before the first probe. It has steps only if none of them matters."""
    survival = dict.fromkeys(instance.ids, ZERO)
    propagate_rounding(Instance.of_validated(instance.elements, outer=instance.outer), policy, survival)
    orders = {tuple(e for e in order if survival[e]) for share, order in policy.inner if share}
    if len(orders) > 1 or any(0 < chance < 1 for chance in survival.values()):
        raise NotApplicable("the policy draws its sample at random, so it has no one next probe")
    return _order(OrderPolicy(orders.pop()), instance)


def propagate_game(game: Game, probed: dict[str, fmpq]) -> None:
    """Adds each element's chance to be really probed. Stopped by a limit, it leaves lower bounds."""
    waiting: dict[int, dict[Hashable, fmpq]] = {} if game.start is None else {0: {game.start: ONE}}
    while waiting:
        for position, mass in waiting.pop(min(waiting)).items():
            check()
            verb, e, moves = game.step(position)
            for outcome, chance, _, to in moves:
                share = mass * chance
                if outcome in ("active", "inactive") and verb != "simulate":
                    probed[e] += share
                if to is not None:
                    masses = waiting.setdefault(game.turn(to), {})
                    masses[to] = masses[to] + share if to in masses else share


def next_in_game(game: Game, outcomes: Mapping[str, bool]) -> tuple[str | None, list[str]]:
    """Returns the first probe whose outcome is not given, or None at a stop, and the outcomes left over."""
    left, position = dict(outcomes), game.start
    while position is not None:
        verb, e, moves = game.step(position)
        if verb == "probe":
            if e not in left:
                return e, list(left)
            seen = "active" if left.pop(e) else "inactive"
            if not (moves := [move for move in moves if move.outcome == seen]):
                raise InputError(f"{shown(e)} is never {seen}", "outcomes")
        elif len({move.to for move in moves}) > 1 or verb == "maybe probe":
            what = f"what the policy does at {shown(e)}" if e else "which element has its turn"
            raise NotApplicable(f"a coin decides {what}, so it has no one next probe")
        position = moves[0].to
    return None, list(left)
