"""Claims on random_order, online_rounding and iterative_rounding.

The claim "algorithm" is that the policy is one that the algorithm builds. A guarantee rests on it.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial

from exact_probe.base.rationals import short, shown, with_decimal
from exact_probe.model.policies import (
    OnlineRoundingPolicy,
    OrderPolicy,
    Policy,
    RandomOrderPolicy,
)

from .. import definitions as plain
from ..definitions import iterative_rounding, online_rounding, random_order
from ..definitions.rows import Row
from ..definitions.simplex import maximize
from .budget import LARGE, USUAL
from .case import Case, Refuted, Undecided
from .polytopes import braces
from .reading import Claims
from .relaxations import lp_value, require_feasible

Point = Mapping[str, Fraction]

# By Markov's inequality these have one level, for a point within their rows.
_WITHOUT_LEVELS = ("uniform", "partition", "matching")


def judge_random_order(case: Case, claims: Claims, policy: Policy | None, lp: Claims | None) -> None:
    """Judges the point, the policy's chances and the guarantee."""

    def examine(policy: Policy, y: Point) -> str:
        assert isinstance(policy, RandomOrderPolicy)
        tried = {e: policy.sample.get(e, Fraction(1)) for e in case.elements}
        require_sample(tried, random_order.policy_for(case.instance, y).sample, "y(1 − p·y/2)")
        case.narrow("random_order", high=case.worth(tried))
        return "each element is tried with chance y(1 − p·y/2)"

    _judge_at_point(case, "random_order", claims, policy, lp, examine, random_order.guarantee(case.instance))


def judge_online_rounding(case: Case, claims: Claims, policy: Policy | None, lp: Claims | None) -> None:
    """Judges the point, the policy's chances, order and families, and the guarantee."""
    b = claims.b
    if b is not None and not 0 < b <= 1:
        case.note("online_rounding", "b", "false", f"{short(b)} is out of the range of b")
    if b is None or not 0 < b <= 1:
        if claims.guarantee is not None:
            case.note("online_rounding", "guarantee", "unchecked", "it rests on b")
        return

    def examine(policy: Policy, y: Point) -> str:
        assert isinstance(policy, OrderPolicy | OnlineRoundingPolicy)
        tried = {e: q for e in policy.order if (q := policy.sample.get(e, Fraction(1)))}
        require_sample(tried, {e: b * y.get(e, 0) for e in case.elements}, "b·y")
        due = [case.elements[e].deadline or float("inf") for e in tried]
        if due != sorted(due):
            raise Refuted("the order is not by rising deadline")
        case.narrow("online_rounding", high=case.worth(tried))
        _require_families(case, policy, tried, b)
        return "it samples with b·y, goes by rising deadline, and keeps to the stricter families"

    _judge_at_point(
        case, "online_rounding", claims, policy, lp, examine, online_rounding.guarantee(case.instance, b)
    )


def judge_iterative_rounding(case: Case, claims: Claims, policy: Policy | None, lp: Claims | None) -> None:
    """Judges each probe of the tree, and the guarantee."""
    name, share = "iterative_rounding", iterative_rounding.guarantee(case.instance)
    built = policy is not None and case.judge(name, "algorithm", partial(_steps, case, policy), LARGE)
    whole = case.budget.attempt(USUAL, partial(_natural_lp, case, lp))
    if whole is not None and claims.policy is None:
        case.narrow(name, low=share * whole)  # as every run of the algorithm does

    def examine(claimed: Fraction) -> str:
        _require_within(claimed, share)
        if not built and (whole is None or case.known[name].low < claimed * whole):
            raise Undecided("it rests on the algorithm")
        return f"1/(k + max(l, 1)) is {short(share)}"

    if claims.guarantee is not None:
        case.judge(name, "guarantee", partial(examine, claims.guarantee))


JUDGES = {
    "random_order": judge_random_order,
    "online_rounding": judge_online_rounding,
    "iterative_rounding": judge_iterative_rounding,
}


def _judge_at_point(
    case: Case,
    name: str,
    claims: Claims,
    policy: Policy | None,
    lp: Claims | None,
    is_built_from: Callable[[Policy, Point], str],
    share: Fraction | None,
) -> None:
    """Judges an algorithm that rounds one point, for which its theorem gives `share` if that is feasible."""
    y, own = claims.y, claims.guarantee_of == "y"
    sound = y is not None and case.judge(name, "y", partial(_point, case, y, own, lp), LARGE)
    built = False
    if y is not None and policy is not None and all(0 <= y.get(e, 0) <= 1 for e in case.elements):
        built = case.judge(name, "algorithm", partial(is_built_from, policy, y), LARGE)

    def examine(claimed: Fraction) -> str:
        proven = _require_within(claimed, share)
        if y is None or not (sound and built):
            raise Undecided(f"it rests on {'the algorithm' if sound else 'y'}")
        if own:
            try:
                require_feasible(case, "natural", y)
            except Refuted as refuted:
                raise Refuted(f"y is not feasible: {refuted}") from None
        case.narrow(name, low=proven * case.worth(y))
        of = f"Σ w·p·y, which is {with_decimal(case.worth(y))}" if own else "the LP"
        return f"the theorem gives {short(proven)} of {of}"

    if claims.guarantee is not None:
        case.judge(name, "guarantee", partial(examine, claims.guarantee), LARGE)


def _point(case: Case, y: Point, own: bool, lp: Claims | None) -> str:
    case.require_known(y)
    if own:
        if outside := [e for e, share in y.items() if not 0 <= share <= 1]:
            raise Refuted(f"y of {shown(outside[0])} is not between 0 and 1")
        return f"it is the user's own, and worth {with_decimal(case.worth(y))}"
    # The LP's own proofs can confirm a point that is too large to check without them.
    if not (lp and lp.relaxation == "natural" and lp.y == y and case.is_confirmed("lp", "y")):
        require_feasible(case, "natural", y)
    if (worth := case.worth(y)) != (most := _natural_lp(case, lp)):
        raise Refuted(f"it is worth {with_decimal(worth)}, not the natural LP's {with_decimal(most)}")
    return "it is an optimal point of the natural LP"


def _natural_lp(case: Case, lp: Claims | None) -> Fraction:
    if lp and lp.relaxation == "natural" and case.is_settled("lp"):
        return case.known["lp"].low
    return lp_value(case, "natural")


def _require_within(claimed: Fraction, share: Fraction | None) -> Fraction:
    """Returns the theorem's share, unless there is none or the claim goes beyond it."""
    if share is None:
        raise Refuted("no theorem gives a guarantee on this instance")
    if not 0 <= claimed <= share:
        raise Refuted(f"{short(claimed)} is not between 0 and the theorem's {short(share)}")
    return share


def require_sample(tried: Point, due: Point, formula: str) -> None:
    """Refutes a sample whose chances are not those of the formula."""
    for e, chance in due.items():
        if tried.get(e, 0) != chance:
            raise Refuted(
                f"{shown(e)} has the chance {short(tried.get(e, 0))}, but {formula} is {short(chance)}"
            )


def _require_families(case: Case, policy: Policy, tried: Point, b: Fraction) -> None:
    families = policy.families if isinstance(policy, OnlineRoundingPolicy) else ()
    for side, rules in case.listed.items():
        for index, rule in enumerate(rules):
            scale = {e: case.elements[e].p if side == "inner" else 1 for e in tried if e in rule.ids}
            chances = {e: tried[e] * share for e, share in scale.items() if share}
            due: list[frozenset[str]] | None = []
            if rule.twin.kind not in _WITHOUT_LEVELS and not rule.system.is_independent(chances):
                case.budget.require(10 * len(chances) << len(chances))
                due = online_rounding.levels(rule.system, chances, b)
            if due is None:
                raise Refuted(f"{side}[{index}] has no stricter family for this sample")
            # One level of the whole sample forbids nothing, so it may be left out.
            given = [list(map(frozenset, each.levels)) for each in families if each[:2] == (side, index)]
            if [each for each in given if each != [frozenset(chances)]] != [due][: len(due) > 1]:
                spelled = ", ".join(braces(sorted(level)) for level in due) if due[1:] else "only one"
                raise Refuted(f"the levels of {side}[{index}] should be {spelled}")


def _steps(case: Case, policy: Policy) -> str:
    def solve(gains: Point, rows: list[Row]) -> tuple[Fraction, dict[str, Fraction]]:
        case.budget.spend(50 + 2 * len(rows) * len(gains) * min(len(gains), len(rows) - len(gains) + 1))
        return maximize(gains, rows)

    for rule in (rule for rules in case.listed.values() for rule in rules if rule.rows is None):
        case.budget.spend(100 << len(rule.ids))
    steps = iterative_rounding.Steps(case.instance, solve)
    seen = set()
    for path in plain.paths(case.instance, policy):
        for count, e in enumerate([*path.probed, None]):
            probed = frozenset(path.probed[:count])
            chosen = probed & path.chosen
            if (probed, chosen, e) not in seen:
                seen.add((probed, chosen, e))
                when = (
                    f"after {braces(path.probed[:count])}, with {braces(sorted(chosen))} active,"
                    if count
                    else "at first"
                )
                if e is None and steps.gains(probed, chosen):
                    raise Refuted(f"{when} it stops, although the LP of what is left is not 0")
                if e is not None and not steps.may_choose(probed, chosen, e):
                    raise Refuted(
                        f"{when} it probes {shown(e)}, which is the best in no optimal point's support"
                    )
    return "each probe has the largest figure in the support of an optimal point of what is left"
