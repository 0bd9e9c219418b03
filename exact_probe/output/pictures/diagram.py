"""What every format draws: boxes of printable text, joined by labelled branches."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from typing import Literal, NamedTuple

from ...base.rationals import decimal, printable, short

_LONGEST_ID = 200


class Branch(NamedTuple):
    """An `outcome` with its `chance`, either of which may be "". `to` is a box's index, or None to stop."""

    outcome: str
    chance: str
    to: int | None

    @property
    def label(self) -> str:
        return f"{self.outcome} {self.chance}".strip()


class Box(NamedTuple):
    """A step: a heading and details in `lines`. Its `level` is the fewest branches that lead to it."""

    kind: Literal["probe", "chance", "cut"]
    level: int
    lines: list[str]
    branches: list[Branch]


class Diagram(NamedTuple):
    """Boxes in order of level, the root first, with `notes` to stand below."""

    boxes: list[Box]
    notes: list[str]
    title: str = ""

    def shared(self) -> list[int]:
        """Returns the boxes that can be reached in more than one way."""
        ways = Counter([0, *(branch.to for box in self.boxes for branch in box.branches)])
        return [index for index in range(len(self.boxes)) if ways[index] > 1]


def name(e: str) -> str:
    """Returns an id or a title as a picture shows it."""
    return printable(e if len(e) <= _LONGEST_ID else f"{e[: _LONGEST_ID - 20]}…{e[-19:]}")


def amount(value: Fraction | int) -> str:
    """Returns a chance or a weight as a fraction, or, marked by ≈, as a decimal if that is too long."""
    fraction = short(value)
    return f"≈{decimal(value)}" if "…" in fraction else fraction
