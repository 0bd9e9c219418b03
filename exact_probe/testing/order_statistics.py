"""Uniform random numbers of which only as much is revealed as comparisons need.

All that a path knows is kept in groups. A group of k points is k independent uniform numbers on (0, 1),
in rising order, and different groups are independent. Each point stretches its number onto an interval
of its own. Splitting and merging keep this true, so every later comparison has its exact chance.
"""

from __future__ import annotations

from fractions import Fraction
from functools import cache
from math import comb

from .runs import Run

_WHOLE = Fraction(0), Fraction(1)


class Point:
    """One call of `random()`. Its value is `start` if its number in the group is 0, and `end` if it is 1."""

    __slots__ = ("end", "group", "start")

    def __init__(self) -> None:
        self.start, self.end = _WHOLE
        self.group = [self]


def split(run: Run, group: list[Point], cut: Fraction) -> None:
    """Reveals how many of the group's numbers lie below `cut`. Each side is then a group of its own."""
    size = len(group)
    if size == 1:
        odds: tuple[Fraction, ...] = (1 - cut, cut)
    else:
        odds = tuple(comb(size, n) * cut**n * (1 - cut) ** (size - n) for n in range(size + 1))
    below = run.draw(odds)
    low, high = group[:below], group[below:]
    for point in low:
        point.end, point.group = point.start + cut * (point.end - point.start), low
    for point in high:
        point.start, point.group = point.start + cut * (point.end - point.start), high


def merge(run: Run, first: list[Point], second: list[Point]) -> None:
    """Reveals how two groups interleave, each way being equally likely. They are then one group."""
    merged: list[Point] = []
    while first and second:
        merged.append((first, second)[run.draw(_shares(len(first), len(second)))].pop(0))
    merged += first + second
    for point in merged:
        point.group = merged


def mirror(group: list[Point]) -> None:
    """Replaces each number x of the group by 1 − x, which changes no point's value."""
    group.reverse()
    for point in group:
        point.start, point.end = point.end, point.start


@cache
def _shares(first: int, second: int) -> tuple[Fraction, Fraction]:
    return Fraction(first, first + second), Fraction(second, first + second)
