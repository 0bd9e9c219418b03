"""Matrices of chances, in a spreadsheet or a Matrix Market file, laid out as a row for each entry."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from ...base.limits import checked
from ...base.rationals import shown
from ...errors import InputError
from ..summary import assumed, counted, left_out, summarised
from .arcs import count_in, ends_of, number_rows, require_cells, require_count
from .layouts import Layout, limited, numbered, plain_rows
from .numerals import MISSING, is_number
from .records import Record
from .sources import Source
from .tables import require_no_total

_ZERO = re.compile(r"[+-]?(?:0+[.,]?0*|[.,]0+)(?:[eE][+-]?\d+)? ?%?")
_CHANCE = re.compile(r"[01]|[01]?[.,]\d+|[\d.,]+ ?%|\d+/\d+")
_BANNER = re.compile(r"\W*matrixmarket\W+matrix\W+(coordinate|array)\W+(\w+)\W+([\w-]+)")


def spreadsheet_entries(source: Source, header: bool | None) -> Layout:
    """Returns the rows (name down, name across, chance) of the cells that are neither empty nor 0."""
    rows, delimiter = plain_rows(source, 2)
    corner = rows[0].cells[0]
    if header is None:
        header = _are_names(rows[0].cells[1:], not corner)
    body = rows[1:] if header else rows
    if not body:
        raise InputError("there are no rows under the header", rows[0].place)
    named_down = (header and not corner) or _are_names([row.cells[0] for row in body], False)
    start = int(named_down)
    widest = max(body, key=lambda row: len(row.cells))
    if header:
        # R and pandas print no corner.
        short = corner and all(row.width == rows[0].width + 1 for row in body)
        across = rows[0].cells[0 if short and len(widest.cells) > len(rows[0].cells) else start :]
        _require_names([(name, rows[0]) for name in across])
    else:
        assumed("no names across, so that the columns are numbered (see --header)")
        across = [str(n + 1) for n in range(len(widest.cells) - start)]
    if len(widest.cells) > start + len(across):
        raise InputError(f"it has more chances than the {counted(len(across), 'name')} across", widest.place)
    if named_down:
        _require_names([(row.cells[0], row) for row in body])
    else:
        assumed("no names down, so that the rows are numbered")
    entries = (
        Record(row.line, [row.cells[0] if named_down else str(n), name, cell])
        for n, row in enumerate(checked(body), 1)
        for name, cell in zip(across, row.cells[start:], strict=False)
    )
    return _without_zeros(entries, len(body) * len(across), delimiter)


def looks_like_matrix(source: Source) -> bool:
    """Returns whether all but the first row and column hold chances, in two columns or more."""
    with suppress(InputError), summarised():
        rows = [row.cells[1:] for row in plain_rows(source._replace(quiet=True), 2)[0][1:]]
        cells = {cell for row in rows for cell in row} - MISSING
        return any(len(row) > 1 for row in rows) and all(map(_CHANCE.fullmatch, cells))
    return False


def _are_names(cells: Sequence[str], beside_empty_corner: bool) -> bool:
    """Returns whether the cells are text, or whole numbers that count people and cannot be chances."""
    if any(cell not in MISSING and not is_number(cell) for cell in cells):
        return True
    counting = all(map(str.isdigit, cells)) and len(set(cells)) == len(cells)
    return counting and (beside_empty_corner or not {"0", "1"}.issuperset(cells))


def _require_names(names: Sequence[tuple[str, Record]]) -> None:
    seen = set()
    for name, row in names:
        if not name or name in seen:
            raise InputError(f"{shown(name)} is listed twice" if name else "a name is missing", row.place)
        seen.add(name)
    if names:
        require_no_total(*names[-1])


def _without_zeros(entries: Iterator[Record], cells: int, delimiter: str) -> Layout:
    rows = limited(
        row for row in entries if row.cells[2] not in MISSING and not _ZERO.fullmatch(row.cells[2])
    )
    if not rows:
        raise InputError("every cell of the matrix is empty or 0")
    if len(rows) < cells:
        left_out(f"no match for {counted(cells - len(rows), 'cell that is', 'cells that are')} empty or 0")
    return numbered(rows, delimiter)


def market_entries(source: Source, mirrored: bool) -> tuple[Layout, bool]:
    """Returns the rows (row, column, value) of a Matrix Market file, and whether the matrix is symmetric.

    A symmetric file holds one triangle. The other is added if it is to be `mirrored`.
    """
    lines = source.text.split("\n")
    banner = _BANNER.match(next(filter(str.strip, lines)).lower())
    if not banner or banner[2] not in ("real", "double", "integer", "pattern"):
        raise InputError("expected a matrix of real numbers, of integers or of a pattern", "line 1")
    if banner[3] not in ("general", "symmetric"):
        raise InputError(f"a matrix of chances is general or symmetric, not {shown(banner[3])}", "line 1")
    symmetric, dense = banner[3] == "symmetric", banner[1] == "array"
    if len(found := limited(number_rows(lines))) < 2:
        raise InputError("it has no entries")
    size, *rows = found
    require_cells([size], "rows,columns" if dense else "rows,columns,entries")
    require_cells(rows, "value" if dense else "row,column" if banner[2] == "pattern" else "row,column,value")
    height, width = count_in(size, 0), count_in(size, 1)
    if symmetric and height != width:
        raise InputError("a symmetric matrix must be square", size.place)
    if dense:
        cells = height * (height + 1) // 2 if symmetric else height * width
        require_count(Record(size.line, [str(cells)]), 0, len(rows), "entries")
        places = ((i, j) for j in range(width) for i in range(j * symmetric, height))
        pairs = zip(rows, places, strict=True)
        entries = (Record(row.line, [str(i + 1), str(j + 1), *row.cells]) for row, (i, j) in pairs)
        rows = _without_zeros(entries, cells, " ").rows
    else:
        require_count(size, 2, len(rows), "entries")
        ends = zip(rows, ends_of(rows, range(1, height + 1), range(1, width + 1)), strict=True)
        rows = [Record(row.line, [str(i + 1), str(j + 1), *row.cells[2:]]) for row, (i, j) in ends]
    if symmetric and mirrored:
        rows += [Record(line, [j, i, *value]) for line, (i, j, *value), _ in rows if i != j]
    return numbered(rows, " "), symmetric
