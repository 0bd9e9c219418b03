"""Reading a result. A wrong shape is an InputError; whether what it says is true is not asked here."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from flint import fmpq, fmpz

from exact_probe.base.rationals import Numeral, rational, shown, to_fraction
from exact_probe.base.validation import (
    Json,
    by_label,
    each,
    field,
    items,
    keys,
    kind_of,
    label,
    one_of,
    require_format,
)
from exact_probe.errors import InputError
from exact_probe.model.results import Cover, Dual, DualRow

from ..definitions.twins import twins

_COMMON = ("value", "status", "reason", "version", "lower", "upper")
# The keys that the audit reads of each quantity, in the order of its findings.
KEYS: dict[str, tuple[str, ...]] = {
    "optimal": (*_COMMON, "policy"),
    "nonadaptive": (*_COMMON, "policy"),
    "lp": (*_COMMON, "relaxation", "y", "dual", "covers"),
    "greedy": (*_COMMON, "policy", "guarantee"),
    "rounding": (*_COMMON, "policy", "b", "c_in", "c_out", "guarantee"),
}
KEYS |= {
    name: _COMMON if twin.value else (*_COMMON, "policy")
    for name, twin in twins().items()
    if name not in KEYS
}

_PLAIN_NUMBER = re.compile(r"(-?[0-9]+)(?:/([1-9][0-9]*))?")


@dataclass(frozen=True)
class Claims:
    """What a result says of one quantity. None stands for a key that is absent or null."""

    value: Fraction | None = None
    status: str | None = None
    lower: Fraction | None = None
    upper: Fraction | None = None
    policy: Json | None = None
    guarantee: Fraction | None = None
    b: Fraction | None = None
    c_in: Fraction | None = None
    c_out: Fraction | None = None
    relaxation: str = "natural"
    y: Mapping[str, Fraction] | None = None
    dual: Dual | None = None
    covers: tuple[Cover, ...] = ()
    unknown: tuple[str, ...] = ()


def read_result(data: object) -> tuple[dict[str, Claims], list[str]]:
    """Returns the claims on each quantity of a parsed result, and its other keys."""
    require_format(data)
    result = _object(data)
    claims = {name: field(name, partial(_claims, name), result[name]) for name in KEYS if name in result}
    if not claims:
        raise InputError(f"it holds no quantity; expected one of the keys {', '.join(KEYS)}")
    return claims, [key for key in result if key not in (*KEYS, "format", "$schema")]


def _claims(name: str, value: object) -> Claims:
    given = {key: entry for key, entry in _object(value).items() if entry is not None}
    if ("value" in given) == ("status" in given):
        raise InputError('it must have either a "value" or a "status"')
    readers: dict[str, Callable[[Any], Any]] = {
        "status": lambda status: one_of("status", status, ("limit", "not_applicable")),
        "relaxation": lambda kind: one_of("relaxation", kind, ("natural", "rank", "approximate")),
        "reason": _text,
        "version": _text,
        "policy": _policy,
        "dual": _dual,
    }
    read: Json = {"unknown": tuple(key for key in given if key not in KEYS[name])}
    for key in KEYS[name]:
        if key not in given:
            continue
        if key == "y":
            read[key] = by_label(key, _number, given[key])
        elif key == "covers":
            read[key] = each(key, _cover, given[key])
        else:
            read[key] = field(key, readers.get(key, _number), given[key])
    # These two are words, which claim nothing.
    return Claims(**{key: entry for key, entry in read.items() if key not in ("reason", "version")})


def _text(value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"expected text, found {shown(value)}")
    return value


def _number(value: object) -> Fraction:
    """Returns a number of any length. A result may be far longer than the limit on input."""
    if isinstance(value, str | Numeral) and (plain := _PLAIN_NUMBER.fullmatch(str(value))):
        return to_fraction(fmpq(fmpz(plain[1]), fmpz(plain[2] or 1)))
    return rational(value)


def _index(value: object) -> int | None:
    if value is None:
        return None
    with suppress(InputError):
        if (number := _number(value)).denominator == 1:
            return number.numerator
    raise InputError(f"{shown(value)} is not an index or null")


def _object(value: object) -> Json:
    if not isinstance(value, Mapping):
        raise InputError(f"expected an object, found {shown(value)}")
    return dict(value)


def _labels(value: object) -> tuple[str, ...]:
    return tuple(map(label, items(value)))


def _side(value: object) -> str:
    return one_of("side", value, ("inner", "outer"))


def _dual(value: object) -> Dual:
    fields = keys(value, ("rows", "elements"))
    return Dual(each("rows", _dual_row, fields["rows"]), by_label("elements", _number, fields["elements"]))


def _dual_row(value: object) -> DualRow:
    fields = keys(value, ("side", "constraint", "coefficients", "bound", "price"))
    return DualRow(
        _side(fields["side"]),
        field("constraint", _index, fields["constraint"]),
        by_label("coefficients", _number, fields["coefficients"]),
        field("bound", _number, fields["bound"]),
        field("price", _number, fields["price"]),
    )


def _cover(value: object) -> Cover:
    fields = keys(value, ("side", "constraint", "sets"), ("parallel",))
    return Cover(
        _side(fields["side"]),
        field("constraint", _index, fields["constraint"]),
        each("sets", partial(_weighted, "elements"), fields["sets"]),
        by_label("parallel", _labels, fields.get("parallel", {})),
    )


def _weighted(name: str, value: object) -> tuple[Fraction, tuple[str, ...]]:
    fields = keys(value, ("chance", name))
    return field("chance", _number, fields["chance"]), field(name, _labels, fields[name])


def _policy(value: object) -> Json:
    """Returns a policy's file form with its numbers read. One of the right shape may still be illegal."""
    require_format(value)
    shapes = {
        "order": (["order"], ["sample"]),
        "deadline_order": (["order"], []),
        "tree": (["nodes"], []),
        "rounding": (["outer", "inner"], ["sample"]),
    }
    required, optional = shapes[kind_of(value, shapes)]
    policy = keys(value, ["kind", *required], [*optional, "format", "$schema"])
    if "order" in policy:
        policy["order"] = field("order", _labels, policy["order"])
    if policy.get("sample") is not None:
        policy["sample"] = by_label("sample", _number, policy["sample"])
    if "nodes" in policy:
        policy["nodes"] = each("nodes", _node, policy["nodes"])
    if "inner" in policy:
        policy["inner"] = each("inner", partial(_weighted, "order"), policy["inner"])
        if isinstance(policy["outer"], Mapping):
            policy["outer"] = field("outer", _packing_scheme, policy["outer"])
        else:
            policy["outer"] = each("outer", partial(_weighted, "order"), policy["outer"])
    return policy


def _packing_scheme(value: object) -> Json:
    kind = kind_of(value, ["drop_overflow"])
    orders = keys(value, ("kind", "orders"))["orders"]
    return {"kind": kind, "orders": each("orders", partial(_weighted, "order"), orders)}


def _node(value: object) -> tuple[str, int | None, int | None]:
    fields = keys(value, ["probe"], ["active", "inactive"])
    active, inactive = (field(name, _index, fields.get(name)) for name in ("active", "inactive"))
    return field("probe", label, fields["probe"]), active, inactive
