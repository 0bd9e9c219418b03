"""PrefLib's weighted matching data (.wmd): a directed graph, in the current layout or the old one."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ....base.rationals import shown
from ....errors import InputError
from ...summary import note
from ..arcs import amounts_of, count_in, ends_of, number_rows, require_cells, require_count
from ..headers import squeezed
from ..records import Record

_HEADER = re.compile(r'[\s"]*+#([^:]*):?(.*)')
# PrefLib spells it "Alturist".
_ALTRUIST = re.compile("alt(?:ru|ur)ist", re.IGNORECASE)


class Graph(NamedTuple):
    """The vertices 0 to `size` − 1, the weight of each arc (donor, patient), and the named altruists."""

    size: int
    arcs: dict[tuple[int, int], Fraction]
    altruists: set[int]


def parse_graph(words: str) -> Graph:
    """Returns the graph in the text of a .wmd file, which must be as large as it declares.

    >>> parse_graph("2,1\\n1,Pair 1\\n2,Alturist 2\\n1,0,1")
    Graph(size=2, arcs={(1, 0): Fraction(1, 1)}, altruists={1})
    """
    lines = words.split("\n")
    declared, altruists = _declarations(lines)
    rows = number_rows(lines)
    if "numberalternatives" in declared:
        return _current_layout(declared, rows, altruists)
    if rows and len(rows[0].cells) == 2:
        return _old_layout(rows)
    starts = 'a line "# NUMBER ALTERNATIVES: n", or a first line "vertices,arcs"'
    others = "nor is it kep_solver's JSON or XML, or kidney_solver's .input"
    raise InputError(f"this is not a PrefLib pool (.wmd), which has {starts}; {others}")


def _declarations(lines: Sequence[str]) -> tuple[dict[str, Record], set[int]]:
    declared: dict[str, Record] = {}
    altruists = set()
    for number, line in enumerate(lines, 1):
        if not (header := _HEADER.match(line)):
            continue
        if (key := squeezed(header[1])) in ("datatype", "numberalternatives", "numberedges"):
            if key in declared:
                raise InputError(f"{shown(line)} repeats {declared[key].place}", f"line {number}")
            declared[key] = Record(number, [header[2].strip().strip(' \t,;"')])
        elif (vertex := re.fullmatch("alternativename([0-9]{1,9})", key)) and _ALTRUIST.search(header[2]):
            altruists.add(int(vertex[1]) - 1)
    return declared, altruists


def _current_layout(declared: Mapping[str, Record], rows: Sequence[Record], altruists: set[int]) -> Graph:
    kind = declared.get("datatype")
    if kind and kind.cells[0].lower() != "wmd":
        raise InputError(f'the data type is {shown(kind.cells[0])}; a kidney pool is "wmd"', kind.place)
    size = count_in(declared["numberalternatives"], 0)
    graph = Graph(size, _arcs(rows, range(1, size + 1)), altruists)
    if "numberedges" in declared:
        require_count(declared["numberedges"], 0, len(rows), "arcs")
    elif rows:
        note('the pool has no line "# NUMBER EDGES: n" to show that it is whole')
    else:
        raise InputError('it has neither arcs nor a line "# NUMBER EDGES: n"; is it cut short?')
    return graph


def _old_layout(rows: Sequence[Record]) -> Graph:
    counts = rows[0]
    size = count_in(counts, 0)
    names, arcs = rows[1 : 1 + size], rows[1 + size :]
    for number, row in enumerate(names, 1):
        if row.cells[0] != str(number) or (len(row.cells) == 3 and row.cells[1].isdigit()):
            cause = f"expected the name of vertex {number} of {size}, found {shown(','.join(row.cells))}"
            raise InputError(cause, row.place)
    require_count(counts, 0, len(names), "vertices")
    altruists = {vertex for vertex, row in enumerate(names) if any(map(_ALTRUIST.search, row.cells))}
    graph = Graph(size, _arcs(arcs, range(size)), altruists)
    require_count(counts, 1, len(arcs), "arcs")
    return graph


def _arcs(rows: Sequence[Record], vertices: range) -> dict[tuple[int, int], Fraction]:
    require_cells(rows, "source,target,weight")
    return dict(zip(ends_of(rows, vertices, vertices), amounts_of(rows, 2, "weight"), strict=True))
