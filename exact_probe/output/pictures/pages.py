"""Whether a diagram fits one page, in the formats whose size we decide."""

from __future__ import annotations

from collections.abc import Iterable

from ..latex import letters_wide
from .diagram import Diagram
from .layout import PAGE, Layout, cells_wide
from .outline import COLUMNS, LINES, as_text


def first_to_fit(diagrams: Iterable[Diagram], format: str) -> Diagram:
    """Returns the first of the diagrams that fits a page, or else the last, which an image scales down."""
    for diagram in diagrams:
        if _fits(diagram, format):
            break
    return diagram._replace(on_one_page=True)


def _fits(diagram: Diagram, format: str) -> bool:
    if format == "text":
        # A terminal wraps the title and the notes without harm, but not the tree.
        tree = as_text(diagram._replace(title="", notes=[])).splitlines()
        return as_text(diagram).count("\n") <= LINES and max(map(cells_wide, tree)) <= COLUMNS
    if format in ("svg", "tikz"):
        return Layout(diagram, letters_wide if format == "tikz" else cells_wide).scale_for(PAGE) == 1
    return True
