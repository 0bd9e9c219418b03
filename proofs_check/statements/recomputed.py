"""The numbers that the checkers compare. None of them rests on a solver's word.

Each comes from the definitions, or on more elements from the audit's searches, which share no code with the
solvers. Beyond a fixed allowance of work it raises TooLarge, and the subject is not counted. A function that
returns `Compared` also yields whether the solver agrees: `value = yield from optimum(instance)`.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Generator, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias, TypeVar

import exact_probe as ep
from exact_probe import Instance, LimitReached, Policy
from exact_probe.base.validation import Json

from .. import definitions as plain
from ..auditing import Audit, audit
from ..auditing.budget import USUAL, OverBudget
from ..auditing.case import Case, Refuted
from ..auditing.evaluation import Propagation
from ..auditing.optima import best_tree
from ..auditing.relaxations import require_feasible
from ..definitions.policies import Chances, greedy_policy
from .findings import Finding
from .statement import TooLarge

T = TypeVar("T")
Compared: TypeAlias = Generator[Finding, None, T]

PLAIN_UP_TO = 7  # elements on which the definitions are run as they stand


def within_allowance(instance: Instance, what: str, work: Callable[[Case], T]) -> T:
    """Returns the result of `work`, whose steps are counted, or raises TooLarge."""
    case = Case(instance, effort=1)
    case.budget.left = USUAL
    try:
        return work(case)
    except OverBudget:
        raise TooLarge(f"it is too much work to recompute {what}") from None


def agrees(name: str, reported: object, recomputed: object) -> Finding:
    """Returns the finding that a solver reported what was recomputed."""
    return Finding(f"the solver's {name} is the recomputed one", reported == recomputed)


def objective(instance: Instance, y: Mapping[str, Fraction]) -> Fraction:
    """Returns the LP's objective at y."""
    return sum((e.w * e.p * y.get(e.id, 0) for e in instance.elements), Fraction(0))


def optimum(instance: Instance) -> Compared[Fraction]:
    """Returns the value of the best decision tree."""
    value = _optimum(instance)
    if isinstance(value, str):
        raise TooLarge(value)
    yield agrees("optimum", ep.optimal(instance).value, value)
    return value


@lru_cache(maxsize=1024)
def _optimum(instance: Instance) -> Fraction | str:
    """Returns the value, or why it is out of reach. Several statements ask, and a refusal is slow."""
    if len(instance.ids) <= PLAIN_UP_TO:
        return plain.optimal(instance)
    try:
        return within_allowance(instance, "the optimum", best_tree)
    except TooLarge as why:
        return str(why)


def followed(instance: Instance, policy: Policy) -> Chances:
    """Returns a policy's expected weight, and each element's chance to be probed and to be chosen."""
    if len(instance.ids) <= PLAIN_UP_TO:
        return plain.evaluate(instance, policy)
    probed = dict.fromkeys(instance.ids, Fraction(0))
    probed |= within_allowance(instance, "a policy's value", lambda case: Propagation(case, policy).run())
    return Chances(objective(instance, probed), probed, {e.id: e.p * probed[e.id] for e in instance.elements})


def greedy_value(
    instance: Instance, greedy: Callable[[Instance], ep.Greedy] | None = None
) -> Compared[ep.Greedy]:
    """Returns greedy's result, with the value that its policy earns."""
    policy = (greedy or ep.greedy_plan)(instance).policy
    value = followed(instance, policy).value
    result = (greedy or ep.greedy)(instance)
    yield agrees("greedy order", policy, greedy_policy(instance))
    yield agrees("value of greedy", result.value, value)
    return ep.Greedy(policy, result.guarantee, value)


def is_feasible(instance: Instance, y: Mapping[str, Fraction], relaxation: str) -> bool:
    """Returns whether the point lies in the natural or the rank LP."""
    if len(instance.ids) <= PLAIN_UP_TO:
        return plain.is_feasible(instance, y, relaxation)
    try:
        within_allowance(
            instance, f"the {relaxation} LP's rows", lambda case: require_feasible(case, relaxation, y)
        )
    except Refuted:
        return False
    return True


def lp(
    instance: Instance, relaxation: str = "natural", solve: Callable[..., ep.Relaxation] | None = None
) -> Compared[ep.Relaxation]:
    """Returns the natural or the rank LP's solution, once the audit has judged its point and its dual."""
    result = (solve or ep.lp)(instance, relaxation)
    yield from confirmed(
        instance, f"{relaxation} LP", {"lp": result.json_body() | {"relaxation": relaxation}}
    )
    return result


def confirmed(instance: Instance, name: str, result: Json) -> Compared[None]:
    """Yields whether the audit confirms a result. Raises TooLarge if it neither confirms nor refutes it."""
    judged = _audited(instance, json.dumps(result))
    if judged.verdict not in ("confirmed", "false"):
        why = next(each.detail for each in judged.findings if each.verdict != "confirmed")
        raise TooLarge(f"the audit cannot confirm the {name}: {why}")
    yield Finding(f"the solver's {name} passes the audit", judged.verdict == "confirmed")


@lru_cache(maxsize=2048)
def _audited(instance: Instance, result: str) -> Audit:
    judged = audit(instance, json.loads(result))
    if judged.limited and judged.verdict != "false":
        raise LimitReached("a limit was reached in the audit")
    return judged
