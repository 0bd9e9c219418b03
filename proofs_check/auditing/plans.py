"""Claims on a plan with a proven gap: its policy gives the lower bound, and its proof the upper one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from itertools import accumulate

from flint import fmpq

from exact_probe.base.rationals import ONE, ZERO, short, shown, to_fmpq, to_fraction, total, with_decimal
from exact_probe.model.results import SolvedBlock, Split

from ..definitions.rows import Row
from .budget import LARGE, for_each
from .case import Bracket, Case, Refuted, Undecided, sum_of_products
from .optima import best_tree
from .reading import Claims
from .relaxations import dual_cost, require_dual


def is_plan(claims: Claims) -> bool:
    """Returns whether the optimum's bounds claim to follow from a policy and a proof of their own."""
    return claims.value is None and (claims.status == "within_gap" or bool(claims.policy or claims.proof))


def judge_proof(case: Case, proof: Split) -> Fraction | None:
    """Returns the upper bound on the optimum that the proof gives, or None if it is not confirmed."""
    bound = dual_cost(proof.dual) + sum_of_products((block.value,) for block in proof.blocks)
    if not case.judge("optimal", "proof", partial(_require_split, case, proof, bound), 3 * LARGE):
        return None
    case.narrow("optimal", high=bound)
    return bound


def judge_gap(case: Case, claims: Claims, earned: Bracket | None, proven: Fraction | None) -> None:
    """Judges each bound by its own witness alone, even where the audit could prove more by other means."""
    lower, upper = claims.lower, claims.upper
    if lower is None or earned is None:
        case.note(
            "optimal", "lower", "unchecked", "it is missing" if lower is None else "no policy is confirmed"
        )
    elif lower <= earned.low:
        case.note("optimal", "lower", "confirmed", f"the policy earns at least {with_decimal(earned.low)}")
    elif lower > earned.high:
        detail = f"the policy earns at most {with_decimal(earned.high)}, not {with_decimal(lower)}"
        case.note("optimal", "lower", "false", detail)
    else:
        case.note("optimal", "lower", "bracketed", "the policy is too large to evaluate")
    if upper is None or proven is None:
        case.note(
            "optimal", "upper", "unchecked", "it is missing" if upper is None else "no proof is confirmed"
        )
    elif upper >= proven:
        case.note("optimal", "upper", "confirmed", f"the proof gives {with_decimal(proven)}")
    else:
        case.note(
            "optimal", "upper", "false", f"the proof gives {with_decimal(proven)}, not {with_decimal(upper)}"
        )
    if upper is not None and upper < case.known["optimal"].low:
        case.note("optimal", "consistency", "false", f"a policy earns more than {with_decimal(upper)}")


def _require_split(case: Case, proof: Split, bound: Fraction) -> str:
    """Seen from a block, any policy is a legal one for the block, with the other outcomes as its coins.

    So it earns at most the block's optimum of the block's weights, and at most the dual's cost of the rest.
    """
    rest = {e: element.w for e, element in case.elements.items()}
    for block in proof.blocks:
        case.require_known(block.weights)
        for e, weight in block.weights.items():
            if weight < 0:
                raise Refuted(f"a block gives {shown(e)} a negative weight")
            rest[e] -= weight
    rows_of: dict[tuple[str, str], list[Row]] = defaultdict(list)
    for side, rules in case.rules.items():
        for row in (row for rule in rules for row in rule.rows or ()):
            for e in row.sizes:
                rows_of[side, e].append(row)

    def examine(index: int) -> None:
        if index < 0:
            return require_dual(case, proof.relaxation, proof.dual, rest)
        block = proof.blocks[index]
        for side, most in (("inner", block.seats), ("outer", block.probes)):
            rows = rows_of[side, next(iter(block.weights), "")]
            if most is not None and not _limits(case, rows, list(block.weights), most):
                raise Undecided(f"blocks[{index}]: no {side} row allows only {shown(most)} of its elements")
        if block.value < (optimum := _optimum(case, block)):
            raise Refuted(f"blocks[{index}]: its optimum is {short(optimum)}, not {short(block.value)}")
        return None

    for_each(range(-1, len(proof.blocks)), examine)
    return f"its blocks and prices cover every weight, and add up to {with_decimal(bound)}"


def _limits(case: Case, rows: Sequence[Row], ids: Sequence[str], most: int) -> bool:
    """Returns whether any `most` + 1 of the ids overflow one of the rows."""
    case.budget.spend(len(rows) * len(ids))
    smallest = (
        sum(sorted(row.sizes.get(e, Fraction(0)) for e in ids)[: most + 1]) > row.bound for row in rows
    )
    return most >= len(ids) or (most >= 0 and any(smallest))


def _optimum(case: Case, block: SolvedBlock) -> Fraction:
    if block.seats is None:
        return best_tree(case, block.weights)
    falling = sorted(
        ((to_fmpq(w), to_fmpq(case.elements[e].p)) for e, w in block.weights.items()), reverse=True
    )
    seats = min(block.seats, len(falling))
    if block.probes is None:
        return to_fraction(_heaviest_active(case, falling, seats))
    if seats > 1:
        raise Undecided("a block with several seats and a limit on probes has no quick optimum")
    # With one seat a policy is a list, and swapping two neighbours shows that the heavier should come first.
    best = [ZERO] * (len(falling) + 1)  # from each place on, with one more probe in each round
    for _ in range(min(block.probes, len(falling)) * seats):
        case.budget.spend_on(best[0], 4 * len(falling))
        starting = [p * w + (1 - p) * later for (w, p), later in zip(falling, best[1:], strict=True)]
        best = list(accumulate(reversed(starting), max, initial=ZERO))[::-1]
    return to_fraction(best[0])


def _heaviest_active(case: Case, falling: Sequence[tuple[fmpq, fmpq]], seats: int) -> fmpq:
    """Returns the expected weight of the heaviest `seats` active elements, which no policy can pass."""
    heavier = [ONE]  # the chance of each number of active elements so far, below `seats`
    earned = ZERO
    for w, p in falling if seats else ():
        case.budget.spend_on(heavier[0], 3 * len(heavier))
        earned += w * p * total(heavier)
        heavier = [(1 - p) * a + p * b for a, b in zip([*heavier, ZERO], [ZERO, *heavier], strict=True)][
            :seats
        ]
    return earned
