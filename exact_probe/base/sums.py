"""Sums that serve only as bounds. They round outward, so that they stay quick once a limit has passed."""

from __future__ import annotations

from collections.abc import Iterable

from flint import fmpq

from .rationals import ZERO

_EXACT_BITS = 4096  # of a denominator
_KEPT_BITS = 128


def total_below(values: Iterable[fmpq]) -> fmpq:
    """Returns a number that is at most the sum, and equal to it while the denominators stay short."""
    total = ZERO
    for value in values:
        total += value
        if total.q.bit_length() > _EXACT_BITS:
            unit = fmpq(2) ** (total.p.bit_length() - total.q.bit_length() - _KEPT_BITS)
            total = (total / unit).floor() * unit
    return total


def total_above(values: Iterable[fmpq]) -> fmpq:
    """Returns a number that is at least the sum, and equal to it while the denominators stay short."""
    return -total_below(-value for value in values)
