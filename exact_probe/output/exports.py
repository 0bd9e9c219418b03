"""Any table as CSV for a spreadsheet, or as LaTeX for a paper."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Sequence

from ..base.rationals import Figure, FigurePair, printable
from .latex import escaped, fragment, letters_wide
from .tables import TextTable

# A spreadsheet keeps 15 digits, and exponents up to about 300.
_NUMBER = re.compile(r"-?(?=(?:\.?\d){1,15}(?![\d.]))[\d.]+(e[+-]?\d\d?)?%?")
# Text that starts with a letter stays text, unless it is a truth value, or a month with a number.
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_PLAINLY_TEXT = re.compile(rf"$|(?!(true|false)\s*$|{_MONTH}[\s./,-]*\d)(\(?[^\W\d_]|[≥≤≈…])", re.IGNORECASE)

_LINE, _BETWEEN = 70, 2.5  # letters in a line of a paper, and between two columns
_PAGE = 42  # lines


def as_csv(table: TextTable) -> str:
    """Returns the header and the rows. What a spreadsheet would misread has an apostrophe in front.

    A fraction with its decimal becomes two columns, and each of the table's facts one more.
    """
    columns: list[Sequence[str]] = []
    facts = [[name, *[fact] * len(table.rows)] for name, fact in table.facts]
    for heading, *cells in [*zip(table.header, *table.rows, strict=True), *facts]:
        if any(isinstance(cell, FigurePair) for cell in cells):
            exact, rounded = zip(*map(_apart, cells), strict=True)
            columns += [[heading, *exact], [f"{heading} decimal", *rounded]]
        else:
            columns.append([heading or f"{columns[-1][0]} decimal", *cells])
    out = io.StringIO()
    csv.writer(out, lineterminator="\n").writerows(map(_guarded, row) for row in zip(*columns, strict=True))
    return out.getvalue()


def _apart(cell: str) -> tuple[str, str]:
    words = cell.split(" ")
    return (Figure(words[0]), Figure(words[-1])) if isinstance(cell, Figure) else (cell, "")


def _guarded(cell: str) -> str:
    is_safe = _NUMBER.fullmatch(cell) if isinstance(cell, Figure) else _PLAINLY_TEXT.match(cell)
    return printable(cell) if is_safe else f"'{printable(cell)}"


def as_latex(table: TextTable, title: str | None = None) -> str:
    """Returns a booktabs `tabular` for each page of rows. The title and the notes are comments."""
    columns = list(zip(table.header, *table.rows, strict=True))
    widths = _wrapped_widths(columns)
    figures = (any(isinstance(cell, Figure) for cell in column) for column in columns)
    alignment = "".join("r" if is_figure else "l" for is_figure in figures)

    def line(cells: Sequence[str]) -> str:
        boxes = (
            rf"\parbox[t]{{{width / _LINE:.2f}\linewidth}}{{\raggedright {escaped(cell)}\strut}}"
            if letters_wide(cell) > width
            else escaped(cell)
            for cell, width in zip(cells, widths, strict=True)
        )
        return " & ".join(boxes) + r" \\"

    top = [rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}", r"\toprule", line(table.header), r"\midrule"]
    bottom = [r"\bottomrule", r"\end{tabular}"]
    lines, used = list(top), 0
    for row in table.rows:
        height = max(1 + (letters_wide(cell) - 1) // width for cell, width in zip(row, widths, strict=True))
        if used and used + height > _PAGE:
            lines, used = [*lines, *bottom, "", *top], 0
        lines.append(line(row))
        used += height
    if table.facts:
        facts = (escaped(f"{name}: {fact}") for name, fact in table.facts)
        lines += [r"\midrule", *(rf"\multicolumn{{{len(columns)}}}{{@{{}}l}}{{{one}}} \\" for one in facts)]
    lines += bottom
    if _overflows(widths):
        lines = [r"{\small", *lines, "}"]
    return fragment("booktabs", [title or "", *table.notes], lines)


def _wrapped_widths(columns: Sequence[Sequence[str]]) -> list[int]:
    """Returns each column's width in letters. The widest are narrowed to fit a line, but break no word."""
    whole = [max(1, *map(letters_wide, column)) for column in columns]
    word = [max(map(letters_wide, " ".join(column).split(" "))) for column in columns]
    for most in range(_LINE, 11, -1):
        widths = [min(full, max(most, least)) for full, least in zip(whole, word, strict=True)]
        if not _overflows(widths):
            break
    return widths


def _overflows(widths: Sequence[int]) -> bool:
    return sum(widths) + _BETWEEN * (len(widths) - 1) > _LINE
