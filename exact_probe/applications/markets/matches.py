"""From validated matches and people to an instance. Python rows, graphs and files all end here."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple, TypeAlias, TypeVar

from ...base.limits import check
from ...base.rationals import shown
from ...base.validation import whole
from ...errors import InputError
from ...model.constraints import Constraint, Laminar, Matching
from ...model.instance import Element, Instance

T = TypeVar("T")

# One person's patience: the most probes among the matches at each distance or farther.
Patience: TypeAlias = dict[Fraction, int]

_ANY_DISTANCE = Fraction(0)


class Match(NamedTuple):
    """A possible match, validated, and the `place` in the input where it stands.

    `w` is None where the input gives no weight. `copy` counts parallel edges. If the two `sides` have names
    in common, the left 1 is not the right 1.
    """

    place: str
    u: str
    v: str
    p: Fraction
    w: Fraction | None
    deadline: int | None = None
    distance: Fraction | None = None
    copy: int = 1
    sides: bool = False

    @property
    def id(self) -> str:
        return f"{self.u}-{self.v}" + (f"#{self.copy}" if self.copy > 1 else "")

    @property
    def ends(self) -> tuple[str, str]:
        """The two people, as vertices."""
        return (f"left {self.u}", f"right {self.v}") if self.sides else (self.u, self.v)

    @property
    def weight(self) -> Fraction:
        return Fraction(1) if self.w is None else self.w


def deadline(value: object) -> int:
    """Returns a deadline, which counts probes from 1."""
    return whole(value, 1)


def people_of(matches: Iterable[Match]) -> dict[str, str]:
    """Returns each person's name, by their vertex, in the order in which they first appear."""
    return {end: name for match in matches for end, name in zip(match.ends, (match.u, match.v), strict=True)}


def by_vertex(given: Mapping[str, T], people: Mapping[str, str]) -> dict[str, T]:
    """Returns what is given for each person, under their vertex, such as "left 1", or else their name."""
    keys = ((end, end if end in given else name) for end, name in people.items())
    return {end: given[key] for end, key in keys if key in given}


def with_default(patience: Mapping[str, Patience], people: Iterable[str], most: int) -> dict[str, Patience]:
    """Returns each person's patience, with `most` probes in all for those who have no such limit."""
    return {person: {_ANY_DISTANCE: most} | patience.get(person, {}) for person in people}


def build_market(
    matches: Iterable[Match], patience: Mapping[str, Patience], deadlines: Mapping[str, int], name: str | None
) -> Instance:
    """Returns the instance of distinct matches. A match expires with the first of its two people."""
    by_id: dict[str, Match] = {}
    around: dict[str, list[Match]] = {}
    elements = []
    for match in matches:
        check()
        _require_own_id(match, by_id.setdefault(match.id, match))
        due = filter(None, (match.deadline, *map(deadlines.get, match.ends)))
        elements.append(Element(match.id, match.p, match.weight, min(due, default=None)))
        for person in match.ends:
            around.setdefault(person, []).append(match)
    edges = {e: match.ends for e, match in by_id.items()}
    limits = {person: patience[person] for person in around if patience.get(person)}
    return Instance(elements, [Matching(edges)], _outer(edges, around, limits), name)


def _require_own_id(match: Match, namesake: Match) -> None:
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
