"""Exact numbers: reading them, writing them at any length, and passing them to and from FLINT."""

from __future__ import annotations

import numbers
import re
from collections.abc import Iterable, Mapping
from contextvars import ContextVar
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpz

from ..errors import InputError

Number: TypeAlias = int | float | str | Fraction | Decimal

MAX_DIGITS = 200_000
MAX_EXPONENT = 100_000

ZERO = fmpq(0)
ONE = fmpq(1)

_RATIO = re.compile(r"([+-]?\d+)\s*/\s*(\d+)", re.ASCII)
_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?", re.ASCII)
_CURRENCY = "$€£¥₹"
_GROUPED = re.compile(
    r"([+-]?[1-9]\d{0,2}([,. '\u00a0\u202f\u2019])\d{3}(?:\2\d{3})*)(?:([.,])(\d+))?", re.ASCII
)


class Numeral:
    """A number as a JSON file spelled it. It is read where its place is known, so that errors can name it."""

    __slots__ = ("spelling",)

    def __init__(self, spelling: str) -> None:
        self.spelling = spelling

    def __str__(self) -> str:
        return self.spelling


def rational(value: object) -> Fraction:
    """Returns the exact value of a number, or of text such as "3/7", "1e-3", "25%", "0,5" or "$1,200.50".

    A float means its shortest decimal.

    >>> rational(0.1), rational("12.5%")
    (Fraction(1, 10), Fraction(1, 8))
    """
    if type(value) is Fraction:
        return value
    if type(value) is int:
        return Fraction(value)
    if isinstance(value, str):
        return _parse(value)
    if isinstance(value, bool):
        raise InputError(f"{shown(value)} is not a number")
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Numeral | Decimal | numbers.Real):
        return _parse(str(value))
    raise InputError(f"{shown(value)} is not a number")


@lru_cache(maxsize=1024)
def _parse(written: str) -> Fraction:
    if len(written) > 2 * MAX_DIGITS + 20:
        raise InputError(f"{shown(written)} has more than {MAX_DIGITS:,} digits")
    body = written.strip().replace("\u2212", "-")
    percent = body.endswith("%")
    body = body[:-1].strip() if percent else _without_currency(body)
    if ratio := _RATIO.fullmatch(body):
        top, bottom = (_digits(part, written) for part in ratio.groups())
        if not bottom:
            raise InputError(f"{shown(written)} divides by zero")
        value = fmpq(top, bottom)
    elif parts := _DECIMAL.fullmatch(_with_decimal_point(body, written)):
        sign, units, decimals, exponent = parts.groups("")
        power = _digits(exponent or "0", written)
        if abs(power) > MAX_EXPONENT:
            raise InputError(f"{shown(written)} has an exponent beyond ±{MAX_EXPONENT:,}")
        value = _digits(sign + units + decimals, written) * fmpq(10) ** (int(power) - len(decimals))
    else:
        raise InputError(f'{shown(written)} is not a number; write it like 3, 0.25, "3/7" or "25%"')
    return to_fraction(value / 100 if percent else value)


def _without_currency(body: str) -> str:
    sign = body[:1] if body[:1] in "+-" else ""
    rest = body[len(sign) :]
    if rest and rest[0] in _CURRENCY:
        return sign + rest[1:].strip()
    return body[:-1].strip() if rest and rest[-1] in _CURRENCY else body


def _with_decimal_point(body: str, written: str) -> str:
    grouped = _GROUPED.fullmatch(body)
    if not grouped:
        return body.replace(",", ".")
    units, gap, mark, decimals = grouped.groups("")
    if gap == mark:
        return body
    if not mark and units.count(gap) == 1:
        if gap == ".":
            return body
        if gap == ",":
            readings = f"{body.replace(',', '')} or {body.replace(',', '.')}"
            raise InputError(f"{shown(written)} is ambiguous: write {readings}")
    return f"{units.replace(gap, '')}.{decimals}"


def _digits(digits: str, written: str) -> fmpz:
    if len(digits) > MAX_DIGITS:
        raise InputError(f"{shown(written)} has more than {MAX_DIGITS:,} digits")
    return fmpz(digits.lstrip("+"))


def text(value: Fraction | int) -> str:
    """Returns "a/b" or "a" in lowest terms, however long; `str` stops at 4,300 digits.

    >>> text(Fraction(6, 4)), len(text(10**5000))
    ('3/2', 5001)
    """
    top, bottom = value.numerator, value.denominator
    if bottom == 1:
        return str(top if top.bit_length() < 64 else fmpz(top))
    return (
        f"{top}/{bottom}" if top.bit_length() + bottom.bit_length() < 1000 else f"{fmpz(top)}/{fmpz(bottom)}"
    )


fraction_text = text  # its public name


class Figure(str):
    """A number of ours as text. An exported table tells it by its class from an id that looks like one."""


class FigurePair(Figure):
    """A fraction, with its decimal beside it unless that reads the same."""


# Whether the output is for a program, so that `short` and the tables leave nothing out.
unabridged: ContextVar[bool] = ContextVar("unabridged", default=False)


def short(value: Fraction | int, width: int = 12) -> str:
    """Returns the fraction for a person to read, with the middle of any part over `width` digits left out.

    >>> short(Fraction(1, 3**40))
    '1/12157…28801'
    """
    return Figure(text(value) if unabridged.get() else _abridged(value, width))


def _abridged(value: Fraction | int, width: int) -> str:
    keep = (width - 1) // 2
    parts = text(value).split("/")
    return "/".join(part if len(part) <= width else f"{part[:keep]}…{part[-keep:]}" for part in parts)


def decimal(value: Fraction | int, digits: int = 6, rounding: str = "ROUND_HALF_EVEN") -> str:
    """Returns the value rounded to `digits` significant digits. Only zero is shown as 0.

    >>> decimal(Fraction(2, 3)), decimal(Fraction(1, 10**400)), decimal(1200)
    ('0.666667', '1e-400', '1200')
    """
    from decimal import MAX_EMAX, MIN_EMIN, Context

    context = Context(digits, rounding, MIN_EMIN, MAX_EMAX)
    top, _, bottom = text(value).partition("/")
    rounded = context.divide(Decimal(top), Decimal(bottom or 1)).normalize(context)
    return Figure(f"{rounded:f}" if -5 <= rounded.adjusted() < digits else f"{rounded:e}")


def shown(value: object) -> str:
    """Returns a short, printable spelling of a user's value, for a message."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, int | Fraction):
        return _abridged(value, 30)
    if isinstance(value, dict | list | tuple):
        return "an object" if isinstance(value, dict) else "a list"
    spelling = value if isinstance(value, str) else str(value)
    spelling = printable(spelling if len(spelling) <= 80 else f"{spelling[:40]}…{spelling[-10:]}")
    return f'"{spelling}"' if isinstance(value, str) else spelling


def printable(words: str) -> str:
    """Returns the text with control characters spelled out, so that it cannot drive a terminal."""
    if words.isprintable():
        return words
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in words)


class _Reduced(NamedTuple):
    """A pair in lowest terms. Fraction copies a Rational as it is, which saves its quadratic gcd."""

    numerator: int
    denominator: int


numbers.Rational.register(_Reduced)


def to_fraction(value: fmpq) -> Fraction:
    """Returns FLINT's rational as Python's."""
    top, bottom = int(value.p), int(value.q)
    if bottom.bit_length() < 500:
        return Fraction(top, bottom)
    fraction: Fraction = Fraction(_Reduced(top, bottom))  # type: ignore[call-overload]
    return fraction


def to_fmpq(value: Fraction | int) -> fmpq:
    """Returns Python's rational as FLINT's."""
    return fmpq(value.numerator, value.denominator)


def total(values: Iterable[fmpq]) -> fmpq:
    """Returns the sum, as a rational even when there are no terms."""
    return sum(values, ZERO)


def with_decimal(value: Fraction) -> str:
    """Returns a fraction with its decimal beside it."""
    fraction, rounded = short(value), decimal(value)
    exact = decimal(value, rounding="ROUND_FLOOR") == decimal(value, rounding="ROUND_CEILING")
    return FigurePair(fraction if fraction == rounded else f"{fraction} {'=' if exact else '≈'} {rounded}")


def interval(lower: Fraction | None, upper: Fraction | None) -> str:
    """Returns bounds as decimals, rounded outward so that they stay true."""
    top = "?" if upper is None else decimal(upper, 5, "ROUND_CEILING")
    return f"{decimal(lower or 0, 5, 'ROUND_FLOOR')} to {top}"


def percent(share: Fraction) -> str:
    """Returns a share as a percentage. Only an exact 1 is shown as 100%."""
    shown = decimal(100 * share, 4)
    return Figure(f"{shown}%" if shown != "100" or share == 1 else "<100%" if share < 1 else ">100%")


def texts(numbers: Mapping[str, Fraction]) -> dict[str, str]:
    """Returns a mapping of numbers in its JSON form."""
    return {e: text(number) for e, number in numbers.items()}
