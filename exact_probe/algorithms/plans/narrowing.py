"""The steps that narrow a gap, from the quick and rough to the slow and fine."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from itertools import zip_longest
from math import inf
from random import Random
from typing import TypeAlias

from ...base.limits import limit, seconds_left
from ...base.rationals import to_fraction, total
from ...errors import LimitReached
from ...model.policies import OrderPolicy, Policy, SequencePolicy
from ...model.results import Relaxation
from ..quick_bounds import greedy_set
from .annealing import Annealer, can_anneal, with_reserves
from .bracket import Bracket
from .incidence import Incidence
from .pieces import Piece, follow_list
from .split import Splitter

Step: TypeAlias = Callable[[], object]
_Key: TypeAlias = Callable[[int], tuple[float, ...]]

# For each run of the annealer: moves for each element, the size of a piece, and that of its endgame.
_ANNEALING = [(0, 8, 0), (25, 22, 7), (80, 30, 8), (150, 38, 9), (250, 46, 10), (350, 54, 11), (500, 62, 11)]
_RESTARTS = 3
_SPLITTING = 80, 12_000  # the most rounds and pivots of one step, so that the lower bound gets its turns
_NEIGHBOURHOODS = [6, 6, 8, 8, 10, 10, 11]  # their sizes, in turn
_MOST_STATES = 150_000  # of one list


class Narrowing:
    """Offers ever better policies and proofs to a bracket. Any step may be cut short, or left out."""

    def __init__(self, bracket: Bracket, natural: Relaxation | None) -> None:
        self.bracket = bracket
        self.incidence = incidence = Incidence(bracket.instance)
        self.random = Random(0)
        self.cuts = natural.dual.rows if natural and natural.dual else ()
        self.y = [float(natural.y[e.id]) if natural else 1.0 for e in incidence.elements]
        self.splitter = Splitter(incidence, self.cuts)
        self._proven = inf  # the splitter's bound at its last proof

    def steps(self) -> Iterator[Step]:
        """Yields the steps on the two bounds in turn."""
        for pair in zip_longest(self._lower_steps(), self._upper_steps()):
            yield from filter(None, pair)

    def _upper_steps(self) -> Iterator[Step]:
        for size in (0, *_NEIGHBOURHOODS):
            yield partial(self._split, size)
            for _ in range(5):
                if not self.splitter.converged:
                    yield partial(self._split, 0)

    def _split(self, size: int) -> None:
        if size:
            self.splitter.add_neighbourhoods(size, self.random)
        with suppress(LimitReached), limit(0.75 * seconds_left()):
            self.splitter.improve(*_SPLITTING)
        self.y = self.splitter.y if any(self.splitter.y) else self.y
        if self.splitter.bound < self._proven * (1 - 1e-9):  # an exact proof can take seconds
            self.bracket.offer_proof(self.splitter.proof())
            self._proven = self.splitter.bound

    def _lower_steps(self) -> Iterator[Step]:
        yield from self._annealing_steps(_ANNEALING)
        yield from self._list_steps()
        for _ in range(_RESTARTS):
            yield from self._annealing_steps(_ANNEALING[1:])

    def _annealing_steps(self, runs: Sequence[tuple[int, int, int]]) -> Iterator[Step]:
        if can_anneal(self.incidence):
            annealer = cache(partial(Annealer, self.incidence, self.random))  # made inside a step
            yield from (partial(self._anneal, annealer, *settings) for settings in runs)

    def _list_steps(self) -> Iterator[Step]:
        # Lists grow until they cannot be proven. The ways to sort and follow them that lag behind drop out.
        values = {(key, skips): 0.0 for key in self._sort_keys() for skips in (False, True)}
        extra = 6
        while values:
            ways, values = values, {}
            yield partial(self._lists, extra, list(ways), values)
            leading = sorted(values, key=values.__getitem__, reverse=True)
            values = {way: values[way] for way in leading[: 6 if extra < 12 else 2]}
            if extra >= len(self.y):
                return
            extra += extra // 2

    def _anneal(self, annealer: Callable[[], Annealer], effort: int, largest: int, endgame: int) -> None:
        with limit(0.75 * seconds_left()):
            orders = annealer().run(self.y, effort, largest)
        longer = with_reserves(self.incidence, orders) if effort else orders
        pieces = [self._piece(*lists, endgame) for lists in zip(longer, orders, strict=True)]
        self.bracket.offer_policy(to_fraction(total(piece.value for piece in pieces)), _joined(pieces))

    def _piece(self, longer: list[int], order: list[int], endgame: int) -> Piece:
        """Returns the best policy that can be proven: the endgame gives way, then the reserves, then the
        order.
        """
        while not (piece := follow_list(self.incidence, longer, _MOST_STATES, endgame)):
            if endgame <= 7:
                longer = longer[: min(len(order), len(longer) * 3 // 4)]
            endgame = min(endgame, 7)
        return piece

    def _lists(
        self, extra: int, ways: Sequence[tuple[_Key, bool]], values: dict[tuple[_Key, bool], float]
    ) -> None:
        """Tries the elements that no outcome can block, with `extra` others."""
        incidence, instance = self.incidence, self.bracket.instance
        cost = self._costs()
        ranked = sorted(
            range(len(cost)), key=lambda e: (-round(self.y[e], 6), -incidence.gain[e] / (cost[e] or 1e-300))
        )
        ids = [incidence.elements[e].id for e in ranked]
        # While the outer side cannot bind, a state need not remember it. So the elements that fit it go
        # first.
        probed = list(greedy_set(instance.outer_with_chain, ids))
        sure = list(greedy_set(instance.inner, probed))
        chosen = [incidence.position[e] for e in dict.fromkeys([*sure, *probed, *ids])][: len(sure) + extra]
        pieces: dict[tuple[tuple[int, ...], bool], Piece | None] = {}
        for key, skips in ways:
            order = tuple(sorted(chosen, key=key))
            if (order, skips) in pieces:
                continue
            pieces[order, skips] = piece = follow_list(
                incidence, order, _MOST_STATES, 0 if skips else 6, skips
            )
            if piece:
                values[key, skips] = float(to_fraction(piece.value) / incidence.unit)
                self.bracket.offer_policy(to_fraction(piece.value), piece.policy)
            elif not skips:
                return  # the other ways have about as many states, or more

    def _costs(self, side: str | None = None) -> list[float]:
        """Returns what a probe of each element costs at the LP's prices, on one side or on both."""
        incidence = self.incidence
        cost = [0.0] * len(incidence.elements)
        for row in (row for row in self.cuts if side in (None, row.side)):
            for name, size in row.coefficients.items():
                if (e := incidence.position.get(name)) is not None:
                    share = incidence.elements[e].p if row.side == "inner" else 1
                    cost[e] += float(min(row.price * size * share / incidence.unit, Fraction(10**6)))
        return cost

    def _sort_keys(self) -> Iterator[_Key]:
        """Yields orders: by weight, by gain for what it costs inside, and by the LP; deadlines come first."""
        incidence = self.incidence
        due = [e.deadline or inf for e in incidence.elements]
        inside, outside = self._costs("inner"), self._costs("outer")
        yield lambda e: (due[e], -incidence.w[e], -incidence.p[e])
        yield lambda e: (due[e], (outside[e] - incidence.gain[e]) / (inside[e] or 1e-300), -incidence.w[e])
        yield lambda e: (due[e], -self.y[e], -incidence.w[e])


def _joined(pieces: Sequence[Piece]) -> Policy:
    """Returns one policy for pieces that share no row, the most valuable first. Orders run together."""
    policies = [piece.policy for piece in sorted(pieces, key=lambda piece: piece.value, reverse=True)]
    order = [e for policy in policies if isinstance(policy, OrderPolicy) for e in policy.order]
    parts: list[Policy] = [policy for policy in policies if not isinstance(policy, OrderPolicy)]
    parts += [OrderPolicy(order)] if order or not parts else []
    return parts[0] if len(parts) == 1 else SequencePolicy(parts)
