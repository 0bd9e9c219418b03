"""Tables as people save them. Matches, people, bids and PrefLib's patients are all read here."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import islice
from typing import TypeVar

from ...base.limits import check
from ...base.rationals import rational, shown
from ...base.validation import one_of
from ...errors import InputError, at
from ...files.text import Path, name_of, read_text
from .headers import Column, find_header, in_percent, locate, squeezed
from .numerals import (
    DECIMAL_FLAG,
    MARKS,
    column_mark,
    currency,
    doubtful_mark,
    is_number,
    is_split,
    proven_marks,
    spelled_out,
)
from .records import Record, records

T = TypeVar("T")

MAX_ROWS = 1_000_000

MISSING = frozenset({"", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", "None", "-"})

_TOTALS = frozenset({"total", "totals", "grandtotal", "sum", "average"})


class Table:
    """The `rows` under a header, and the position `found` for each `wanted` column.

    Errors do not name the file: callers wrap all their reading in `at(name_of(path))`.
    """

    def __init__(self, path: Path, wanted: Mapping[str, Column], decimal: str | None = None) -> None:
        self.name = name_of(path)
        self._mark = None if decimal is None else one_of("decimal mark", decimal, MARKS)
        # A reader with no flags for its columns has none for the mark either.
        self._hint = DECIMAL_FLAG if any(column.flag for column in wanted.values()) else ""
        lines = read_text(path).split("\n")
        self.header, self._delimiter = find_header(lines, wanted)
        with at(self.header.place):
            self.found = locate(self.header.cells, wanted)
        top = self.header.line
        self.rows = list(islice(records(lines[top - 1 :], self._delimiter, first=top), 1, MAX_ROWS + 2))
        if len(self.rows) > MAX_ROWS:
            raise InputError(f"it has more than {MAX_ROWS:,} rows")
        self._note_titles(lines[: top - 1])
        self._keep_data()

    def texts(self, column: int) -> list[str]:
        """Returns the cells of a column."""
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]

    def labels(self, column: int) -> list[str]:
        """Returns the cells of a column, of which none may be empty."""
        cells = self.texts(column)
        if "" in cells:
            raise InputError("the cell is empty", *self.place(self.rows[cells.index("")], column))
        return cells

    def numbers(self, column: int, read: Callable[[str], T]) -> list[T]:
        """Returns `read` of each number in a column that has no gaps."""
        return self._read(column, read, self.labels(column))

    def optional_numbers(
        self, column: int | None, read: Callable[[str], T], gaps: Collection[str] = MISSING
    ) -> list[T | None]:
        """Returns `read` of each number in a column, and None in a gap or if there is no column."""
        if column is None:
            return [None] * len(self.rows)
        cells = ["" if cell in gaps else cell for cell in self.texts(column)]
        return self._read(column, lambda cell: read(cell) if cell else None, cells)

    def place(self, row: Record, column: int) -> tuple[str, str]:
        """Returns how messages name a cell."""
        return row.place, f"column {shown(self.header.cells[column])}"

    def note(self, words: str, rows: Sequence[Record] | None = None) -> None:
        """Warns of something that the result does not show, unless it concerns an empty list of rows."""
        if rows is None:
            warnings.warn(f"{self.name}: {words}", stacklevel=3)
        elif rows:
            more = f" and {len(rows) - 5:,} more" if len(rows) > 5 else ""
            lines = ", ".join(str(row.line) for row in rows[:5])
            self.note(f"line{'s' * (len(rows) > 1)} {lines}{more}: {words}")

    def leave_out(self, what: str, test: Callable[[Record], bool]) -> None:
        """Drops the rows that pass the test, with a note that says `what` they were taken for."""
        self.note(f"left out, as {what}", [row for row in self.rows if test(row)])
        self.rows = [row for row in self.rows if not test(row)]

    def note_unused(self, used: Sequence[int]) -> None:
        """Warns of each column of numbers that plays no part, since it may have been meant to."""
        for column, heading in enumerate(self.header.cells):
            sample = (row.cells[column] for row in self.rows[:20] if column < len(row.cells))
            if heading and column not in used and any(map(is_number, sample)):
                self.note(f"the column {shown(heading)} is not used")

    def note_lookalikes(self, names: Iterable[str]) -> None:
        """Warns of the first two names that differ only in case, spacing or punctuation."""
        seen: dict[str, str] = {}
        for name in names:
            twin = seen.setdefault(squeezed(name.removesuffix(".0")) or name, name)
            if twin != name:
                self.note(f"{shown(twin)} and {shown(name)} are taken to be two different names")
                return

    def _read(self, column: int, read: Callable[[str], T], cells: list[str]) -> list[T]:
        mark = self._mark or self._decimal_mark(cells)
        unit = self._unit(column, cells)
        self._require_one_currency(column, cells)
        self._require_unsplit(column)
        values = []
        for row, cell in zip(self.rows, cells, strict=True):
            check()
            try:
                number = spelled_out(cell, mark, self._hint)
                values.append(read(number + unit if number and "%" not in number else number))
            except InputError as error:
                error.place = (*self.place(row, column), *error.place)
                raise
        return values

    def _decimal_mark(self, cells: list[str]) -> str | None:
        """Returns the mark that the column proves, or the point where nothing speaks against it."""
        if proven_marks(cells):
            return column_mark(cells)
        if {doubtful_mark(cell) for cell in cells} - {None} != {"."}:
            return None
        elsewhere = proven_marks(cell for row in self.rows for cell in row.cells if is_number(cell))
        # Where the comma is the decimal mark, spreadsheets write semicolons, and many pay in euros.
        continental = self._delimiter == ";" or "€" in map(currency, cells)
        return "." if elsewhere == {"."} or not (elsewhere or continental) else None

    def _unit(self, column: int, cells: list[str]) -> str:
        if not in_percent(self.header.cells[column]):
            return ""
        unsigned = [cell for cell in cells if cell and "%" not in cell]
        if unsigned and all(map(_at_most_one, unsigned)) and any(cell.strip("0.,") for cell in unsigned):
            cause = (
                f"{shown(unsigned[0])} is ambiguous: the heading says percent, but no value is above 1; "
                "write % in each cell, or take it out of the heading"
            )
            raise InputError(cause, *self.place(self.rows[cells.index(unsigned[0])], column))
        return "%"

    def _require_one_currency(self, column: int, cells: list[str]) -> None:
        first = None
        for row, cell in zip(self.rows, cells, strict=True):
            named = currency(cell)
            first = first or named
            if named and named != first:
                cause = f"{shown(cell)} is in {named}, but an earlier amount is in {first}"
                raise InputError(cause, *self.place(row, column))

    def _require_unsplit(self, column: int) -> None:
        """Refuses 0,5 without quotes where an empty last cell hides the extra one."""
        if self._delimiter != "," or self._mark == ".":
            return
        # Some programs end each row with a comma. A row with a decimal point shows if this one did.
        pointed = (row.width for row in self.rows if any("." in c and is_number(c) for c in row.cells))
        usual = max(self.header.width, min(pointed, default=0))
        for row in self.rows:
            halves = row.cells[column : column + 2]
            if row.width > usual and len(halves) == 2 and is_split(*halves):
                cause = f"{shown(','.join(halves))} may be one number, since the row has a comma too many"
                raise InputError(
                    f"{cause}; put it in quotes, or delete the last comma", *self.place(row, column)
                )

    def _note_titles(self, lines: Sequence[str]) -> None:
        above = records(lines, self._delimiter, strict=False)
        like_data = [row for row in above if any(map(is_number, row.cells))]
        self.note("left out, as a title above the header", like_data)

    def _keep_data(self) -> None:
        width = len(self.header.cells)
        self.leave_out("a comment", _is_comment)
        self.leave_out("a repeat of the header", lambda row: row.cells == self.header.cells)
        if not self.rows:
            raise InputError("there are no rows under the header", self.header.place)
        for row in self.rows:
            if len(row.cells) > width:
                hint = "; put a cell that holds a comma in quotes" if self._delimiter == "," else ""
                raise InputError(
                    f"it has {len(row.cells)} cells, but the header has {width}{hint}", row.place
                )
        joined = [row for row in self.rows if any("\n" in c and self._delimiter in c for c in row.cells)]
        self.note("a quoted cell runs over several lines, which are read as one row", joined)
        last = self.rows[-1]
        word = next(filter(None, last.cells))
        if squeezed(word) in _TOTALS and not any(word in row.cells for row in self.rows[:-1]):
            raise InputError(f"{shown(word)} looks like a summary of the rows above; delete it", last.place)


def _is_comment(row: Record) -> bool:
    # "#7" beside other cells is a label.
    start = row.cells[0]
    return start.startswith("# ") or (start.startswith("#") and len(row.cells) == 1 and start not in MISSING)


def _at_most_one(cell: str) -> bool:
    try:
        return rational(cell.replace(",", ".")) <= 1
    except InputError:
        return False
