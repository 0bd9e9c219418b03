"""Random edits of a file form. One may leave the form invalid, and is then simply not tried.

A move acts on a group of members at once, most often an orbit, so that it keeps the instance's symmetry.
"""

from __future__ import annotations

from collections.abc import Callable
from copy import deepcopy
from fractions import Fraction
from random import Random
from typing import TypeAlias

from exact_probe.base.validation import Json

from . import file_forms as forms
from .file_forms import constraints, holders, labels, members, orbits, sites

Move: TypeAlias = Callable[[Json, list[Json], Random], None]

_STEPS = [*map(Fraction, ["101/100", "21/20", "11/10", "5/4", "3/2", "2", "2", "3", "10"])]
_PRECISIONS = (2, 4, 10, 10, 30, 100)
_CHANCES = [*map(Fraction, ["1", "1", "1", "1/2", "1/2", "2/3", "3/4", "9/10", "1/10", "1/100"])]
_WIDEST = 10_000  # numbers stay short, even where the worst case is a limit
_MOST_VALUES = 4  # of one buyer


def edit(data: Json, rng: Random, moves: tuple[Move, ...]) -> None:
    """Makes one of the moves, or now and then a few."""
    for _ in range(rng.choice((1, 1, 1, 2, 2, 3))):
        one, share = rng.choice(members(data)), rng.random()
        if share < 0.15:
            group = list(members(data))
        elif share < 0.15 + min(0.4, 2 / len(members(data))):
            group = [one]
        else:
            group = next(orbit for orbit in orbits(data, with_numbers=share < 0.9) if one in orbit)
        rng.choice(moves)(data, group, rng)


def tie_numbers(data: Json, rng: Random) -> None:
    """Draws one chance and one weight for all members, or for each orbit."""
    for group in orbits(data, with_numbers=False) if rng.random() < 0.5 else [members(data)]:
        _new_numbers(data, group, rng)


def scatter(data: Json, rng: Random) -> None:
    """Draws all chances and weights anew, so that no element is plainly better than another.

    A best policy has hard choices only then: on a structure that allows an adaptivity gap, such numbers
    show it several times as often as unrelated ones.
    """
    slope = rng.choice((0, 0.3, 0.5, 0.5, 1))
    for member in members(data):
        p = Fraction(rng.randint(2, 10), 10)
        set_worth([member], p, Fraction(round(rng.uniform(8, 12) * (1 - slope + slope / p))))


def set_worth(group: list[Json], p: Fraction, w: Fraction) -> None:
    """Makes each member worth `w` with chance `p`."""
    for one in group:
        values = {str(value): str(share) for value, share in ((0, 1 - p), (w, p)) if share}
        one.update({"values": values} if "values" in one else {"p": str(p), "w": str(w)})


def _rounded(value: Fraction, rng: Random) -> Fraction:
    value = max(Fraction(1, _WIDEST), min(value, Fraction(_WIDEST)))
    return value.limit_denominator(-(-rng.choice(_PRECISIONS) // value))


def _scaled(value: Fraction, rng: Random) -> Fraction:
    return _rounded((value or 1) * rng.choice(_STEPS) ** rng.choice((1, -1)), rng)


def _chance(p: Fraction, rng: Random) -> Fraction:
    if p in (0, 1) or rng.random() < 0.15:
        return rng.choice(_CHANCES)
    return 1 - 1 / (1 + _scaled(p / (1 - p), rng))


def _new_numbers(data: Json, group: list[Json], rng: Random) -> None:
    """Most often p is 1/degree, at which a row of the LP is just full. Either w is 1, or p·w is."""
    degrees = [
        len(star) for star in forms.stars(forms.sides(data)[0]) if group[0]["id"] in star and len(star) > 1
    ]
    degree = rng.choice([*degrees, *degrees, len(group), len(members(data)), 2, 3])
    full = min(Fraction(rng.choice((1, 1, 1, 2)), degree), Fraction(1))
    p = full if rng.random() < 0.6 else rng.choice(_CHANCES)
    set_worth(group, p, rng.choice((Fraction(1), 1 / p)))


def _own_number(data: Json, group: list[Json], rng: Random) -> None:
    """Moves p or w, or takes it from another member, or trades one for the other."""
    one, other, action = group[0], rng.choice(members(data)), rng.randrange(8)
    if "values" in one:
        values = other["values"] if action == 0 else _distribution(one["values"], rng)
        for buyer in group:
            buyer["values"] = dict(values)
        return
    p, w = Fraction(one["p"]), Fraction(one["w"])
    if action < 2:
        w = _scaled(w, rng)
    elif action < 4:
        p = _chance(p, rng)
    elif action == 4:
        p, w = rng.choice(((Fraction(other["p"]), w), (p, Fraction(other["w"]))))
    else:
        # Tight cases lie on ridges, which one number alone cannot follow. What stays level is
        # p·(w − floor): the gain over an alternative that is worth `floor`.
        floor, new = min(w, Fraction(other["w"])) * Fraction(rng.choice((0, 0, 1, 2)), 2), _chance(p, rng)
        p, w = new, _rounded(floor + (w - floor) * p / new, rng)
    set_worth(group, p, w)


def _distribution(values: Json, rng: Random) -> Json:
    odds = {Fraction(value): Fraction(share) for value, share in values.items()}
    value, action = rng.choice(list(odds)), rng.randrange(6)
    if action == 0 and len(odds) > 1:
        del odds[value]
    elif action == 1 and len(odds) < _MOST_VALUES:
        odds[_scaled(value, rng)] = odds[value]
    elif action < 4:
        odds[_scaled(value, rng)] = odds.pop(value)
    else:
        odds[value] = _scaled(odds[value], rng)
    whole, grid = sum(odds.values()), 2 * rng.choice(_PRECISIONS)
    counts = {value: max(1, round(grid * share / whole)) for value, share in odds.items()}
    return {str(value): str(Fraction(n, sum(counts.values()))) for value, n in counts.items()}


def move_deadline(data: Json, group: list[Json], rng: Random) -> None:
    """Gives the group one deadline, or none."""
    deadline = rng.choice((None, 1, rng.randint(1, len(members(data)))))
    for one in group:
        one["deadline"] = deadline


def _reorder(data: Json, group: list[Json], rng: Random) -> None:
    """Ties are broken by the order of the input."""
    rest = [one for one in members(data) if one not in group]
    place = rng.choice((0, len(rest), rng.randint(0, len(rest))))
    members(data)[:] = rest[:place] + rng.sample(group, len(group)) + rest[place:]


def _constraint_number(data: Json, group: list[Json], rng: Random) -> None:
    """Moves a vertex, or a vertex's own capacity, or a number and often all that are equal to it."""
    constraint = rng.choice(constraints(data) or [{}])
    if not (own := sites(constraint)):
        return
    site = rng.choice(own)
    old = site.owner[site.key]
    if site.sort == "label" and constraint["kind"] == "matching" and rng.random() < 0.4:
        constraint.setdefault("capacities", {})[old] = rng.randint(1, 3)
    elif site.sort == "label":
        site.owner[site.key] = rng.choice(labels(constraint))
    else:
        whole = {"count": max(Fraction(old) + rng.choice((1, -1)), 1), "entry": rng.randint(-1, 2)}
        new = whole.get(site.sort, _scaled(Fraction(old), rng))
        for other in own if rng.random() < 0.5 else [site]:
            if (other.sort, other.owner[other.key]) == (site.sort, old):
                other.owner[other.key] = str(new)


def _membership(data: Json, group: list[Json], rng: Random) -> None:
    """In one constraint, gives the group the part of another member, or takes it into or out of one set."""
    constraint, like = rng.choice(constraints(data) or [{}]), rng.choice(members(data))["id"]
    lists, ids = [one for one in holders(constraint) if isinstance(one, list)], [one["id"] for one in group]
    if lists and rng.random() < 0.4:
        holder = rng.choice(lists)
        holder[:] = sorted({*holder} ^ {*ids})
    else:
        for e in ids:
            forms.imitate(constraint, e, like)


def _added(data: Json, like: Json) -> str:
    """Returns the id of a new last member with the numbers of `like`."""
    new = next(name for name in forms.names() if all(one["id"] != name for one in members(data)))
    members(data).append(deepcopy(like) | {"id": new})
    return new


def _twins(data: Json, group: list[Json], rng: Random) -> None:
    """Adds a twin of each member. In some constraints it may be free, or take after another member."""
    odd, other = rng.choice((0, 0, 0.5, 0.7)), rng.choice((rng.choice(members(data))["id"], ""))
    likes = [other if rng.random() < odd else None for _ in constraints(data)]
    for one in list(group):
        new = _added(data, one)
        for constraint, like in zip(constraints(data), likes, strict=True):
            forms.imitate(constraint, new, one["id"] if like is None else like)


def _pendants(data: Json, group: list[Json], rng: Random) -> None:
    """Adds a member at every vertex and in every set that the group meets. It meets nothing else."""
    ids, like, done = [one["id"] for one in group], rng.choice(members(data)), []
    for constraint in constraints(data):
        for holder in (holder for holder in holders(constraint) if holder not in done):
            met = [e for e in ids if e in holder]
            if isinstance(holder, list):
                holder += [_added(data, like) for _ in met[:1]]
            elif constraint["kind"] != "matching":
                holder |= {_added(data, like): deepcopy(holder[e]) for e in met}
            else:
                done.append(dict(holder))  # a patience is on the same graph, and will follow
                for vertex in dict.fromkeys(v for e in met for v in holder[e]):
                    holder[_added(data, like)] = [vertex, labels(constraint)[-1]]


def _cut(data: Json, group: list[Json], rng: Random) -> None:
    for one in group[: len(members(data)) - 1]:
        forms.remove(data, members(data).index(one))


NUMBERS: tuple[Move, ...] = (*[_own_number] * 12, *[_new_numbers] * 2)
STRUCTURE: tuple[Move, ...] = (_constraint_number, _membership, _twins) * 3 + (_cut, _reorder, _pendants) * 2
