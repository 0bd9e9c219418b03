"""A matching market from a list of possible matches, or from a matrix of their chances."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence

from ...base.rationals import Number, shown
from ...base.validation import field, nonnegative, whole
from ...errors import InputError
from ...files.sniffing import MATCHES, MATRIX_MARKET
from ...files.text import Path
from ...model.instance import Instance
from ..markets.matches import (
    Match,
    build_market,
    by_vertex,
    deadline,
    people_of,
    with_default,
)
from ..markets.readings import Reading, direction_matters, on_both_sides
from ..summary import assumed, counted, left_out, quoted, was_read
from .headers import Column, bare, chosen_headings, with_flags
from .matrices import looks_like_matrix, market_entries, spreadsheet_entries
from .numerals import MISSING
from .people import PEOPLE_COLUMNS, People, read_people
from .sources import Source, opened
from .tables import Table

_NOUNS = ("person", "user", "name", "node", "vertex", "pair", "id")


def _end(letter: str, words: Sequence[str], marks: str) -> Column:
    """Returns the column of one end of a match, under names such as source, from_id and person 1."""
    worded = (word + noun for word in words for noun in ("", *_NOUNS))
    names = [letter, *worded, *(noun + mark for noun in _NOUNS for mark in marks)]
    return Column(names, required=True, or_else=f"(?:{'|'.join(words)})(?:{'|'.join(_NOUNS)})id")


def _qualified(*names: str) -> list[str]:
    return [of + name for of in ("", "match ", "edge ", "success ") for name in names]


_COLUMNS = {
    "u": _end("u", ["from", "source", "src", "left"], "1a"),
    "v": _end("v", ["to", "target", "dst", "dest", "destination", "right"], "2b"),
    "p": Column(["p", *_qualified("prob", "probability", "chance", "likelihood")], required=True),
    "w": Column(["w", *_qualified("weight", "reward", "value")]),
    "deadline": PEOPLE_COLUMNS["person_deadline"],
    "distance": Column(["distance", "dist", "km", "miles"], required=True),
}

# What a header or a comment suggests about the two columns.
_DIRECTION = re.compile("from|source|src|sender|donor|rater|liker|proposer")
_ONE_SET = re.compile(r"(.*)[1a] \1[2b]|\w \w")
_SAYS_DIRECTED = re.compile(r"^[#%].*\b(?:directed|asym)\b", re.IGNORECASE | re.MULTILINE)
_SAYS_UNDIRECTED = re.compile(r"^[#%].*\bundirected\b", re.IGNORECASE | re.MULTILINE)
_SAYS_TWO_SIDES = re.compile(r"^[#%].*\bbip(?:artite)?\b", re.IGNORECASE | re.MULTILINE)
_DIMACS = re.compile(r"^p +[a-z]+ +\d+ +\d+ *$\n^[ce] ", re.MULTILINE)


def read_edges(
    path: Path,
    *,
    patience: int | None = None,
    people: Path | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    p: Number | None = None,
    matrix: bool = False,
    two_sided: bool | None = None,
    directed: bool | None = None,
    header: bool | None = None,
    encoding: str | None = None,
) -> Instance:
    """Returns the matching market of a table with the columns u, v and p, and perhaps w and deadline.

    The table `people` gives a person a patience and a deadline; `patience` is for those who have none
    there. `columns` names headings that are not the usual ones, as in {"p": "odds"}, or numbers the columns
    of a list with no header. `p`, `matrix`, `two_sided` and `directed` are as for `matching_market`.

    Three keywords are for what a file does not show: whether it has a `header`, whether its `decimal` mark is
    "." or ",", and its `encoding`. Whatever is left out or in doubt gets a warning.

    >>> read_edges("examples/dates.csv", people="examples/people.csv").elements[0]
    Element('Ana-Eli', p='3/5', w='1', deadline=3)
    """
    default = None if patience is None else field("patience", whole, patience)
    chosen = chosen_headings(columns, [*_COLUMNS, *PEOPLE_COLUMNS], p)
    for role, column in with_flags(PEOPLE_COLUMNS, chosen).items():
        if role in chosen and people is None:
            raise InputError(f"{column.flag} names a column of --people, which is not given")
    if people is not None and os.fspath(people) == os.fspath(path) == "-":
        raise InputError("only one of the two tables can be on standard input", "--people")
    roster = None if people is None else read_people(people, chosen, decimal, encoding)
    limits, deadlines = (roster.patience, roster.deadlines) if roster else ({}, {})
    wanted = with_flags(_COLUMNS, chosen)
    nested = any(distance for own in limits.values() for distance in own)
    if not nested and wanted.pop("distance").chose:
        raise InputError('only a column such as "patience from 50" in --people uses it', "--distance")
    with opened(path, encoding, [MATCHES, MATRIX_MARKET]) as source:
        sides = not directed if matrix and two_sided is None else two_sided
        if source.format is MATRIX_MARKET:
            layout, symmetric = market_entries(source, bool(sides or directed))
            table = Table(source, wanted, decimal, layout)
            suggested = "the matrix is not symmetric" * (not symmetric), not symmetric, not symmetric
        elif matrix:
            table = Table(source, wanted, decimal, spreadsheet_entries(source, header))
            suggested = "", False, False
        else:
            table = _list(source, wanted, decimal, header)
            suggested = _suggested(table)
        rows = _rows(table, roster.unit if roster else None, bool(directed))
        matches = Reading(sides, directed, table.note, _flag).matches(rows)
        _note_other_readings(table, rows, sides, directed, *suggested)
        if sides and two_sided is None and (shared := on_both_sides(rows)):
            fix = "if they are the same, give --one-sided or --directed"
            table.note(
                f"the people down and across are taken to differ, though both have {quoted(shared)}; {fix}"
            )
        everyone = people_of(matches)
        if matrix and source.format is not MATRIX_MARKET and 2 not in table.found.values():
            left_out("the cells only say who may match (--w 3 takes them as weights)")
        else:
            table.note_unused(table.found.values())
        table.note_names(people_of(rows))
        if roster:
            _note_strangers(roster, everyone, default)
        limits = by_vertex(limits, everyone)
        if default is not None:
            limits = with_default(limits, everyone, default)
        market = build_market(matches, limits, by_vertex(deadlines, everyone), None)
    among = counted(len(everyone), "person", "people") + " on two sides" * bool(sides)
    was_read(f"{counted(len(matches), 'match', 'matches')} among {among}")
    if "w" not in table.found:
        assumed("a weight of 1 for each match")
    if default is None and not limits:
        assumed("no limit on probes (see --patience)")
    return market


def _flag(option: str) -> str:
    return f"--{option.replace('_', '-')}"


def _list(source: Source, wanted: Mapping[str, Column], decimal: str | None, header: bool | None) -> Table:
    """Returns the table with a row for each match. A matrix must not pass for one."""
    if _DIMACS.search(source.text):
        raise InputError(
            'this is a DIMACS graph; keep only the lines that start with "e", and give --u 2 --v 3'
        )
    try:
        table = Table.of_list(source, wanted, decimal, header)
        if table.numbered and header is None:
            for column in (table.found["u"], table.found["v"]):
                for row, name in zip(table.rows, table.labels(column), strict=True):
                    if re.fullmatch(r"0?[.,]\d+|[\d.,]+ ?%", name):
                        cause = f"{shown(name)} looks like a chance, not a name; say --no-header if it is one"
                        raise InputError(cause, *table.place(row, column))
    except InputError as error:
        if looks_like_matrix(source):
            error.cause += ". If this is a matrix of chances, give --matrix"
        raise
    return table


def _rows(table: Table, unit: str | None, directed: bool) -> list[Match]:
    found = table.found
    us, vs = table.labels(found["u"]), table.labels(found["v"])
    chances = table.chances()
    weights = table.optional_numbers(found.get("w"), nonnegative, gaps=[""])
    deadlines = table.optional_numbers(found.get("deadline"), deadline)
    distances = table.lengths(found.get("distance"), nonnegative, unit)
    if "w" in found:
        unweighted = [row for row, w in zip(table.rows, weights, strict=True) if w is None]
        meaning = "so the match has that of the row back, or else 1" if directed else "and is taken to be 1"
        table.note(f"the weight is missing, {meaning}", unweighted)
    unnamed = [row for row, *ends in zip(table.rows, us, vs, strict=True) if MISSING.intersection(ends)]
    table.note("a mark for a missing value, such as NA, is taken to be one person's name", unnamed)
    return list(map(Match, (row.place for row in table.rows), us, vs, chances, weights, deadlines, distances))


def _suggested(table: Table) -> tuple[str, bool, bool]:
    """Returns a sign that the rows mean something else, and whether it suggests sides and a direction."""
    top = table.source.text[:2000]
    if _SAYS_TWO_SIDES.search(top):
        return "a comment says that the graph is bipartite", True, False
    if _SAYS_UNDIRECTED.search(top):
        return "", False, False
    if _SAYS_DIRECTED.search(top):
        return "a comment says that the graph is directed", False, True
    u, v = (table.header.cells[table.found[end]] for end in "uv")
    if table.numbered or _ONE_SET.fullmatch(f"{bare(u)[-50:]} {bare(v)[-50:]}"):
        return "", False, False
    sign = f"the columns are {shown(u)} and {shown(v)}"
    if _DIRECTION.match(bare(u)) or _DIRECTION.match(bare(v)):
        return sign, False, True
    # Other headings, such as worker and job or me and partner, matter only if somebody is under both.
    overlap = not set(table.texts(table.found["u"])).isdisjoint(table.texts(table.found["v"]))
    return sign, True, overlap and "left" not in bare(u) + bare(v)


def _note_other_readings(
    table: Table,
    rows: Sequence[Match],
    two_sided: bool | None,
    directed: bool | None,
    sign: str,
    suggests_sides: bool,
    suggests_direction: bool,
) -> None:
    """Names the flag for each reading that the file suggests, and that would give another instance."""
    if two_sided or directed:
        return
    if suggests_sides and two_sided is None and (shared := on_both_sides(rows)):
        fix = "if the sides are different sets of people, give --two-sided"
        table.note(f"{sign}, but a name on both sides is taken to be one person ({quoted(shared)}); {fix}")
    if suggests_direction and directed is None and direction_matters(rows):
        table.note(f"{sign}, but each row is taken to be a match; if it is one side's yes, give --directed")


def _note_strangers(roster: People, everyone: Mapping[str, str], default: int | None) -> None:
    """Warns where the two tables do not meet, which is how a misspelt name shows."""
    listed_as = by_vertex({name: name for name in roster.rows}, everyone)
    uses = Counter(listed_as.values())
    roster.table.note("not in any match", [row for name, row in roster.rows.items() if not uses[name]])
    twice = [row for name, row in roster.rows.items() if uses[name] > 1]
    roster.table.note('used for both sides; write "left" or "right" before a name to mean one', twice)
    absent = [person for person in everyone if person not in listed_as]
    if absent and default is None:
        more = f" and {len(absent) - 5:,} more" if len(absent) > 5 else ""
        roster.table.note(f"no row, and so no limit, for {', '.join(map(shown, absent[:5]))}{more}")
    own = by_vertex(roster.patience, everyone)
    if default is not None and all(0 in own.get(person, ()) for person in everyone):
        roster.table.note("--patience is not used, since everybody has their own")
