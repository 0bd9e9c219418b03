"""Claims on policies: that each is legal, is of the right kind, and earns its value."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from exact_probe.base.rationals import shown, with_decimal
from exact_probe.base.validation import Json
from exact_probe.errors import InputError
from exact_probe.model.policies import (
    DeadlineOrderPolicy,
    OrderPolicy,
    Policy,
    RandomOrderPolicy,
    RoundingPolicy,
    SequencePolicy,
    TreePolicy,
)

from .. import definitions as plain
from ..definitions.policies import greedy_policy
from ..definitions.twins import twins
from .budget import LARGE, SMALL, USUAL, OverBudget
from .case import Bracket, Case, Refuted
from .evaluation import Propagation
from .reading import Claims
from .trees import are_unrelated, tree_chances

_PLAIN_PATHS_UP_TO = 16  # elements for which it is worth trying to list the sample paths
_PLAIN_ORDERS_UP_TO = 5  # and those of a random order


def judge_policy(case: Case, name: str, claims: Claims) -> Policy | None:
    """Returns the quantity's policy, unless it has none or it is illegal, and records what it earns."""
    if claims.policy is None:
        return None
    try:
        policy = case.budget.attempt(SMALL, partial(_built, case, name, claims.policy))
        if policy is None:
            raise OverBudget
        low, high = earnings(case, policy)
    except Refuted as refuted:
        case.note(name, "policy", "false", str(refuted))
        return None
    except OverBudget:
        case.note(name, "policy", "unchecked", "too large to follow")
        return None
    case.earned[name] = Bracket(low, high)
    # An algorithm's value is its policy's. An optimum is at least that.
    case.narrow(name, low, high if name == "greedy" or not twins()[name].value else None)
    what = "it is greedy's" if name == "greedy" else "it is legal"
    if claims.value is not None and not low <= claims.value <= high:
        bound = "" if low == high else "at least " if claims.value < low else "at most "
        earned = low if claims.value < low else high
        case.note(
            name,
            "policy",
            "false",
            f"it earns {bound}{with_decimal(earned)}, not {with_decimal(claims.value)}",
        )
    elif low == high:
        case.note(name, "policy", "confirmed", f"{what}, and earns {with_decimal(low)}")
    elif claims.value is None:
        case.note(name, "policy", "confirmed", what)
    else:
        case.note(name, "policy", "bracketed", f"{what}, but is too large to evaluate")
    return policy


def earnings(case: Case, policy: Policy) -> Bracket:
    """Returns bounds on a policy's expected weight, which meet unless it is too large.

    Only a tree can be illegal. It raises Refuted if it is, and OverBudget if that cannot be told.
    """
    listed_up_to = _PLAIN_ORDERS_UP_TO if isinstance(policy, RandomOrderPolicy) else _PLAIN_PATHS_UP_TO
    if len(case.elements) <= listed_up_to:
        try:
            if chances := case.budget.attempt(SMALL, lambda: plain.evaluate(case.instance, policy)):
                return Bracket(chances.value, chances.value)
        except InputError as illegal:
            raise Refuted(str(illegal)) from None
    if isinstance(policy, SequencePolicy):
        if not case.budget.attempt(USUAL, partial(are_unrelated, case, policy)):
            raise OverBudget
        parts = [earnings(case, each) for each in policy.policies]
        return Bracket(
            sum((each.low for each in parts), Fraction(0)), sum((each.high for each in parts), Fraction(0))
        )
    if isinstance(policy, TreePolicy):
        if (probed := case.budget.attempt(3 * LARGE, partial(tree_chances, case, policy))) is None:
            raise OverBudget
        return Bracket(value := case.worth(probed), value)
    sweep = case.budget.attempt(USUAL, lambda: Propagation(case, policy))
    finished = sweep and case.budget.attempt(USUAL, sweep.run) is not None
    low = case.worth(sweep.so_far()) if sweep else Fraction(0)
    most = policy.sample if isinstance(policy, RoundingPolicy) else dict.fromkeys(case.elements, Fraction(1))
    return Bracket(low, low if finished else case.worth(most))


def _built(case: Case, name: str, data: Json) -> Policy:
    try:
        policy = Policy.from_json(data)
        policy.require_fit(case.instance)
    except InputError as illegal:
        raise Refuted(str(illegal)) from None
    _require_kind(case, name, policy)
    return policy


def _require_kind(case: Case, name: str, policy: Policy) -> None:
    greedy = greedy_policy(case.instance)
    kinds = (greedy.kind,) if name == "greedy" else twins()[name].policy_kinds
    if kinds and policy.kind not in kinds:
        raise Refuted(f'its kind is "{policy.kind}", not {" or ".join(map(shown, kinds))}')
    coins = policy.sample.values() if isinstance(policy, OrderPolicy) else ()
    if name in ("nonadaptive", "greedy") and any(q != 1 for q in coins):
        raise Refuted("it leaves elements out at random")
    if (
        name == "greedy"
        and isinstance(policy, OrderPolicy | DeadlineOrderPolicy)
        and policy.order != greedy.order
    ):
        raise Refuted("its order is not that of all elements by falling p, with ties in the input's order")
