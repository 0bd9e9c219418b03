"""Hiring, from a table with a row for each candidate."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction

from ...base.rationals import Number, shown
from ...base.validation import field, nonnegative, whole
from ...errors import InputError
from ...files.sniffing import CANDIDATES
from ...files.text import Path
from ...model.constraints import Uniform
from ...model.instance import Element, Instance
from ..summary import assumed, counted, was_read
from .headers import Column, chosen_headings, with_flags
from .sources import opened
from .tables import Table

_WHO = ("candidate", "applicant", "person", "student")
_REFUSAL = re.compile(r"declin|reject|refus|fail|drop|withdr|(?<![a-z])no[nt]?(?![a-z])", re.IGNORECASE)

_COLUMNS = {
    "name": Column(
        ["name", "full name", *_WHO, *(f"{who} name" for who in _WHO)],
        required=True,
        or_else=f"(?:{'|'.join(_WHO)})s?(?:id|no|number)?|names|who|id|(?:last|family|sur)name",
    ),
    "p": Column(
        ["chance to accept", "p", "prob", "probability", "chance", "likelihood"],
        required=True,
        or_else="(?!.*(?:date|deadline|by$|accepted$)).*(?:accept|chance|prob(?!l|at)|likel).*|yield",
    ),
    "score": Column(
        ["score", "w", "weight", "value", "reward"],
        or_else=".*(?:score|rating).*|.*value|quality|utility|points|merit|worth",
    ),
    "deadline": Column(["deadline", "due", "expires", "expiry"], or_else=".*deadline.*"),
}
_FIRST_NAME = {"first": Column(["first name", "given name", "forename"])}


def read_candidates(
    path: Path,
    *,
    seats: int,
    offers: int | None = None,
    p: Number | None = None,
    columns: Mapping[str, str] | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Returns the instance of filling `seats` with at most `offers` offers, made one at a time.

    The table has a name and a chance to accept, and perhaps a score and a deadline, which is the last offer
    that a candidate waits for. `columns` names headings that are not the usual ones, as in
    {"score": "fit"}. The other keywords are those of `read_edges`.

    >>> read_candidates("examples/shortlist.csv", seats=2, offers=4).elements[0]
    Element('Ana', p='4/5', w='7')
    """
    inner = [Uniform(field("seats", whole, seats))]
    outer = [] if offers is None else [Uniform(field("offers", whole, offers))]
    wanted = with_flags(_COLUMNS, chosen_headings(columns, _COLUMNS, p))
    with opened(path, encoding, [CANDIDATES]) as source:
        also = _FIRST_NAME if wanted["name"].chose is None else {}
        table = Table.of_list(source, wanted | also, decimal, header)
        _require_acceptance(table)
        names = table.distinct(_names(table))
        table.note_names(names)
        found = table.found
        scores = (
            table.numbers(found["score"], nonnegative) if "score" in found else [Fraction(1)] * len(names)
        )
        deadlines = table.optional_numbers(found.get("deadline"), _deadline)
        elements = [Element(*cells) for cells in zip(names, table.chances(), scores, deadlines, strict=True)]
        table.note_unused(found.values())
    was_read(f"{counted(len(elements), 'candidate')} for {counted(whole(seats), 'seat')}")
    if "score" not in found:
        assumed("a score of 1 for each (see --score)")
    if any(deadlines):
        assumed("that a deadline counts offers, not days")
    if offers is None:
        assumed("no limit on offers (see --offers)")
    return Instance(elements, inner, outer)


def _require_acceptance(table: Table) -> None:
    """Raises InputError rather than take the chance to decline for the chance to accept."""
    if "p" in table.found and table.wanted["p"].chose is None:
        heading = table.header.cells[table.found["p"]]
        if _REFUSAL.search(heading):
            fix = "add a column with the chance to accept, and name it with --p"
            raise InputError(f"{shown(heading)} looks like the chance to decline; {fix}", table.header.place)


def _names(table: Table) -> list[str]:
    """Returns the names, joined to the first names if the table has a column for each half."""
    column = table.found["name"]
    names = table.labels(column)
    heading = table.header.cells[column].casefold()
    if "first" in table.found and any(word in heading for word in ("last", "family", "surname")):
        firsts = table.texts(table.found["first"])
        return [f"{first} {last}".strip() for first, last in zip(firsts, names, strict=True)]
    table.found.pop("first", None)
    return names


def _deadline(cell: str) -> int:
    try:
        if "/" not in cell:
            return whole(cell, 1)
    except InputError:
        pass
    meaning = "it is the last offer that the candidate waits for, such as 3, and not a date"
    raise InputError(f'{shown(cell)} is not a deadline: {meaning}; --deadline "" leaves the column out')
