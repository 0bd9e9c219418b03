"""The steps that are algebra. SymPy settles each for all values of its parameters.

Each function takes the claimed result as text, so that a wrong one can be seen to fail.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple


class Step(NamedTuple):
    """A step in `words`, and the function that returns whether SymPy can `settle` it."""

    words: str
    settle: Callable[[], bool]


def _read(formula: str) -> Any:
    """Returns the expression, in which every letter is a positive real."""
    import sympy

    return sympy.sympify(formula, {name: sympy.Symbol(name, positive=True) for name in "abkln"})


def peaks(formula: str, b: str, value: str) -> bool:
    """Returns whether a formula is concave in b, level at this `b`, and has this `value` there."""
    function, variable, top = _read(formula), _read("b"), _read(b)
    concave = function.diff(variable, 2).expand().is_negative
    slope, height = (each.subs(variable, top) for each in (function.diff(variable), function - _read(value)))
    return bool(concave and slope.simplify() == 0 and height.simplify() == 0)


def is_positive(formula: str) -> bool:
    """Returns whether, for b > 0, some derivative is positive and all those before it start at 0 or above."""
    function, b = _read(formula), _read("b")
    for _ in range(5):
        if function.is_positive:
            return True
        if not function.subs(b, 0).is_nonnegative:
            return False
        function = function.diff(b)
    return False


def tends_to(formula: str, limit: str) -> bool:
    """Returns whether the formula has this limit as n grows."""
    return bool((_read(formula).limit(_read("n"), _read("oo")) - _read(limit)).simplify() == 0)


BEST_B = Step(
    "b(1 − (k + l)b) is largest at b = 1/(2(k + l)), where it is 1/(4(k + l))",
    partial(peaks, "b*((1 - k*b) + (1 - l*b) - 1)", "1/(2*(k + l))", "1/(4*(k + l))"),
)
AUCTION_B = Step(
    "b(1 − kb − b/2) is largest at b = 1/(2k + 1), where it is 1/(4k + 2)",
    partial(peaks, "b*((1 - k*b) + (1 - b/2) - 1)", "1/(2*k + 1)", "1/(4*k + 2)"),
)
EXPONENTIAL_BOUND = Step("(1 − e^−b)/b ≥ 1 − b/2", partial(is_positive, "1 - exp(-b) - b*(1 - b/2)"))
RANK_ONE_LIMIT = Step(
    "(1 − (1 − b/n)^n)/b tends to (1 − e^−b)/b", partial(tends_to, "(1 - (1 - b/n)**n)/b", "(1 - exp(-b))/b")
)
GAP_LIMIT = Step(
    "1/(1 − (1 − 1/n)^n) tends to e/(e − 1)", partial(tends_to, "1/(1 - (1 - 1/n)**n)", "E/(E - 1)")
)
CLIQUE_LIMIT = Step(
    "(n(1 − (1 − 1/t)^t) + t)/(2n) tends to (1 − 1/e)/2 for n = t²",
    partial(tends_to, "(1 - (1 - 1/n)**n)/2 + 1/(2*n)", "(1 - 1/E)/2"),
)

# For 0 < b <= 1, each of 1 − b²/4 and 1 − b²/9 lies strictly between 0 and 1, so it is e^−a for some a > 0.
WEIGHT_LIMIT = Step(
    "2nMε + (1 − b²/4)^n tends to 0 for M = 2n and ε = 1/(2n³)",
    partial(tends_to, "2*n*(2*n)/(2*n**3) + exp(-a*n)", "0"),
)
PROBABILITY_LIMIT = Step(
    "(2n + L(1 − b²/4)^n)/(L/2) tends to 0 for L = n²",
    partial(tends_to, "(2*n + n**2*exp(-a*n))/(n**2/2)", "0"),
)
PRODUCT_LIMIT = Step(
    "(4n + N(1 − b²/9)^n/3)/(N/3) tends to 0 for N = n²",
    partial(tends_to, "(4*n + n**2*exp(-a*n)/3)/(n**2/3)", "0"),
)
