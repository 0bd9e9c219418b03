"""What every format draws: boxes of printable text, joined by labelled branches."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction
from typing import Literal, NamedTuple

from ...base.rationals import decimal, printable, short, with_decimal

_LONGEST_ID = 200
_BRIEF = 7  # characters in a fraction, where room is short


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
    on_one_page: bool = False

    def shared(self) -> list[int]:
        """Returns the boxes that can be reached in more than one way."""
        ways = Counter([0, *(branch.to for box in self.boxes for branch in box.branches)])
        return [index for index in range(len(self.boxes)) if ways[index] > 1]

    def cut_at(self, depth: int) -> Diagram:
        """Returns the first `depth` steps, and a note in the last place on what is left out."""
        boxes = [
            box
            if box.level < depth
            else Box("cut", depth, ["…", *(line for line in box.lines[1:] if line.startswith("value "))], [])
            for box in self.boxes
            if box.level <= depth
        ]
        count = sum(box.level == depth for box in boxes)
        places = "1 place" if count == 1 else f"{count:,} places"
        notes = [note for note in self.notes if not note.startswith("Cut at")]
        notes += [f"Cut at depth {depth}: the policy goes on at {places} marked …"] if count else []
        return self._replace(boxes=boxes, notes=notes)


def name(e: str) -> str:
    """Returns an id or a title as a picture shows it."""
    return printable(e if len(e) <= _LONGEST_ID else f"{e[: _LONGEST_ID - 20]}…{e[-19:]}")


def amount(value: Fraction | int, *, brief: bool = False) -> str:
    """Returns a number as a fraction, or, marked by ≈, as a decimal if that is too long."""
    fraction = short(value)
    return f"≈{decimal(value)}" if "…" in fraction or (brief and len(fraction) > _BRIEF) else fraction


def worth(value: Fraction, *, brief: bool = False) -> str:
    """Returns a box's line on its value."""
    spelled = amount(value, brief=brief)
    return f"value {spelled if '≈' in spelled else with_decimal(value)}"
