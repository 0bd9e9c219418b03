"""Finding the table in a text: its delimiter, its header if it has one, and its rows."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice, pairwise
from typing import NamedTuple

from ...base.rationals import shown
from ...base.validation import MAX_ELEMENTS
from ...errors import InputError
from ..summary import counted, left_out
from .headers import Column, columns_named
from .numerals import MISSING, is_number
from .records import Record, records
from .sources import Source

MAX_ROWS = MAX_ELEMENTS
MAX_TITLE_LINES = 200

_DECLARED = re.compile(r'"?sep=([^\w"])"?[,;\t ]*', re.IGNORECASE)
# "#7" beside other cells is a label.
_COMMENT = re.compile(r'[\s"]*+[#%](?!\d++"? *+[,;\t|])')


class Layout(NamedTuple):
    """The rows of a table. One that is `numbered` has no header, and the headings "1", "2" and so on."""

    header: Record
    rows: list[Record]
    delimiter: str
    numbered: bool = False


def numbered(rows: list[Record], delimiter: str) -> Layout:
    """Returns the layout of rows that have no header."""
    width = max(len(row.cells) for row in rows[:MAX_TITLE_LINES])
    return Layout(Record(rows[0].line, [str(n + 1) for n in range(width)], width), rows, delimiter, True)


def find_layout(source: Source, wanted: Mapping[str, Column], header: bool | None = True) -> Layout:
    """Returns the table with the wanted columns. Where `header` is None, the rows tell if it has one."""
    lines = source.text.split("\n")
    required = [column for column in wanted.values() if column.required]
    best = None if header is False else _likeliest_header(lines, wanted)
    if best is None and header:
        raise InputError(f"there is no header in the first {MAX_TITLE_LINES} lines")
    if best is None or not (header or _has_header(lines, wanted, *best)):
        rows, delimiter = plain_rows(source, len(required))
        if header is None:
            _note_doubtful_row(source, rows, required)
        return numbered(rows, delimiter)
    top, delimiter = best
    _tell_titles(source, lines[: top.line - 1], delimiter)
    below = islice(records(lines[top.line - 1 :], delimiter, first=top.line), 1, None)
    return Layout(top, limited(below), delimiter)


def plain_rows(source: Source, least: int) -> tuple[list[Record], str]:
    """Returns all rows but comments and a title, and their delimiter. A row should have `least` cells."""
    lines = source.text.split("\n")
    data, delimiter, top = _plain_lines(lines, least)
    _tell_titles(source, lines[:top], delimiter)
    if comments := sum(bool(_COMMENT.match(line)) for line in lines[top:]):
        left_out(f"{counted(comments, 'comment')} among the rows left out")
    if not (
        rows := limited(
            _unindented(list(islice(records(data[top:], delimiter, first=top + 1), MAX_ROWS + 1)))
        )
    ):
        raise InputError("it has no rows, only comments or a title")
    return rows, delimiter


def limited(rows: Iterable[Record]) -> list[Record]:
    """Returns the rows, or raises InputError as soon as they are too many."""
    if len(listed := list(islice(rows, MAX_ROWS + 1))) > MAX_ROWS:
        raise InputError(f"it has more than {MAX_ROWS:,} rows")
    return listed


def _plain_lines(lines: Sequence[str], least: int) -> tuple[list[str], str, int]:
    """Returns the lines with the comments blank, their delimiter, and the number of lines above the rows."""
    declared = _DECLARED.fullmatch(lines[0])
    data = ["" if _COMMENT.match(line) or (declared and not n) else line for n, line in enumerate(lines)]
    sample = list(islice(filter(str.strip, data), MAX_TITLE_LINES))

    def merit(delimiter: str) -> tuple[bool, ...]:
        rows = _unindented(_loosely(sample, delimiter))
        split = [row.cells for row in rows if len(row.cells) > 1]
        numeric = [cells for cells in split if any(map(is_number, cells[least - 1 :]))]
        return 2 * len(split) >= len(rows), 2 * len(numeric) >= len(rows), len(split) >= len(rows) - 1

    # Spaces separate only where no other sign could, so that a name may hold one. 0,5 is a number.
    signs = any(re.search(r"[;|]|(?<!\d),|,(?!\d)", line) for line in sample[len(sample) // 2 :])
    delimiter = declared[1] if declared else max("\t;|," + " " * (not signs), key=merit)
    if least == 1 and not declared and (delimiter == " " or not merit(delimiter)[0]):
        delimiter = "\t"
    # A line with one cell, above rows that have more, is a title.
    starts = (
        n for n, line in enumerate(data) for row in _loosely([line], delimiter) if len(_filled(row)) > 1
    )
    first = next(starts, None) if merit(delimiter)[0] else None
    if first is None or any(row.cells[0] == "" for row in _loosely(data[first - 1 : first], delimiter)):
        first = next((n for n, line in enumerate(data) if line.strip()), 0)
    return data, delimiter, first


def _filled(row: Record) -> list[str]:
    return [cell for cell in row.cells if cell]


def _loosely(lines: Sequence[str], delimiter: str, first: int = 1) -> list[Record]:
    """Returns the rows up to the first that cannot be read with this delimiter."""
    rows: list[Record] = []
    with suppress(InputError):
        rows.extend(records(lines, delimiter, first=first, strict=False))
    return rows


def _unindented(rows: list[Record]) -> list[Record]:
    """Returns the rows without the empty columns to the left of the table."""
    indent = min((next(n for n, cell in enumerate(row.cells) if cell) for row in rows), default=0)
    return [Record(line, cells[indent:], width - indent) for line, cells, width in rows] if indent else rows


def _tell_titles(source: Source, lines: Sequence[str], delimiter: str) -> None:
    above = [row for row in _loosely(lines, delimiter) if not _DECLARED.fullmatch(lines[row.line - 1])]
    like_data = [row for row in above if any(map(is_number, row.cells)) and not _COMMENT.match(row.cells[0])]
    source.note_rows("left out, as a title above the table", like_data)
    if above:
        left_out(f"{counted(len(above), 'line')} above the table left out")


def _likeliest_header(lines: Sequence[str], wanted: Mapping[str, Column]) -> tuple[Record, str] | None:
    """Returns the first row that names the required columns, or else the nearest, and its delimiter."""
    required = [column for column in wanted.values() if column.required]
    candidates = list(_candidates(lines[:MAX_TITLE_LINES]))
    over_data = _lines_over_numbers(candidates)

    def merit(candidate: tuple[Record, str]) -> tuple[int, ...]:
        (line, cells, _), delimiter = candidate
        found = _named(cells, required)
        # A title may hold a column's name, as one of its words or cells, but a header follows it.
        spaced = found == len(required) and not any(re.search(r".[,;|].", cell) for cell in cells)
        plausible = delimiter != " " or spaced
        shape = delimiter != " ", found and _named(cells, wanted.values()), line in over_data, len(cells) > 1
        return found * plausible, *shape, -line, len(cells), -len("".join(cells))

    return max(candidates, key=merit, default=None)


def _named(cells: Sequence[str], columns: Iterable[Column]) -> int:
    return sum(bool(columns_named(cells, column)) for column in columns)


def _lines_over_numbers(candidates: Sequence[tuple[Record, str]]) -> set[int]:
    """Returns the lines whose next row has a number for one of its cells."""
    rows = [row for row, delimiter in candidates if delimiter != " "]
    numeric = {row.line for row in rows if any(map(is_number, row.cells))}
    return {line for line, below in pairwise(sorted({row.line for row in rows})) if below in numeric}


def _candidates(lines: Sequence[str]) -> Iterator[tuple[Record, str]]:
    declared = _DECLARED.fullmatch(lines[0])
    skipped = 1 if declared else 0
    # The tab is first so that, under a lone heading, 12,50 stays one cell.
    for delimiter in declared[1] if declared else "\t,;| ":
        width = 0  # of the next row that is no comment
        for row in reversed(_loosely(lines[skipped:], delimiter, 1 + skipped)):
            if not _COMMENT.match(row.cells[0]):
                width = len(row.cells)
                yield row, delimiter
            elif delimiter == " " and row.cells[0] in "#%":
                # A comment is a header only if it fits the rows. Its mark may head a column that counts them.
                if len(row.cells) == width + 1:
                    yield row._replace(cells=row.cells[1:]), delimiter
                elif len(row.cells) == width > 3:
                    yield row, delimiter
            elif (width > 1) == (len(row.cells) > 1) or not width:
                yield row, delimiter


def _has_header(lines: Sequence[str], wanted: Mapping[str, Column], best: Record, delimiter: str) -> bool:
    """Returns whether the `best` candidate is a header, or else the first row is one with unknown names.

    A row of data has numbers where the others have, and names like theirs. A header has neither.
    """
    required = [column for column in wanted.values() if column.required]
    rows = _loosely(lines[:MAX_TITLE_LINES], delimiter)
    if _named(best.cells, required) == len(required):
        worded = [n for column in wanted.values() for n in columns_named(best.cells, column)]
        # Nobody is called by the heading of a column of chances.
        if len(required) > 2 or not all(
            is_number(best.cells[n]) for n in _over_numbers(best, rows) if n in worded
        ):
            return True
        above = [row for row in rows if row.line < best.line and not _COMMENT.match(row.cells[0])]
        return not _resembles(best, rows) and not (above and len(above[-1].cells) == len(best.cells) > 1)
    if not _COMMENT.match(best.cells[0]) and _heads_numbers(best, rows):
        return True
    data, delimiter, top = _plain_lines(lines, len(required))
    rows = _loosely(data[top : top + MAX_TITLE_LINES], delimiter, top + 1)
    if not rows or _heads_numbers(first := rows[0], rows):
        return bool(rows)
    named = _named(first.cells, wanted.values()) and not any(map(is_number, first.cells))
    return bool(named) and not _resembles(first, rows)


def _over_numbers(row: Record, rows: Sequence[Record]) -> list[int]:
    """Returns the columns of the row in which most of the later rows have a number."""
    below = [other.cells for other in rows if other.line > row.line][:20]
    counts = (sum(n < len(cells) and is_number(cells[n]) for cells in below) for n in range(len(row.cells)))
    return [n for n, count in enumerate(counts) if 2 * count > len(below)]


def _heads_numbers(row: Record, rows: Sequence[Record]) -> bool:
    cells = [row.cells[n] for n in _over_numbers(row, rows)]
    # A cell such as "about 0.5" or "#DIV/0!" is a bad number, and its row must not pass for a header.
    numeric = any(is_number(cell) or re.search(r"\d[.,]\d|^#.*[!?]$", cell) for cell in cells)
    return not MISSING.issuperset(cells) and not numeric


def _resembles(row: Record, rows: Sequence[Record]) -> bool:
    """Returns whether another row has one of this row's names, perhaps with other digits."""

    def shapes(cells: Sequence[str]) -> set[str]:
        return {re.sub(r"\d+", "0", cell) for cell in cells if cell and not is_number(cell)}

    own = shapes(row.cells)
    return any(own & shapes(other.cells) for other in rows if other.cells != row.cells)


def _note_doubtful_row(source: Source, rows: Sequence[Record], required: Sequence[Column]) -> None:
    """Warns if the first row is read as data, but nothing shows that it is."""
    unlike = _named(rows[0].cells, required) == len(required) or not _resembles(
        rows[0], rows[:MAX_TITLE_LINES]
    )
    if unlike and not any(map(is_number, rows[0].cells)):
        first = f"{rows[0].place}, {shown(', '.join(rows[0].cells))}, is read as data"
        source.note(f"{first}; say --no-header if it is, or --header if it is not")
    if (
        rows[0].cells[1:] == [str(len(rows) - 1)]
        and rows[0].cells[0].isdigit()
        and rows[0].cells[0] not in ("0", "1")
    ):
        source.note_rows("read as data; if it only counts the vertices and edges, put # before it", rows[:1])
