"""The steps of a sequence of policies."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from functools import cache
from itertools import accumulate
from operator import or_

from ...base.bits import mask_of, members
from ...base.limits import checked
from ...base.rationals import ZERO, shown, to_fmpq
from ...errors import InputError
from ...model.instance import Instance
from ...model.policies import Node, OrderPolicy, SequencePolicy, TreePolicy
from ..states.space import Space
from .steps import Game, Move, Step, game_of, probe_moves


def runs(sequence: SequencePolicy, instance: Instance) -> Iterator[range]:
    """Yields the shortest runs of the policies, by index, of which none can affect a later one."""
    named = [{e for _, ids in policy.named_ids() for e in ids} for policy in sequence.policies]
    space = Space.of(instance, sorted(set().union(*named)))
    components = (members(each & space.elements) for each in space.components(space.start))
    home = {space.ids[e]: number for number, own in enumerate(components) for e in own}
    homes = [{home[e] for e in ids if e in home} for ids in checked(named)]
    last = {number: index for index, own in enumerate(homes) for number in own}
    start = end = 0
    for index, own in enumerate(homes):
        end = max([end, index, *(last[number] for number in own)])
        if index == end:
            yield range(start, end + 1)
            start = end + 1


@game_of.register
def _sequence(sequence: SequencePolicy, instance: Instance) -> Game:
    """A position is the number of a run, and a position in that run's own game."""
    games = [
        game_of(sequence.policies[run[0]], instance)
        if len(run) == 1
        else game_of_run(sequence, run, instance)
        for run in runs(sequence, instance)
    ]
    games = [game for game in games if game.start is not None]
    starts: list[Hashable] = [*((number, game.start) for number, game in enumerate(games)), None]

    def step(now: tuple[int, Hashable]) -> Step:
        number, position = now
        verb, e, moves = games[number].step(position)
        return Step(
            verb, e, [m._replace(to=starts[number + 1] if m.to is None else (number, m.to)) for m in moves]
        )

    return Game(starts[0], step)


def game_of_run(sequence: SequencePolicy, run: range, instance: Instance) -> Game:
    """Returns the game of policies that affect one another.

    A position is a policy's index, a place in its order or a node of its tree, and the merged state of all
    that the policies from there on name.
    """
    policies = sequence.policies
    named = [[e for _, ids in policies[index].named_ids() for e in ids] for index in reversed(run)]
    space = Space.of(instance, list(dict.fromkeys(e for ids in named for e in ids)))
    bit = {e: index for index, e in enumerate(space.ids)}
    masks = accumulate((mask_of(bit[e] for e in ids) for ids in named), or_)
    ahead: dict[int, int] = dict(zip(reversed(run), masks, strict=True))

    @cache
    def still_listed(index: int, place: int, order: tuple[str, ...]) -> int:
        return mask_of(bit[e] for e in order[place:]) | ahead.get(index + 1, 0)

    def position(index: int, place: int | None, state: int) -> tuple[int, int, int] | None:
        """Returns the position of the next probe at or after this place, where None is a policy's end."""
        for number in range(index, run.stop):
            policy = policies[number]
            if isinstance(policy, TreePolicy):
                if place is not None and policy.nodes:
                    return number, place, space.only(state, ahead[number])
            else:
                for turn in range(place or 0, len(policy.order)):
                    if state >> bit[policy.order[turn]] & 1 and policy.sample.get(policy.order[turn], 1):
                        return number, turn, space.only(state, still_listed(number, turn, policy.order))
            place = 0
        return None

    def step(now: tuple[int, int, int]) -> Step:
        index, place, state = now
        policy = policies[index]
        e, *places = (
            Node(policy.order[place], place + 1, place + 1)
            if isinstance(policy, OrderPolicy)
            else policy.nodes[place]
        )
        if not state >> bit[e] & 1:
            cause = f"it can be reached when {shown(e)} may not be probed"
            raise InputError(cause, f"policies[{index}]", f"nodes[{place}]")
        coin = to_fmpq(policy.sample.get(e, 1) if isinstance(policy, OrderPolicy) else 1)
        active, inactive = map(position, [index] * 2, places, space.after(state, bit[e]))
        moves = probe_moves(instance.by_id[e], active, inactive, coin)
        if coin == 1:
            return Step("probe", e, moves)
        return Step(
            "maybe probe", e, [*moves, Move("skipped", 1 - coin, ZERO, position(index, place + 1, state))]
        )

    return Game(position(run.start, 0, space.start), step, turn=lambda now: now[0])
