"""The table of people: each one's patience, perhaps nested by distance, and deadline."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from ...base.rationals import shown
from ...base.validation import nonnegative, whole
from ...errors import InputError, at
from ...files.sniffing import MATCHES
from ...files.text import Path
from ..markets.matches import Patience, deadline
from .headers import Column, bare, with_flags
from .numerals import DECIMAL_FLAG, length_unit, spelled_out
from .records import Record
from .sources import opened
from .tables import Table

PEOPLE_COLUMNS = {
    "person": Column(
        ["person", "name", "id", "user", "user id", "person id", "node", "vertex", "pair"], True
    ),
    "person_patience": Column(["patience", "max dates", "max probes", "max tests", "timeout"]),
    "person_deadline": Column(["deadline", "due", "expires", "expiry"]),
}

_NESTED = re.compile(r"patience[\s_-]*+from[\s_-]*+(\d[\d.,/]*+)[^\d]*+", re.IGNORECASE)


class People(NamedTuple):
    """What a table says of the people, and the row of each."""

    table: Table
    rows: dict[str, Record]
    patience: dict[str, Patience]
    deadlines: dict[str, int]
    unit: str | None  # of the distances in the headings


def read_people(path: Path, chosen: Mapping[str, str], decimal: str | None, encoding: str | None) -> People:
    """Returns the table of people. An empty cell sets no limit."""
    with opened(path, encoding, [MATCHES]) as source:
        table = Table(source, with_flags(PEOPLE_COLUMNS, chosen), decimal)
        with at(table.header.place):
            columns = _patience_columns(table, decimal)
            if not columns and "person_deadline" not in table.found:
                fix = "name one with --person-patience or --person-deadline"
                raise InputError(f'there is no column "patience" or "deadline"; {fix}')
            units = {length_unit(table.header.cells[column])[1] for column in columns.values()} - {None}
            if len(units) > 1:
                raise InputError("the headings give distances in different units")
        names = table.distinct(table.labels(table.found["person"]))
        rows = dict(zip(names, table.rows, strict=True))
        patience: dict[str, Patience] = {}
        for distance, column in columns.items():
            for person, most in zip(rows, table.optional_numbers(column, whole), strict=True):
                if most is not None:
                    patience.setdefault(person, {})[distance] = most
        due = zip(rows, table.optional_numbers(table.found.get("person_deadline"), deadline), strict=True)
        table.note_unused([*table.found.values(), *columns.values()])
        deadlines = {person: last for person, last in due if last is not None}
        return People(table, rows, patience, deadlines, next(iter(units), None))


def _patience_columns(table: Table, decimal: str | None) -> dict[Fraction, int]:
    """Returns the column that limits the probes from each distance on."""
    columns = {Fraction(0): table.found["person_patience"]} if "person_patience" in table.found else {}
    for column, heading in enumerate(table.header.cells):
        if column in table.found.values() or not bare(heading).startswith("patience"):
            continue
        with at(f"column {shown(heading)}"):
            nested = _NESTED.fullmatch(heading)
            if not nested:
                raise InputError('write "patience", or "patience from 50" for distances of 50 or more')
            distance = nonnegative(spelled_out(nested[1], decimal, DECIMAL_FLAG))
            if columns.setdefault(distance, column) != column:
                raise InputError(f"an earlier column gives the patience from {shown(distance)}")
    return columns
