"""From a continuous distribution of values to one that a buyer can have."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import pairwise
from typing import Any

from ...base.rationals import Number, shown
from ...base.validation import chance, each, nonnegative
from ...errors import InputError, at


def discretise(cdf: Callable[[Any], Number], prices: Iterable[Number]) -> dict[Fraction, Fraction]:
    """Returns {value: chance} for a value with this continuous `cdf`, rounded down to one of `prices` or 0.

    Each price is then accepted with its true chance, so posted prices earn on the real buyers just what
    they earn here, and no optimum is overstated. `cdf` gets a Fraction, or a float if it refuses that. A
    float that it returns means its shortest decimal, and the chances add up to exactly 1.

    >>> discretise(lambda value: value / 10, [2, 5]) == {0: Fraction(1, 5), 2: Fraction(3, 10), 5: 0.5}
    True
    """
    if not callable(cdf):
        raise InputError(f"{shown(cdf)} is not a function", "cdf")
    grid = sorted(set(each("prices", nonnegative, prices)) - {Fraction(0)})
    if not grid:
        raise InputError("give at least one price above 0", "prices")
    below = {Fraction(0): Fraction(0)} | {price: _chance_below(cdf, price) for price in grid}
    chances = {}
    for low, high in pairwise(below):
        chances[low] = below[high] - below[low]
        if chances[low] < 0:
            cause = (
                f"it falls from {shown(below[low])} at {shown(low)} to {shown(below[high])} at {shown(high)}"
            )
            raise InputError(cause, "cdf")
    chances[grid[-1]] = 1 - below[grid[-1]]
    return {value: share for value, share in chances.items() if share}


def _chance_below(cdf: Callable[[Any], Number], price: Fraction) -> Fraction:
    try:
        result = cdf(price)
    except TypeError:
        # NumPy's and SciPy's functions take no fractions.
        result = cdf(float(price))
    with at(f"cdf({shown(price)})"):
        return chance(result)
