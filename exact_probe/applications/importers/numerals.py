"""What only a whole column can tell about its numbers: the decimal mark, and the unit."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from ...base.rationals import shown
from ...errors import InputError

MISSING = frozenset({"", "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", "None", "-"})

MARKS = (".", ",")
DECIMAL_FLAG = ", or give the decimal mark with --decimal"

_NUMBER = re.compile(r"\W{0,3}\d[\d.,/]*+(?:[eE][+-]?\d+)?\W{0,3}")
_SPLIT = re.compile(r"[^\w.,]{0,3}\d+,(?:\d+|\d{3}\.\d+)\W{0,3}")
_DIGITS = re.compile(r"[\d.,]+")
_EITHER = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_CODE = re.compile(r"(?:US|CA?|AU?|NZ|HK|R)\$|USD|EUR|GBP|CHF|JPY|INR|CAD|AUD|CNY")
_CURRENCY = re.compile(_CODE.pattern + "|[$€£¥₹]")
_LENGTH = re.compile(
    r"(?<![a-z])(?:(km|kms|kilomet(?:er|re)s?)|(mi|miles?)|(m|met(?:er|re)s?))\W{0,2}$", re.I
)
_SIGNS = {"USD": "$", "US$": "$", "EUR": "€", "GBP": "£", "JPY": "¥", "INR": "₹"}


def is_number(cell: str) -> bool:
    """Returns whether the cell looks like a number, perhaps with a sign, % or a currency."""
    return bool(_NUMBER.fullmatch(_CODE.sub("", cell, count=1)))


def is_split(left: str, right: str) -> bool:
    """Returns whether two cells may be the halves of one number, cut at its comma.

    >>> is_split("0", "25"), is_split("$1", "200.50"), is_split("0.5", "3")
    (True, True, False)
    """
    return bool(_SPLIT.fullmatch(_CODE.sub("", f"{left},{right}", count=1)))


def column_mark(cells: Sequence[str]) -> str | None:
    """Returns the decimal mark, if the column shows how it uses each mark that is in doubt.

    >>> column_mark(["0,5", "1,125"]), column_mark(["1,240.50", "1,300"]), column_mark(["2.5", "1,300"])
    (',', '.', None)
    """
    proven = proven_marks(cells)
    in_doubt = {mark for mark in map(doubtful_mark, cells) if mark}
    shown_in_use = {mark for cell in cells if not doubtful_mark(cell) for mark in MARKS if mark in cell}
    return proven.pop() if len(proven) == 1 and in_doubt <= shown_in_use else None


def proven_marks(cells: Iterable[str]) -> set[str]:
    """Returns the decimal marks that these numbers prove.

    >>> proven_marks(["0,5"]), proven_marks(["1,234,567"]), proven_marks(["1,234", "7"])
    ({','}, {'.'}, set())
    """
    proven = set()
    for cell in cells:
        marks = re.findall("[.,]", cell)
        if marks and not doubtful_mark(cell):
            groups_only = len(marks) > 1 and len(set(marks)) == 1
            proven.add(_other(marks[-1]) if groups_only else marks[-1])
    return proven


def doubtful_mark(cell: str) -> str | None:
    """Returns the mark in a number such as 1,234, where it may set off decimals or thousands."""
    runs = _DIGITS.findall(cell)
    either = _EITHER.fullmatch(runs[0]) if len(runs) == 1 else None
    return either[1] if either else None


def spelled_out(cell: str, mark: str | None, hint: str = "") -> str:
    """Returns the number in a form with one reading, given the decimal `mark` if it is known.

    `hint` ends the message for a number that has two.

    >>> spelled_out("1.234", ","), spelled_out("1,234", ","), spelled_out("12 EUR", None)
    ('1234', '1.234', '12')
    """
    plain = _CODE.sub("", cell, count=1).strip() or cell
    doubtful = doubtful_mark(cell)
    if doubtful is None:
        if mark and proven_marks([cell]) == {_other(mark)}:
            raise InputError(f'{shown(cell)} is not a number with the decimal mark "{mark}"')
        return plain
    grouped, decimal = plain.replace(doubtful, ""), plain.replace(doubtful, ".")
    if mark is None:
        readings = f"{shown(grouped)} or {shown(decimal)}"
        fix = f"write it with no mark or a fourth decimal{hint}"
        raise InputError(f"{shown(cell)} is ambiguous: it may be {readings}; {fix}")
    return decimal if doubtful == mark else grouped


def currency(cell: str) -> str | None:
    """Returns the currency that an amount names."""
    named = _CURRENCY.search(cell)
    return _SIGNS.get(named[0], named[0]) if named else None


def length_unit(words: str) -> tuple[str, str | None]:
    """Returns the text without the unit of length at its end, and that unit.

    >>> length_unit("5 Miles"), length_unit("distance (km)")[1], length_unit("5")
    (('5', 'miles'), 'km', ('5', None))
    """
    if not (unit := _LENGTH.search(words, max(0, len(words) - 20))):
        return words, None
    return words[: unit.start()].strip() or words, "km" if unit[1] else "miles" if unit[2] else "metres"


def yes_or_no(cell: str) -> bool:
    """Returns whether a cell holds 1, true or yes, rather than 0, false or no."""
    answers = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}
    answer = answers.get(cell.lower().removesuffix(".0"))
    if answer is None:
        raise InputError(f"{shown(cell)} is neither 0 nor 1")
    return answer


def _other(mark: str) -> str:
    return "," if mark == "." else "."
