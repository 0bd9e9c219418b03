"""The single steps that make a file form plainer."""

from __future__ import annotations

import json
from collections.abc import Iterator
from fractions import Fraction

from exact_probe.base.validation import Json

from .file_forms import collections, constraints, discard, holders, members, remove, sides, sites


def length(value: Fraction) -> int:
    """Returns how far a number is from plain: 0 has length 1, and 1 has length 2."""
    return abs(value.numerator) + value.denominator + (value < 0)


def simpler(original: Json) -> Iterator[Json]:
    """Yields file forms that are one step plainer, the largest steps first. Each is good until the next."""
    for index in range(len(members(original))):
        data = json.loads(json.dumps(original))
        remove(data, index)
        yield data
    data = original
    for side in sides(data):
        yield from _without_each(data, side)
        for index, constraint in enumerate(side):
            for rank in (1, 2, 3):
                side[index] = {"kind": "uniform", "rank": rank}
                yield data
            side[index] = constraint
    for key in ("w", "p"):
        if "elements" in data:
            yield data | {"elements": [element | {key: "1"} for element in members(data)]}
    for part in (*members(data), *constraints(data)):
        yield from _with_fewer_entries(data, part)
    for part in (*members(data), *constraints(data)):
        for site in (site for site in sites(part) if site.sort != "label"):
            before = site.owner[site.key]
            for number in _shorter(Fraction(before)):
                if site.sort in ("chance", "amount") or number.denominator == 1:
                    site.owner[site.key] = str(number)
                    yield data
            site.owner[site.key] = before
    for buyer in data.get("buyers", ()):
        before = buyer["values"]
        for values in _plainer_values({Fraction(v): Fraction(share) for v, share in before.items()}):
            buyer["values"] = {str(value): str(share) for value, share in values.items()}
            yield data
        buyer["values"] = before


def _without_each(data: Json, listed: list[Json]) -> Iterator[Json]:
    for index in range(len(listed)):
        entry = listed.pop(index)
        yield data
        listed.insert(index, entry)


def _with_fewer_entries(data: Json, part: Json) -> Iterator[Json]:
    optional = ["deadline", "elements", "prime", "capacities"]
    for key in optional + ["capacity"] * (part.get("kind") == "matching"):
        if key in part:
            value = part.pop(key)
            yield data
            part[key] = value
    for listed in (*collections(part), *(holder for holder in holders(part) if isinstance(holder, list))):
        yield from _without_each(data, listed)
    for mapping in [one for one in holders(part) if isinstance(one, dict)] + [part.get("capacities", {})]:
        whole = dict(mapping)
        for key in whole:
            discard(mapping, key)
            yield data
            mapping.clear()
            mapping.update(whole)
    if vectors := part.get("vectors"):
        for axis in range(len(next(iter(vectors.values())))):
            part["vectors"] = {e: vector[:axis] + vector[axis + 1 :] for e, vector in vectors.items()}
            yield data
        part["vectors"] = vectors


def _shorter(value: Fraction) -> list[Fraction]:
    """Returns numbers that are shorter than `value`: the very shortest, and those near it."""
    options = {Fraction(1, 2), value - 1, *map(Fraction, (0, 1, 2, 3, value // 2))}
    for bottom in (bottom for bottom in (1, 2, 3, 4, 5, 6, 8, 10, 20, 50) if bottom < value.denominator):
        options |= {Fraction(value * bottom // 1 + up, bottom) for up in (0, 1)}
    shorter = [one for one in options if one >= 0 and length(one) < length(value)] if value else [Fraction(1)]
    return sorted(shorter, key=lambda one: (length(one), one))


def _plainer_values(values: dict[Fraction, Fraction]) -> Iterator[dict[Fraction, Fraction]]:
    for value, share in values.items():
        rest = {other: values[other] for other in values if other != value}
        for other in rest:
            yield rest | {other: rest[other] + share}
            yield from (rest | {value: new, other: rest[other] + share - new} for new in _shorter(share))
        yield from (rest | {new: rest.get(new, 0) + share} for new in _shorter(value))
