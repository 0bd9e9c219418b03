"""Small builders of JSON Schema, the numbers and labels that every file shares, and a walk by a schema."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from .validation import FORMAT, Json

_BY_ID = "The keys are ids."


class Entry(NamedTuple):
    """The place `owner[key]` in a file form. Its `sort` is a name in BASICS, "by_id", "array" or "object"."""

    owner: Any
    key: str | int
    sort: str

    @property
    def value(self) -> Any:
        return self.owner[self.key]


def entries(schema: Json, data: Json | list[Any]) -> Iterator[Entry]:
    """Yields each place in valid `data` that the schema describes, from the outside in.

    >>> [entry.sort for entry in entries(record({"sizes": by_id(ref("amount"))}), {"sizes": {"a": 2}})]
    ['by_id', 'amount']
    """
    others = schema.get("items") or schema["additionalProperties"]
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        if value is not None and (rules := schema.get("properties", {}).get(key, others)):
            sort, own = resolved(rules)
            yield Entry(data, key, sort)
            if isinstance(value, dict | list) and sort != "ids":
                yield from entries(own, value)


def resolved(schema: Json) -> tuple[str, Json]:
    """Returns the sort of what a schema describes when that is not null, and the rules for it."""
    own = schema.get("anyOf", [schema])[0]
    if name := own.get("$ref", "").rpartition("/")[2]:
        return name, BASICS[name]
    return "by_id" if own.get("$comment") == _BY_ID else own["type"], own


def ref(name: str, description: str = "") -> Json:
    """Returns a use of a named definition."""
    return _described({"$ref": f"#/$defs/{name}"}, description)


def array(member: Json, description: str = "", **rules: object) -> Json:
    """Returns the schema of a list."""
    return _described({"type": "array", "items": member, **rules}, description)


def mapping(value: Json, description: str = "", **rules: object) -> Json:
    """Returns the schema of an object whose keys are the user's own."""
    return _described({"type": "object", "additionalProperties": value, **rules}, description)


def by_id(value: Json, description: str = "") -> Json:
    """Returns the schema of an object whose keys are ids of elements."""
    return mapping(value, description) | {"$comment": _BY_ID}


def or_null(schema: Json) -> Json:
    """Returns the schema that also takes null."""
    bare = {key: rule for key, rule in schema.items() if key != "description"}
    return _described({"anyOf": [bare, {"type": "null"}]}, schema.get("description", ""))


def record(required: Json, optional: Json | None = None, description: str = "") -> Json:
    """Returns the schema of an object with these keys and no others."""
    keys = {"properties": required | (optional or {}), "required": list(required)}
    return _described({"type": "object", **keys, "additionalProperties": False}, description)


def by_kind(kinds: Mapping[str, Json], description: str) -> Json:
    """Returns the schema of an object whose `kind` picks its record. An editor then blames the right key."""
    branches = [
        {
            "if": {"properties": {"kind": {"const": kind}}, "required": ["kind"]},
            "then": schema | {"properties": {"kind": {"const": kind}, **schema["properties"]}},
        }
        for kind, schema in kinds.items()
    ]
    choice = {"enum": list(kinds), "description": "What this is; it decides the other keys."}
    keys = {"properties": {"kind": choice}, "required": ["kind"]}
    return _described({"type": "object", **keys, "allOf": branches}, description)


def _described(schema: Json, description: str) -> Json:
    return {"description": description, **schema} if description else schema


def _spelled(signs: str) -> str:
    ratio, decimal = r"\d+\s*/\s*0*[1-9]\d*", r"[.,]?\d[\d.,'’\s]*([eE][+-]?\d+)?"
    return rf"^\s*[{signs}]?([$€£¥₹]\s*)?({ratio}|{decimal})\s*[%$€£¥₹]?\s*$"


def _whole(least: int, pattern: str) -> Json:
    rules = {"type": ["integer", "string"], "minimum": least, "pattern": rf"^\s*\+?{pattern}\s*$"}
    return _described(rules, f"A whole number from {least}.")


_NUMBER: Json = {"type": ["number", "string"], "pattern": _spelled("+")}

# The keys that any whole file may have.
HEADER: Json = {
    "format": {"description": "The version of the file format.", "const": FORMAT},
    "$schema": {"description": "Where an editor finds this schema.", "type": "string"},
}

BASICS: Json = {
    "label": {
        "description": 'An id, a vertex or a slot. 1 and "1" are the same label.',
        "type": ["string", "integer"],
        "minLength": 1,
    },
    "ids": array(ref("label"), "Ids, each at most once.", uniqueItems=True),
    "ends": array(ref("label"), "Two vertices.", minItems=2, maxItems=2),
    "number": _described(_NUMBER | {"pattern": _spelled("+−-")}, 'A number, read exactly: -2, 0.1 or "3/7".'),
    "amount": _described(_NUMBER | {"minimum": 0}, 'A number from 0, read exactly: 2, 0.1, "3/7" or "1e-3".'),
    "chance": _described(
        _NUMBER | {"minimum": 0, "maximum": 1}, 'A number from 0 to 1, read exactly: 0.8, "4/5" or "80%".'
    ),
    "count": _whole(0, r"\d+"),
    "positive": _whole(1, r"0*[1-9]\d*"),
    "fraction": {
        "description": 'An exact rational in lowest terms, "a/b" or "a", of any length.',
        "type": "string",
        "pattern": r"^-?(0|[1-9]\d*)(/[1-9]\d*)?$",
    },
}
