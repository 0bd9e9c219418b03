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
from exact_probe.base.schemas import HEADER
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
from exact_probe.model.policies import MIXTURE, POLICY_KINDS
from exact_probe.model.results import Cover, Dual, DualRow, SolvedBlock, Split

from ..definitions.twins import twins

_COMMON = ("value", "status", "reason", "version", "lower", "upper")
# The keys that the audit reads of each quantity, in the order of its findings.
KEYS: dict[str, tuple[str, ...]] = {
    "optimal": (*_COMMON, "policy", "proof"),
    "nonadaptive": (*_COMMON, "policy"),
    "lp": (*_COMMON, "relaxation", "y", "dual", "covers"),
    "greedy": (*_COMMON, "policy", "guarantee"),
    "rounding": (*_COMMON, "policy", "b", "c_in", "c_out", "guarantee", "y", "guarantee_of"),
}
KEYS |= {
    name: (*_COMMON, *(twin.keys or (() if twin.value else ("policy",))))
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
    guarantee_of: str = "lp"
    probes: tuple[str, ...] | None = None
    b: Fraction | None = None
    c_in: Fraction | None = None
    c_out: Fraction | None = None
    relaxation: str = "natural"
    y: Mapping[str, Fraction] | None = None
    dual: Dual | None = None
    proof: Split | None = None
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
        "status": lambda status: one_of(
            "status", status, ("limit", "not_applicable", *["within_gap"][: name == "optimal"])
        ),
        "relaxation": lambda kind: one_of("relaxation", kind, ("natural", "rank", "approximate")),
        "guarantee_of": lambda whose: one_of("name", whose, ("lp", "y")),
        "probes": _labels,
        "reason": _text,
        "version": _text,
        "policy": _policy,
        "dual": _dual,
        "proof": _split,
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


def _split(value: object) -> Split:
    fields = keys(value, ("dual", "blocks"), ("relaxation",))
    relaxation = one_of("relaxation", fields.get("relaxation", "natural"), ("natural", "rank"))
    return Split(field("dual", _dual, fields["dual"]), each("blocks", _block, fields["blocks"]), relaxation)


def _block(value: object) -> SolvedBlock:
    fields = keys(value, ("value", "weights"), ("seats", "probes"))
    seats, probes = (field(key, _index, fields.get(key)) for key in ("seats", "probes"))
    return SolvedBlock(
        field("value", _number, fields["value"]),
        by_label("weights", _number, fields["weights"]),
        seats,
        probes,
    )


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
    return _of_kind({kind: each.file_form for kind, each in POLICY_KINDS.items()}, value)


def _of_kind(forms: Mapping[str, Json], value: object) -> Json:
    return _record(forms[kind_of(value, forms)], value)


def _record(form: Json, value: object) -> Json:
    described = form["properties"]
    fields = keys(value, form["required"], ["kind", *described])
    unread = ("kind", *HEADER)
    return {
        key: entry if key in unread else _shaped(key, described[key], entry) for key, entry in fields.items()
    }


def _shaped(name: str, form: Json, value: object) -> Any:
    """Returns the field `name`, read as the schema in a policy's file form describes it."""
    choices = [MIXTURE if one.get("$ref") == "#/$defs/mixture" else one for one in form.get("anyOf", [form])]
    if value is None and {"type": "null"} in choices:
        return None
    wanted = "object" if isinstance(value, Mapping) else "array"
    form = next((one for one in choices if one.get("type") == wanted), choices[0])
    if "items" in form:
        return [
            _shaped(f"{name}[{n}]", form["items"], one) for n, one in enumerate(field(name, items, value))
        ]
    if "allOf" in form:
        forms = {one["then"]["properties"]["kind"]["const"]: one["then"] for one in form["allOf"]}
        return field(name, partial(_of_kind, forms), value)
    if "properties" in form:
        return field(name, partial(_record, form), value)
    if "additionalProperties" in form:
        return by_label(name, _number, value)
    readers: dict[str, Callable[[Any], Any]]
    readers = {
        "ids": _labels,
        "label": label,
        "chance": _number,
        "count": _index,
        "policy": _policy,
        "": _text,
    }
    return field(name, readers[form.get("$ref", "").rpartition("/")[2]], value)
