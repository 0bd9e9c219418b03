"""A diagram as an SVG image. It needs no other program."""

from __future__ import annotations

from html import escape

from .diagram import Diagram
from .layout import COLOURS, FONT, INK, PAGE, Frame, Layout, Line, Words

_DASHES = ' stroke-dasharray="4 3"'


def as_svg(diagram: Diagram) -> str:
    """Returns a self-contained image."""
    layout = Layout(diagram)
    width, height = layout.size
    scale = layout.scale_for(PAGE) if diagram.on_one_page else 1
    opening = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{scale * width:.0f}" height="{scale * height:.0f}" '
        f'viewBox="0 0 {width} {height}" font-size="{FONT}" text-anchor="middle" '
        'font-family="Menlo, Consolas, DejaVu Sans Mono, monospace">'
    )
    shapes = map(_element, layout.shapes())
    return "\n".join([opening, '<rect width="100%" height="100%" fill="white"/>', *shapes, "</svg>\n"])


def _element(shape: Frame | Words | Line) -> str:
    if isinstance(shape, Frame):
        return (
            f'<rect x="{shape.x:.0f}" y="{shape.y}" width="{shape.width:.0f}" height="{shape.height}" rx="6" '
            f'fill="{COLOURS[shape.kind]}" stroke="{INK}"{_DASHES * (shape.kind == "cut")}/>'
        )
    if isinstance(shape, Words):
        style = ' text-anchor="start"' * shape.from_left + ' font-weight="bold"' * shape.bold
        style += f' fill="{shape.colour}"' if shape.colour else ""
        style += ' xml:space="preserve"' * ("  " in shape.words)
        return f'<text x="{shape.x:.0f}" y="{shape.y}"{style}>{escape(shape.words, quote=False)}</text>'
    path, arrow = f"M{shape.x:.0f} {shape.top}V{shape.bottom}", ""
    if shape.curve_to:
        x, y = shape.curve_to
        middle = (shape.bottom + y - 6) // 2
        path += f"C{shape.x:.0f} {middle} {x:.0f} {middle} {x:.0f} {y - 6}"
        arrow = f'<path d="M{x:.0f} {y}l-4 -7h8z" fill="{shape.colour}"/>\n'
    stroke = f'stroke="{shape.colour}" stroke-width="1.3"{_DASHES * shape.dashed}'
    return f'{arrow}<path d="{path}" fill="none" {stroke}/>'
