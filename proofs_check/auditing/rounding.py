"""Claims on Algorithm 3.1: its sample is b·y, and its guarantee is b(c_in + c_out − 1)."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import partial

from exact_probe.base.rationals import short, with_decimal
from exact_probe.model.policies import RoundingPolicy

from .budget import LARGE
from .case import Case, Refuted, Undecided
from .lp_roundings import require_sample
from .reading import Claims
from .relaxations import least_approximate, lp_value, require_feasible
from .schemes import inner_quality, outer_quality


def judge_plan(case: Case, claims: Claims, policy: RoundingPolicy | None, lp: Claims | None) -> None:
    """Judges b, c_in, c_out and the guarantee."""
    checks: dict[str, Callable[[Case, RoundingPolicy, Fraction], str]]
    checks = {"b": partial(_rate, claims=claims, lp=lp), "c_in": inner_quality, "c_out": outer_quality}
    confirmed = set()
    for key, examine in checks.items():
        if (figure := getattr(claims, key)) is None:
            continue
        if not (0 < figure <= 1 if key == "b" else 0 <= figure <= 1):
            case.note("rounding", key, "false", f"{short(figure)} is out of the range of {key}")
        elif policy is None:
            case.note("rounding", key, "unchecked", "there is no legal policy to measure")
        elif case.judge("rounding", key, partial(examine, case, policy, figure), LARGE):
            confirmed.add(key)
    if claims.guarantee is None:
        return
    if not 0 <= claims.guarantee <= 1:
        case.note("rounding", "guarantee", "false", f"{short(claims.guarantee)} is not between 0 and 1")
    elif claims.b is None or claims.c_in is None or claims.c_out is None:
        case.note("rounding", "guarantee", "unchecked", "it needs b, c_in and c_out")
    elif claims.guarantee != (due := max(Fraction(0), claims.b * (claims.c_in + claims.c_out - 1))):
        case.note("rounding", "guarantee", "false", f"b(c_in + c_out − 1) gives {with_decimal(due)}")
    elif missing := [key for key in checks if key not in confirmed]:
        case.note(
            "rounding", "guarantee", "unchecked", f"it is b(c_in + c_out − 1), but rests on {missing[0]}"
        )
    else:
        case.note("rounding", "guarantee", "confirmed", "it is b(c_in + c_out − 1)")
    if policy and claims.c_in and claims.c_out and confirmed >= {"c_in", "c_out"}:
        case.narrow("rounding", low=(claims.c_in + claims.c_out - 1) * case.worth(policy.sample))  # Lemma 3.5


def _rate(case: Case, policy: RoundingPolicy, b: Fraction, claims: Claims, lp: Claims | None) -> str:
    y = {e: chance / b for e, chance in policy.sample.items()}
    if claims.y is not None:
        case.require_known(claims.y)
        _require_sample(case, policy, b, claims.y)
    if claims.guarantee_of == "y":
        # Both c are measured, so the guarantee holds of any point, feasible or not.
        if claims.y is None:
            raise Undecided("the user's own y is missing")
        return f"the sample is b·y for the user's own y, whose Σ w·p·y is {with_decimal(case.worth(y))}"
    # Without a value, nothing says that the printed point is optimal, and the guarantee needs that.
    if lp is None or lp.y is None or lp.value is None:
        return _unstated_point(case, y, lp)
    _require_sample(case, policy, b, lp.y)
    return "the sample is b·y"


def _require_sample(case: Case, policy: RoundingPolicy, b: Fraction, y: Mapping[str, Fraction]) -> None:
    require_sample(policy.sample, {e: b * y.get(e, 0) for e in case.elements}, "b·y")


def _unstated_point(case: Case, y: Mapping[str, Fraction], lp: Claims | None) -> str:
    """Judges the y behind a sample, when the result does not print it."""
    worth = case.worth(y)
    if lp is not None and lp.value is not None:
        if worth != lp.value:
            raise Refuted(
                f"the sample over b is worth {with_decimal(worth)}, not the LP's {with_decimal(lp.value)}"
            )
        require_feasible(case, lp.relaxation, y)
        return "the sample over b is a feasible point with the LP's value"
    for relaxation in ("natural", "rank"):
        with suppress(Refuted):
            require_feasible(case, relaxation, y)
            if worth == lp_value(case, relaxation):
                return f"the sample over b is an optimal point of the {relaxation} relaxation"
            if relaxation == "rank" and worth >= least_approximate(case)[0]:
                raise Undecided("the sample over b may be the approximate LP's point, which is not given")
    raise Refuted("the sample over b is not the point of any of the relaxations")
