"""The parts of a file form. The search edits file forms, so that one edit serves every kind."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from string import ascii_lowercase
from typing import Any, Literal, NamedTuple, TypeAlias

from exact_probe.validation import Json

Holder: TypeAlias = dict[str, Any] | list[str]
Sort: TypeAlias = Literal["chance", "amount", "count", "entry", "label"]

_BY_ID = ("edges", "vectors", "slots", "sizes", "demands")
_SORTS: dict[str, Sort] = {
    "p": "chance",
    **dict.fromkeys(("w", "size", "sizes"), "amount"),
    **dict.fromkeys(("deadline", "rank", "capacity", "capacities"), "count"),
    "vectors": "entry",
    **dict.fromkeys(("edges", "slots", "ends", "edge"), "label"),
}
_FRACTIONAL = ("knapsack", "packing", "tree_flow")  # their capacities need not be whole


class Site(NamedTuple):
    """A number, at `owner[key]`. Vertices and slots are numbered, and count as numbers."""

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


def holders(constraint: Json) -> Iterator[Holder]:
    """Yields each list of ids, and each mapping by id."""
    for part in (constraint, *constraint.get("sets", ()), *constraint.get("rows", ())):
        yield from (part[key] for key in ("elements", *_BY_ID) if key in part)
    yield from constraint.get("maximal_sets", ())


def collections(constraint: Json) -> Iterator[list[Any]]:
    """Yields each list whose length is free."""
    yield from (constraint[key] for key in ("sets", "rows", "maximal_sets", "tree") if key in constraint)
    yield from constraint.get("slots", {}).values()


def sites(part: Json) -> Iterator[Site]:
    """Yields the numbers of one element or one constraint."""
    for site in _sites(part, None):
        fractional = site.sort == "count" and part.get("kind") in _FRACTIONAL
        yield site._replace(sort="amount") if fractional else site


def _sites(node: Any, sort: Sort | None, by_label: bool = False) -> Iterator[Site]:
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        named = isinstance(key, str) and not by_label
        own = _SORTS.get(str(key)) if named else sort
        if isinstance(value, dict | list):
            yield from _sites(value, own, named and key in (*_BY_ID, "capacities"))
        elif own:
            yield Site(node, key, own)


def discard(holder: Holder, e: str) -> None:
    """Takes `e` out, if it is there."""
    if isinstance(holder, dict):
        holder.pop(e, None)
    elif e in holder:
        holder.remove(e)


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
    labels = [site for site in sites(constraint) if site.sort == "label"]
    new = {old: str(n) for n, old in enumerate(sorted({site.owner[site.key] for site in labels}, key=int))}
    for site in labels:
        site.owner[site.key] = new[site.owner[site.key]]
    if "capacities" in constraint:
        constraint["capacities"] = {new[v]: most for v, most in constraint["capacities"].items() if v in new}
