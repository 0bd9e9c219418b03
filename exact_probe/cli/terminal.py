"""Printing for a person. Users' text is never read as markup or as a control sequence."""

from __future__ import annotations

import sys

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from ..rationals import printable
from ..tables import TextTable

# For a stream whose encoding lacks the signs.
_PLAIN = str.maketrans({"≥": ">=", "≤": "<=", "≈": "~", "…": "...", "−": "-", "·": "*"})


def console() -> Console:
    """Returns a console on standard output that takes text literally, and in a pipe never wraps it."""
    return Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 10_000)


def literal(words: str) -> Text:
    """Returns text that the terminal shows as it stands."""
    words = printable(words)
    return Text(words if "utf" in (sys.stdout.encoding or "utf-8").lower() else words.translate(_PLAIN))


def print_table(table: TextTable, title: str | None = None) -> None:
    """Prints a title, the rows and the notes."""
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading in table.header:
        grid.add_column(literal(heading), overflow="fold")
    for row in table.rows:
        grid.add_row(*map(literal, row))
    out = console()
    if title:
        out.print(literal(title), end="\n\n", style="bold")
    out.print(grid)
    if table.notes:
        out.print()
    for note in table.notes:
        out.print(literal(note))
