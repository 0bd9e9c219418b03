"""Greedy's guarantee, which may rest on any proven bound on the exact k."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from itertools import accumulate
from math import ceil

from exact_probe.base.rationals import short

from .. import definitions as plain
from ..definitions.constraints import Explicit
from .budget import SMALL, OverBudget
from .case import Bracket, Case, Refuted, Rule

_PLAIN_K_UP_TO = 10  # elements


def greedy_guarantee(case: Case, claimed: Fraction) -> str:
    """Returns why Theorem 1.1, or with deadlines Theorem 5.1, gives the claimed guarantee."""
    if len({e.w for e in case.instance.elements}) > 1:
        raise Refuted("the weights differ, so no theorem gives a guarantee")
    if not 0 <= claimed <= 1:
        raise Refuted(f"{short(claimed)} is not between 0 and 1")
    timed = case.instance.has_deadlines
    theorem = "Theorem 5.1" if timed else "Theorem 1.1"

    def ratio(k: Fraction) -> Fraction:
        return 1 / (2 * (k + 1)) if timed else 1 / max(k, Fraction(1))

    for exactly in (False, True):
        inner, outer = (k_bracket(case, rules, exactly=exactly) for rules in case.listed.values())
        if claimed <= ratio(k := inner.high + outer.high):
            return f"k_in + k_out is at most {short(k)}, so {theorem} gives {short(ratio(k))}"
    if claimed > ratio(k := inner.low + outer.low):
        raise Refuted(f"k_in + k_out is at least {short(k)}, so {theorem} gives at most {short(ratio(k))}")
    raise OverBudget


def k_bracket(case: Case, rules: list[Rule], *, exactly: bool) -> Bracket:
    """Returns bounds on the exact k, which is 0 for an empty list. With `exactly` it works to close them."""
    if not rules:
        return Bracket(Fraction(0), Fraction(0))
    # Each rule blocks at most its own k times the members of a maximal set that it mentions.
    high = _heaviest((rule.ids, _own_k(case, rule)) for rule in rules)
    if not exactly or high == 1:
        return Bracket(Fraction(1), high)
    if (k := _exact_k(case, rules)) is not None:
        return Bracket(k, k)
    ratios = [Fraction(1)]
    case.budget.attempt(SMALL, partial(_witness_ratios, case, rules, ratios))
    return Bracket(max(ratios), high)


def _heaviest(weights: Iterable[tuple[Iterable[str], Fraction]]) -> Fraction:
    """Returns the largest total weight of the sets that hold any one element, and at least 1."""
    totals: dict[str, Fraction] = defaultdict(Fraction)
    for ids, weight in weights:
        for e in ids:
            totals[e] += weight
    return max([Fraction(1), *totals.values()])


def _own_k(case: Case, rule: Rule) -> Fraction:
    """Returns a bound on the exact k of one constraint."""
    if rule.twin.is_matroid:
        return Fraction(1)
    if rule.twin.kind == "matching":
        return Fraction(2)
    if (k := _exact_k(case, [rule])) is not None:
        return k
    rank = len(rule.ids)  # k is at most the rank
    if isinstance(rule.twin, Explicit):
        rank = max(len(rule.ids.intersection(one)) for one in rule.twin.sets)
    if not rule.rows:
        return Fraction(max(rank, 1))
    if len(rule.rows) == 1:
        sizes, bound = rule.rows[0]
        rank -= sum(load > bound for load in accumulate(sorted(sizes.values())))
    # In one row, an element displaces at most largest/smallest others, rounded up.
    fitting = ({e: size for e, size in sizes.items() if size <= bound} for sizes, bound in rule.rows)
    displaced = _heaviest(
        (row, Fraction(ceil(max(row.values()) / min(row.values())))) for row in fitting if row
    )
    return min(displaced, Fraction(max(rank, 1)))


def _exact_k(case: Case, rules: list[Rule]) -> Fraction | None:
    ids = [e for e in case.instance.ids if any(e in rule.ids for rule in rules)]
    if len(ids) > _PLAIN_K_UP_TO:
        return None
    return case.budget.attempt(SMALL, partial(plain.exact_k, case.system(rules, ids)))


def _witness_ratios(case: Case, rules: list[Rule], ratios: list[Fraction]) -> None:
    """Adds lower bounds on k: for small independent sets, the size of another among what they block."""
    system = case.system(rules)
    ids = [e for e in system.ground if system.is_independent([e])]
    for size in (1, 2, 4, 8, 16):
        for start in range(min(len(ids), 20)):
            some = plain.accepted(system, ids, frozenset(ids[start : start + size]))
            blocked = frozenset(e for e in ids if not system.is_independent(some | {e}))
            ratios += [
                Fraction(len(plain.accepted(system, way, blocked)), len(some)) for way in (ids, ids[::-1])
            ]
