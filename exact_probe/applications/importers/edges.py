"""A matching market from a table with a row for each possible match."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from fractions import Fraction

from ...base.rationals import shown
from ...base.validation import by_label, chance, field, keys, nonnegative, whole
from ...errors import InputError, at
from ...files.text import Path, name_of
from ...model.instance import Instance
from ..markets.matches import Match, build_market, deadline, people_of, with_default, without_repeats
from .headers import Column, column_name, with_flags
from .people import PEOPLE_COLUMNS, People, read_people
from .tables import MISSING, Table

_NOUNS = ("person", "user", "name", "node", "vertex", "pair", "id")


def _end(letter: str, words: Sequence[str], marks: str) -> Column:
    """Returns the column of one end of a match, under names such as source, from_id and person 1."""
    worded = (word + noun for word in words for noun in ("", *_NOUNS))
    return Column([letter, *worded, *(noun + mark for noun in _NOUNS for mark in marks)], required=True)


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


def read_edges(
    path: Path,
    *,
    patience: int | None = None,
    people: Path | None = None,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
) -> Instance:
    """Returns the matching market of a table with the columns u, v and p, and perhaps w and deadline.

    The table `people` gives a person a patience and a deadline; `patience` is for those who have none
    there. `columns` names headings that are not the usual ones, as in {"p": "odds"}. `decimal` is "."
    or ",", for a file that does not show its mark. Whatever is left out gets a warning.

    >>> read_edges("examples/dates.csv", people="examples/people.csv").elements[0]
    Element('Ana-Eli', p='3/5', w='1', deadline=3)
    """
    default = None if patience is None else field("patience", whole, patience)
    chosen = _chosen({} if columns is None else columns, people is not None)
    if people is not None and os.fspath(people) == os.fspath(path) == "-":
        raise InputError("only one of the two tables can be on standard input", "--people")
    roster = None if people is None else read_people(people, chosen, decimal)
    limits, deadlines = (roster.patience, roster.deadlines) if roster else ({}, {})
    wanted = with_flags(_COLUMNS, chosen)
    nested = any(distance for own in limits.values() for distance in own)
    if not nested and wanted.pop("distance").chose:
        raise InputError('only a column such as "patience from 50" in --people uses it', "--distance")
    with at(name_of(path)):
        table = Table(path, wanted, decimal)
        matches = without_repeats(_matches(table), table.note)
        everyone = people_of(matches)
        table.note_unused(list(table.found.values()))
        table.note_lookalikes(everyone)
        if roster:
            _note_strangers(roster, everyone, default)
        if default is not None:
            limits = with_default(limits, everyone, default)
        return build_market(matches, limits, deadlines, None)


def _chosen(columns: object, has_people: bool) -> dict[str, str]:
    with at("columns"):
        keys(columns, (), [*_COLUMNS, *PEOPLE_COLUMNS])
    chosen = by_label("columns", column_name, columns)
    for role, column in with_flags(PEOPLE_COLUMNS, chosen).items():
        if role in chosen and not has_people:
            raise InputError(f"{column.flag} names a column of --people, which is not given")
    return chosen


def _matches(table: Table) -> list[Match]:
    found = table.found
    us, vs = table.labels(found["u"]), table.labels(found["v"])
    chances = table.numbers(found["p"], chance)
    weights = table.optional_numbers(found.get("w"), nonnegative, gaps=[""])
    deadlines = table.optional_numbers(found.get("deadline"), deadline)
    distances = table.optional_numbers(found.get("distance"), nonnegative)
    if "w" in found:
        unweighted = [row for row, w in zip(table.rows, weights, strict=True) if w is None]
        table.note("the weight is missing, and is taken to be 1", unweighted)
    unnamed = [row for row, *ends in zip(table.rows, us, vs, strict=True) if MISSING.intersection(ends)]
    table.note("a mark for a missing value, such as NA, is taken to be one person's name", unnamed)
    rows = zip(table.rows, us, vs, chances, weights, deadlines, distances, strict=True)
    return [
        Match(row.place, u, v, p, Fraction(1) if w is None else w, *rest) for row, u, v, p, w, *rest in rows
    ]


def _note_strangers(roster: People, everyone: Sequence[str], default: int | None) -> None:
    """Warns where the two tables do not meet, which is how a misspelt name shows."""
    matched = set(everyone)
    roster.table.note("not in any match", [row for u, row in roster.rows.items() if u not in matched])
    absent = [person for person in everyone if person not in roster.rows]
    if absent and default is None:
        more = f" and {len(absent) - 5:,} more" if len(absent) > 5 else ""
        roster.table.note(f"no row, and so no limit, for {', '.join(map(shown, absent[:5]))}{more}")
    if default is not None and all(0 in roster.patience.get(person, ()) for person in everyone):
        roster.table.note("--patience is not used, since everybody has their own")
