"""Finding the columns that a reader wants, by their headings or by their positions."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from ...base.rationals import Number, shown, text
from ...base.validation import by_label, chance, field, keys
from ...errors import InputError, at
from ..summary import counted

_UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|(?<=[\s_])(?:in )?(?:percent|pct|usd|eur|gbp)$|\bin [%$€£¥₹]$")
_PERCENT = re.compile(r"%\W*$|(?<![a-z])(?:percent|pct)\W*$")


class Column(NamedTuple):
    """A column known by any of `names`, unless the user `chose` a heading with `flag`; "" chooses none.

    Only where no heading has one of the names, it is one that the pattern `or_else` matches in its `bare`
    form. Where the user chose a chance, it is `for_all` rows unless a heading is spelled exactly so.
    """

    names: Sequence[str]
    required: bool = False
    flag: str | None = None
    chose: str | None = None
    or_else: str | None = None
    for_all: Fraction | None = None


def with_flags(columns: Mapping[str, Column], chosen: Mapping[str, str]) -> dict[str, Column]:
    """Returns the columns, each with the flag named after its role and the heading chosen for it."""
    flagged = {
        role: column._replace(flag=f"--{role.replace('_', '-')}", chose=chosen.get(role))
        for role, column in columns.items()
    }
    if "p" in flagged and "p" in chosen:
        with suppress(InputError):
            flagged["p"] = flagged["p"]._replace(required=False, for_all=chance(chosen["p"]))
    return flagged


def chosen_headings(columns: object, roles: Collection[str], p: Number | None) -> dict[str, str]:
    """Returns the heading that a caller chose for each role. One chance `p` for all stands as a heading."""
    with at("columns"):
        given = keys({} if columns is None else columns, (), roles)
    chosen = by_label("columns", column_name, given)
    if p is not None and "p" in chosen:
        raise InputError("columns names a column of chances too; give one of the two", "p")
    return chosen if p is None else chosen | {"p": text(field("p", chance, p))}


def column_name(value: object) -> str:
    """Returns the heading that a user chose."""
    if not isinstance(value, str):
        raise InputError(f"{shown(value)} is not the name of a column")
    return value


def squeezed(words: str) -> str:
    """Returns the letters and digits of a name, in lower case and in their plain width."""
    return "".join(filter(str.isalnum, _plain(words)))


def _plain(words: str) -> str:
    return unicodedata.normalize("NFKC", words).casefold()


def bare(heading: str) -> str:
    """Returns a heading without its case, spacing, punctuation and unit.

    >>> bare(" Match_Probability (%)")
    'matchprobability'
    """
    return squeezed(_UNIT.sub("", _plain(heading)))


def in_percent(heading: str) -> bool:
    """Returns whether the heading ends with the unit %. PrefLib's "%Pra" does not: it holds fractions."""
    return bool(_PERCENT.search(_plain(heading[-40:])))


def locate(headings: Sequence[str], wanted: Mapping[str, Column]) -> dict[str, int]:
    """Returns the position of each wanted column that is there. A doubtful header is an error."""
    found: dict[str, int] = {}
    chosen = {n for column in wanted.values() if column.chose for n in columns_named(headings, column)}
    for role, column in wanted.items():
        matches = [n for n in columns_named(headings, column) if column.chose or n not in chosen]
        if len(matches) > 1:
            first, second = (shown(headings[n]) for n in matches[:2])
            fix = f"choose with {column.flag}" if column.flag and first != second else "rename one"
            raise InputError(f"both {first} and {second} could be the column {column.names[0]}; {fix}")
        if matches and (column.chose or matches[0] not in found.values()):
            found[role] = matches[0]
    spare = [heading for n, heading in enumerate(headings) if n not in found.values()]
    for role, column in wanted.items():
        if role not in found and column.for_all is None:
            _excuse_absence(column, spare, headings)
    return found


def by_position(width: int, wanted: Mapping[str, Column]) -> dict[str, int]:
    """Returns the position of each wanted column in a table with no header.

    The user chooses a column by its number. Otherwise the first four that are wanted stand in their order,
    but an optional one only while no choice has upset that order.
    """
    found = {}
    for role, column in wanted.items():
        if column.chose and column.for_all is None:
            numbers = [str(n + 1) for n in range(width)]
            if (
                number := squeezed(column.chose).removeprefix("column")
            ) not in numbers or "." in column.chose:
                fix = f"give {column.flag} a number from 1 to {width}"
                raise InputError(f"it has no header, and so no column {shown(column.chose)}; {fix}")
            found[role] = numbers.index(number)
    in_order = True
    for n, (role, column) in enumerate(wanted.items()):
        free = n < min(width, 4) and n not in found.values()
        if column.chose is None and free and (column.required or in_order):
            found[role] = n
        elif column.required and role not in found:
            cause = f"it has no header, and none of its {counted(width, 'column')} is left for"
            raise InputError(f"{cause} {shown(column.names[0])}. {_how_to_name(column)}")
        in_order &= found.get(role) == n
    return found


def columns_named(headings: Sequence[str], column: Column) -> list[int]:
    """Returns the positions of the headings that could be this column's."""
    if column.chose is None:
        names, plain = {squeezed(name) for name in column.names}, list(map(bare, headings))
        if (found := [n for n, heading in enumerate(plain) if heading in names]) or not column.or_else:
            return found
        return [n for n, heading in enumerate(plain) if re.fullmatch(column.or_else, heading[:100])]
    for form in (str.strip, squeezed, bare) if column.for_all is None else (str.strip,):
        name = form(column.chose)
        if name and (found := [n for n, heading in enumerate(headings) if form(heading) == name]):
            return found
    return []


def _how_to_name(column: Column) -> str:
    return f"Name it with {column.flag}" + ", or give all one chance, as in --p 0.5" * (column.flag == "--p")


def _excuse_absence(column: Column, spare: Sequence[str], headings: Sequence[str]) -> None:
    """Raises InputError unless the column is optional, and nothing suggests that the user meant it."""
    if column.chose == "" and not column.required:
        return
    name = column.names[0] if column.chose is None else column.chose
    near = _misspelt(spare, [column.chose] if column.chose else column.names)
    if column.required or column.chose:
        named = ", ".join(map(shown, headings[:12])) + ", …" * (len(headings) > 12)
        hint = f"; is it {shown(near)}?" if near else "."
        fix = f" {_how_to_name(column)}" if column.flag else ""
        raise InputError(f"there is no column {shown(name)} in the header {named}{hint}{fix}".rstrip("."))
    if near and column.flag:
        fix = f'use it with {column.flag} {shown(near)}, or leave it out with {column.flag} ""'
        raise InputError(f"the column {shown(near)} may be meant as {shown(name)}; {fix}")


def _misspelt(headings: Sequence[str], names: Sequence[str]) -> str | None:
    from difflib import get_close_matches

    long_names = [squeezed(name) for name in names if len(name) > 3]
    return next((h for h in headings if get_close_matches(bare(h)[:100], long_names, 1, 0.8)), None)
