"""Matching markets, such as dating and kidney exchange (Sections 1.2 and 5)."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeVar

from ...base.limits import check
from ...base.rationals import shown
from ...base.validation import by_label, chance, field, items, keys, label, nonnegative, unknown, whole
from ...errors import InputError, at
from ...model.instance import Instance
from .matches import Match, Patience, build_market, deadline, people_of, with_default, without_repeats

if TYPE_CHECKING:
    import networkx

T = TypeVar("T")

_OPTIONAL = ("w", "deadline", "distance")
_SPELLINGS = {"prob": "p", "probability": "p", "weight": "w"}


def matching_market(
    matches: networkx.Graph[Any] | Iterable[Iterable[Any] | Mapping[str, Any]],
    *,
    patience: int | Mapping[Any, int | Mapping[Any, int]] | None = None,
    deadlines: Mapping[Any, int] | None = None,
    name: str | None = None,
) -> Instance:
    """Returns the instance with an element "u-v" for each match, in which each person keeps at most one.

    `matches` is a list of rows (u, v, p) or (u, v, p, w), or of mappings with these keys and perhaps
    `deadline` and `distance`. Or it is a NetworkX graph with such edge attributes (`weight` will do for
    `w`), whose nodes may have a `patience` and a `deadline`. A person is a label, or a tuple of them.

    `patience` is the most probes for a person: one number for all who have none of their own, or a
    mapping from people. There, {0: 3, 50: 1} allows 3 probes, and only 1 at a distance of 50 or more.
    `deadlines` maps a person to the last probe, counted over the whole market, that they wait for.

    >>> market = matching_market([("ana", "bo", "1/2"), ("ana", "cy", "1/2")], patience={"ana": 1})
    >>> market.ids, market.outer.rank()
    (('ana-bo', 'ana-cy'), 1)
    """
    nodes: dict[str, Mapping[str, Any]] = {}
    if hasattr(matches, "nodes") and hasattr(matches, "edges"):
        nodes = _of_people("nodes", _node, dict(matches.nodes(data=True)))
        listed = list(_graph_matches(matches.edges(data=True)))
    else:
        listed = [_match(f"matches[{i}]", row) for i, row in enumerate(field("matches", items, matches))]
    people = dict.fromkeys([*nodes, *people_of(listed)])
    limits = _attribute(nodes, "patience", _patience)
    if isinstance(patience, Mapping):
        limits |= _by_person("patience", _patience, patience, people)
    elif patience is not None:
        limits = with_default(limits, people, field("patience", whole, patience))
    last_probes = _attribute(nodes, "deadline", deadline)
    if deadlines is not None:
        last_probes |= _by_person("deadlines", deadline, deadlines, people)
    distinct = without_repeats(listed, lambda words: warnings.warn(words, stacklevel=4))
    return build_market(distinct, limits, last_probes, name)


def _graph_matches(edges: Iterable[tuple[Any, Any, Mapping[str, Any]]]) -> Iterator[Match]:
    for u, v, attributes in edges:
        known = _only(attributes, ("p", *_OPTIONAL))
        yield _match(f"edge ({shown(_person(u))}, {shown(_person(v))})", {"u": u, "v": v, **known})


def _node(attributes: Mapping[Any, Any]) -> dict[str, Any]:
    return _respelled(_only(attributes, ("patience", "deadline")))


def _only(attributes: Mapping[Any, Any], names: Collection[str]) -> dict[Any, Any]:
    # A graph often carries attributes for other purposes, such as drawing.
    return {key: value for key, value in attributes.items() if _spelled(key) in names}


def _person(value: object) -> str:
    """Returns a person's label. The nodes of a grid, and of many other graphs, are tuples."""
    return f"({', '.join(map(_person, value))})" if isinstance(value, tuple) else label(value)


def _spelled(key: object) -> object:
    """Returns our name for an attribute, so that a "Weight" is not passed over."""
    return _SPELLINGS.get(key.lower(), key.lower()) if isinstance(key, str) else key


def _match(place: str, row: object) -> Match:
    check()
    with at(place):
        given = keys(_fields(row), ("u", "v", "p"), _OPTIONAL)
        due, distance = given.get("deadline"), given.get("distance")
        return Match(
            place,
            field("u", _person, given["u"]),
            field("v", _person, given["v"]),
            field("p", chance, given["p"]),
            field("w", nonnegative, given.get("w", 1)),
            None if due is None else field("deadline", deadline, due),
            None if distance is None else field("distance", nonnegative, distance),
        )


def _fields(row: object) -> dict[str, Any]:
    if isinstance(row, Mapping):
        return _respelled(row)
    cells = items(row)
    if len(cells) not in (3, 4):
        raise InputError(f"expected (u, v, p) or (u, v, p, w), found {len(cells)} values")
    return dict(zip("uvpw", cells, strict=False))


def _respelled(attributes: Mapping[Any, Any]) -> dict[Any, Any]:
    first: dict[object, object] = {}
    for key in attributes:
        if first.setdefault(name := _spelled(key), key) != key:
            raise InputError(f"{name} is given twice, as {shown(first[name])} and as {shown(key)}")
    return {name: attributes[key] for name, key in first.items()}


def _patience(value: object) -> Patience:
    if not isinstance(value, Mapping):
        return {Fraction(0): whole(value)}
    nested = {field("distance", nonnegative, far): whole(most) for far, most in value.items()}
    if len(nested) < len(value):
        raise InputError("a distance is given twice")
    return nested


def _attribute(nodes: Mapping[str, Mapping[str, Any]], key: str, read: Callable[[Any], T]) -> dict[str, T]:
    return by_label(key, read, {u: data[key] for u, data in nodes.items() if data.get(key) is not None})


def _of_people(name: str, read: Callable[[Any], T], given: object) -> dict[str, T]:
    if isinstance(given, Mapping):
        named = {field(name, _person, key): value for key, value in given.items()}
        if len(named) < len(given):
            raise InputError('two people have the same label, as 1 and "1" do', name)
        given = named
    return by_label(name, read, given)


def _by_person(name: str, read: Callable[[Any], T], given: object, people: Collection[str]) -> dict[str, T]:
    values = _of_people(name, read, given)
    for person in values:
        if person not in people:
            raise InputError(unknown("person", person, people), name)
    return values
