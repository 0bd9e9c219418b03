"""Theorem 3.3 for unsplittable flow on a tree."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import product
from math import comb

from exact_probe import Constraint, Instance, RoundingPolicy, System, TreeFlow
from exact_probe.base.limits import check

from ..definitions.relaxations import natural_rows
from ..definitions.rows import Row
from ..definitions.systems import independent_sets
from ..families import crowded_flow, five_cycle, long_flow, star_flow, unequal_flow
from . import recomputed
from .caching import remembering
from .findings import Finding, at_least
from .hypotheses import no_deadlines
from .points import Point, constraint_points, constraints, scaled
from .schemes import no_monotone_mixture
from .statement import Case, statement

_B = Fraction(1, 60)
_APART = 12  # with only large or only small demands, c = 1 − 12b


def _why_not_amended(constraint: Constraint) -> str | None:
    if not isinstance(constraint, TreeFlow):
        return "no constraint is a flow on a tree"
    sizes = {size for _, size in constraint.demands.values()}
    if any(size > capacity for size in sizes for _, capacity in constraint.tree):
        return "a demand exceeds a capacity, against the no-bottleneck condition"
    return "its demands differ, and then the printed constant is false" if len(sizes) > 1 else None


def _equal_demands(instance: Instance) -> str | None:
    reasons = [_why_not_amended(each) for each in constraints(instance) if isinstance(each, TreeFlow)]
    return None if None in reasons else next(iter(reasons), "no constraint is a flow on a tree")


def _by_depth(flow: System, chances: Point) -> list[str]:
    assert isinstance(flow[0], TreeFlow)
    return flow[0].scheme_order(chances)


def _witnesses() -> Iterator[Case]:
    for capacities in (("8", "3", "1.9"), ("12", "1.9"), ("6", "5", "2.9")):
        instance = crowded_flow(capacities)
        yield instance, _crowded(instance)
    instance = long_flow(20)
    yield instance, _order_matters(instance)
    instance = star_flow()
    same = independent_sets(instance.inner) == independent_sets(five_cycle().inner)
    findings = [Finding("the sets are the 5-cycle's matchings", same), no_monotone_mixture(instance.inner)]
    yield instance, [*findings, *theorem_3_3_flow.check(instance)]
    for in_hull in (False, True):
        instance = unequal_flow(20, in_hull=in_hull)
        yield instance, _refutation(instance, in_hull)
    for instance in (unequal_flow(4), crowded_flow(("3", "1.9", "1"), sizes=("1/2", "3/5", "1/4", "1"))):
        yield instance, _rounded_apart(instance)


@statement(
    "theorem-3.3-flow",
    "Flow on a tree with equal demands has an order in which each is safe with chance 1 − 6b, for b ≤ 1/60.",
    "1 − 6b",
    needs=(no_deadlines, _equal_demands),
    witnesses=_witnesses,
    flaw="false",
    amendment="The demands must be equal: for unequal ones, a path of 40 edges forces c < 0.876 on every "
    "scheme at b = 1/60. Even then the order is safe but not monotone: on a star with five leaves no mixture "
    "of orders is. Taken apart, the large demands and the small ones are each safe with chance 1 − 12b.",
)
def theorem_3_3_flow(instance: Instance, *, loss: Fraction | int = 6) -> Iterator[Finding]:
    points = yield from constraint_points(instance, lambda each: _why_not_amended(each) is None, most=None)
    for flow, point in points:
        yield at_least("the chance to fit", _least_fit(flow, scaled(_B, point)), 1 - loss * _B)


def _least_fit(flow: System, chances: Point, order: Sequence[str] | None = None) -> Fraction:
    """Returns the least chance to fit beside all that is drawn before, by default by depth."""
    ordered, rows = order or _by_depth(flow, chances), natural_rows(flow)
    if sorted(ordered) != sorted(chances):  # it is no order of the demands
        return Fraction(0)
    fits = (_fit(e, {f: chances[f] for f in ordered[:place]}, rows) for place, e in enumerate(ordered))
    return min(fits, default=Fraction(1))


def _fit(e: str, before: Point, rows: Sequence[Row]) -> Fraction:
    """Carries the distribution of the room left on the edges of e's path, and drops what overflows."""
    own = [row for row in rows if row.sizes.get(e)]
    rooms = {tuple(row.bound - row.sizes[e] for row in own): Fraction(1)}
    for f, chance in before.items():
        sizes = [row.sizes.get(f, 0) for row in own]
        if any(sizes):
            after: dict[tuple[Fraction, ...], Fraction] = defaultdict(Fraction)
            for room, mass in rooms.items():
                check()
                after[room] += mass * (1 - chance)
                if min(less := tuple(left - size for left, size in zip(room, sizes, strict=True))) >= 0:
                    after[less] += mass * chance
            rooms = after
    return sum(rooms.values(), Fraction(0))


def _full_point(instance: Instance) -> tuple[Point, Finding]:
    """Returns x = p, at which the families are built to fill their edges."""
    x = {e.id: e.p for e in instance.elements}
    return x, Finding("x is feasible", all(row.load(x) <= row.bound for row in natural_rows(instance.inner)))


def _crowded(instance: Instance) -> Iterator[Finding]:
    x, feasible = _full_point(instance)
    *before, last = _by_depth(instance.inner, x)
    rivals = {f for row in natural_rows(instance.inner) if last in row.sizes for f in row.sizes}
    yield feasible
    yield Finding("a union bound does not settle it", sum(x[f] for f in before if f in rivals) > 6)
    yield at_least("the chance to fit", _least_fit(instance.inner, scaled(_B, x)), 1 - 6 * _B)


def _order_matters(instance: Instance) -> Iterator[Finding]:
    """The long demand meets every other, so it must not come last, where it is listed."""
    x, feasible = _full_point(instance)
    yield feasible
    as_listed = _least_fit(instance.inner, scaled(_B, x), instance.ids)
    yield Finding("the listed order misses 1 − 6b", as_listed < 1 - 6 * _B)
    yield at_least("the chance to fit", _least_fit(instance.inner, scaled(_B, x)), 1 - 6 * _B)


def _refutation(instance: Instance, in_hull: bool) -> Iterator[Finding]:
    classes = [[e for e in instance.ids if e.startswith(size)] for size in ("large", "small")]
    (x, feasible), flow = _full_point(instance), remembering(instance.inner)
    yield feasible
    if in_hull:
        halves = set(x.values()) == {Fraction(1, 2)} and all(map(flow.is_independent, classes))
        yield Finding("x is the average of two independent sets", halves)
    clash = not any(flow.is_independent(pair) for pair in product(*classes))
    yield Finding("every large demand conflicts with every small one", clash)
    most = larger_share(*((len(ids), _B * x[ids[0]]) for ids in classes))
    yield Finding("every scheme has c < 0.876 < 1 − 6b", most < Fraction(876, 1000) < 1 - 6 * _B)


def larger_share(*classes: tuple[int, Fraction]) -> Fraction:
    """Returns E max(L, S) / E[L + S] for two binomial counts. It bounds c if only one class is kept."""
    large, small = ([comb(n, i) * q**i * (1 - q) ** (n - i) for i in range(n + 1)] for n, q in classes)
    most = sum(
        max(i, j) * one * other for (i, one), (j, other) in product(enumerate(large), enumerate(small))
    )
    return Fraction(most) / sum(n * q for n, q in classes)


def _rounded_apart(instance: Instance) -> Iterator[Finding]:
    """A demand is large if it is more than half of the least capacity."""
    flow, (x, feasible) = instance.inner[0], _full_point(instance)
    assert isinstance(flow, TreeFlow)
    yield feasible
    half = min(capacity for _, capacity in flow.tree) / 2
    values = []
    for large in (True, False):
        chances = {e: _B * x[e] for e, (_, size) in flow.demands.items() if (size > half) == large}
        yield at_least(
            "the chance to fit, within a class", _least_fit(instance.inner, chances), 1 - _APART * _B
        )
        order = [(1, _by_depth(instance.inner, chances))]
        values.append(
            recomputed.followed(instance, RoundingPolicy(dict.fromkeys(chances, _B), order, order)).value
        )
    # y = 1 is feasible, so it is the LP's solution.
    lp = recomputed.objective(instance, dict.fromkeys(x, Fraction(1)))
    yield at_least("the better class's rounding / LP", max(values), _B * (1 - _APART * _B) / 2, of=lp)
