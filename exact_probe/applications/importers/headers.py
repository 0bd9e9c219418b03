"""Finding a table's header, and in it the columns that a reader wants."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import NamedTuple

from ...base.rationals import shown
from ...errors import InputError
from .numerals import is_number
from .records import Record, records

MAX_TITLE_LINES = 200

_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|(?<=[\s_])(?:in )?(?:percent|pct|usd|eur|gbp)$|\bin [%$€£¥₹]$")
_PERCENT = re.compile(r"%\W*$|(?<![a-z])(?:percent|pct)\W*$")


class Column(NamedTuple):
    """A column known by any of `names`, unless the user `chose` a heading with `flag`; "" chooses none."""

    names: Sequence[str]
    required: bool = False
    flag: str | None = None
    chose: str | None = None


def with_flags(columns: Mapping[str, Column], chosen: Mapping[str, str]) -> dict[str, Column]:
    """Returns the columns, each with the flag named after its role and the heading chosen for it."""
    return {
        role: column._replace(flag=f"--{role.replace('_', '-')}", chose=chosen.get(role))
        for role, column in columns.items()
    }


def column_name(value: object) -> str:
    """Returns the heading that a user chose."""
    if not isinstance(value, str):
        raise InputError(f"{shown(value)} is not the name of a column")
    return value


def squeezed(words: str) -> str:
    """Returns the letters and digits of a name, in lower case."""
    return "".join(filter(str.isalnum, words.casefold()))


def bare(heading: str) -> str:
    """Returns a heading without its case, spacing, punctuation and unit.

    >>> bare(" Match_Probability (%)")
    'matchprobability'
    """
    return squeezed(_UNIT.sub("", heading.casefold()))


def in_percent(heading: str) -> bool:
    """Returns whether the heading ends with the unit %. PrefLib's "%Pra" does not: it holds fractions."""
    return bool(_PERCENT.search(heading[-40:].casefold()))


def find_header(lines: Sequence[str], wanted: Mapping[str, Column]) -> tuple[Record, str]:
    """Returns the first row that names the required columns, or else the nearest, and its delimiter."""
    required = [column for column in wanted.values() if column.required]
    candidates = list(_candidates(lines[:MAX_TITLE_LINES]))
    over_data = _lines_over_numbers(candidates)

    def merit(candidate: tuple[Record, str]) -> tuple[int, ...]:
        (line, cells, _), delimiter = candidate
        found = sum(bool(_matches(cells, column)) for column in required)
        # A title may hold a column's name, as one of its words or cells, but a header follows it.
        plausible = delimiter != " " or found == len(required)
        named = sum(bool(_matches(cells, column)) for column in wanted.values())
        shape = delimiter != " ", found and named, line in over_data, len(cells) > 1
        return found * plausible, *shape, -line, len(cells), -len("".join(cells))

    best = max(candidates, key=merit, default=None)
    if best is None:
        raise InputError(f"there is no header in the first {MAX_TITLE_LINES} lines")
    return best


def _lines_over_numbers(candidates: Sequence[tuple[Record, str]]) -> set[int]:
    """Returns the lines whose next row has a number for one of its cells."""
    rows = [row for row, delimiter in candidates if delimiter != " "]
    numeric = {row.line for row in rows if any(map(is_number, row.cells))}
    return {line for line, below in pairwise(sorted({row.line for row in rows})) if below in numeric}


def _candidates(lines: Sequence[str]) -> Iterator[tuple[Record, str]]:
    declared = re.fullmatch(r'"?sep=([^\w"])"?[,;\t ]*', lines[0], re.IGNORECASE)
    skipped = 1 if declared else 0
    # The tab is first so that, under a lone heading, 12,50 stays one cell.
    for delimiter in declared[1] if declared else "\t,;| ":
        with suppress(InputError):
            for record in records(lines[skipped:], delimiter, first=1 + skipped, strict=False):
                yield record, delimiter


def locate(headings: Sequence[str], wanted: Mapping[str, Column]) -> dict[str, int]:
    """Returns the position of each wanted column that is there. A doubtful header is an error."""
    found: dict[str, int] = {}
    chosen = {at for column in wanted.values() if column.chose for at in _matches(headings, column)}
    for role, column in wanted.items():
        matches = [at for at in _matches(headings, column) if column.chose or at not in chosen]
        if len(matches) > 1:
            first, second = (shown(headings[at]) for at in matches[:2])
            fix = f"choose with {column.flag}" if column.flag and first != second else "rename one"
            raise InputError(f"both {first} and {second} could be the column {column.names[0]}; {fix}")
        if matches:
            found[role] = matches[0]
    spare = [heading for at, heading in enumerate(headings) if at not in found.values()]
    for role, column in wanted.items():
        if role not in found:
            _excuse_absence(column, spare, headings)
    return found


def _matches(headings: Sequence[str], column: Column) -> list[int]:
    if column.chose is None:
        names = {squeezed(name) for name in column.names}
        return [at for at, heading in enumerate(headings) if bare(heading) in names]
    for form in (str.strip, squeezed, bare):
        name = form(column.chose)
        if name and (found := [at for at, heading in enumerate(headings) if form(heading) == name]):
            return found
    return []


def _excuse_absence(column: Column, spare: Sequence[str], headings: Sequence[str]) -> None:
    """Raises InputError unless the column is optional, and nothing suggests that the user meant it."""
    if column.chose == "" and not column.required:
        return
    name = column.names[0] if column.chose is None else column.chose
    near = _misspelt(spare, [column.chose] if column.chose else column.names)
    if column.required or column.chose:
        listed = ", ".join(map(shown, headings[:12])) + ", …" * (len(headings) > 12)
        hint = f"; is it {shown(near)}?" if near else "."
        fix = f" Name it with {column.flag}" if column.flag else ""
        raise InputError(f"there is no column {shown(name)} in the header {listed}{hint}{fix}".rstrip("."))
    if near and column.flag:
        fix = f'use it with {column.flag} {shown(near)}, or leave it out with {column.flag} ""'
        raise InputError(f"the column {shown(near)} may be meant as {shown(name)}; {fix}")


def _misspelt(headings: Sequence[str], names: Sequence[str]) -> str | None:
    from difflib import get_close_matches

    long_names = [squeezed(name) for name in names if len(name) > 3]
    return next((h for h in headings if get_close_matches(bare(h)[:100], long_names, 1, 0.8)), None)
