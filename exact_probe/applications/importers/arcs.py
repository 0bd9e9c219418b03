"""Numbered lists of arcs, which PrefLib, kidney_solver and Matrix Market write in much the same way."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import TypeVar

from ...base.limits import check
from ...base.rationals import shown
from ...base.validation import MAX_ELEMENTS, field, nonnegative, whole
from ...errors import InputError, at
from .numerals import column_mark, spelled_out
from .records import Record, records

T = TypeVar("T")

MAX_ARCS = 10 * MAX_ELEMENTS

_COMMENT = re.compile(r'[\s"]*+[#%]')
_TWO_NUMBERS = re.compile(r'[\s"]*+\d[\d.]*+"?+(?: *+([,;\t|])| )[\s"]*+\d[\d.]*+(?![^\s,;|"])')


def number_rows(lines: Sequence[str]) -> list[Record]:
    """Returns the rows from the first that starts with two numbers, without comments.

    What stands above is a title. These formats say how many rows must follow, so none is lost unseen.
    """
    data = ["" if _COMMENT.match(line) else line for line in lines]
    for first, line in enumerate(data):
        if start := _TWO_NUMBERS.match(line):
            delimiter = (start[1] or " ").replace("\t", " ")
            return list(records(data[first:], delimiter, first=first + 1))
    return []


def count_in(row: Record, cell: int, limit: int = MAX_ELEMENTS) -> int:
    """Returns a count that the file declares."""
    with at(row.place):
        count = whole(row.cells[cell])
        if count > limit:
            raise InputError(f"{shown(count)} is beyond the limit of {limit:,}")
        return count


def require_count(row: Record, cell: int, found: int, what: str) -> None:
    """Raises InputError unless the file has as many of something as it declares."""
    count = count_in(row, cell, MAX_ARCS)
    if count != found:
        hint = "; is it cut short?" if found < count else ""
        raise InputError(f"it declares {count:,} {what}, but the file has {found:,}{hint}", row.place)


def require_cells(rows: Sequence[Record], layout: str) -> None:
    """Raises InputError unless each row has a cell for each word of the `layout`."""
    width = len(layout.split(","))
    for row in rows:
        if len(row.cells) != width:
            raise InputError(f'expected "{layout}", found {shown(",".join(row.cells))}', row.place)


def ends_of(rows: Sequence[Record], sources: range, targets: range) -> list[tuple[int, int]]:
    """Returns the ends of each row's arc, counted from 0, where the file numbers them in these ranges."""

    def vertex(cell: str, numbers: range) -> int:
        if (number := whole(cell)) not in numbers:
            span = f"they run from {numbers[0]} to {numbers[-1]}" if numbers else "there are none"
            raise InputError(f"{shown(cell)} is not a vertex; {span}")
        return number - numbers.start

    seen: dict[tuple[int, int], Record] = {}
    starts = column_of(rows, 0, "source", lambda cell: vertex(cell, sources))
    ends = column_of(rows, 1, "target", lambda cell: vertex(cell, targets))
    for row, arc in zip(rows, zip(starts, ends, strict=True), strict=True):
        if seen.setdefault(arc, row) is not row:
            source, target = map(shown, row.cells[:2])
            raise InputError(f"the arc from {source} to {target} is listed twice", row.place)
    return list(seen)


def amounts_of(
    rows: Sequence[Record], cell: int, name: str, read: Callable[[str], Fraction] = nonnegative
) -> list[Fraction]:
    """Returns the numbers in one column, which may have been saved with decimal commas."""
    cells = list({row.cells[cell] for row in rows})
    commas, mark = any("," in one for one in cells), column_mark(cells)
    return column_of(rows, cell, name, lambda one: read(spelled_out(one, mark) if commas else one))


def column_of(rows: Sequence[Record], cell: int, name: str, read: Callable[[str], T]) -> list[T]:
    """Returns `read` of one cell in each row. A pool has many arcs and few values, so each is read once."""
    values: dict[str, T] = {}
    for row in rows:
        if row.cells[cell] not in values:
            check()
            with at(row.place):
                values[row.cells[cell]] = field(name, read, row.cells[cell])
    return [values[row.cells[cell]] for row in rows]
