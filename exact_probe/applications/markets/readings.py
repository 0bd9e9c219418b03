"""What a list of pairs means: matches among one set of people, matches of two sides, or one side's yes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from ...base.limits import checked
from ...base.rationals import shown
from ...errors import InputError
from ..summary import counted, left_out
from .matches import Match


class Reading(NamedTuple):
    """What the rows mean, where None is for a user who has not said, and how that user is told of doubts.

    `option` spells "two_sided" or "directed" as that user would give it.
    """

    two_sided: bool | None
    directed: bool | None
    note: Callable[[str], None]
    option: Callable[[str], str]

    def matches(self, rows: Sequence[Match]) -> list[Match]:
        """Returns the distinct matches that the rows describe."""
        if self.two_sided and self.directed:
            both = f"{self.option('two_sided')} and {self.option('directed')}"
            raise InputError(f"{both} exclude each other: a row from left to right has no row back")
        if self.two_sided and on_both_sides(rows):
            rows = [row._replace(sides=True) for row in rows]
        distinct = self._without_repeats(self._without_loops(rows))
        return self._mutual(distinct) if self.directed else distinct

    def _without_loops(self, rows: Sequence[Match]) -> list[Match]:
        if loops := [row for row in rows if row.u == row.v and not row.sides]:
            cause = f"{shown(loops[0].u)} is on both sides; a match joins two people"
            if self.two_sided is None:
                fix = f"If the sides are different sets of people, give {self.option('two_sided')}"
                raise InputError(f"{cause}. {fix}", loops[0].place)
            self.note(f"{loops[0].place}: {cause}, so each such row is left out")
            left_out(f"{counted(len(loops), 'match', 'matches')} of somebody with themselves left out")
        return [row for row in rows if row.u != row.v or row.sides]

    def _without_repeats(self, rows: Sequence[Match]) -> list[Match]:
        """Returns each match once. A repeat must agree with the first, and is noted."""
        first: dict[object, Match] = {}
        repeats = []
        for row in checked(rows):
            earlier = first.setdefault((row.ends if self.directed else frozenset(row.ends), row.copy), row)
            if earlier is row:
                continue
            hint = "" if row.u == earlier.u else self._for_reverses()
            for key, name in (("p", "p"), ("weight", "w"), ("deadline",) * 2, ("distance",) * 2):
                if (here := getattr(row, key)) != (there := getattr(earlier, key)):
                    values = f"{name} is {shown(here)} here and {shown(there)} at {earlier.place}"
                    raise InputError(f"the match {shown(row.id)} is listed twice: {values}{hint}", row.place)
            repeats.append((f"{row.place}: the match {shown(row.id)} repeats {earlier.place}", hint))
        if repeats:
            more = f"; so do {len(repeats) - 1:,} more repeated matches" if repeats[1:] else ""
            self.note(f"{repeats[0][0]}, and counts once{more}{max(hint for _, hint in repeats)}")
            left_out(f"{counted(len(repeats), 'repeat')} left out")
        return list(first.values())

    def _for_reverses(self) -> str:
        hint = f". If each row is one side's yes, give {self.option('directed')}" * (self.directed is None)
        sides = f". If the sides are different sets of people, give {self.option('two_sided')}"
        return hint + sides * (self.two_sided is None)

    def _mutual(self, arcs: Sequence[Match]) -> list[Match]:
        """Returns a match for each two arcs that answer one another, at the place of the first."""
        waiting: dict[tuple[str, str], Match] = {}
        matches = {}
        for arc in checked(arcs):
            if arc.copy > 1:
                raise InputError(
                    "it is parallel to another arc, so it is unclear which one is answered", arc.place
                )
            if (first := waiting.pop((arc.v, arc.u), None)) is None:
                waiting[arc.ends] = arc
                continue
            weights = [one.w for one in (first, arc) if one.w is not None]
            dues = [one.deadline for one in (first, arc) if one.deadline is not None]
            fars = [one.distance for one in (first, arc) if one.distance is not None]
            if len(set(fars)) > 1:
                cause = (
                    f"the distance is {shown(arc.distance)} here and {shown(first.distance)} at {first.place}"
                )
                raise InputError(cause, arc.place)
            w = sum(weights, Fraction(0)) if weights else None
            both = first.p * arc.p, w, min(dues, default=None), min(fars, default=None)
            matches[first.ends] = Match(first.place, first.u, first.v, *both)
        if waiting:
            alone = next(iter(waiting.values()))
            count = counted(len(waiting), "row")
            more = f"; nor are {len(waiting) - 1:,} more" * (len(waiting) > 1)
            row = f"{shown(alone.u)} to {shown(alone.v)}"
            self.note(f"{alone.place}: {row} has no row back, so it is no match{more}")
            left_out(f"{count} with no row back left out")
        return [matches[arc.ends] for arc in arcs if arc.ends in matches]


def on_both_sides(rows: Sequence[Match]) -> list[str]:
    """Returns the names that stand in both columns."""
    right = {row.v for row in rows}
    return list(dict.fromkeys(row.u for row in rows if row.u in right))


def direction_matters(rows: Sequence[Match]) -> bool:
    """Returns whether the rows give another instance when each is only one side's yes."""
    arcs = {(row.u, row.v) for row in rows}
    return any((row.v, row.u) not in arcs or row.p * row.p != row.p or row.w for row in rows)
