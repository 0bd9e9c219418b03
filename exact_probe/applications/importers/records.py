"""Delimited text as rows of trimmed cells, each with the number of its line."""

from __future__ import annotations

import csv
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...base.limits import check
from ...errors import InputError

MAX_COLUMNS = 20_000

# Invisible marks go; a no-break space and full-width digits and signs become the plain ones.
_PLAIN = str.maketrans("\u00a0０１２３４５６７８９．％", " 0123456789.%", "\ufeff\u200b\u200e\u200f\u2060")


class Record(NamedTuple):
    """A row that is not empty, without the empty cells at its end. `width` counts those too."""

    line: int
    cells: list[str]
    width: int = 0

    @property
    def place(self) -> str:
        return f"line {self.line}"


def records(lines: Sequence[str], delimiter: str, *, first: int = 1, strict: bool = True) -> Iterator[Record]:
    """Returns the rows of `lines`, which are counted from `first`. Only `strict` refuses stray quotes.

    >>> list(records(['a; "b;c" ;;', ";;", "d"], ";"))
    [Record(line=1, cells=['a', 'b;c'], width=4), Record(line=3, cells=['d'], width=1)]
    """
    # The csv module allows spaces before a quoted cell, but not after it.
    padding = re.compile(rf'" +(?={re.escape(delimiter)}|$)' if delimiter != " " else '" +$')
    spaced = (line.replace("\t", " ") for line in lines) if delimiter == " " else lines
    unpadded = (padding.sub('"', line) + "\n" for line in spaced)
    reader = csv.reader(unpadded, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = first
    try:
        for row in reader:
            check()
            if len(row) > MAX_COLUMNS:
                raise InputError(f"it has more than {MAX_COLUMNS:,} cells", f"line {line}")
            cells = [_trimmed(cell) for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield Record(line, cells, len(row))
            line = first + reader.line_num
    except csv.Error as error:
        cause = "a quoted cell is not closed, or text follows its closing quote"
        if "limit" in str(error):
            cause = f"a cell is longer than {csv.field_size_limit():,} characters, or a quote is not closed"
        raise InputError(cause, f"line {line}") from None


def _trimmed(cell: str) -> str:
    if cell.isascii():
        return cell.strip()
    # A name must be one person however its accents and spaces were typed.
    return unicodedata.normalize("NFC", cell).translate(_PLAIN).strip()
