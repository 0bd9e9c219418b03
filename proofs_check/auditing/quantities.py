"""The audit itself: certificates first, then what can be recomputed, then each number against its bounds."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from typing import Any

from exact_probe.base.rationals import interval, shown, with_decimal
from exact_probe.base.validation import require_type
from exact_probe.errors import InputError, NotApplicable
from exact_probe.model.instance import Instance
from exact_probe.model.policies import RoundingPolicy
from exact_probe.model.results import Report
from exact_probe.model.selectability import Selectability

from .. import definitions as plain
from ..definitions.policies import greedy_policy
from ..definitions.twins import twins
from .benchmarks import cap_prophet, judge_probes
from .budget import LARGE, SMALL, USUAL
from .case import UNBOUNDED, Bracket, Case
from .guarantees import greedy_guarantee
from .lp_roundings import JUDGES
from .optima import best_order, best_tree, sure_weight
from .plans import is_plan, judge_gap, judge_proof
from .policies import earnings, judge_policy
from .reading import KEYS, Claims, read_result
from .relaxations import judge_lp, lp_value
from .rounding import judge_plan
from .rulings import Audit, Ruling
from .selectability import judge_selectability

_PLAIN_SEARCH_UP_TO = 8  # elements for which the definitions' own searches are tried
_OWN_SEARCH = ("optimal", "nonadaptive", "lp", "greedy")  # any other quantity is recomputed by its twin


def audit(
    instance: Instance, result: Report | Selectability | Mapping[str, Any], *, effort: float = 1
) -> Audit:
    """Returns a verdict on every claim of a result of `solve` or `selectability`, or of its parsed JSON.

    Each check has a fixed allowance of work, which `effort` multiplies; what lies beyond it is reported
    as bracketed or unchecked, never as confirmed. So is whatever rests on a promise of a user's own kind that
    is too large to verify. A result of the wrong shape raises InputError.

    >>> from exact_probe import load
    >>> hiring = load("examples/hiring.json")
    >>> audit(hiring, {"optimal": {"value": "84/25"}}).verdict
    'confirmed'
    >>> audit(hiring, {"optimal": {"value": "7/2"}}).findings[0].detail
    'it is 84/25 = 3.36, not 7/2 = 3.5'
    """
    require_type("instance", instance, Instance)
    if isinstance(effort, bool) or not isinstance(effort, int | float) or not effort > 0:
        raise InputError(f"{shown(effort)} is not a number above 0", "effort")
    data = result.to_json() if isinstance(result, Report | Selectability) else result
    is_scheme = isinstance(data, Mapping) and "arrival" in data
    stated, unknown = ({"selectability": Claims()}, []) if is_scheme else read_result(data)
    try:
        case = Case(instance, effort)
    except NotApplicable as reason:
        return Audit(tuple(Ruling(name, "value", "unchecked", str(reason)) for name in stated))
    if is_scheme:
        _judge_numbers(case, "selectability", judge_selectability(case, data))
        return Audit(tuple(map(case.promises.qualified, case.findings)), case.budget.limited)
    claims = {name: each for name, each in stated.items() if _applies(case, name, each)}
    share = _judge_certificates(case, claims)
    optimal = claims.get("optimal", Claims())
    proven = judge_proof(case, optimal.proof) if optimal.proof else None
    # No search can help a plan, whose bounds must follow from its own policy and proof.
    searched = {name: each for name, each in claims.items() if name != "optimal" or not is_plan(each)}
    _recompute(case, searched, share)
    for name, each in claims.items():
        if name in searched:
            _judge_numbers(case, name, each)
        else:
            judge_gap(case, each, case.earned.get(name), proven)
        _note_missing(case, name, each)
    _judge_together(case, claims)
    for name, keys in {"result": unknown, **{name: each.unknown for name, each in stated.items()}}.items():
        for key in keys:
            case.note(name, str(key), "unchecked", "the audit does not know this key")
    place = [*KEYS, "result"]
    findings = sorted(case.findings, key=lambda each: (place.index(each.quantity), each.claim != "value"))
    return Audit(tuple(map(case.promises.qualified, findings)), case.budget.limited)


def _applies(case: Case, name: str, claims: Claims) -> bool:
    """Returns whether the quantity is defined and the result agrees. Otherwise its status is all there is."""
    undefined = twins()[name].why_not(case.instance)
    if undefined and claims == Claims(status="not_applicable", unknown=claims.unknown):
        case.note(name, "status", "confirmed", undefined)
    elif undefined:
        case.note(name, "status", "false", f"{undefined}, so it has no figures")
    elif claims.status == "not_applicable":
        case.note(name, "status", "false", "it does apply to this instance")
    return not undefined and claims.status != "not_applicable"


def _judge_certificates(case: Case, claims: Mapping[str, Claims]) -> Fraction:
    """Judges the LP's proofs, the policies and the guarantees. Returns greedy's, or 0 if it is not proven."""
    if "lp" in claims:
        judge_lp(case, claims["lp"])
    policies = {name: judge_policy(case, name, each) for name, each in claims.items()}
    if "rounding" in claims:
        policy = policies["rounding"]
        judge_plan(
            case, claims["rounding"], policy if isinstance(policy, RoundingPolicy) else None, claims.get("lp")
        )
    for name in (name for name in JUDGES if name in claims):
        JUDGES[name](case, claims[name], policies[name], claims.get("lp"))
    judge_probes(case, claims.get("noncommittal_set", Claims()))
    unstated = "greedy" in claims and policies["greedy"] is None
    if unstated and (policy := case.budget.attempt(SMALL, partial(greedy_policy, case.instance))):
        case.narrow("greedy", *earnings(case, policy))
    share = claims.get("greedy", Claims()).guarantee
    if share is not None and case.judge("greedy", "guarantee", partial(greedy_guarantee, case, share)):
        return share
    return Fraction(0)


def _recompute(case: Case, claims: Mapping[str, Claims], share: Fraction) -> None:
    """Narrows the bounds on every quantity by the others, and by a search where that is needed and small."""
    attempt, instance = case.budget.attempt, case.instance
    small = len(instance.elements) <= _PLAIN_SEARCH_UP_TO
    bounded_by_lp = claims.get("lp", Claims()).relaxation != "approximate"

    def is_open(*names: str) -> bool:
        _pass_bounds(case, share, bounded_by_lp)
        return any(name in claims and not _bears_out(case.known[name], claims[name]) for name in names)

    for name in claims:
        if name not in _OWN_SEARCH and (define := twins()[name].value) and is_open(name):
            value = attempt(LARGE, partial(_by_definition, case, define))
            case.narrow(name, value, value)
    if is_open("prophet"):
        cap_prophet(case)
    others = [name for name in claims if name != "lp"]
    algorithms = [name for name in claims if not twins()[name].value]
    if is_open(*others):
        case.narrow("nonadaptive", low=attempt(USUAL, partial(sure_weight, case)))
    if is_open("optimal", "nonadaptive") or (is_open(*algorithms) and small):
        best = attempt(SMALL, partial(plain.optimal, instance)) if small else None
        best = attempt(LARGE, partial(best_tree, case)) if best is None else best
        case.narrow("optimal", best, best)
    if is_open("nonadaptive") and case.is_settled("optimal"):
        best = attempt(SMALL, partial(plain.nonadaptive, instance)) if small else None
        best = attempt(LARGE, partial(best_order, case)) if best is None else best
        case.narrow("nonadaptive", best, best)
    if is_open(*others) and not (bounded_by_lp and "lp" in claims):
        most = attempt(USUAL, partial(lp_value, case, "natural"))
        for smaller in (smaller for smaller, larger in _orderings(case, True) if larger == "lp"):
            case.narrow(smaller, high=most)
    _pass_bounds(case, share, bounded_by_lp)


def _by_definition(case: Case, define: Callable[[Instance], Fraction]) -> Fraction:
    # A definition goes through the subsets of the elements, and only its independence tests are counted.
    case.budget.require(20 << len(case.elements))
    return define(case.instance)


def _bears_out(known: Bracket, claims: Claims) -> bool:
    """Returns whether the proven bounds are as tight as the claimed ones, so that a search adds nothing."""
    lower = (n for n in (claims.value, claims.lower) if n is not None)
    upper = (n for n in (claims.value, claims.upper) if n is not None)
    return known.low == known.high or (
        all(n <= known.low for n in lower) and all(n >= known.high for n in upper)
    )


def _orderings(case: Case, bounded_by_lp: bool) -> list[tuple[str, str]]:
    """Returns the pairs of quantities of which the first is never above the second."""
    pairs = (pair for twin in twins().values() for pair in twin.relations(case.instance))
    return [pair for pair in pairs if bounded_by_lp or "lp" not in pair]


def _pass_bounds(case: Case, share: Fraction, bounded_by_lp: bool) -> None:
    pairs = _orderings(case, bounded_by_lp)
    for smaller, larger in pairs * len(KEYS):
        case.narrow(larger, low=case.known[smaller].low)
        case.narrow(smaller, high=case.known[larger].high)
    case.narrow("greedy", low=share * case.known["optimal"].low)


def _judge_numbers(case: Case, name: str, claims: Claims) -> None:
    """Judges the value, or the bounds that a limit left, against what is proven."""
    low, high = case.known[name]
    truth = (
        f"it is {with_decimal(low)}"
        if low == high
        else f"it is from {interval(low, None if high is UNBOUNDED else high)}"
    )
    given = {"value": claims.value, "lower": claims.lower, "upper": claims.upper}
    for key, number in given.items():
        if number is None:
            continue
        # A value is both a lower and an upper bound.
        is_lower, is_upper = key != "upper", key != "lower"
        if (is_lower and number > high) or (is_upper and number < low):
            relation = {"value": "", "lower": "at least ", "upper": "at most "}[key]
            case.note(name, key, "false", f"{truth}, not {relation}{with_decimal(number)}")
        elif (is_lower and number > low) or (is_upper and number < high):
            case.note(name, key, "bracketed", f"only bracketed: {truth}")
        else:
            case.note(name, key, "confirmed", truth)
    if all(number is None for number in given.values()):
        case.note(name, "status", "unchecked", "a limit was reached, and no bound is claimed")


def _note_missing(case: Case, name: str, claims: Claims) -> None:
    """Keeps a value that lacks its proofs from passing as a whole result, even if it is right.

    An algorithm's figures are those of its policy, so at a limit too it must be shown to build that policy.
    """
    needs_proofs = claims.value is not None or (claims.policy is not None and not twins()[name].value)
    equal_weights = len({e.w for e in case.instance.elements}) <= 1
    due = {
        "optimal": [],  # `solve` leaves out a large tree
        "nonadaptive": ["policy"],
        "lp": ["y"] if claims.relaxation == "approximate" else ["y", "dual"],
        "greedy": ["policy", "guarantee"] if equal_weights else ["policy"],
        "rounding": ["policy", "b", "c_in", "c_out", "guarantee"],
    }
    # A guarantee that is absent or null claims nothing.
    for key in due.get(name, [key for key in twins()[name].keys if not key.startswith("guarantee")]):
        if needs_proofs and getattr(claims, key) is None:
            case.note(name, key, "unchecked", "it is missing")


def _judge_together(case: Case, claims: Mapping[str, Claims]) -> None:
    """Rejects numbers that contradict one another, even where neither could be recomputed."""
    if any(each.verdict == "false" for each in case.findings):
        return
    pairs = _orderings(case, claims.get("lp", Claims()).relaxation != "approximate")
    above = {name: {name} for name in KEYS}
    for smaller, larger in pairs * len(KEYS):
        above[smaller] |= above[larger]
    # Each entry says that share × the first quantity is at most the second.
    needs = [(Fraction(1), name, other) for name in claims for other in claims if other in above[name]]
    for name, each in claims.items():
        against = "optimal" if name == "greedy" else each.guarantee_of
        if against in claims and (share := each.guarantee):
            needs.append((share, against, name))
    for share, smaller, larger in needs:
        least = max(
            (n for n in (claims[smaller].value, claims[smaller].lower) if n is not None), default=None
        )
        most = min((n for n in (claims[larger].value, claims[larger].upper) if n is not None), default=None)
        if least is not None and most is not None and share * least > most:
            times = "" if share == 1 else f"{with_decimal(share)} of "
            floor = f"{times}{smaller}, at least {with_decimal(least)}"
            detail = f"it is at most {with_decimal(most)}, yet never below {floor}"
            case.note(larger, "consistency", "false", detail)
