"""Claims on the LP: its point is feasible, its dual is valid, and the two objectives meet."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import cache, partial

from exact_probe.base.rationals import short, shown, with_decimal
from exact_probe.model.results import Cover, Dual, DualRow

from ..definitions.rows import Row
from .budget import LARGE, USUAL, for_each
from .case import Case, Refuted, sum_of_products
from .guarantees import k_bracket
from .polytopes import Polytope, braces, is_loop, largest
from .reading import Claims

Point = Mapping[str, Fraction]


def judge_lp(case: Case, claims: Claims) -> None:
    """Judges the point and the dual, and records the bounds that they prove."""
    relaxation, y, dual = claims.relaxation, claims.y, claims.dual
    approximate = relaxation == "approximate"
    if y is not None:
        covered = bool(claims.covers) and case.judge(
            "lp", "covers", partial(_covers, case, claims.covers, y), LARGE
        )
        if case.judge("lp", "y", partial(_point, case, claims, y, claims.covers if covered else ()), LARGE):
            # The approximate LP's value is that of its point, and nothing more.
            case.narrow("lp", case.worth(y), case.worth(y) if approximate else None)
    elif claims.covers:
        case.note("lp", "covers", "unchecked", "there is no point to cover")
    if dual is not None and case.judge("lp", "dual", partial(_dual, case, claims, dual), LARGE):
        case.narrow("lp", high=dual_cost(dual))
    if approximate:
        _judge_ratio(case, claims)
    elif not case.is_settled("lp"):
        value = case.budget.attempt(USUAL, partial(lp_value, case, relaxation))
        case.narrow("lp", value, value)


def lp_value(case: Case, relaxation: str) -> Fraction:
    """Returns the value of the natural or the rank relaxation, by the plain simplex method."""
    instance = case.instance
    ids = [e.id for e in instance.elements if e.p and e.w]
    ids = [e for e in ids if not is_loop(instance.inner, e) and not is_loop(instance.outer, e)]
    rows = Polytope(case, relaxation, "outer").rows_on(ids)
    for sizes, bound in Polytope(case, relaxation, "inner").rows_on(ids):
        rows.append(Row({e: size * case.elements[e].p for e, size in sizes.items()}, bound))
    return largest(case, {e: case.elements[e].w * case.elements[e].p for e in ids}, rows)


def least_approximate(case: Case) -> tuple[Fraction, Fraction, Fraction]:
    """Returns two bounds on the rank LP over max(k_in, k_out), and the rank LP itself."""
    rank = lp_value(case, "rank")
    ks = [k_bracket(case, rules, exactly=True) for rules in case.rules.values()]
    low, high = (max(Fraction(1), *ends) for ends in zip(*ks, strict=True))
    return rank / high, rank / low, rank


def require_feasible(case: Case, relaxation: str, y: Point, covers: Sequence[Cover] = ()) -> None:
    """Refutes a point outside the relaxation. The `covers` must have been confirmed."""
    case.require_known(y)
    for e, share in y.items():
        if not 0 <= share <= 1:
            raise Refuted(f"y of {shown(e)} is {short(share)}, which is not between 0 and 1")
        if (
            share
            and relaxation == "natural"
            and (is_loop(case.instance.inner, e) or is_loop(case.instance.outer, e))
        ):
            raise Refuted(f"{shown(e)} is dependent on its own, but its y is not 0")

    def examine(side: str) -> None:
        proven = {cover.constraint for cover in covers if cover.side == side}
        if None not in proven:
            covered = [rule for index, rule in enumerate(case.rules[side]) if index in proven]
            Polytope(case, relaxation, side).require_point(_scaled(case, side, y), covered)

    for_each(case.rules, examine)


def _scaled(case: Case, side: str, y: Point) -> Point:
    """Returns the point that the side constrains: x = p·y inside, and y outside."""
    return {e: share * case.elements[e].p for e, share in y.items()} if side == "inner" else y


def _point(case: Case, claims: Claims, y: Point, covers: Sequence[Cover]) -> str:
    case.require_known(y)
    worth = case.worth(y)
    if claims.value is not None and worth != claims.value:
        raise Refuted(f"it is worth {with_decimal(worth)}, not {with_decimal(claims.value)}")
    require_feasible(case, claims.relaxation, y, covers)
    return f"it is feasible, and worth {with_decimal(worth)}"


def _covers(case: Case, covers: Sequence[Cover], y: Point) -> str:
    case.require_known(y)
    for index, cover in enumerate(covers):
        try:
            _require_cover(case, cover, _scaled(case, cover.side, y))
        except Refuted as refuted:
            raise Refuted(f"covers[{index}]: {refuted}") from None
    return "each is a mixture of independent sets that dominates the point"


def _require_cover(case: Case, cover: Cover, z: Point) -> None:
    polytope = Polytope(case, "natural", cover.side, cover.constraint)
    if any(share < 0 for share, _ in cover.sets) or sum(share for share, _ in cover.sets) != 1:
        raise Refuted("its chances are not those of a mixture")
    supply: dict[str, Fraction] = defaultdict(Fraction)
    for share, ids in cover.sets:
        case.require_known(ids)
        if not polytope.system.is_independent(ids):
            raise Refuted(f"{braces(ids)} is not independent in {polytope.name}")
        for e in set(ids):
            supply[e] += share
    demand = {e: share for e, share in z.items() if any(e in rule.ids for rule in polytope.rules)}
    for e, alike in cover.parallel.items():
        case.require_known([e, *alike])
        for f in alike:
            # In a matroid, f can take the place of a parallel e in any independent set.
            dependent = polytope.is_matroid and not polytope.system.is_independent([e, f])
            if (
                not dependent
                or f in cover.parallel
                or is_loop(polytope.system, e)
                or is_loop(polytope.system, f)
            ):
                raise Refuted(f"{shown(e)} cannot stand for {shown(f)} in {polytope.name}")
            demand[e] = demand.get(e, 0) + demand.pop(f, Fraction(0))
    for e, share in demand.items():
        if supply[e] < share:
            raise Refuted(f"it covers {shown(e)} with {short(supply[e])}, where the point has {short(share)}")


def dual_cost(dual: Dual) -> Fraction:
    """Returns the dual's objective."""
    return sum_of_products([*((row.price, row.bound) for row in dual.rows), *zip(dual.elements.values())])


def _dual(case: Case, claims: Claims, dual: Dual) -> str:
    if claims.value is not None and dual_cost(dual) != claims.value:
        raise Refuted(f"its objective is {with_decimal(dual_cost(dual))}, not {with_decimal(claims.value)}")
    require_dual(case, claims.relaxation, dual, {e.id: e.w for e in case.instance.elements})
    return f"its rows are valid, and its prices cover every w·p at a cost of {with_decimal(dual_cost(dual))}"


def require_dual(case: Case, relaxation: str, dual: Dual, weights: Point) -> None:
    """Refutes a dual whose rows are not valid, or whose prices do not cover p times each weight."""
    case.require_known([*dual.elements, *(e for row in dual.rows for e in row.coefficients)])
    if any(price < 0 for price in (*dual.elements.values(), *(row.price for row in dual.rows))):
        raise Refuted("a price is negative")
    paid: dict[str, list[tuple[Fraction, ...]]] = {
        e: [(dual.elements.get(e, Fraction(0)),)] for e in case.elements
    }
    for row in dual.rows:
        for e, size in _scaled(case, row.side, row.coefficients).items():
            paid[e].append((row.price, size))
    for e, element in case.elements.items():
        case.budget.spend(5 * len(paid[e]))
        if (price := sum_of_products(paid[e])) < (gain := weights[e] * element.p):
            raise Refuted(f"its prices cover {short(price)} of {shown(e)}, whose w·p is {short(gain)}")
    polytope = cache(partial(Polytope, case, relaxation))

    def examine(entry: tuple[int, DualRow]) -> None:
        index, row = entry
        try:
            polytope(row.side, row.constraint).require_valid(Row(row.coefficients, row.bound))
        except Refuted as refuted:
            raise Refuted(f"rows[{index}]: {refuted}") from None

    for_each(sorted(enumerate(dual.rows), key=lambda entry: len(entry[1].coefficients)), examine)


def _judge_ratio(case: Case, claims: Claims) -> None:
    """Judges the promise in the name "approximate": at least 1/max(k_in, k_out) of the rank LP."""
    bounds = case.budget.attempt(LARGE, partial(least_approximate, case))
    if bounds is None or claims.value is None:
        case.note("lp", "relaxation", "unchecked", "its share of the rank LP was not recomputed")
        return
    needed, enough, rank = bounds
    case.narrow("lp", high=rank)
    share = f"1/max(k_in, k_out) of the rank LP, which is {with_decimal(rank)}"
    if claims.value < needed:
        case.note("lp", "relaxation", "false", f"the value is less than {share}")
    elif claims.value < enough:
        case.note("lp", "relaxation", "unchecked", "the exact k is too large to recompute")
    else:
        case.note("lp", "relaxation", "confirmed", f"the value is at least {share}")
