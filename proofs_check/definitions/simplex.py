"""The textbook simplex method, in fractions."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from typing import TypeVar

from exact_probe.base.limits import check

Name = TypeVar("Name", bound=Hashable)

_CONSTANT = -1


def maximize(
    objective: Mapping[Name, Fraction], rows: Iterable[tuple[Mapping[Name, Fraction], Fraction]]
) -> tuple[Fraction, dict[Name, Fraction]]:
    """Returns the largest objective·x, and such an x, over x >= 0 with sizes·x <= bound for each row.

    No bound may be negative, so that x = 0 is a start, and the maximum must be finite.

    >>> one = Fraction(1)
    >>> maximize({"a": one, "b": one}, [({"a": 2 * one, "b": 3 * one}, one)])
    (Fraction(1, 2), {'a': Fraction(1, 2), 'b': Fraction(0, 1)})
    """
    listed = list(rows)
    names = dict.fromkeys([*objective, *(name for sizes, _ in listed for name in sizes)])
    number = {name: index for index, name in enumerate(names)}
    # The goal, and each basic variable (at first, the slacks), as a constant plus multiples of the others.
    goal = {_CONSTANT: Fraction(0)} | {number[name]: Fraction(gain) for name, gain in objective.items()}
    basic = {
        slack: {_CONSTANT: Fraction(bound)} | {number[name]: -Fraction(size) for name, size in sizes.items()}
        for slack, (sizes, bound) in enumerate(listed, len(names))
    }
    if any(row[_CONSTANT] < 0 for row in basic.values()):
        raise ValueError("a bound is negative")
    stalled = False
    while gaining := [j for j, gain in goal.items() if j != _CONSTANT and gain > 0]:
        # A cycle is made of steps that gain nothing. Those follow Bland's rule, which never cycles.
        entering = min(gaining) if stalled else max(gaining, key=goal.__getitem__)
        room = [(row[_CONSTANT] / -row[entering], i) for i, row in basic.items() if row.get(entering, 0) < 0]
        if not room:
            raise ValueError("the maximum is not finite")
        step, leaving = min(room)
        stalled = step == 0
        row = basic.pop(leaving) | {leaving: Fraction(-1)}
        pivot = -row.pop(entering)
        solved = {j: size / pivot for j, size in row.items()}
        for other in (goal, *basic.values()):
            _substitute(other, entering, solved)
        basic[entering] = solved
    point = {name: basic[j][_CONSTANT] if j in basic else Fraction(0) for name, j in number.items()}
    return goal[_CONSTANT], point


def _substitute(row: dict[int, Fraction], variable: int, solved: Mapping[int, Fraction]) -> None:
    check()
    if factor := row.pop(variable, 0):
        for j, size in solved.items():
            row[j] = row.get(j, 0) + factor * size
            if not row[j] and j != _CONSTANT:
                del row[j]
