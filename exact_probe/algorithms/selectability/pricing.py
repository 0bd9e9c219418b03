"""The best deterministic policy at given prices, offline and online.

Elements are numbered by their place in `ids`. An element's price is w·p, so a policy earns the sum of each
price times its chance to select that element when it is active.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from flint import fmpq

from ...base.bits import first, members
from ...base.limits import check, checked
from ...base.rationals import ONE, ZERO
from ...base.validation import Json
from ...engines.states.space import Space
from ...model.system import System


class Column(NamedTuple):
    """A policy's chance to select each element when active. `form` writes it out, in about `size` entries."""

    selected: Sequence[fmpq]
    form: Callable[[], Json]
    size: int


class Offline:
    """Having seen all active elements, the best policy selects the heaviest independent set of them."""

    def __init__(self, inner: System, ids: Sequence[str], chances: Sequence[fmpq]) -> None:
        self.ids, self.chances = ids, chances
        self.sets = [0]
        self.masses = [ONE]  # of each set of active elements
        for e, p in enumerate(chances):
            grown = (some | 1 << e for some in checked(self.sets))
            self.sets += [some for some in grown if inner.allows_ids(ids[f] for f in members(some))]
            self.masses = [mass * share for share in (1 - p, p) for mass in checked(self.masses)]

    def best(self, prices: Sequence[fmpq]) -> Column:
        """Returns the policy that earns most."""
        weights = [price / p for price, p in zip(prices, self.chances, strict=True)]
        worth = {0: ZERO}
        for some in checked(self.sets[1:]):
            worth[some] = worth[some & some - 1] + weights[first(some)]
        # Of two sets that weigh the same, one that contains the other comes first.
        ranked = sorted(self.sets, key=lambda some: (worth[some], some), reverse=True)
        place = {some: index for index, some in enumerate(ranked)}
        choice: list[int] = []  # for each set of active elements, the place of its first subset
        taken: dict[int, fmpq] = {}
        for active, mass in enumerate(checked(self.masses)):
            own = place[active] if active in place else min(choice[active ^ 1 << e] for e in members(active))
            choice.append(own)
            if mass:
                taken[own] = taken.get(own, ZERO) + mass
        selected = [ZERO] * len(self.ids)
        for index, mass in checked(taken.items()):
            for e in members(ranked[index]):
                selected[e] += mass
        listed = [ranked[index] for index in sorted(taken) if ranked[index]]
        given_active = [chance / p for chance, p in zip(selected, self.chances, strict=True)]
        return Column(given_active, partial(self._form, listed), len(listed))

    def _form(self, listed: list[int]) -> Json:
        return {"kind": "priority", "sets": [[self.ids[e] for e in members(some)] for some in listed]}


class Online:
    """A dynamic program over the merged states of the inner side, in the order of `ids` or a random one.

    Elements are independent, so what a declined element showed is of no use later. One that can no longer
    be selected is forgotten, which leaves the others in a uniformly random order if all were.
    """

    def __init__(self, inner: System, ids: Sequence[str], chances: Sequence[fmpq], *, random: bool) -> None:
        self.ids, self.chances = ids, chances
        space = Space(ids, inner)
        # A move leaves fewer live elements, so the states are numbered level by level.
        levels: list[dict[int, list[tuple[int, int, int]]]] = [{} for _ in range(len(ids) + 1)]

        def reach(state: int) -> int:
            state = space.reduce(state) if state & space.elements else 0
            levels[(state & space.elements).bit_count()].setdefault(state, [])
            return state

        reach(space.start)
        for level in levels[:0:-1]:
            for state, moves in checked(level.items()):
                live = state & space.elements
                for e, taken, passed in space.after_each(state, live if random else live & -live):
                    moves.append((e, reach(taken), reach(passed)))
        states = (state for level in reversed(levels) for state in level)
        number = {state: index for index, state in enumerate(checked(states))}
        # For each state, and each element that may come next: the states if it is selected, and if not.
        self.moves = tuple(
            tuple((e, number[taken], number[passed]) for e, taken, passed in moves)
            for level in reversed(levels)
            for moves in checked(level.values())
        )

    def best(self, prices: Sequence[fmpq]) -> Column:
        """Returns the policy that earns most."""
        chances, moves = self.chances, self.moves
        values = [ZERO] * len(moves)
        wanted = [0] * len(moves)  # for each state, the elements to select if they come next and are active
        for state in reversed(range(len(moves) - 1)):
            check()
            value = ZERO
            for e, taken, passed in moves[state]:
                value += values[passed]
                if (gain := prices[e] + chances[e] * (values[taken] - values[passed])) >= 0:
                    value += gain
                    wanted[state] |= 1 << e
            values[state] = value / len(moves[state])
        masses = [ONE] + [ZERO] * (len(moves) - 1)
        selected = [ZERO] * len(chances)
        reached = {}
        for state, mass in enumerate(masses):
            if mass and moves[state]:
                check()
                reached[state] = wanted[state]
                share = mass / len(moves[state])
                for e, taken, passed in moves[state]:
                    if wanted[state] >> e & 1:
                        selected[e] += share
                        masses[taken] += (active := share * chances[e])
                        masses[passed] += share - active
                    else:
                        masses[passed] += share
        return Column(selected, partial(self._form, reached), len(reached))

    def _form(self, reached: dict[int, int]) -> Json:
        """Returns the policy as nodes, the first at the start. States that act alike share one."""
        Ways = tuple[tuple[int, int | None], ...]
        nodes: dict[tuple[Ways, Ways], int] = {}
        node_of: dict[int, int | None] = {}
        for state, wanted in reversed(reached.items()):
            moves = self.moves[state]
            select = tuple((e, node_of.get(taken)) for e, taken, _ in moves if wanted >> e & 1)
            decline = tuple((e, node_of.get(passed)) for e, _, passed in moves)
            if not select and len({to for _, to in decline}) == 1:
                node_of[state] = decline[0][1]
            else:
                node_of[state] = nodes.setdefault((select, decline), len(nodes))

        def named(ways: Ways) -> Json:
            # Each node was made after all that it leads to, so the last one made is the start.
            return {self.ids[e]: None if to is None else len(nodes) - 1 - to for e, to in ways}

        listed = [{"select": named(select), "pass": named(decline)} for select, decline in reversed(nodes)]
        return {"kind": "online", "nodes": listed}
