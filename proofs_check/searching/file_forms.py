"""The parts of a file form. The search edits file forms, so that one edit serves every kind."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from copy import deepcopy
from itertools import count
from string import ascii_lowercase
from typing import Any, Literal, NamedTuple, TypeAlias

from exact_probe.base.schemas import Entry, entries
from exact_probe.base.validation import Json
from exact_probe.model.constraints import KINDS

Holder: TypeAlias = dict[str, Any] | list[str]
Sort: TypeAlias = Literal["chance", "amount", "count", "entry", "label"]

_OWN_NUMBERS: dict[str, Sort] = {"p": "chance", "w": "amount", "deadline": "count"}
_SORTS: dict[str, Sort] = {
    "chance": "chance",
    "amount": "amount",
    "count": "count",
    "number": "entry",
    "label": "label",
}


class Site(NamedTuple):
    """A number, or the label of a vertex or slot, at `owner[key]`."""

    owner: Any
    key: str | int
    sort: Sort


def members(data: Json) -> list[Json]:
    """Returns the elements, or the buyers."""
    listed: list[Json] = data["elements"] if "elements" in data else data["buyers"]
    return listed


def sides(data: Json) -> tuple[list[Json], list[Json]]:
    """Returns the inner and the outer constraints, or those on who is served and who gets offers."""
    return (data["inner"], data["outer"]) if "elements" in data else (data["feasible"], data["offers"])


def constraints(data: Json) -> list[Json]:
    """Returns the constraints of both sides."""
    return [constraint for side in sides(data) for constraint in side]


def holders(constraint: Json) -> list[Holder]:
    """Returns each list of ids, and each mapping by id."""
    return [entry.value for entry in _entries(constraint) if entry.sort in ("ids", "by_id")]


def collections(constraint: Json) -> list[list[Any]]:
    """Returns each list whose length is free. That of a vector is not."""
    return [
        entry.value for entry in _entries(constraint) if entry.sort == "array" and "vectors" not in constraint
    ]


def sites(part: Json) -> list[Site]:
    """Returns the numbers of one element or one constraint."""
    if "kind" not in part:
        return [Site(part, key, sort) for key, sort in _OWN_NUMBERS.items() if key in part]
    return [Site(owner, key, _SORTS[sort]) for owner, key, sort in _entries(part) if sort in _SORTS]


def labels(constraint: Json) -> list[str]:
    """Returns the vertices or slots, and last a new one."""
    used = dict.fromkeys(site.owner[site.key] for site in sites(constraint) if site.sort == "label")
    return [*used, next(label for label in map(str, count()) if label not in used)]


def stars(listed: Iterable[Json]) -> list[list[str]]:
    """Returns the ids in each set of these constraints, at each vertex or slot, and with each size."""
    found: dict[tuple[int, str], list[str]] = {}
    for n, holder in enumerate(holder for constraint in listed for holder in holders(constraint)):
        for e in holder:
            part = holder[e] if isinstance(holder, dict) else ""
            for place in part if isinstance(part, list) else [part]:
                found.setdefault((n, str(place)), []).append(e)
    return list(found.values())


def orbits(data: Json, *, with_numbers: bool) -> list[list[Json]]:
    """Returns the classes of members that two rounds of colour refinement cannot tell apart.

    Each is a union of orbits of the file form's symmetries, and as a rule just one.
    """
    colours = {one["id"]: str(one | {"id": ""}) * with_numbers for one in members(data)}
    around = stars(constraints(data))
    for _ in range(2):
        seen: dict[str, list[list[str]]] = {e: [] for e in colours}
        for star in around:
            mix = sorted(colours[e] for e in star)
            for e in star:
                seen[e].append(mix)
        codes: dict[str, str] = {}
        colours = {e: codes.setdefault(f"{colours[e]} {sorted(seen[e])}", str(len(codes))) for e in colours}
    return [[one for one in members(data) if colours[one["id"]] == code] for code in codes.values()]


def _entries(part: Json) -> Iterable[Entry]:
    return entries(KINDS[part["kind"]].file_form, part) if "kind" in part else ()


def discard(holder: Holder, e: str) -> None:
    """Takes `e` out, if it is there."""
    if isinstance(holder, dict):
        holder.pop(e, None)
    elif e in holder:
        holder.remove(e)


def imitate(constraint: Json, e: str, like: str) -> None:
    """Gives `e` the part that `like` has in the constraint."""
    for holder in holders(constraint):
        if like not in holder:
            discard(holder, e)
        elif isinstance(holder, dict):
            holder[e] = deepcopy(holder[like])
        elif e not in holder:
            holder.append(e)


def remove(data: Json, index: int) -> None:
    """Removes a member, and every mention of it."""
    e = members(data).pop(index)["id"]
    for constraint in constraints(data):
        for holder in holders(constraint):
            discard(holder, e)


def names() -> Iterator[str]:
    """Yields the ids "a", "b" and so on."""
    yield from ascii_lowercase
    yield from (f"e{n}" for n in count(len(ascii_lowercase) + 1))


def rename(data: Json) -> None:
    """Names the members in their order, and lists them in that order everywhere."""
    new = {member["id"]: name for member, name in zip(members(data), names(), strict=False)}
    for member in members(data):
        member["id"] = new[member["id"]]
    for constraint in constraints(data):
        for holder in holders(constraint):
            if isinstance(holder, list):
                holder[:] = [name for e, name in new.items() if e in holder]
            else:
                parts = {name: holder[e] for e, name in new.items() if e in holder}
                holder.clear()
                holder.update(parts)


def renumber(constraint: Json) -> None:
    """Numbers the vertices or slots from 0, in their order."""
    new = {old: str(n) for n, old in enumerate(labels(constraint))}
    for site in sites(constraint):
        if site.sort == "label":
            site.owner[site.key] = new[site.owner[site.key]]
    if "capacities" in constraint:
        constraint["capacities"] = {new[v]: most for v, most in constraint["capacities"].items() if v in new}
