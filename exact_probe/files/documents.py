"""JSON files, read with exact numbers and written whole."""

from __future__ import annotations

import json
import re
import warnings
from collections.abc import Callable
from fractions import Fraction
from itertools import accumulate
from typing import Any, Protocol, TypeVar

from ..base.rationals import Numeral, shown
from ..base.validation import Json, by_label, chance
from ..errors import InputError, at
from ..model.constraints import Matching
from ..model.instance import Instance
from ..model.policies import Policy
from .hints import mistaken_file, needs_import, syntax_cause
from .text import Path, decode_as, name_of, read_bytes, write_text

T = TypeVar("T")

MAX_NESTING = 100

_STRING = r'(?s)"(?:[^"\\]++|\\.)*+"?'
_STRUCTURE = _STRING + r"|[\[\]{}:]"
_DEPTH_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")  # 1 and −1, as signed bytes
_NOT_BRACKETS = bytes(set(range(256)).difference(b"[{]}"))


class Document(Protocol):
    """Anything with a file form."""

    def to_json(self) -> Json: ...


def load(path: Path) -> Instance:
    """Returns the instance in a JSON file, or on standard input for "-".

    >>> len(load("examples/kidney.json").elements)
    9
    """
    instance = read_document(path, Instance.from_json, key="elements")
    for each in (*instance.inner, *instance.outer):
        if isinstance(each, Matching) and each.capacities:
            # It changes nothing, so it is allowed. But it may be a misspelling of a vertex that matters.
            for vertex in sorted(set(each.capacities).difference(*each.edges.values()))[:1]:
                warnings.warn(f"{name_of(path)}: capacities: {shown(vertex)} is on no edge", stacklevel=2)
    return instance


def load_policy(path: Path) -> Policy:
    """Returns the policy in a JSON file, or on standard input for "-"."""
    return read_document(path, Policy.from_json, key="kind")


def load_point(path: Path, instance: Instance) -> dict[str, Fraction]:
    """Returns the y in a JSON file: {id: y}, or that under "y", or the LP's point in a result of `solve`."""

    def build(data: Any) -> dict[str, Fraction]:
        for key in ("lp", "y"):
            if isinstance(data, dict) and isinstance(data.get(key), dict):
                data = data[key]
        if isinstance(data, dict) and any(isinstance(entry, dict | list) for entry in data.values()):
            raise InputError('expected a point such as {"ana": "1/2"}, or a result of solve that has "lp"')
        y = by_label("y", chance, data)
        instance.inner.require_known(y)
        return y

    return read_document(path, build)


def save(document: Document, path: Path) -> None:
    """Guarantees that an instance, auction, policy or report is written whole, or the file is untouched."""
    write_text(path, dumps(document.to_json()))


def read_document(path: Path, build: Callable[[Any], T], *, key: str | None = None) -> T:
    """Returns `build` of a file's JSON, naming the file in any error. `key` tells its kind from others."""
    with at(name_of(path)):
        words, guessed = decode_as(read_bytes(path), None)
        try:
            data = loads(words)
            if key and (cause := mistaken_file(data, key)):
                raise InputError(cause)
            built = build(data)
        except InputError:
            if advice := needs_import(words):
                raise InputError(advice) from None
            raise
    if guessed:
        guess = "it is not UTF-8, so its encoding was guessed to be Windows-1252"
        warnings.warn(f"{name_of(path)}: {guess}; save it as UTF-8 if a name is garbled", stacklevel=3)
    return built


def loads(words: str) -> Any:
    """Returns parsed JSON in which a decimal, or a very long integer, is a Numeral that keeps its digits."""
    bare = re.sub(_STRING, "", words) if "\\" in words else "".join(words.split('"')[::2])
    steps = bare.encode("ascii", "ignore").translate(_DEPTH_STEPS, _NOT_BRACKETS)
    if max(accumulate(memoryview(steps).cast("b")), default=0) > MAX_NESTING:
        raise _too_deep(words)

    def unique(pairs: list[tuple[str, Any]]) -> Json:
        result = dict(pairs)
        if len(result) < len(pairs):
            raise _repeated_key(words)
        return result

    try:
        return json.loads(
            words, object_pairs_hook=unique, parse_float=Numeral, parse_int=_integer, parse_constant=Numeral
        )
    except json.JSONDecodeError as error:
        raise InputError(syntax_cause(error), _place(words, error.pos)) from None


def dumps(data: object) -> str:
    """Returns JSON for people and programs: what fits on a line stays on one."""
    return _layout(data, "") + "\n"


def _layout(data: object, indent: str) -> str:
    if not isinstance(data, dict | list):
        return json.dumps(data)
    if indent and _has_few_parts(data) and len(flat := json.dumps(data)) + len(indent) <= 100:
        return flat
    inside = indent + "  "
    nested = not {dict, list}.isdisjoint(map(type, data.values() if isinstance(data, dict) else data))
    if isinstance(data, list):
        if not nested:
            return json.dumps(data)
        # In a long list each member keeps to one line, which is also far quicker to write.
        members = map(json.dumps, data) if len(data) > 100 else (_layout(value, inside) for value in data)
        return f"[\n{inside}" + f",\n{inside}".join(members) + f"\n{indent}]"
    if nested:
        lines = f",\n{inside}".join(
            f"{json.dumps(key)}: {_layout(value, inside)}" for key, value in data.items()
        )
    else:
        lines = json.dumps(data, separators=(f",\n{inside}", ": "))[1:-1]
    return f"{{\n{inside}{lines}\n{indent}}}"


def _has_few_parts(data: Json | list[object]) -> bool:
    values = data.values() if isinstance(data, dict) else data
    return len(data) <= 30 and all(_has_few_parts(each) for each in values if isinstance(each, dict | list))


def _integer(digits: str) -> int | Numeral:
    return int(digits) if len(digits) < 600 else Numeral(digits)


def _too_deep(words: str) -> InputError:
    depth = 0
    for token in re.finditer(_STRUCTURE, words):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if depth > MAX_NESTING:
            break
    return InputError(f"it is nested more than {MAX_NESTING} levels deep", _place(words, token.start()))


def _repeated_key(words: str) -> InputError:
    """Returns the error for the first repeated key. The parser does not tell where it is."""
    seen: list[set[str]] = []
    previous = None
    for token in re.finditer(_STRUCTURE, words):
        if token[0] in "[{":
            seen.append(set())
        elif token[0] in "]}":
            seen.pop()
        elif token[0] == ":" and previous:
            key = json.loads(previous[0])
            if key in seen[-1]:
                return InputError(f"the key {shown(key)} is repeated", _place(words, previous.start()))
            seen[-1].add(key)
        previous = token
    raise AssertionError("the parser saw a repeated key")


def _place(words: str, position: int) -> str:
    line, column = words.count("\n", 0, position) + 1, position - words.rfind("\n", 0, position)
    return f"line {line}, column {column}"
