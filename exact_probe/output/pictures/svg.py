"""A diagram as an SVG image, laid out in rows by level. It needs no other program."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape
from itertools import accumulate, groupby
from statistics import fmean
from unicodedata import combining, east_asian_width

from ...base.limits import check
from .diagram import Box, Branch, Diagram

INK = "#57606a"
COLOURS = {"probe": "#ddebf9", "chance": "#fdf1d6", "cut": "#ffffff"}

_ACTIVE = "#1a7f37"
# In pixels. The font is monospaced, so that the width of a text is known without measuring it.
_FONT, _LETTER, _LINE, _GAP, _CURVE = 12, 7.3, 16, 14, 56


def as_svg(diagram: Diagram) -> str:
    """Returns a self-contained image."""
    layout = _Layout(diagram)
    shapes = [shape for index in range(len(diagram.boxes)) for shape in layout.shapes(index)]
    if diagram.title:
        shapes.append(_text(_GAP, _GAP, diagram.title, ' text-anchor="start" font-weight="bold"'))
    for row, note in enumerate(diagram.notes):
        shapes.append(_text(_GAP, layout.bottom + row * _LINE, note, f' text-anchor="start" fill="{INK}"'))
    width = round(max(layout.right, _width([diagram.title, *diagram.notes]) + _GAP) + _GAP)
    height = layout.bottom + len(diagram.notes) * _LINE + _GAP
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-size="{_FONT}" text-anchor="middle" '
        'font-family="Menlo, Consolas, DejaVu Sans Mono, monospace">'
    )
    return "\n".join([opening, '<rect width="100%" height="100%" fill="white"/>', *shapes, "</svg>\n"])


class _Layout:
    """Each box has its labels in a row below it. Curves join only neighbouring rows, so none crosses a text.

    A branch to a box in any other row names that box by a number instead.
    """

    def __init__(self, diagram: Diagram) -> None:
        self.boxes = boxes = diagram.boxes
        far = {b.to for box in boxes for b in box.branches if b.to is not None and not self._near(box, b)}
        self.tags = {index: f"#{number}" for number, index in enumerate(sorted(far), 1)}
        self.x: dict[int, float] = {}
        self.y: dict[int, int] = {}
        # Where the curves out of each level begin.
        self.feet: list[int] = []
        self.bottom = _GAP + (2 * _LINE if diagram.title else 0)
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
        self.right = max(x + self._room(index) / 2 for index, x in self.x.items())
        self.bottom = self.feet[-1] + _LINE

    def shapes(self, index: int) -> Iterator[str]:
        """Yields the elements of a box and of its branches."""
        check()
        box, x, y, lines = self.boxes[index], self.x[index], self.y[index], self._lines(index)
        width, height = self._room(index) - _GAP, _height(box)
        dashes = ' stroke-dasharray="4 3"' if box.kind == "cut" else ""
        yield (
            f'<rect x="{x - width / 2:.0f}" y="{y}" width="{width:.0f}" height="{height}" rx="6" '
            f'fill="{COLOURS[box.kind]}" stroke="{INK}"{dashes}/>'
        )
        for row, line in enumerate(lines):
            yield _text(x, y + 4 + row * _LINE, line, "" if row else ' font-weight="bold"')
        for branch, port in zip(box.branches, self._ports(index), strict=True):
            yield from self._branch(box, branch, port, y + height)

    def _branch(self, box: Box, branch: Branch, x: float, y: int) -> Iterator[str]:
        colour = _ACTIVE if branch.outcome == "active" else INK
        path, label = f"M{x:.0f} {y}v8", self._label(box, branch)
        for row, line in enumerate(label):
            last = row == len(label) - 1 and not self._near(box, branch)
            yield _text(x, y + 8 + row * _LINE, line, ' font-weight="bold"' if last else f' fill="{colour}"')
        if branch.to is not None and self._near(box, branch):
            foot, to_x, to_y = self.feet[box.level], self.x[branch.to], self.y[branch.to] - 6
            middle = (foot + to_y) // 2
            path += f"M{x:.0f} {y + 10 + len(label) * _LINE}V{foot}"
            path += f"C{x:.0f} {middle} {to_x:.0f} {middle} {to_x:.0f} {to_y}"
            yield f'<path d="M{to_x:.0f} {to_y + 6}l-4 -7h8z" fill="{colour}"/>'
        dashes = ' stroke-dasharray="4 3"' if branch.outcome == "inactive" else ""
        yield f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="1.3"{dashes}/>'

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
        heading, *details = self.boxes[index].lines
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
        return [_width(self._label(box, branch)) + _GAP for branch in box.branches]

    def _ports(self, index: int) -> list[float]:
        return [self.x[index] + offset for offset in _centres(self._label_widths(index))]

    def _room(self, index: int) -> float:
        return max(_width(self._lines(index)) + _GAP, sum(self._label_widths(index))) + _GAP

    def _reach(self, box: Box) -> int:
        return _height(box) + max((10 + len(self._label(box, b)) * _LINE for b in box.branches), default=0)


def _centres(widths: list[float]) -> list[float]:
    """Returns the middle of each width, when they stand side by side around 0."""
    half = sum(widths) / 2
    return [end - width / 2 - half for end, width in zip(accumulate(widths), widths, strict=True)]


def _height(box: Box) -> int:
    return len(box.lines) * _LINE + 8


def _width(lines: list[str]) -> float:
    def cells(line: str) -> int:
        return sum(0 if combining(sign) else 2 if east_asian_width(sign) in "WF" else 1 for sign in line)

    return _LETTER * max(len(line) if line.isascii() else cells(line) for line in lines)


def _text(x: float, top: int, words: str, style: str) -> str:
    spaces = ' xml:space="preserve"' if "  " in words else ""
    return f'<text x="{x:.0f}" y="{top + _FONT}"{style}{spaces}>{escape(words, quote=False)}</text>'
