"""PrefLib's weighted matching data (.wmd): a directed graph, in the current layout or the old one."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ...base.rationals import shown
from ...base.validation import MAX_ELEMENTS, field, nonnegative, whole
from ...errors import InputError, at
from .headers import squeezed
from .numerals import column_mark, spelled_out
from .records import Record, records

_HEADER = re.compile(r'[\s"]*+#([^:]*):?(.*)')


class Pool(NamedTuple):
    """The vertices 1 to `size`, and the weight of each arc (donor, patient)."""

    size: int
    arcs: dict[tuple[int, int], Fraction]


def parse_pool(words: str) -> Pool:
    """Returns the graph in the text of a .wmd file, which must be as large as it declares.

    >>> parse_pool("2,1\\n1,Pair 1\\n2,Pair 2\\n0,1,1")
    Pool(size=2, arcs={(1, 2): Fraction(1, 1)})
    """
    lines = words.split("\n")
    declared = _declarations(lines)
    rows = list(_data_rows(lines))
    if "numberalternatives" in declared:
        return _current_layout(declared, rows)
    if rows and len(rows[0].cells) == 2:
        return _old_layout(rows)
    starts = 'a line "# NUMBER ALTERNATIVES: n", or a first line "vertices,arcs"'
    raise InputError(f"this is not a PrefLib pool (.wmd), which has {starts}")


def _declarations(lines: Sequence[str]) -> dict[str, Record]:
    declared: dict[str, Record] = {}
    for number, line in enumerate(lines, 1):
        header = _HEADER.match(line)
        if header and (key := squeezed(header[1])) in ("datatype", "numberalternatives", "numberedges"):
            if key in declared:
                raise InputError(f"{shown(line)} repeats {declared[key].place}", f"line {number}")
            declared[key] = Record(number, [header[2].strip().strip(' \t,;"')])
    return declared


def _data_rows(lines: Sequence[str]) -> Iterator[Record]:
    """Returns the rows that are neither comments nor a title. Either layout says how many must follow."""
    data = ["" if _HEADER.match(line) else line for line in lines]
    first = next(
        (n for n, line in enumerate(data) if re.match(r'[\s"]*+\d[\d.]*+[ "]*+[,;\t|][\s"]*+\d', line)), None
    )
    if first is not None:
        delimiter = next(sign for sign in "\t;|," if sign in data[first].strip())
        yield from records(data[first:], delimiter, first=first + 1)


def _current_layout(declared: Mapping[str, Record], rows: Sequence[Record]) -> Pool:
    kind = declared.get("datatype")
    if kind and kind.cells[0].lower() != "wmd":
        raise InputError(f'the data type is {shown(kind.cells[0])}; a kidney pool is "wmd"', kind.place)
    size = _count(declared["numberalternatives"], 0)
    pool = Pool(size, _arcs(rows, size, 1))
    if "numberedges" in declared:
        _require_count(declared["numberedges"], 0, len(rows), "arcs")
    elif rows:
        warnings.warn('the pool has no line "# NUMBER EDGES: n" to show that it is whole', stacklevel=4)
    else:
        raise InputError('it has neither arcs nor a line "# NUMBER EDGES: n"; is it cut short?')
    return pool


def _old_layout(rows: Sequence[Record]) -> Pool:
    counts = rows[0]
    size = _count(counts, 0)
    names, arcs = rows[1 : 1 + size], rows[1 + size :]
    for number, row in enumerate(names, 1):
        if row.cells[0] != str(number) or (len(row.cells) == 3 and row.cells[1].isdigit()):
            cause = f"expected the name of vertex {number} of {size}, found {shown(','.join(row.cells))}"
            raise InputError(cause, row.place)
    _require_count(counts, 0, len(names), "vertices")
    pool = Pool(size, _arcs(arcs, size, 0))
    _require_count(counts, 1, len(arcs), "arcs")
    return pool


def _count(row: Record, cell: int) -> int:
    with at(row.place):
        count = whole(row.cells[cell])
        if count > 10 * MAX_ELEMENTS:
            raise InputError(f"{shown(count)} is beyond the limit of {10 * MAX_ELEMENTS:,}")
        return count


def _require_count(row: Record, cell: int, found: int, what: str) -> None:
    count = _count(row, cell)
    if count != found:
        hint = "; is it cut short?" if found < count else ""
        raise InputError(f"it declares {count:,} {what}, but the file has {found:,}{hint}", row.place)


def _arcs(rows: Sequence[Record], size: int, base: int) -> dict[tuple[int, int], Fraction]:
    """Returns the arcs with their ends counted from 1, where the file counts from `base`."""

    def vertex(cell: str) -> int:
        number = whole(cell)
        if not base <= number < size + base:
            raise InputError(f"{shown(cell)} is not a vertex; they run from {base} to {size + base - 1}")
        return number - base + 1

    def amount(cell: str) -> Fraction:
        return nonnegative(spelled_out(cell, mark) if commas else cell)

    weights = [row.cells[-1] for row in rows]
    commas, mark = any("," in cell for cell in weights), column_mark(weights)
    arcs = {}
    for row in rows:
        with at(row.place):
            if len(row.cells) != 3:
                raise InputError(f'expected "source,target,weight", found {shown(",".join(row.cells))}')
            source, target, weight = row.cells
            arc = field("source", vertex, source), field("target", vertex, target)
            if arc in arcs:
                raise InputError(f"the arc from {shown(source)} to {shown(target)} is listed twice")
            arcs[arc] = field("weight", amount, weight)
    return arcs
