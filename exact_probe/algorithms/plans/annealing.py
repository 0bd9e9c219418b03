"""A good order by simulated annealing, for rows that count up to small capacities, as in a matching market.

An order is tried on thousands of drawn outcomes at once, each one bit of an integer. Drawn outcomes keep the
correlations that make a good order: if a swap fails, both of its pairs are free again. The order is kept in
pieces that share no row and have a limited size, so that each can be proven on its own.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import inf, log
from random import Random
from typing import NamedTuple, TypeAlias

from ...base.limits import checked, seconds_left
from .incidence import Incidence

# Elements with their new times in the order, where None takes one out.
_Change: TypeAlias = list[tuple[int, float | None]]

_LARGEST_CAPACITY = 6  # a larger one is taken for this, which only misleads the search a little
_DRAWS = 2048, 16384  # outcomes at the start and at the end: their noise cools with the temperature
_REDRAW_AFTER = 400  # moves, so that the order cannot fit itself to one set of outcomes
# As shares of what an element of the order earns on average:
_TEMPERATURE = 0.03
_CHARGE = 0.004  # for each element, which keeps pieces short


class _Piece(NamedTuple):
    elements: list[int]
    worth: float


def can_anneal(incidence: Incidence) -> bool:
    """Returns whether every rule is a row that counts, up to a small capacity or beside a row that does."""
    small = {frozenset(row.sizes) for row in incidence.rows if row.capacity <= _LARGEST_CAPACITY}
    plain = all(row.counts and frozenset(row.sizes) in small for row in incidence.rows)
    return plain and not incidence.rowless and not incidence.instance.has_deadlines


class Annealer:
    """Rows on the same elements make one vertex. `time` places each element of the order."""

    def __init__(self, incidence: Incidence, random: Random) -> None:
        self.incidence, self.random = incidence, random
        vertices: dict[frozenset[int], int] = {}
        # For each element and each of its rows: (vertex, whether only a success counts, the row's counters).
        self.counters: list[list[tuple[int, bool, range]]] = [[] for _ in incidence.elements]
        self.counter_count = 0
        for row in checked(incidence.rows):
            own = range(self.counter_count, self.counter_count + min(row.capacity, _LARGEST_CAPACITY) - 1)
            self.counter_count = own.stop
            vertex = vertices.setdefault(frozenset(row.sizes), len(vertices))
            for e in row.sizes:
                self.counters[e].append((vertex, row.side == "inner", own))
        self.members = [sorted(elements) for elements in vertices]
        self.ends = [tuple(dict.fromkeys(vertex for vertex, _, _ in own)) for own in self.counters]
        self.seats = [
            tuple(vertex for vertex, inner, _ in own if inner) or ends
            for own, ends in zip(self.counters, self.ends, strict=True)
        ]
        self.at: list[set[int]] = [set() for _ in vertices]
        self.time: dict[int, float] = {}
        self.piece: dict[int, _Piece] = {}
        self.active: dict[int, int] = {}
        self.draws = 0
        self.charge = 0.0
        self.annealed = False

    def run(self, y: Sequence[float], effort: int, largest: int) -> list[list[int]]:
        """Returns orders of at most `largest` elements, after `effort` moves for each element in y's support.

        It goes on from the last run, so that pieces grow side by side as `largest` does. It cools faster if
        the limit would otherwise cut it short.
        """
        gain, random = self.incidence.gain, self.random
        support = sorted((e for e, share in enumerate(y) if share > 1e-6), key=lambda e: -y[e] * gain[e])
        usual = sum(y[e] * gain[e] for e in support) / max(len(support), 1)
        self.charge, seconds = _CHARGE * usual, seconds_left()
        if not self.annealed:
            self._start(support, y, largest)
        self.annealed = effort > 0
        likely = [[*own, *[e for e in own if y[e] > 1e-6] * (1 + len(own) // 4)] for own in self.members]
        moves = effort * len(support)
        for made in range(0, moves, _REDRAW_AFTER):
            done = max(made / moves, 1.1 * (1 - seconds_left() / seconds) if 0 < seconds < inf else 0)
            if done >= 1 or not self.time:
                break
            self._draw(int(_DRAWS[0] * (_DRAWS[1] / _DRAWS[0]) ** done**2))
            temperature, listed = _TEMPERATURE * usual * (1 - done) ** 2, list(self.time)
            for e in checked(random.choices(listed, k=_REDRAW_AFTER)):
                if e in self.time and self.ends[e] and (change := self._move(e, likely)):
                    self._try(change, largest, -temperature * log(1 - random.random()))
        return [sorted(piece.elements, key=self.time.__getitem__) for piece in self._pieces(self.time)]

    def _start(self, support: Sequence[int], y: Sequence[float], largest: int) -> None:
        self.time.clear()
        self.at = [set() for _ in self.at]
        self._draw(_DRAWS[0])
        for e in checked(support):
            self._try([(e, 1 - y[e])], largest, 0)

    def _move(self, e: int, likely: Sequence[Sequence[int]]) -> _Change:
        """Returns a random change near the element `e` of the order."""
        random, time, seats = self.random, self.time, self.seats
        kind, new = random.random(), random.choice(likely[random.choice(seats[e])])
        if kind < 0.08:
            return [(e, None)]
        if kind < 0.2 or new == e:
            return [(e, random.random())]
        if new in time:
            return [(new, time[e]), (e, time[new])]
        if kind < 0.4:
            return [(new, random.random() if kind < 0.3 else random.gauss(time[e], 0.02))]
        change: _Change = [(e, None), (new, time[e])]
        rivals = [f for vertex in seats[new] if vertex not in seats[e] for f in self.at[vertex]]
        if kind > 0.6 and rivals:
            # An alternating path: a rival at the new element's far end leaves, and its partner finds another.
            rival = random.choice(rivals)
            change.append((rival, None))
            if partners := [vertex for vertex in seats[rival] if vertex not in seats[new]]:
                others = likely[random.choice(partners)]
                if kind > 0.72:
                    freed = {vertex for vertex in seats[e] if vertex not in seats[new]}
                    others = [f for f in others if not freed.isdisjoint(seats[f])] or others
                if (last := random.choice(others)) not in time and last != new:
                    change.append((last, time[rival]))
        return change

    def _try(self, change: _Change, largest: int, slack: float) -> None:
        """Makes the change, unless it loses more than `slack` or makes a piece too large."""
        before = [(e, self.time.get(e)) for e, _ in change]
        old = self._pieces(f for e, _ in change for vertex in self.ends[e] for f in self.at[vertex])
        self._set(change)
        elements = {f for piece in old for f in piece.elements}.union(e for e, _ in change) & self.time.keys()
        if len(elements) <= largest or all(len(each) <= largest for each in self._components(elements)):
            worth = self._worth(elements)
            if worth >= sum(piece.worth for piece in old) - slack:
                components = self._components(elements)
                for each in components:
                    self._keep(_Piece(each, worth if len(components) == 1 else self._worth(each)))
                return
        self._set(before)

    def _worth(self, elements: Iterable[int]) -> float:
        """Returns the mean weight that these elements of the order earn, less their charge.

        Bit n of a counter, or of `closed`, stands for outcome n. A row has a counter for each unit but its
        last.
        """
        every, gain, earned = (1 << self.draws) - 1, self.incidence.gain, 0.0
        counted, closed = [0] * self.counter_count, [0] * len(self.at)
        order = sorted(elements, key=self.time.__getitem__)
        for e in order:
            shut = 0
            for vertex in self.ends[e]:
                shut |= closed[vertex]
            probed = every ^ shut
            earned += gain[e] * probed.bit_count()
            hit = probed & (self.active.get(e) or self._drawn(e))
            for vertex, inner, counters in self.counters[e]:
                carry = hit if inner else probed
                for counter in counters:
                    had = counted[counter]
                    counted[counter] = had | carry
                    carry &= had
                closed[vertex] |= carry
        return earned / self.draws - self.charge * len(order)

    def _drawn(self, e: int) -> int:
        """Returns the outcomes in which `e` is active. Each binary digit of p, last first, mixes in fair
        bits.
        """
        digits, active = min(round(self.incidence.p[e] * 4096), 4095), 0
        for place in range(12):
            fair = self.random.getrandbits(self.draws)
            active = active | fair if digits >> place & 1 else active & fair
        self.active[e] = active
        return active

    def _draw(self, count: int) -> None:
        self.draws = count
        self.active.clear()
        for piece in checked(self._pieces(self.time)):
            self._keep(_Piece(piece.elements, self._worth(piece.elements)))

    def _components(self, elements: Iterable[int]) -> list[list[int]]:
        left, found = set(elements), []
        while left:
            found.append([left.pop()])
            for e in found[-1]:
                for vertex in self.ends[e]:
                    if near := left & self.at[vertex]:
                        found[-1] += near
                        left -= near
        return found

    def _pieces(self, elements: Iterable[int]) -> list[_Piece]:
        return list({id(self.piece[e]): self.piece[e] for e in elements}.values())

    def _keep(self, piece: _Piece) -> None:
        self.piece.update(dict.fromkeys(piece.elements, piece))

    def _set(self, change: _Change) -> None:
        for e, time in change:
            if time is None:
                self.time.pop(e, None)
            else:
                self.time[e] = time
            for vertex in self.ends[e]:
                (self.at[vertex].discard if time is None else self.at[vertex].add)(e)


def with_reserves(incidence: Incidence, orders: Sequence[Sequence[int]]) -> list[list[int]]:
    """Returns the orders, each followed by other elements that share no row with any other order.

    They are seldom reached, but give the endgame more to choose from.
    """
    owner = {row: index for index, order in enumerate(orders) for e in order for row in incidence.rows_of[e]}
    longer, listed = [list(order) for order in orders], {e for order in orders for e in order}

    def leaves(e: int) -> bool:
        return any(row not in owner and incidence.rows[row].side == "inner" for row in incidence.rows_of[e])

    others = [e for e in checked(range(len(incidence.elements))) if e not in listed]
    for outward, _, e in checked(sorted((leaves(e), -incidence.gain[e], e) for e in others)):
        owners = {owner[row] for row in incidence.rows_of[e] if row in owner}
        if len(owners) == 1:
            index = owners.pop()
            if len(longer[index]) < len(orders[index]) * (1.1 if outward else 2) + 2:
                longer[index].append(e)
                owner.update(dict.fromkeys(incidence.rows_of[e], index))
    return longer
