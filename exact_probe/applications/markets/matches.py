"""From validated matches and people to an instance. Python rows, graphs and files all end here."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple, TypeAlias

from ...base.limits import check
from ...base.rationals import shown
from ...base.validation import whole
from ...errors import InputError
from ...model.constraints import Constraint, Laminar, Matching
from ...model.instance import Element, Instance

# One person's patience: the most probes among the matches at each distance or farther.
Patience: TypeAlias = dict[Fraction, int]

_ANY_DISTANCE = Fraction(0)


class Match(NamedTuple):
    """A possible match, validated, and the `place` in the input where it stands."""

    place: str
    u: str
    v: str
    p: Fraction
    w: Fraction
    deadline: int | None = None
    distance: Fraction | None = None

    @property
    def id(self) -> str:
        return f"{self.u}-{self.v}"


def deadline(value: object) -> int:
    """Returns a deadline, which counts probes from 1."""
    return whole(value, 1)


def people_of(matches: Iterable[Match]) -> list[str]:
    """Returns the people, in the order in which they first appear."""
    return list(dict.fromkeys(person for match in matches for person in (match.u, match.v)))


def with_default(patience: Mapping[str, Patience], people: Iterable[str], most: int) -> dict[str, Patience]:
    """Returns each person's patience, with `most` probes in all for those who have no such limit."""
    return {person: {_ANY_DISTANCE: most} | patience.get(person, {}) for person in people}


def without_repeats(matches: Iterable[Match], note: Callable[[str], None]) -> list[Match]:
    """Returns each match once. A repeat, in either direction, must agree with the first, and is noted."""
    first: dict[frozenset[str], Match] = {}
    repeats = []
    for match in matches:
        earlier = first.setdefault(frozenset((match.u, match.v)), match)
        for key in ("p", "w", "deadline", "distance"):
            here, there = getattr(match, key), getattr(earlier, key)
            if here != there:
                values = f"{key} is {shown(here)} here and {shown(there)} at {earlier.place}"
                raise InputError(f"the match {shown(match.id)} is listed twice: {values}", match.place)
        if earlier is not match:
            repeats.append(f"{match.place}: the match {shown(match.id)} repeats {earlier.place}")
    if repeats:
        more = f"; so do {len(repeats) - 1:,} more repeated matches" if repeats[1:] else ""
        note(f"{repeats[0]}, and counts once{more}")
    return list(first.values())


def build_market(
    matches: Iterable[Match], patience: Mapping[str, Patience], deadlines: Mapping[str, int], name: str | None
) -> Instance:
    """Returns the instance of distinct matches. A match expires with the first of its two people."""
    by_id: dict[str, Match] = {}
    around: dict[str, list[Match]] = {}
    elements = []
    for match in matches:
        check()
        _require_sound(match, by_id.setdefault(match.id, match))
        due = filter(None, (match.deadline, deadlines.get(match.u), deadlines.get(match.v)))
        elements.append(Element(match.id, match.p, match.w, min(due, default=None)))
        for person in (match.u, match.v):
            around.setdefault(person, []).append(match)
    edges = {e: (match.u, match.v) for e, match in by_id.items()}
    limits = {person: patience[person] for person in around if patience.get(person)}
    return Instance(elements, [Matching(edges)], _outer(edges, around, limits), name)


def _require_sound(match: Match, namesake: Match) -> None:
    if match.u == match.v:
        raise InputError(f"{shown(match.u)} is on both sides; a match joins two people", match.place)
    if namesake is not match:
        other = f"{shown(namesake.u)} with {shown(namesake.v)} at {namesake.place}"
        cause = f"{shown(match.u)} with {shown(match.v)} gets the id {shown(match.id)}, as does {other}"
        raise InputError(f"{cause}; rename one of these people", match.place)


def _outer(
    edges: Mapping[str, tuple[str, str]], around: Mapping[str, list[Match]], limits: Mapping[str, Patience]
) -> list[Constraint]:
    if not limits:
        return []
    if any(distance for nested in limits.values() for distance in nested):
        # Everybody gets a matroid, so that each match is in two constraints and the listed k stays 2.
        return [_nested(person, around[person], nested) for person, nested in limits.items()]
    most = {u: limits[u][_ANY_DISTANCE] if u in limits else len(star) for u, star in around.items()}
    if len(set(most.values())) == 1:
        return [Matching(edges, max(most.values()))]
    return [Matching(edges, capacities=most)]


def _nested(person: str, star: list[Match], patience: Patience) -> Laminar:
    for match in star:
        if match.distance is None and any(patience):
            raise InputError(f"it has no distance, which the patience of {shown(person)} needs", match.place)
    sets = (
        ([m.id for m in star if (m.distance or 0) >= far], most) for far, most in sorted(patience.items())
    )
    return Laminar((members, most) for members, most in sets if members)
