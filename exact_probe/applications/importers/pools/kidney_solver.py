"""Kidney pools from kidney_solver: the pairs in an .input file, and the altruists in the .ndds file."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence

from ....base.validation import chance
from ....errors import InputError
from ....files.sniffing import KIDNEY_SOLVER
from ...markets.exchanges import Arc, Node, Pool
from ...summary import assumed, counted
from ..arcs import amounts_of, column_of, count_in, ends_of, number_rows, require_cells, require_count
from ..numerals import is_number, yes_or_no
from ..records import Record
from ..sources import Source, opened

_PLAIN = "source,target,weight"
_DICKERSON = f"{_PLAIN},closes a chain,chance to fail"


def starts_pool(words: str) -> bool:
    """Returns whether the text starts as such a pool does, with two counts and then an arc."""
    rows = [line.split() for line in words.lstrip().split("\n", 2)[:2]]
    return list(map(len, rows)) in ([2, 3], [2, 5]) and all(is_number(cell) for row in rows for cell in row)


def read_pool(source: Source, needs_pra: bool) -> Pool:
    """Returns the pool of an .input file. The altruists follow it, or are in the .ndds file beside it.

    Pairs are named by their numbers from 0, and the altruists of the .ndds file are A0, A1 and so on.
    """
    if os.fspath(source.path).lower().endswith(".ndds"):
        raise InputError("this file holds only the altruists; name the .input file beside it")
    pairs, *joined = _sections(source, 2)
    size = count_in(pairs[0], 0)
    arcs = _arcs(pairs, size)
    long = len(pairs) > 1 and len(pairs[1].cells) == 5
    closing = column_of(pairs[1:], 3, "closes a chain", yes_or_no) if long else [False] * len(arcs)
    altruists = {arc.target for arc, closes in zip(arcs, closing, strict=True) if closes}
    nodes = [Node(str(n), n in altruists) for n in range(size)]
    if weightless := sum(not arc.weight and arc.target not in altruists for arc in arcs):
        source.note(f"the weight is 0 for {counted(weightless, 'arc')}, read as a transplant all the same")
    if joined:
        return _with_altruists(Pool(nodes, arcs), joined[0])
    if ndds := source.beside(".ndds"):
        with opened(ndds, source.encoding, [KIDNEY_SOLVER]) as other:
            return _with_altruists(Pool(nodes, arcs), *_sections(other, 1))
    if not altruists:
        assumed("no altruists (there is no .ndds file)")
    return Pool(nodes, arcs)


def _with_altruists(pool: Pool, section: Sequence[Record]) -> Pool:
    """Returns the pool with the altruists in front, so that the id of a chain starts with its altruist."""
    count = count_in(section[0], 0)
    gifts = [arc._replace(target=arc.target + count) for arc in _arcs(section, len(pool.nodes))]
    others = [arc._replace(source=arc.source + count, target=arc.target + count) for arc in pool.arcs]
    return Pool([*(Node(f"A{n}", altruist=True) for n in range(count)), *pool.nodes], gifts + others)


def _sections(source: Source, most: int) -> list[list[Record]]:
    sections = list(_split(number_rows(source.text.split("\n"))))
    if not sections:
        raise InputError('expected a first line "pairs arcs"')
    if len(sections) > most:
        raise InputError('nothing may follow the line "-1 -1 -1"', sections[most][0].place)
    for counts, *arcs in sections:
        require_cells([counts], "vertices,arcs")
        require_count(counts, 1, len(arcs), "arcs")
    return sections


def _split(rows: Sequence[Record]) -> Iterator[list[Record]]:
    """Yields the rows before each line "-1 -1 -1". The last such line is not needed."""
    section: list[Record] = []
    for row in rows:
        if row.cells[:2] != ["-1", "-1"]:
            section.append(row)
        elif section:
            yield section
            section = []
    if section:
        yield section


def _arcs(section: Sequence[Record], targets: int) -> list[Arc]:
    counts, *rows = section
    long = bool(rows) and len(rows[0].cells) == 5
    require_cells(rows, _DICKERSON if long else _PLAIN)
    ends = ends_of(rows, range(count_in(counts, 0)), range(targets))
    passes = [1 - p for p in amounts_of(rows, 4, "chance to fail", chance)] if long else [None] * len(rows)
    return [Arc(*arc, w, p) for arc, w, p in zip(ends, amounts_of(rows, 2, "weight"), passes, strict=True)]
