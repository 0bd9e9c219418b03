"""Ironing: the concave hull of a buyer's revenue curve, whose slopes are the ironed virtual values."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from ...base.limits import check
from ...base.rationals import to_fmpq
from .auction import Buyer


class Interval(NamedTuple):
    """The values from `price` up to the next interval's, of chance `mass`, which share a `virtual` value."""

    price: Fraction
    accepts: fmpq  # the chance of a value of `price` or more
    mass: fmpq
    virtual: fmpq


def ironed(buyer: Buyer) -> list[Interval]:
    """Returns the buyer's intervals from the highest values down. Their virtual values fall strictly."""
    hull: list[Interval] = []
    revenue_above = fmpq(0)
    for price in reversed(buyer._accepts):
        check()
        accepts, mass = to_fmpq(buyer._accepts[price]), to_fmpq(buyer.values[price])
        revenue = accepts * to_fmpq(price)
        rise = revenue - revenue_above
        while hull and rise >= hull[-1].virtual * mass:
            merged = hull.pop()
            rise, mass = rise + merged.virtual * merged.mass, mass + merged.mass
        hull.append(Interval(price, accepts, mass, rise / mass))
        revenue_above = revenue
    return hull


def profitable(buyer: Buyer) -> list[Interval]:
    """Returns the intervals of positive virtual value. The last one starts at the buyer's reserve price."""
    return [interval for interval in ironed(buyer) if interval.virtual > 0]
