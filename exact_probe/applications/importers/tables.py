"""Tables as people save them. Matches, people, candidates, bids and PrefLib's patients are all read here."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import TypeVar

from ...base.limits import check
from ...base.rationals import rational, short, shown
from ...base.validation import chance, one_of
from ...errors import InputError, at
from ...files.text import name_of
from ..summary import assumed, counted, left_out, listed, quoted
from .headers import Column, by_position, columns_named, in_percent, locate, squeezed
from .layouts import Layout, find_layout
from .numerals import (
    DECIMAL_FLAG,
    MARKS,
    MISSING,
    column_mark,
    currency,
    doubtful_mark,
    is_number,
    is_split,
    length_unit,
    proven_marks,
    spelled_out,
)
from .records import Record
from .sources import Source

T = TypeVar("T")

_TOTALS = frozenset({"total", "totals", "grandtotal", "sum", "average"})


class Table:
    """The `rows` of a table, and the position `found` for each `wanted` column.

    Without a `layout`, the table is the one under the header that names these columns.
    """

    def __init__(
        self,
        source: Source,
        wanted: Mapping[str, Column],
        decimal: str | None = None,
        layout: Layout | None = None,
    ) -> None:
        self.source, self.wanted = source, wanted
        self._mark = None if decimal is None else one_of("decimal mark", decimal, MARKS)
        # A reader with no flags for its columns has none for the mark either.
        self._hint = DECIMAL_FLAG if any(column.flag for column in wanted.values()) else ""
        self.header, self.rows, self._delimiter, self.numbered = layout or find_layout(source, wanted)
        with at(self.header.place):
            self.found = self._locate()
        self._keep_data()

    @classmethod
    def of_list(
        cls, source: Source, wanted: Mapping[str, Column], decimal: str | None, header: bool | None
    ) -> Table:
        """Returns a table that may lack a header. Its columns then stand in the order of `wanted`."""
        layout = find_layout(source, wanted, header)
        try:
            table = cls(source, wanted, decimal, layout)
        except InputError as error:
            if layout.numbered and header is None and not any(map(is_number, layout.rows[0].cells)):
                error.cause += ". If the first row is a header, say --header"
            raise
        if table.numbered:
            roles = sorted(table.found, key=table.found.__getitem__)
            assumed(f"no header (the columns are {listed([wanted[role].names[0] for role in roles])})")
        elif header is None and "p" in table.found and wanted["p"].for_all is not None:
            heading = shown(table.header.cells[table.found["p"]])
            table.note(
                f"{heading} is taken to be a heading; if the row is data, say --no-header", [table.header]
            )
        return table

    def texts(self, column: int | None) -> list[str]:
        """Returns the cells of a column, which are all empty if there is no column."""
        if column is None:
            return [""] * len(self.rows)
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]

    def labels(self, column: int) -> list[str]:
        """Returns the cells of a column, of which none may be empty."""
        cells = self.texts(column)
        if "" in cells:
            raise InputError("the cell is empty", *self.place(self.rows[cells.index("")], column))
        return cells

    def distinct(self, names: Sequence[str]) -> list[str]:
        """Returns the `names` of the rows, once a row that repeats another in full has been left out."""
        first: dict[str, Record] = {}
        for row, name in zip(self.rows, names, strict=True):
            if first.setdefault(name, row).cells != row.cells:
                raise InputError(f"{shown(name)} is listed twice, first at {first[name].place}", row.place)
        kept = {row.line for row in first.values()}
        self.leave_out("a repeat", lambda row: row.line not in kept)
        return list(first)

    def chances(self) -> list[Fraction]:
        """Returns the column "p", or for each row the one chance that the user gave."""
        for_all = self.wanted["p"].for_all
        if "p" not in self.found and for_all is not None:
            assumed(f"a chance of {short(for_all)} for each row")
            return [for_all] * len(self.rows)
        try:
            return self.numbers(column := self.found["p"], chance)
        except InputError as error:
            if self.numbered and "w" in self.wanted and "not a chance" in error.cause:
                error.cause += (
                    f". If these are weights, say --w {column + 1}, with one chance such as --p 0.5"
                )
            raise

    def lengths(self, column: int | None, read: Callable[[str], T], unit: str | None) -> list[T | None]:
        """Returns what `optional_numbers` does, for lengths that may name their one unit, as in "5 km"."""
        if column is None:
            return [None] * len(self.rows)
        cells = []
        for row, cell in zip(
            [self.header, *self.rows], [self.header.cells[column], *self.texts(column)], strict=True
        ):
            number, named = length_unit(cell)
            unit = unit or named
            if named and named != unit:
                cause = f"{shown(cell)} is in {named}, but another distance is in {unit}"
                raise InputError(cause, *self.place(row, column))
            cells.append("" if cell in MISSING else number)
        return self._read(column, lambda cell: read(cell) if cell else None, cells[1:])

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
            self.source.note(words)
        else:
            self.source.note_rows(words, rows)

    def leave_out(self, what: str, test: Callable[[Record], bool]) -> None:
        """Drops the rows that pass the test, with a note that says `what` they were taken for."""
        if dropped := [row for row in self.rows if test(row)]:
            self.note(f"left out, as {what}", dropped)
            left_out(f"{counted(len(dropped), 'row')} left out")
            self.rows = [row for row in self.rows if not test(row)]

    def note_unused(self, used: Iterable[int], *, warn: bool = True) -> None:
        """Tells of the columns that play no part, and warns Python of those that hold numbers."""
        taken = set(used)
        filled = {n for row in self.rows for n, cell in enumerate(row.cells) if cell and n not in taken}
        # A column with no heading that counts the rows is the index that pandas writes.
        unused = [
            n for n in sorted(filled) if self.header.cells[n] or not all(map(str.isdigit, self.texts(n)))
        ]
        if not unused:
            return
        if self.numbered or not all(self.header.cells[n] for n in unused):
            names = listed([str(n + 1) for n in unused])
        else:
            names = quoted([self.header.cells[n] for n in unused])
        clause = f"the columns {names} are not used" if unused[1:] else f"the column {names} is not used"
        numeric = (
            n for row in self.rows[:20] for n in unused if n < len(row.cells) and is_number(row.cells[n])
        )
        if (first := next(numeric, None)) is not None and self.numbered:
            spare = [c.flag for role, c in self.wanted.items() if role not in self.found and c.chose is None]
            clause += f" (use one by its number, as in {spare[0]} {first + 1})" if spare else ""
        left_out(
            clause, or_note=f"{name_of(self.source.path)}: {clause}" if warn and first is not None else None
        )

    def note_names(self, names: Collection[str]) -> None:
        """Warns of garbled names, and of two that differ only in case, width, spacing or punctuation."""
        self.source.note_garbled(names)
        seen: dict[str, str] = {}
        for name in names:
            twin = seen.setdefault(squeezed(name.removesuffix(".0")) or name, name)
            if twin != name:
                self.note(f"{shown(twin)} and {shown(name)} are taken to be two different names")
                return

    def _locate(self) -> dict[str, int]:
        if self.numbered:
            return by_position(len(self.header.cells), self.wanted)
        try:
            found = locate(self.header.cells, self.wanted)
        except InputError as error:
            if other := self.source.suspected:
                error.cause += f'. If this is {other.name}, use "exact-probe {other.command}"'
            if self.source.guessed and not "".join(self.header.cells).isascii():
                error.cause += ". If the header is garbled, name the file's encoding with --encoding"
            raise
        for role, n in found.items():
            if not columns_named(self.header.cells, self.wanted[role]._replace(or_else=None)):
                assumed(f"that {shown(self.header.cells[n])} is the column {self.wanted[role].names[0]}")
        return found

    def _read(self, column: int, read: Callable[[str], T], cells: list[str]) -> list[T]:
        mark = self._mark or self._decimal_mark(cells)
        unit = self._unit(column, cells)
        self._require_one_currency(column, cells)
        self._require_unsplit(column)
        if not unit and any("%" in cell for cell in cells):
            pairs = zip(self.rows, cells, strict=True)
            bare = [row for row, cell in pairs if re.fullmatch(r"[1-9][\d.,]*", cell)]
            self.note(
                f"read as it stands, though other cells under {shown(self.header.cells[column])} have %", bare
            )
        values: dict[str, T] = {}
        for row, cell in zip(self.rows, cells, strict=True):
            check()
            try:
                if cell not in values:
                    number = spelled_out(cell, mark, self._hint)
                    values[cell] = read(number + unit if number and "%" not in number else number)
            except InputError as error:
                error.place = (*self.place(row, column), *error.place)
                raise
        return [values[cell] for cell in cells]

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
        # With no header, only such a row shows how many cells a row should have.
        usual = min(
            pointed, default=0 if not self.numbered or "0" in self.texts(column) else self.header.width
        )
        usual = usual if self.numbered else max(self.header.width, usual)
        for row in self.rows:
            halves = row.cells[column : column + 2]
            if row.width > usual and len(halves) == 2 and is_split(*halves):
                cause = f"{shown(','.join(halves))} may be one number"
                fix = "put it in quotes, or else say --decimal ."
                if not self.numbered:
                    cause += ", since the row has a comma too many"
                    fix = "put it in quotes, or delete the last comma"
                raise InputError(f"{cause}; {fix}", *self.place(row, column))

    def _keep_data(self) -> None:
        width = len(self.header.cells)
        if not self.numbered:
            self.leave_out("a comment", lambda row: _is_comment(row, self._delimiter))
            self.leave_out("a repeat of the header", lambda row: row.cells == self.header.cells)
        if not self.rows:
            raise InputError("there are no rows under the header", self.header.place)
        for row in self.rows:
            if len(row.cells) > width:
                top = "the first rows have" if self.numbered else "the header has"
                hint = "; put a cell that holds a comma in quotes" if self._delimiter == "," else ""
                raise InputError(f"it has {len(row.cells)} cells, but {top} {width}{hint}", row.place)
        joined = [row for row in self.rows if any("\n" in c and self._delimiter in c for c in row.cells)]
        self.note("a quoted cell runs over several lines, which are read as one row", joined)
        last = self.rows[-1]
        word = next(filter(None, last.cells))
        if not any(word in row.cells for row in self.rows[:-1]):
            require_no_total(word, last)


def require_no_total(name: str, row: Record) -> None:
    """Raises InputError if the last name in a table is one that a spreadsheet gives to its sums."""
    if squeezed(name) in _TOTALS:
        raise InputError(f"{shown(name)} looks like a summary of the others; delete it", row.place)


def _is_comment(row: Record, delimiter: str) -> bool:
    # "#7" beside other cells is a label.
    start = row.cells[0]
    if start.startswith(("# ", "% ")) or (delimiter == " " and start in ("#", "%")):
        return True
    wordy = len(row.cells) == 1 or not any(map(is_number, row.cells))
    return start.startswith(("#", "%")) and wordy and start not in MISSING


def _at_most_one(cell: str) -> bool:
    try:
        return rational(cell.replace(",", ".")) <= 1
    except InputError:
        return False
