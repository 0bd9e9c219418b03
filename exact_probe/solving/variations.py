"""What a sweep varies: the values of a parameter, and the instance at each of them."""

from __future__ import annotations

import json
import re
import warnings
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import Any

from ..base.limits import checked
from ..base.rationals import rational, shown, text
from ..base.validation import Json, chance, field, items, nonnegative, one_of, unknown, whole
from ..errors import InputError, at
from ..model.constraints import Matching
from ..model.instance import Instance

MAX_ROWS = 10_000

_OF_EVERY_ELEMENT: Json = {"p": chance, "w": nonnegative, "deadline": lambda value: whole(value, 1)}
_LISTS = "elements", "inner", "outer"
# An index in brackets, a key in brackets with or without JSON's quotes, or a key after a dot.
_STEP = re.compile(r'\[([0-9]{1,9})\]|\[("(?:[^"\\]|\\["\\])*")\]|\[([^\]]+)\]|\.([^.\[\]]+)')


def read_values(given: object) -> list[Fraction]:
    """Returns the numbers of a list, or of text with commas between numbers and ranges FIRST:LAST:STEP.

    >>> [str(value) for value in read_values("0.1:0.35:0.1, 2:4")]
    ['1/10', '1/5', '3/10', '2', '3', '4']
    """
    if isinstance(given, str):
        values = [value for part in given.split(",") for value in _range(part)]
    else:
        values = [rational(value) for value in items(given)]
    if not 0 < len(values) <= MAX_ROWS:
        raise InputError(f"there are {len(values):,} values; give from 1 to {MAX_ROWS:,}")
    return values


def _range(words: str) -> list[Fraction]:
    first, *rest = map(rational, words.split(":"))
    if not rest:
        return [first]
    with at(shown(words)):
        if len(rest) > 2 or (len(rest) == 1 and (rest[0] - first).denominator > 1):
            raise InputError("write a range as FIRST:LAST:STEP, such as 0.1:0.9:0.05")
        last, step = (*rest, Fraction(1))[:2]
        if not step or (last - first) / step < 0:
            raise InputError(f"steps of {shown(step)} never lead from {shown(first)} to {shown(last)}")
        if (count := (last - first) // step + 1) > MAX_ROWS:
            raise InputError(f"it has more than {MAX_ROWS:,} values")
    return [first + index * step for index in range(count)]


def variations(instance: Instance, what: str, values: list[Fraction]) -> Iterator[Instance]:
    """Yields the instance with each value as every element's p, w or deadline, or at a path in its file."""
    if what in _OF_EVERY_ELEMENT:
        for value in values:
            change: Any = {what: field(what, _OF_EVERY_ELEMENT[what], value)}
            elements = [replace(each, **change) for each in checked(instance.elements)]
            yield Instance.of_validated(elements, instance.inner, instance.outer)
        return
    name, position, *path = _path(what)
    if name == "elements" and isinstance(position, str):
        position = instance.ids.index(instance.element(position).id)
    lists: dict[str, list[Any]] = {key: list(getattr(instance, key)) for key in _LISTS}
    if name == "outer" and not instance.outer:
        raise InputError("there is no outer constraint; an import makes one from --patience or --offers")
    member = _entry(lists[name], position)
    if isinstance(member, Matching):
        _require_effect(member, path)
    # The file form leaves out a key that is at its default, so a missing key is added. Reading the form
    # back then refuses any key that the kind does not have.
    owner = lists[name][position] = member.to_json()
    for step in path[:-1]:
        owner = _entry(owner, step)
    owners = _sharing(owner, path[-1]) or [owner]
    if _entry(owners[0], path[-1]) and isinstance(_entry(owners[0], path[-1]), dict | list):
        raise InputError("it holds several values; go on to one number in it")
    for value in values:
        for each in owners:
            each[path[-1] if isinstance(each, list) else str(path[-1])] = text(value)
        yield Instance(lists["elements"], lists["inner"], lists["outer"])


def _sharing(owner: object, key: int | str) -> list[Any]:
    """Returns the rows or sets of a constraint that lacks the key, if each of them has it."""
    if not isinstance(owner, dict) or key in owner:
        return []
    for name, entries in owner.items():
        if isinstance(entries, list) and all(isinstance(each, dict) and key in each for each in entries):
            if any(each[key] != entries[0][key] for each in entries):
                warnings.warn(f"the {name} differ in their {key}, but each gets the same value", stacklevel=2)
            return entries
    return []


def _path(what: str) -> list[Any]:
    """Returns the name of a list, and then the indices and keys that lead into it."""
    name = re.split(r"[.\[]", what)[0]
    if name == what or not re.fullmatch(f"(?:{_STEP.pattern}){{2,}}", what[len(name) :]):
        raise InputError("expected p, w, deadline, b, or a path such as outer[0].capacity")
    steps = (
        int(index) if index else json.loads(quoted, strict=False) if quoted else bare or dotted
        for index, quoted, bare, dotted in _STEP.findall(what, len(name))
    )
    return [one_of("list", name, _LISTS), *steps]


def _entry(owner: object, step: int | str) -> Any:
    if isinstance(owner, dict):
        return owner.setdefault(str(step), {})
    if not isinstance(owner, list):
        raise InputError(f"{shown(owner)} is a single value, with no {shown(step)} in it")
    if isinstance(step, str) or step >= len(owner):
        counted = f"its indices are 0 to {len(owner) - 1}" if owner else "it is empty"
        raise InputError(f"the list has no entry {shown(step)}; {counted}")
    return owner[step]


def _require_effect(matching: Matching, path: list[int | str]) -> None:
    """A matching takes capacities that change nothing, and a sweep of one would look like a finding."""
    vertices = {vertex for ends in matching.edges.values() for vertex in ends}
    if path[0] == "capacities" and path[1:] and str(path[1]) not in vertices:
        raise InputError(unknown("vertex", str(path[1]), sorted(vertices)))
    if path == ["capacity"] and (own := len(vertices.intersection(matching.capacities))):
        words = f"{own:,} of the {len(vertices):,} vertices have their own capacities, which do not vary"
        warnings.warn(words, stacklevel=2)
