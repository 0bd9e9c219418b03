"""From a game to its diagram: a box for each position within the depth, with its exact value."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Iterable
from functools import cache
from typing import Any

from flint import fmpq

from ...base.limits import check
from ...base.rationals import ONE, ZERO, to_fraction, total
from ...engines.evaluation.steps import Game, Move
from ...model.policies import TreePolicy
from .diagram import Box, Branch, Diagram, amount, name, worth

_READABLE = 60  # boxes, when no depth is given

_EXPLAINED = {
    "maybe probe": "maybe probe: a coin decides whether to probe or to skip.",
    "draw": "draw: of the elements that are still allowed, each is as likely to have the next turn.",
    "simulate": "simulate: past its deadline, an element takes room, but no time, and earns nothing.",
}


def unfold(game: Game, depth: int | None) -> Diagram:
    """Returns the diagram of the game's first `depth` steps."""
    if game.start is None:
        return Diagram([Box("probe", 0, ["stop", "value 0"], [])], [])
    game = game._replace(step=cache(game.step))
    brief = depth is None
    levels, depth = _levels(game.start, lambda at: (move.to for move in game.step(at).moves), depth)
    index = {position: number for number, position in enumerate(levels)}
    values = _values(game, levels)
    boxes, verbs = [], set()
    for position, level in levels.items():
        check()
        value = worth(to_fraction(values[position]), brief=brief and level > 0)
        if level == depth:
            boxes.append(Box("cut", level, ["…", value], []))
            continue
        verb, e, moves = game.step(position)
        verbs.add(verb)
        branches = [Branch(name(move.outcome), _odds(move, brief), index.get(move.to)) for move in moves]
        boxes.append(
            Box(
                "probe" if verb == "probe" else "chance",
                level,
                [f"{verb} {name(e)}" if e else verb, value],
                branches,
            )
        )
    notes = ["A value is the expected weight still to come."]
    notes += [note for verb, note in _EXPLAINED.items() if verb in verbs]
    return Diagram(boxes, notes).cut_at(depth)


def bare_tree(tree: TreePolicy) -> Diagram:
    """Returns the diagram of a tree without its instance, and so without chances and values."""
    if not tree.nodes:
        return Diagram([Box("probe", 0, ["stop"], [])], [])
    levels, depth = _levels(0, lambda at: tree.nodes[at][1:], None)
    index = {position: number for number, position in enumerate(levels)}
    boxes = []
    for position, level in levels.items():
        e, active, inactive = tree.nodes[position]
        branches = [Branch("active", "", index.get(active)), Branch("inactive", "", index.get(inactive))]
        boxes.append(Box("probe", level, [f"probe {name(e)}"], branches))
    return Diagram(boxes, ["draw(instance, policy) adds chances and values."]).cut_at(depth)


def _levels(
    start: Hashable, following: Callable[[Any], Iterable[Hashable]], depth: int | None
) -> tuple[dict[Any, int], int]:
    """Returns each position's distance from the start, and the distance at which they are cut."""
    levels = {start: 0}
    last, level = [start], 0
    while last and level != depth:
        check()
        reached = dict.fromkeys(to for position in last for to in following(position))
        last = [to for to in reached if to is not None and to not in levels]
        if depth is None and last and len(levels) + len(last) > _READABLE:
            break
        level += 1
        levels |= dict.fromkeys(last, level)
    return levels, level


def _values(game: Game, drawn: Collection[Hashable]) -> dict[Hashable, fmpq]:
    """Returns the expected weight to come at each position. It keeps its own stack, for long chains."""
    values: dict[Hashable, fmpq] = {None: ZERO}
    waiting: dict[Hashable, list[tuple[fmpq, fmpq, Hashable]]] = {}
    stack = [game.start]
    while stack:
        check()
        position = stack[-1]
        if position in values:
            stack.pop()
        elif position in waiting:
            terms = waiting.pop(position)
            values[position] = total(share * (gain + values[to]) for share, gain, to in terms)
        else:
            # Beyond the picture, separate components are valued apart, which can be exponentially quicker.
            components = [] if position in drawn else game.components(position)
            if len(components) > 1:
                waiting[position] = [(ONE, ZERO, component) for component in components]
            else:
                waiting[position] = [(m.chance, m.gain, m.to) for m in game.step(position).moves]
            stack += (to for _, _, to in waiting[position])
    return values


def _odds(move: Move, brief: bool) -> str:
    chance, gain = (amount(to_fraction(each), brief=brief) for each in (move.chance, move.gain))
    return f"{chance} (+{gain})" if move.gain else chance
