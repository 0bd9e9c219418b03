"""Where the shapes of a diagram lie, in rows by level. SVG and TikZ both draw these."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import accumulate, groupby
from statistics import fmean
from textwrap import wrap
from typing import NamedTuple
from unicodedata import combining, east_asian_width

from ...base.limits import check
from .diagram import Box, Branch, Diagram

INK, ACTIVE = "#57606a", "#1a7f37"
COLOURS = {"probe": "#ddebf9", "chance": "#fdf1d6", "cut": "#ffffff"}

# In pixels, from the top left. A letter gets the room of a monospaced one, so no text need be measured.
FONT, _LETTER, _LINE, _GAP, _CURVE = 12, 7.3, 16, 14, 56
PAGE = 790, 1120  # a sheet of A4
_CAPTION = 100  # letters in a line of the title or the notes


class Frame(NamedTuple):
    """The outline of a box, from its top left corner."""

    kind: str
    x: float
    y: int
    width: float
    height: int


class Words(NamedTuple):
    """A line of text, at the middle of its baseline or at the left end."""

    x: float
    y: int
    words: str
    colour: str = ""
    bold: bool = False
    from_left: bool = False


class Line(NamedTuple):
    """A line straight down, which may go on as a curved arrow."""

    x: float
    top: int
    bottom: int
    colour: str
    dashed: bool
    curve_to: tuple[float, int] | None = None


def cells_wide(line: str) -> int:
    """Returns the cells that a text takes in a monospaced font."""
    return sum(0 if combining(sign) else 2 if east_asian_width(sign) in "WF" else 1 for sign in line)


class Layout:
    """Each box has its labels in a row below it. Curves join only neighbouring rows, so none crosses a text.

    A branch to a box in any other row names that box by a number instead.
    """

    def __init__(self, diagram: Diagram, letters: Callable[[str], int] = cells_wide) -> None:
        self.boxes = boxes = diagram.boxes
        self.letters = letters
        self.title = wrap(diagram.title, _CAPTION)
        self.notes = [line for note in diagram.notes for line in wrap(note, _CAPTION)]
        far = {b.to for box in boxes for b in box.branches if b.to is not None and not self._near(box, b)}
        self.tags = {index: f"#{number}" for number, index in enumerate(sorted(far), 1)}
        self.x: dict[int, float] = {}
        self.y: dict[int, int] = {}
        # Where the curves out of each level begin.
        self.feet: list[int] = []
        self.bottom = _GAP + ((len(self.title) + 1) * _LINE if self.title else 0)
        pulls: dict[int | None, list[float]] = {0: [0.0]}
        for _, level in groupby(range(len(boxes)), lambda index: boxes[index].level):
            check()
            row = list(level)
            self._place({index: fmean(pulls[index]) for index in row})
            for index in row:
                for branch, x in zip(boxes[index].branches, self._ports(index), strict=True):
                    pulls.setdefault(branch.to, []).append(x)
        left = min(x - self._room(index) / 2 for index, x in self.x.items())
        self.x = {index: x - left + _GAP / 2 for index, x in self.x.items()}
        right = max(x + self._room(index) / 2 for index, x in self.x.items())
        self.bottom = self.feet[-1] + _LINE
        width = max(right, self._width(["", *self.title, *self.notes]) + _GAP) + _GAP
        self.size = round(width), self.bottom + len(self.notes) * _LINE + _GAP

    def scale_for(self, page: tuple[int, int]) -> float:
        """Returns the largest scale, up to 1, at which the picture fits a page of this width and height."""
        return min(1, page[0] / self.size[0], page[1] / self.size[1])

    def shapes(self) -> Iterator[Frame | Words | Line]:
        """Yields all that is to be drawn."""
        for index, box in enumerate(self.boxes):
            check()
            x, y, width = self.x[index], self.y[index], self._room(index) - _GAP
            yield Frame(box.kind, x - width / 2, y, width, _height(box))
            for row, line in enumerate(self._lines(index)):
                yield Words(x, y + 4 + FONT + row * _LINE, line, bold=not row)
            for branch, port in zip(box.branches, self._ports(index), strict=True):
                yield from self._branch(box, branch, port, y + _height(box))
        for row, line in enumerate(self.title):
            yield Words(_GAP, _GAP + FONT + row * _LINE, line, bold=True, from_left=True)
        for row, line in enumerate(self.notes):
            yield Words(_GAP, self.bottom + FONT + row * _LINE, line, INK, from_left=True)

    def _branch(self, box: Box, branch: Branch, x: float, y: int) -> Iterator[Words | Line]:
        colour, dashed = ACTIVE if branch.outcome == "active" else INK, branch.outcome == "inactive"
        label = self._label(box, branch)
        yield Line(x, y, y + 8, colour, dashed)
        for row, line in enumerate(label):
            last = row == len(label) - 1 and not self._near(box, branch)
            yield Words(x, y + 8 + FONT + row * _LINE, line, "" if last else colour, bold=last)
        if branch.to is not None and self._near(box, branch):
            top, end = y + 10 + len(label) * _LINE, (self.x[branch.to], self.y[branch.to])
            yield Line(x, top, self.feet[box.level], colour, dashed, end)

    def _place(self, wishes: dict[int, float]) -> None:
        """Puts a row's boxes as near to their wishes as they fit: boxes that collide move as one group."""
        row = sorted(wishes, key=wishes.__getitem__)
        offsets = _centres([self._room(index) for index in row])
        groups: list[tuple[float, int]] = []  # the total shift that its members wish for, and their count
        for index, offset in zip(row, offsets, strict=True):
            shift, count = wishes[index] - offset, 1
            while groups and groups[-1][0] / groups[-1][1] > shift / count:
                shift, count = shift + groups[-1][0], count + groups.pop()[1]
            groups.append((shift, count))
        shifts = (shift / count for shift, count in groups for _ in range(count))
        for index, offset, shift in zip(row, offsets, shifts, strict=True):
            self.x[index], self.y[index] = offset + shift, self.bottom
        self.feet.append(self.bottom + max(self._reach(self.boxes[index]) for index in row))
        self.bottom = self.feet[-1] + (_CURVE if len(row) > 2 else _CURVE // 2)

    def _near(self, box: Box, branch: Branch) -> bool:
        return branch.to is not None and self.boxes[branch.to].level == box.level + 1

    def _lines(self, index: int) -> list[str]:
        heading, *details = _rows(self.boxes[index])
        return [f"{self.tags[index]} {heading}" if index in self.tags else heading, *details]

    def _label(self, box: Box, branch: Branch) -> list[str]:
        end = (
            ""
            if self._near(box, branch)
            else "stop"
            if branch.to is None
            else f"go to {self.tags[branch.to]}"
        )
        return [line for line in (branch.outcome, branch.chance, end) if line]

    def _label_widths(self, index: int) -> list[float]:
        box = self.boxes[index]
        return [self._width(self._label(box, branch)) + _GAP for branch in box.branches]

    def _ports(self, index: int) -> list[float]:
        return [self.x[index] + offset for offset in _centres(self._label_widths(index))]

    def _room(self, index: int) -> float:
        return max(self._width(self._lines(index)) + _GAP, sum(self._label_widths(index))) + _GAP

    def _width(self, lines: list[str]) -> float:
        return _LETTER * max(len(line) if line.isascii() else self.letters(line) for line in lines)

    def _reach(self, box: Box) -> int:
        return _height(box) + max((10 + len(self._label(box, b)) * _LINE for b in box.branches), default=0)


def _centres(widths: list[float]) -> list[float]:
    """Returns the middle of each width, when they stand side by side around 0."""
    half = sum(widths) / 2
    return [end - width / 2 - half for end, width in zip(accumulate(widths), widths, strict=True)]


def _height(box: Box) -> int:
    return len(_rows(box)) * _LINE + 8


def _rows(box: Box) -> list[str]:
    """Returns a box's lines. The cuts lie side by side in the widest row, so their values are set narrow."""
    if box.kind != "cut":
        return box.lines
    return [box.lines[0], *(row for line in box.lines[1:] for row in line.split(" ", 2))]
