"""Later papers: the prophet, probing without commitment, and how far the best order and greedy fall short."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations

from flint import arb

import exact_probe as ep
from exact_probe import Instance, Uniform
from exact_probe.applications import matching_market
from exact_probe.base.rationals import Number

from .. import definitions as plain
from ..auditing.optima import best_order
from ..families import pendant_clique, rank_one
from . import algebra, recomputed
from .caching import remembering
from .findings import Finding, at_least, at_least_ball
from .hypotheses import equal_weights, inner_matching, inner_matroid, no_deadlines, no_outer
from .recomputed import Compared
from .statement import Case, Subject, family, some, statement

_LISTED_UP_TO = 10  # elements, of which the definitions list 3^n histories


def _benchmark(instance: Instance, name: str) -> Compared[Fraction]:
    value: Fraction = getattr(plain, name)(instance)
    yield recomputed.agrees(name, getattr(ep, name)(instance).value, value)
    return value


@statement(
    "benchmarks-ordered",
    "optimal ≤ noncommittal ≤ min(prophet, lp), and noncommittal_set ≤ noncommittal.",
    "1",
    up_to=_LISTED_UP_TO,
    later=True,
    picks=some(100),
)
def benchmarks_ordered(
    instance: Instance,
    *,
    pairs: Sequence[tuple[str, str]] = (
        ("noncommittal", "optimal"),
        ("prophet", "noncommittal"),
        ("lp", "noncommittal"),
        ("noncommittal", "noncommittal_set"),
    ),
) -> Iterator[Finding]:
    values = {"optimal": (yield from recomputed.optimum(instance))}
    values["lp"] = (yield from recomputed.lp(instance)).value
    for name in ("prophet", "noncommittal", "noncommittal_set"):
        values[name] = yield from _benchmark(instance, name)
    for larger, smaller in pairs:
        yield at_least(f"{larger} / {smaller}", values[larger], 1, of=values[smaller])


def _seats_and_offers(instance: Instance) -> str | None:
    for each in (*instance.inner, *instance.outer):
        if not isinstance(each, Uniform) or set(each.to_json().get("elements", instance.ids)) != set(
            instance.ids
        ):
            return "its constraints are not a number of seats and a number of offers"
    return None if instance.inner else "the seats are not limited"


def _as_hiring(corpus: Sequence[Subject]) -> Iterator[Instance]:
    for index, each in enumerate(some(50)(corpus)):
        if isinstance(each, Instance):
            seats, offers = 1 + index % 3, 2 + index % 4
            yield Instance(each.elements, [Uniform(seats)], [Uniform(offers)], f"{each.name}, as hiring")


def _poisson_share(k: arb) -> arb:
    """Returns 1 − e^−k·k^k/k!, which is E min(k, Poisson(k))/k."""
    return 1 - (k * k.log() - k - (k + 1).lgamma()).exp()


def _equal_candidates() -> Iterator[Case]:
    instance = rank_one(10)
    yield instance, hiring_order.check(instance)


@statement(
    "hiring-order",
    "After Epstein and Ma: with k seats and limited offers, the best order earns 1 − e^−k·k^k/k! of the LP.",
    "1 − e^−k·k^k/k!",
    needs=(no_deadlines, _seats_and_offers),
    witnesses=_equal_candidates,
    later=True,
    picks=_as_hiring,
)
def hiring_order(instance: Instance, *, share: Callable[[arb], arb] = _poisson_share) -> Iterator[Finding]:
    order = recomputed.within_allowance(instance, "the best order", best_order)
    yield recomputed.agrees("best order", ep.nonadaptive(instance).value, order)
    lp = yield from recomputed.lp(instance)
    if lp.value:
        seats = min(Fraction(each.to_json()["rank"]) for each in instance.inner)
        yield at_least_ball("best order / LP", order / lp.value, share, seats)


@statement(
    "noncommittal-gap",
    "After Bradac, Singla and Zuzic: with one inner matroid, noncommittal_set earns half of noncommittal.",
    "1/2",
    needs=(no_deadlines, inner_matroid),
    up_to=_LISTED_UP_TO,
    later=True,
)
def noncommittal_gap(instance: Instance, *, share: Fraction = Fraction(1, 2)) -> Iterator[Finding]:
    fixed = yield from _benchmark(instance, "noncommittal_set")
    adaptive = yield from _benchmark(instance, "noncommittal")
    yield at_least("noncommittal_set / noncommittal", fixed, share, of=adaptive)


def _on_k4(chances: Iterable[Number], name: str) -> Instance:
    rows = [(u, v, p) for (u, v), p in zip(combinations("abcd", 2), chances, strict=False)]
    return matching_market(rows, name=name)


def _chances_on_k4(corpus: Sequence[Subject]) -> Iterator[Instance]:
    """The corpus's own graphs are so sparse that the optimum nearly always equals the prophet."""
    for each in some(50)(corpus):
        if isinstance(each, Instance):
            yield _on_k4((e.p for e in each.elements), f"the chances of {each.name}, on K4")


def _four_vertices() -> Iterator[Case]:
    instance = _on_k4(["16/25"] * 6, "K4 at p = 16/25")
    yield instance, query_commit.check(instance)


@statement(
    "query-commit",
    "After Costello, Tetali and Tripathi: on an unweighted matching, the optimum earns 0.573 of the prophet.",
    "0.573",
    needs=(no_deadlines, equal_weights, inner_matching, no_outer),
    up_to=_LISTED_UP_TO,
    witnesses=_four_vertices,
    later=True,
    picks=_chances_on_k4,
)
def query_commit(instance: Instance, *, share: Fraction = Fraction("0.573")) -> Iterator[Finding]:
    optimum = yield from recomputed.optimum(instance)
    prophet = yield from _benchmark(instance, "prophet")
    yield at_least("optimum / prophet", optimum, share, of=prophet)


@family(
    "greedy-lp-gap",
    "In stochastic matching, greedy can earn less than 1/2 of the natural and of the rank LP.",
    "below 1/2; 1/4",
    algebra=(algebra.CLIQUE_LIMIT,),
    later=True,
)
def greedy_lp_gap(*, build: Callable[[int, int], Instance] = pendant_clique) -> Iterator[Case]:
    def findings(instance: Instance, n: int, patience: int) -> Iterator[Finding]:
        greedy = (yield from recomputed.greedy_value(instance)).value
        natural = (yield from recomputed.lp(instance)).value
        # The rank LP is never above the natural one. It reaches n at y = 1 on the pendant edges: they may all
        # be probed, and x is then the average of the matchings that take each vertex's j-th.
        matchings = [[f"{v}-{v}.{j}" for v in range(1, n + 1)] for j in range(1, patience + 1)]
        pendant = [e for matching in matchings for e in matching]
        fits = remembering(instance.outer).is_independent(pendant)
        fits &= all(map(remembering(instance.inner).is_independent, matchings))
        level = all(instance.element(e).p * patience == instance.element(e).w == 1 for e in pendant)
        yield Finding("both LPs are n", fits and level and natural == n)
        yield Finding("greedy earns less than 1/2 of them", 2 * greedy < natural)
        matched = 1 - (1 - Fraction(1, patience)) ** patience
        yield Finding("greedy earns at most (n(1 − (1 − 1/t)^t) + t)/2", 2 * greedy <= n * matched + patience)
        yield at_least("greedy / LP", greedy, Fraction(1, 4), of=natural)

    for n, patience in ((3, 2), (5, 2), (4, 3), (6, 4), (10, 4)):
        instance = build(n, patience)
        yield instance, findings(instance, n, patience)
