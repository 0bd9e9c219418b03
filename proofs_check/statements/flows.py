"""Theorem 3.3 for unsplittable flow on a tree."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import comb

import exact_probe as ep
from exact_probe import Constraint, Instance, System, TreeFlow
from exact_probe.base.limits import check

from ..definitions.kinds import is_independent
from ..definitions.relaxations import natural_rows
from ..definitions.rows import Row
from ..families import crowded_flow, unequal_flow
from .findings import Finding, at_least
from .hypotheses import no_deadlines
from .points import Point, constraint_points, constraints, scaled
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


def _witnesses() -> Iterator[Case]:
    for capacities in (("8", "3", "1.9"), ("12", "1.9"), ("6", "5", "2.9")):
        instance = crowded_flow(capacities)
        yield instance, _crowded(instance)
    instance = unequal_flow(20)
    yield instance, _refutation(instance, 20)
    for instance in (unequal_flow(4), crowded_flow(("3", "1.9", "1"), sizes=("1/2", "3/5", "1/4", "1"))):
        yield instance, _rounded_apart(instance)


@statement(
    "theorem-3.3-flow",
    "Flow on a tree with equal demands has an ordered scheme with c = 1 − 6b, for b ≤ 1/60.",
    "1 − 6b",
    needs=(no_deadlines, _equal_demands),
    witnesses=_witnesses,
    amendment="The demands must be equal: for unequal ones, a path of 40 edges forces c < 0.876 on every "
    "scheme at b = 1/60. Taken apart, the large demands and the small ones each have c = 1 − 12b.",
)
def theorem_3_3_flow(instance: Instance, *, loss: Fraction | int = 6) -> Iterator[Finding]:
    for flow, point in constraint_points(instance, lambda each: _why_not_amended(each) is None, most=None):
        yield at_least("the chance to fit", _least_fit(flow, scaled(_B, point)), 1 - loss * _B)


def _least_fit(flow: System, chances: Point) -> Fraction:
    """Returns, by rising depth, the least chance to fit beside all that is drawn before, and so be safe."""
    order, rows = _order(flow, chances), natural_rows(flow)
    fits = (_fit(e, {f: chances[f] for f in order[:place]}, rows) for place, e in enumerate(order))
    return min(fits, default=Fraction(1))


def _order(flow: System, chances: Point) -> list[str]:
    assert isinstance(flow[0], TreeFlow)
    return flow[0].scheme_order(chances)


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
    *before, last = _order(instance.inner, x)
    rivals = {f for row in natural_rows(instance.inner) if last in row.sizes for f in row.sizes}
    yield feasible
    yield Finding("a union bound does not settle it", sum(x[f] for f in before if f in rivals) > 6)
    yield at_least("the chance to fit", _least_fit(instance.inner, scaled(_B, x)), 1 - 6 * _B)


def _refutation(instance: Instance, n: int) -> Iterator[Finding]:
    """A scheme keeps large demands or small ones, so c·E[|L| + |S|] <= E max(|L|, |S|)."""
    large, small = instance.ids[: 2 * n], instance.ids[2 * n :]
    yield _full_point(instance)[1]
    clash = not any(is_independent(instance.inner, [e, f]) for e in large for f in small)
    yield Finding("every large demand conflicts with every small one", clash)
    counts = [_binomial(len(ids), _B * instance.element(ids[0]).p) for ids in (large, small)]
    pairs = [(i, j, one * other) for i, one in enumerate(counts[0]) for j, other in enumerate(counts[1])]
    most = sum(max(i, j) * chance for i, j, chance in pairs) / sum((i + j) * chance for i, j, chance in pairs)
    yield Finding("every scheme has c < 0.876 < 1 − 6b", most < Fraction(876, 1000) < 1 - 6 * _B)


def _binomial(n: int, chance: Fraction) -> list[Fraction]:
    return [comb(n, i) * chance**i * (1 - chance) ** (n - i) for i in range(n + 1)]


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
        order = [(1, _order(instance.inner, chances))]
        values.append(
            ep.evaluate(instance, ep.RoundingPolicy(dict.fromkeys(chances, _B), order, order)).value
        )
    share = _B * (1 - _APART * _B) / 2
    yield at_least("the better class's rounding / LP", max(values), share, of=ep.lp(instance).value)
