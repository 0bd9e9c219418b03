"""A diagram as a TikZ picture. It needs no TikZ library."""

from __future__ import annotations

from ..latex import escaped, fragment, letters_wide
from .diagram import Diagram
from .layout import ACTIVE, COLOURS, FONT, INK, Frame, Layout, Line, Words

_POINTS = 2 / 3  # in a pixel, at most, which makes the letters 8 pt
_PAGE = 340, 540  # points: the text of a page of LaTeX's article class
_NAMES = {INK: "probeink", ACTIVE: "probeactive"}


def as_tikz(diagram: Diagram) -> str:
    """Returns a `tikzpicture` that is no larger than a page."""
    layout = Layout(diagram, letters_wide)
    unit = min(_POINTS, layout.scale_for(_PAGE))
    colours = {name: code for code, name in _NAMES.items()} | {f"probe{k}": c for k, c in COLOURS.items()}
    lines = [
        rf"\begin{{tikzpicture}}[line width={unit:.3f}pt, font=\fontsize{{10}}{{12}}\selectfont,",
        f"  every node/.style={{inner sep=0, anchor=base, scale={FONT * unit / 10:.4f}}}]",
        *(rf"\definecolor{{{name}}}{{HTML}}{{{code[1:].upper()}}}" for name, code in colours.items()),
        *(_command(shape, unit) for shape in layout.shapes()),
        r"\end{tikzpicture}",
    ]
    return fragment("tikz", [], lines)


def _command(shape: Frame | Words | Line, unit: float) -> str:
    def at(x: float, y: float) -> str:
        # TeX cannot count far, so every length is scaled here.
        return f"({x * unit:.2f}pt,{-y * unit:.2f}pt)"

    if isinstance(shape, Frame):
        style = f"probeink, fill=probe{shape.kind}, rounded corners={6 * unit:.2f}pt"
        corners = f"{at(shape.x, shape.y)} rectangle {at(shape.x + shape.width, shape.y + shape.height)}"
        return rf"\draw[{style}{', densely dashed' * (shape.kind == 'cut')}] {corners};"
    if isinstance(shape, Words):
        style = _NAMES.get(shape.colour, "black") + ", anchor=base west" * shape.from_left
        weight = r"\bfseries " * shape.bold
        return rf"\node[{style}] at {at(shape.x, shape.y)} {{{weight}{escaped(shape.words)}}};"
    style = _NAMES[shape.colour] + ", densely dashed" * shape.dashed
    path = f"{at(shape.x, shape.top)} -- {at(shape.x, shape.bottom)}"
    if shape.curve_to:
        x, y = shape.curve_to
        middle = (shape.bottom + y) / 2
        style += ", -latex"
        path += f" .. controls {at(shape.x, middle)} and {at(x, middle)} .. {at(x, y)}"
    return rf"\draw[{style}] {path};"
