"""Matching markets, such as dating and kidney exchange (Sections 1.2 and 5)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeVar

from ...base.limits import check
from ...base.rationals import Number, shown
from ...base.validation import by_label, chance, field, items, keys, label, nonnegative, unknown, whole
from ...errors import InputError, at
from ...model.instance import Instance
from ..summary import note
from .matches import (
    Match,
    Patience,
    build_market,
    by_vertex,
    deadline,
    people_of,
    with_default,
)
from .readings import Reading, direction_matters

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
    p: Number | None = None,
    matrix: bool = False,
    two_sided: bool | None = None,
    directed: bool | None = None,
) -> Instance:
    """Returns the instance with an element "u-v" for each match, in which each person keeps at most one.

    `matches` is a list of rows (u, v, p) or (u, v, p, w), or of mappings with these keys and perhaps
    `deadline` and `distance`. Or it is a NetworkX graph with such edge attributes (`weight` will do for
    `w`), whose nodes may have a `patience` and a `deadline`. A person is a label, or a tuple of them.

    `patience` is the most probes for a person: one number for all who have none of their own, or a
    mapping from people. There, {0: 3, 50: 1} allows 3 probes, and only 1 at a distance of 50 or more.
    `deadlines` maps a person to the last probe, counted over the whole market, that they wait for.

    `p` is one chance for all, so that a row may be (u, v). With `two_sided`, the u and the v are different
    sets of people, even where names agree. With `directed`, each row or arc is one side's yes: a match needs
    both, their chances multiply, and their weights add. A DiGraph gets a warning unless one of the two is
    given. The parallel edges of a MultiGraph are "u-v", "u-v#2" and so on. With `matrix`, `matches` holds
    the chances between two sides, as {u: {v: p}}, a DataFrame, or rows that are numbered from 0.

    >>> market = matching_market([("ana", "bo", "1/2"), ("ana", "cy", "1/2")], patience={"ana": 1})
    >>> market.ids, market.outer.rank()
    (('ana-bo', 'ana-cy'), 1)
    """
    nodes: dict[str, Mapping[str, Any]] = {}
    for_all = None if p is None else field("p", chance, p)
    if hasattr(matches, "nodes") and hasattr(matches, "edges"):
        nodes = _of_people("nodes", _node, dict(matches.nodes(data=True)))
        listed = _graph_matches(matches, for_all, two_sided, directed)
    elif matrix:
        listed = list(_matrix_matches(matches, for_all))
        two_sided = not directed if two_sided is None else two_sided
    else:
        rows = enumerate(field("matches", items, matches))
        listed = [_match(f"matches[{i}]", row, for_all) for i, row in rows]
    distinct = Reading(two_sided, directed, note, "{}=True".format).matches(listed)
    people = people_of(distinct)
    known = dict.fromkeys([*nodes, *people_of(listed), *people])
    limits = _attribute(nodes, "patience", _patience)
    if isinstance(patience, Mapping):
        limits |= _by_person("patience", _patience, patience, known)
    limits = by_vertex(limits, people)
    if patience is not None and not isinstance(patience, Mapping):
        limits = with_default(limits, people, field("patience", whole, patience))
    last_probes = _attribute(nodes, "deadline", deadline)
    if deadlines is not None:
        last_probes |= _by_person("deadlines", deadline, deadlines, known)
    return build_market(distinct, limits, by_vertex(last_probes, people), name)


def _graph_matches(
    graph: Any, for_all: Fraction | None, two_sided: bool | None, directed: bool | None
) -> list[Match]:
    has_arcs = getattr(graph, "is_directed", bool)()
    if directed and not has_arcs:
        raise InputError("the edges of this graph have no direction; give a DiGraph", "directed")
    matches = []
    copies: Counter[tuple[str, str]] = Counter()
    for u, v, attributes in graph.edges(data=True):
        known = {"u": u, "v": v, **_only(attributes, ("p", *_OPTIONAL))}
        match = _match(f"edge ({shown(_person(u))}, {shown(_person(v))})", known, for_all)
        copies[match.ends] += 1
        matches.append(match._replace(copy=copies[match.ends]))
    if two_sided and not has_arcs:
        return _left_to_right(graph, matches)
    if has_arcs and directed is None and not two_sided and direction_matters(matches):
        note("each arc of the directed graph is read as a match; if it is one side's yes, give directed=True")
    return matches


def _left_to_right(graph: Any, matches: list[Match]) -> list[Match]:
    """Returns the edges from one side to the other. An undirected graph gives its ends in any order."""
    import networkx

    if not networkx.is_bipartite(graph):
        raise InputError("this graph does not have two sides; give rows or a DiGraph", "two_sided")
    left = {_person(node) for node, side in networkx.bipartite.color(graph).items() if side}
    return [match if match.u in left else match._replace(u=match.v, v=match.u) for match in matches]


def _matrix_matches(matrix: Any, for_all: Fraction | None) -> Iterator[Match]:
    """Yields a match for each entry that is not 0, None or NaN."""

    def entries(line: object) -> Iterable[tuple[Any, Any]]:
        return line.items() if isinstance(line, Mapping) else enumerate(field("matches", items, line))

    for u, row in entries(matrix.to_dict("index") if hasattr(matrix, "columns") else matrix):
        for v, entry in entries(row):
            place = f"matches[{shown(u)}][{shown(v)}]"
            if entry is not None and entry == entry and field(place, nonnegative, entry):
                yield _match(place, (u, v, entry if for_all is None else for_all), None)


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


def _match(place: str, row: object, for_all: Fraction | None) -> Match:
    check()
    with at(place):
        fields = _fields(row, 3 if for_all is None else 2)
        if for_all is not None and "p" in fields:
            raise InputError("it has its own chance, though p gives one for all; leave out one of the two")
        given = keys(fields if for_all is None else fields | {"p": for_all}, ("u", "v", "p"), _OPTIONAL)
        due, distance = given.get("deadline"), given.get("distance")
        return Match(
            place,
            field("u", _person, given["u"]),
            field("v", _person, given["v"]),
            field("p", chance, given["p"]),
            field("w", nonnegative, given["w"]) if "w" in given else None,
            None if due is None else field("deadline", deadline, due),
            None if distance is None else field("distance", nonnegative, distance),
        )


def _fields(row: object, least: int) -> dict[str, Any]:
    if isinstance(row, Mapping):
        return _respelled(row)
    cells = items(row)
    if not least <= len(cells) <= 4:
        hint = "; give all one chance with p" * (len(cells) == 2)
        raise InputError(f"expected (u, v, p) or (u, v, p, w), found {len(cells)} values" + hint)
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
