"""The best mixture of policies, and the hardest weights.

A scheme is a mixture of deterministic policies, so c is the value of an LP with a column for each policy.
The LP over some of the columns bounds c from below. Any prices bound it from above: a scheme that selects
every element with chance c earns c times their sum, and earns no more than the best single policy. Adding
the best policy at the LP's own prices until it gains nothing makes the two bounds meet.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import partial
from itertools import permutations

from flint import fmpq

from ...base.limits import check, checked
from ...base.rationals import ONE, ZERO, to_fmpq, to_fraction, total
from ...base.validation import one_of, require_type
from ...engines.simplex import LinearProgram
from ...errors import LimitReached
from ...model.instance import Instance
from ...model.results import Unfinished
from ...model.selectability import ARRIVALS, SchemePolicy, Selectability, SelectabilityBounds
from .pricing import Column, Offline, Online

_GRID = 2**24  # trial prices are multiples of its inverse, which keeps their numbers short
_MOST_ENTRIES = 100_000  # at a limit, writing out a larger scheme would take too long


def selectability(instance: Instance, arrival: str = "given") -> Selectability:
    """Returns the largest c such that a scheme selects each active element with chance c, and both proofs.

    Only the inner side and p count. Elements with p = 0 are left out, and c is 1 if there are no others.
    The scheme sees all active elements at once ("offline"), or decides on each as it comes: in the
    instance's order ("given"), in a uniformly "random" one, or in the known order that is "worst". At a
    limit, LimitReached carries proven `lower` and `upper` bounds.

    Time: exponential. Each round of column generation visits at most 2ⁿ states, or 3ⁿ in a random order,
    and "worst" tries up to n! orders. Source: the offline schemes are those of Section 3 of Gupta and
    Nagarajan (IPCO 2013), and the online ones are after Feldman, Svensson and Zenklusen.

    >>> from exact_probe import Element, Instance, Uniform
    >>> three = Instance([Element(e, "1/3") for e in "abc"], inner=[Uniform(1)])
    >>> selectability(three).value, selectability(three, "random").value
    (Fraction(3, 5), Fraction(19, 27))
    """
    result = selectability_or_bounds(instance, arrival)
    if isinstance(result, SelectabilityBounds):
        reached = LimitReached(result.bounds.reason)
        reached.lower, reached.upper = result.bounds.lower, result.bounds.upper
        raise reached
    return result


def selectability_or_bounds(instance: Instance, arrival: str) -> Selectability | SelectabilityBounds:
    """Returns the selectability, or at a limit its bounds with their proofs."""
    require_type("instance", instance, Instance)
    one_of("arrival", arrival, ARRIVALS)
    ids = [each.id for each in instance.elements if each.p]
    below = above = _Proofs(instance, ids)
    try:
        below.start()
        if below.lower < below.upper and arrival == "offline":
            below.improve(Offline(instance.inner, ids, below.chances).best)
        elif below.lower < below.upper and arrival != "worst":
            below.improve(Online(instance.inner, ids, below.chances, random=arrival == "random").best)
        elif below.lower < below.upper:
            # Until every order is done, only the first scheme, which heeds no order, proves a lower bound.
            seen: set[Hashable] = set()
            for order in permutations(ids):
                own = _Proofs(instance, order)
                online = Online(instance.inner, order, own.chances, random=False)
                # Orders with the same states and chances differ only in their names.
                if (shape := (online.moves, tuple(own.chances))) not in seen:
                    seen.add(shape)
                    try:
                        own.start()
                        own.improve(online.best, enough=above.upper)
                    finally:
                        above = own if own.upper < above.upper else above
            below = above
    except LimitReached as reached:
        return _result(arrival, below, above, str(reached))
    return _result(arrival, below, above)


class _Proofs:
    """For these elements in this order: a `mixture` that proves `lower`, and `prices` that prove `upper`."""

    def __init__(self, instance: Instance, ids: Sequence[str]) -> None:
        self.instance, self.ids = instance, ids
        self.chances = [to_fmpq(instance.by_id[e].p) for e in ids]
        self.mixture = [(ONE, self._subset([]))]
        self.lower = ZERO if ids else ONE
        self.prices = self._only(ids[:1])
        self.upper = ONE

    def start(self) -> None:
        """Splits the elements into k independent sets. Drawing one of them beforehand gives c >= 1/k."""
        allows = self.instance.inner.allows_ids
        if loops := [e for e in checked(self.ids) if not allows([e])]:
            self.prices, self.upper = self._only(loops[:1]), ZERO
        elif self.ids:
            sets, left = [], dict.fromkeys(self.ids)
            while left:
                sets.append(self.instance.inner.maximal_in_order(left))
                for e in sets[-1]:
                    del left[e]
            self.mixture = [(ONE / len(sets), self._subset(some)) for some in checked(sets)]
            self.lower = ONE / len(sets)

    def improve(self, best: Callable[[Sequence[fmpq]], Column], enough: fmpq = ONE) -> None:
        """Adds the `best` policies until the bounds meet, or the lower one is `enough`."""
        program = LinearProgram()
        least = program.add_column(1)
        rows = [program.add_row({least: 1}, 0) for _ in checked(self.ids)]
        whole = program.add_row({}, 1, equal=True)
        columns: dict[int, Column] = {}

        def add(column: Column) -> None:
            entries = {whole: ONE} | {row: -column.selected[row] for row in rows}
            columns[program.add_column(0, entries)] = column

        for _, column in self.mixture:
            add(column)
        add(self._priced(best, [ONE] * len(rows)))
        while self.lower < min(self.upper, enough):
            solution = program.solve()
            used = [(solution.x[variable], column) for variable, column in columns.items()]
            self.lower, self.mixture = solution.value, [pair for pair in used if pair[0]]
            prices = solution.prices[:whole]
            # The LP's prices swing widely. Those nearer to the hardest so far need far fewer rounds.
            near = [fmpq((_GRID * (a + 3 * b)).floor()) for a, b in zip(prices, self.prices, strict=True)]
            for trial in (near, prices):
                if self.lower < min(self.upper, enough):
                    column = self._priced(best, trial)
                    if _dot(prices, column.selected) > self.lower:
                        add(column)
                        break

    def _priced(self, best: Callable[[Sequence[fmpq]], Column], prices: Sequence[fmpq]) -> Column:
        """Returns the best policy at these prices, and keeps them if they are the hardest so far."""
        column, whole = best(prices), total(prices)
        if (bound := _dot(prices, column.selected) / whole) < self.upper:
            self.upper, self.prices = bound, [price / whole for price in prices]
        return column

    def _only(self, some: Iterable[str]) -> list[fmpq]:
        among = set(some)
        return [ONE if e in among else ZERO for e in self.ids]

    def _subset(self, some: list[str]) -> Column:
        return Column(self._only(some), partial(dict, kind="subset", elements=some), 1)


def _dot(prices: Sequence[fmpq], chances: Sequence[fmpq]) -> fmpq:
    check()
    return total(price * chance for price, chance in zip(prices, chances, strict=True))


def _result(
    arrival: str, below: _Proofs, above: _Proofs, reason: str | None = None
) -> Selectability | SelectabilityBounds:
    """Returns the scheme of `below` with the weights of `above`, as bounds if there is a `reason`."""
    ids = above.instance.ids
    chances = dict.fromkeys((e for e in ids if above.instance.by_id[e].p), ZERO)
    scheme = []
    for share, column in below.mixture:
        own = {e: chance for e, chance in zip(below.ids, column.selected, strict=True) if chance}
        chances |= {e: chances[e] + share * chance for e, chance in own.items()}
        scheme.append(SchemePolicy(to_fraction(share), {e: to_fraction(own[e]) for e in own}, column.form))
    priced = zip(above.ids, above.prices, above.chances, strict=True)
    weights = {e: to_fraction(price / p) for e, price, p in priced if price}
    selected = {e: to_fraction(chance) for e, chance in chances.items()}
    order = {"given": ids, "worst": tuple(dict.fromkeys([*above.ids, *ids]))}.get(arrival)
    if reason is None or below.lower == above.upper:
        return Selectability(arrival, order, selected, weights, tuple(scheme), to_fraction(above.upper))
    if sum(column.size for _, column in below.mixture) > _MOST_ENTRIES:
        scheme = []
    bounds = Unfinished("limit", reason, to_fraction(below.lower), to_fraction(above.upper))
    return SelectabilityBounds(arrival, order, selected, weights, tuple(scheme), bounds)
