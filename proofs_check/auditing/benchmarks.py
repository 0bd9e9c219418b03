"""Claims on the prophet and on a set of probes, beyond their values, which their twins recompute."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

from exact_probe.base.rationals import shown, with_decimal

from ..definitions.benchmarks import value_of_set
from ..definitions.rows import Row
from .budget import LARGE, USUAL
from .case import Case, Refuted
from .polytopes import Polytope, braces, is_loop, largest
from .reading import Claims


def judge_probes(case: Case, claims: Claims) -> None:
    """Judges the best set of probes, and records what it earns."""
    if claims.probes is not None:
        case.judge("noncommittal_set", "probes", partial(_probes, case, claims.probes, claims.value), LARGE)


def _probes(case: Case, probes: tuple[str, ...], value: Fraction | None) -> str:
    case.require_known(probes)
    if len(set(probes)) < len(probes):
        raise Refuted("an id is repeated")
    if not case.instance.outer.is_independent(probes):
        raise Refuted(f"{braces(probes)} cannot all be probed")
    for time, e in enumerate(probes, 1):
        if time > (case.elements[e].deadline or time):
            raise Refuted(f"{shown(e)} comes after its deadline")
    case.budget.require(20 << len(probes))
    earned = value_of_set(case.instance, probes)
    case.narrow("noncommittal_set", low=earned)
    if value is not None and earned != value:
        raise Refuted(f"they earn {with_decimal(earned)}, not {with_decimal(value)}")
    return f"they can all be probed, and earn {with_decimal(earned)}"


def cap_prophet(case: Case) -> None:
    """Records an LP's bound on the prophet, whose chances x <= p to keep lie in both sides' polytopes."""
    case.narrow("prophet", high=case.worth(dict.fromkeys(case.elements, Fraction(1))))
    case.narrow("prophet", high=case.budget.attempt(USUAL, partial(_hindsight_lp, case)))


def _hindsight_lp(case: Case) -> Fraction:
    sides = [Polytope(case, "natural", side) for side in case.rules]
    useful = (e for e in case.elements.values() if e.p and e.w)
    gains = {e.id: e.p * e.w for e in useful if not any(is_loop(side.system, e.id) for side in sides)}
    rows = [row for side in sides for row in side.rows_on(list(gains))]
    on_y = [Row({e: size * case.elements[e].p for e, size in sizes.items()}, bound) for sizes, bound in rows]
    return largest(case, gains, on_y)
