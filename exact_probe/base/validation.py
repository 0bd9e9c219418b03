"""Checks on the shape of input, shared by every constructor and reader. Each raises InputError."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Collection, Iterable, Mapping
from fractions import Fraction
from typing import Any, TypeAlias, TypeVar

from ..errors import InputError, at
from .limits import check
from .rationals import Numeral, decimal, rational, shown, text

Label: TypeAlias = str | int
Json: TypeAlias = dict[str, Any]
T = TypeVar("T")

FORMAT = 1
MAX_ELEMENTS = 1_000_000


def label(value: object) -> str:
    """Returns an id, vertex or slot as text: 1 and "1" are the same label."""
    if type(value) is str and value and value.isascii():
        return value
    if isinstance(value, str):
        if not value:
            raise InputError('"" is an empty label')
        if any("\ud800" <= letter <= "\udfff" for letter in value):
            raise InputError(f"{shown(value)} holds half of a surrogate pair, which is not text")
        return str(value)
    if isinstance(value, numbers.Integral) and not isinstance(value, bool):
        return text(int(value))
    if isinstance(value, Numeral) and value.spelling.removeprefix("-").isdigit():
        return value.spelling
    raise InputError(f"{shown(value)} is not a label; use text or a whole number")


def nonnegative(value: object) -> Fraction:
    """Returns a rational that is at least 0."""
    number = rational(value)
    if number.numerator < 0:
        raise InputError(f"{shown(value)} is negative")
    return number


def chance(value: object) -> Fraction:
    """Returns a rational from 0 to 1."""
    number = rational(value)
    if not 0 <= number.numerator <= number.denominator:
        percent = 2 <= number <= 100 and 1000 % number.denominator == 0 and "%" not in str(value)
        hint = f'; for a percentage write "{decimal(number)}%"' if percent else ""
        raise InputError(f"{shown(value)} is not a chance between 0 and 1{hint}")
    return number


def sampling_rate(value: object) -> Fraction:
    """Returns a b, which is above 0 and at most 1."""
    if not (rate := chance(value)):
        raise InputError(f"{shown(value)} would sample nothing; it must be above 0")
    return rate


def outcome(value: object) -> bool:
    """Returns whether a probed element was active."""
    if value not in (True, False):
        raise InputError(f"{shown(value)} is not True or False")
    return bool(value)


def gap_share(value: object) -> Fraction:
    """Returns a gap, as a share of the lower bound."""
    if (share := nonnegative(value)) > 1 and "%" not in str(value):
        raise InputError(
            f'{shown(value)} would allow {decimal(100 * share)}%; for a percentage write "{decimal(share)}%"'
        )
    return share


def whole(value: object, least: int = 0) -> int:
    """Returns a whole number that is at least `least`."""
    number = rational(value)
    if number.denominator != 1 or number < least:
        raise InputError(f"{shown(value)} is not a whole number from {least}")
    return number.numerator


def field(name: str, read: Callable[[Any], T], value: object) -> T:
    """Returns `read(value)`, naming the field in any error."""
    try:
        return read(value)
    except InputError as error:
        error.place = (name, *error.place)
        raise


def items(value: object) -> list[Any]:
    """Returns the members of a list. A set is sorted, so that results can be repeated."""
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"expected a list, found {shown(value)}")
    return sorted(value, key=repr) if isinstance(value, set | frozenset) else list(value)


def each(name: str, read: Callable[[Any], T], values: object) -> tuple[T, ...]:
    """Returns `read` of each member of the list `name`, naming the member in any error."""
    result: list[T] = []
    for value in field(name, items, values):
        check()
        try:
            result.append(read(value))
        except InputError as error:
            error.place = (f"{name}[{len(result)}]", *error.place)
            raise
    return tuple(result)


def distinct_labels(name: str, values: object) -> tuple[str, ...]:
    """Returns the labels of the list `name`, of which none may repeat."""
    labels = tuple(field(name, items, values))
    # Plain text needs no look at each label, and a laminar family can list millions.
    if not (set(map(type, labels)) <= {str} and all(labels) and "".join(labels).isascii()):
        labels = each(name, label, labels)
    if len(set(labels)) < len(labels):
        require_distinct(name, labels)
    return labels


def require_distinct(name: str, labels: Iterable[str]) -> None:
    """Raises InputError if an id stands twice in the list `name`."""
    first: dict[str, int] = {}
    for position, one in enumerate(labels):
        if first.setdefault(one, position) != position:
            cause = f"the id {shown(one)} is repeated; it first stands at {name}[{first[one]}]"
            raise InputError(cause, f"{name}[{position}]")


def an_object(value: object) -> Mapping[Any, Any]:
    """Returns the value, which must be a mapping."""
    if not isinstance(value, Mapping):
        raise InputError(f"expected an object, found {shown(value)}")
    return value


def by_label(name: str, read: Callable[[Any], T], mapping: object) -> dict[str, T]:
    """Returns the mapping `name` with labels for keys and `read` of each value."""
    result: dict[str, T] = {}
    for key, value in field(name, an_object, mapping).items():
        check()
        try:
            one = label(key)
            if one in result:
                raise InputError("this key is repeated")
            result[one] = read(value)
        except InputError as error:
            error.place = (f"{name}[{shown(key)}]", *error.place)
            raise
    return result


def pair(value: object) -> tuple[str, str]:
    """Returns the two ends of an edge or a path."""
    ends = value if type(value) is list else items(value)
    if len(ends) != 2:
        raise InputError(f"expected two ends, found {len(ends)}")
    return label(ends[0]), label(ends[1])


def keys(value: object, required: Collection[str], optional: Collection[str] = ()) -> Json:
    """Returns an object that has every required key and no unknown one."""
    if not isinstance(value, dict | Mapping):
        needs = f"; it needs {' and '.join(map(shown, required))}" if required else ""
        raise InputError(f"expected an object, found {shown(value)}{needs}")
    for key in value:
        if key not in required and key not in optional:
            raise InputError(unknown("key", key, dict.fromkeys([*required, *optional])))
    for key in required:
        if key not in value:
            raise InputError(f'the key "{key}" is missing')
    return dict(value)


def fields_of(value: object, *names: str) -> list[Any]:
    """Returns the named fields of an object, or of a tuple that gives them in this order."""
    if isinstance(value, tuple) and len(value) == len(names):
        return list(value)
    fields = keys(value, names)
    return [fields[name] for name in names]


def document(value: object, required: Collection[str], optional: Collection[str] = ()) -> Json:
    """Returns the keys of a whole file, once its `format` is known to be one that we read."""
    require_format(value)
    fields = keys(value, required, [*optional, "format", "$schema"])
    return {key: entry for key, entry in fields.items() if key not in ("format", "$schema")}


def require_format(value: object) -> None:
    """Raises InputError for a file of a newer format, before its new keys can confuse the message."""
    if isinstance(value, Mapping):
        with at("format"):
            version = whole(value.get("format", 1), 1)
            if version > FORMAT:
                cause = f"{shown(version)} is newer than this release reads ({FORMAT}); upgrade exact-probe"
                raise InputError(cause)


def kind_of(value: object, known: Collection[str]) -> str:
    """Returns the `kind` of an object, which must be a known one."""
    if "kind" not in (given := an_object(value)):
        raise InputError(f'the key "kind" is missing; the kinds are {", ".join(known)}')
    return one_of("kind", given["kind"], known)


def one_of(what: str, value: object, known: Collection[str]) -> str:
    """Returns `value`, which must be one of the known names."""
    if not isinstance(value, str) or value not in known:
        raise InputError(unknown(what, value, known))
    return value


def some_of(name: str, what: str, values: object, known: Collection[str]) -> set[str]:
    """Returns the known names in the argument `name`, which is one name or a list of them."""
    with at(name):
        return {
            one_of(what, value, known) for value in items([values] if isinstance(values, str) else values)
        }


_LONG_NAMES = {"weight": "w", "probability": "p", "prob": "p", "chance": "p", "name": "id"}


def unknown(what: str, value: object, known: Collection[str]) -> str:
    """Returns a message for an unknown name, with the nearest known one."""
    from difflib import get_close_matches

    message = f"unknown {what} {shown(value)}"
    if isinstance(value, str) and len(value) < 200 and len(known) < 10_000:
        spellings = {long: name for long, name in _LONG_NAMES.items() if what == "key" and name in known}
        spellings |= {name.lower(): name for name in known}
        if near := get_close_matches(value.lower(), spellings, n=1):
            return f"{message}; did you mean {shown(spellings[near[0]])}?"
    if 0 < len(known) <= (30 if what == "name" else 12):
        return f"{message}; expected one of {', '.join(map(shown, known))}"
    return message


def count_json(value: int) -> int | str:
    """Returns a whole number for JSON: an integer, unless it is too long for common readers."""
    return value if value.bit_length() < 4000 else text(value)


def encoded(value: Any) -> Any:
    """Returns a value's JSON form: a fraction is text, a named tuple an object, and any other tuple a list.

    >>> encoded({Fraction(1, 2): (Fraction(3), 3, "a", None)})
    {'1/2': ['3', 3, 'a', None]}
    """
    if value is None or isinstance(value, str):
        return value
    if type(value) is dict:
        # A large result is mostly fractions by id, and long runs of them are one object.
        made, last, written = {}, None, None
        for key, entry in value.items():
            if entry is not last:
                last, written = (entry, text(entry)) if type(entry) is Fraction else (None, encoded(entry))
            made[key if type(key) is str else encoded(key)] = None if entry is None else written
        return made
    if isinstance(value, int | Fraction):
        return count_json(value) if isinstance(value, int) else text(value)
    if isinstance(value, tuple | list):
        return encoded(value._asdict()) if hasattr(value, "_asdict") else [encoded(one) for one in value]
    return encoded(dict(value)) if isinstance(value, Mapping) else value.json_body()


def require_type(name: str, value: object, expected: type) -> None:
    """Raises InputError if the argument `name` of a public function is of the wrong class."""
    if not isinstance(value, expected):
        raise InputError(f"expected {expected.__name__}, found {type(value).__name__}", name)
