"""Printing for a person. Users' text is never read as markup or as a control sequence."""

from __future__ import annotations

import sys

import click
from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from ..base.rationals import printable
from ..output.tables import TextTable
from .frame import for_output, print_utf8, say, table_format


def console() -> Console:
    """Returns a console on standard output that takes text literally, and in a pipe never wraps it."""
    return Console(markup=False, emoji=False, highlight=False, width=None if sys.stdout.isatty() else 10_000)


def literal(words: str) -> Text:
    """Returns text that the terminal shows as it stands."""
    return Text(for_output(printable(words)))


def print_table(table: TextTable, title: str | None = None) -> None:
    """Prints a title, the rows and the notes, in the command's --format."""
    if table_format() != "text":
        _export(table, title)
        return
    out = console()
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for heading, whole in zip(table.header, _kept_whole(table, out.width), strict=True):
        grid.add_column(literal(heading), overflow="fold", no_wrap=whole)
    for row in table.rows:
        grid.add_row(*map(literal, row))
    if title:
        out.print(literal(title), end="\n\n", style="bold")
    out.print(grid)
    if table.notes:
        out.print()
    for note in table.notes:
        words = note.lstrip(" ")
        indent = len(note) - len(words)
        out.print(Padding.indent(literal(words), indent) if indent else literal(words))


def _export(table: TextTable, title: str | None) -> None:
    from ..output.exports import as_csv, as_latex

    meta = click.get_current_context().meta
    print_utf8(meta.get("between tables", ""))
    meta["between tables"] = "\n"
    if table_format() == "latex":
        print_utf8(as_latex(table, title))
    else:
        print_utf8(as_csv(table))
        for note in table.notes:
            say(printable(note))


def _kept_whole(table: TextTable, width: int) -> list[bool]:
    """Returns for each column whether it is spared from wrapping: ids and fractions are, if there is room."""
    columns = [
        [literal(cell).plain for cell in column] for column in zip(table.header, *table.rows, strict=True)
    ]
    needed = sum(2 + max(map(cell_len, " ".join(column).split(" "))) for column in columns)
    return [needed <= width + 2 and not any(" " in cell for cell in column) for column in columns]
