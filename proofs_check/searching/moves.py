"""Random small edits of a file form. One may leave the form invalid, and is then simply not tried."""

from __future__ import annotations

from collections.abc import Callable
from copy import deepcopy
from fractions import Fraction
from random import Random

from exact_probe.base.validation import Json

from .file_forms import Site, collections, constraints, discard, holders, members, names, remove, sides, sites

_STEPS = [*map(Fraction, ["21/20", "11/10", "5/4", "3/2", "2", "2", "3", "5"])]
_DENOMINATORS = (4, 6, 10, 10, 20, 100)
_PALETTES = [
    [Fraction(n, 10) for n in range(1, 11)],
    [Fraction(n, 10) for n in range(2, 10)],
    [*map(Fraction, ["1", "1", "1/2", "1/2", "1/3", "2/3", "1/4", "3/4"])],
]
_LARGEST = 1000  # numbers stay short, even where the worst case is a limit
_MOST_VALUES = 4  # of one buyer


def edit(data: Json, rng: Random) -> None:
    """Makes one edit, or now and then a few."""
    for _ in range(rng.choice((1, 1, 1, 2, 2, 3))):
        rng.choice(_EDITS)(data, rng)


def reshape(data: Json, rng: Random) -> None:
    """Makes one edit of the constraints, or adds or replaces a member."""
    rng.choice((_constraint_number, _constraint_number, _membership, _membership, _frame, _grow, _replace))(
        data, rng
    )


def scatter(data: Json, rng: Random) -> None:
    """Draws all chances and weights anew, so that no element is plainly better than another.

    A best policy has hard choices only then: on a structure that allows an adaptivity gap, such numbers
    show it several times as often as unrelated ones.
    """
    chances, slope = rng.choice(_PALETTES), rng.choice((0, 0.3, 0.5, 0.5, 1))
    for member in members(data):
        if "values" in member:
            _distribution(member, rng)
            continue
        p = rng.choice(chances)
        member["p"], member["w"] = str(p), str(round(rng.uniform(8, 12) * (1 - slope + slope / p)))


def _scaled(value: Fraction, rng: Random) -> Fraction:
    return value * rng.choice(_STEPS) ** rng.choice((1, -1))


def _amount(value: Fraction, rng: Random) -> Fraction:
    moved = min(_scaled(value or Fraction(1), rng), Fraction(_LARGEST))
    return moved.limit_denominator(rng.choice((1, 1, 2, 10))) or value


def _chance(value: Fraction, rng: Random) -> Fraction:
    if value in (0, 1) or rng.random() < 0.15:
        return Fraction(rng.choice((1, 2, 3, 5, 5, 7, 9, 10, 10)), 10)
    odds = _scaled(value / (1 - value), rng)
    return (odds / (1 + odds)).limit_denominator(rng.choice(_DENOMINATORS)) or value


def _move(site: Site, rng: Random, labels: int = 0) -> None:
    value = Fraction(site.owner[site.key])
    match site.sort:
        case "chance":
            value = _chance(value, rng)
        case "amount":
            value = _amount(value, rng)
        case "count":
            value = max(value + rng.choice((1, -1)), Fraction(1))
        case "entry":
            value = Fraction(rng.choice((0, 0, 1, 1, -1, 2)))
        case "label":
            value = Fraction(rng.randrange(labels))
    site.owner[site.key] = str(value)


def _own_number(data: Json, rng: Random) -> None:
    member = rng.choice(members(data))
    if "values" in member:
        _distribution(member, rng)
        return
    # Equal weights may be asked for, and are left by another edit.
    varied = any(other["w"] != "1" for other in members(data))
    _move(rng.choice([site for site in sites(member) if varied or site.key != "w"]), rng)


def _trade(data: Json, rng: Random) -> None:
    """Trades chance for weight. Tight cases lie on ridges, which one number alone cannot follow."""
    element = rng.choice(members(data))
    if "p" in element and (p := Fraction(element["p"])):
        new, w = _chance(p, rng), Fraction(element["w"])
        # What stays level is p·(w − floor): the gain over an alternative that is worth `floor`.
        floor = rng.choice((0, min(w, Fraction(rng.choice(members(data))["w"])))) * rng.choice(
            (1, Fraction(1, 2))
        )
        moved = min(floor + (w - floor) * p / new, Fraction(_LARGEST))
        element["p"], element["w"] = str(new), str(moved.limit_denominator(rng.choice((1, 2, 10))))


def _distribution(buyer: Json, rng: Random) -> None:
    odds = {Fraction(value): Fraction(share) for value, share in buyer["values"].items()}
    value, action = rng.choice(list(odds)), rng.randrange(6)
    if action == 0 and len(odds) > 1:
        del odds[value]
    elif action == 1 and len(odds) < _MOST_VALUES:
        odds[_amount(value, rng)] = odds[value]
    elif action < 4:
        odds[_amount(value, rng)] = odds.pop(value)
    else:
        odds[value] = _scaled(odds[value], rng)
    whole, grid = sum(odds.values()), rng.choice(_DENOMINATORS)
    counts = {value: max(1, round(grid * share / whole)) for value, share in odds.items()}
    buyer["values"] = {str(value): str(Fraction(n, sum(counts.values()))) for value, n in counts.items()}


def _own_part(data: Json, rng: Random) -> None:
    """Gives an element another's chance, since tight cases rest on ties, or a new weight or deadline."""
    one, other = rng.choice(members(data)), rng.choice(members(data))
    if "values" in one:
        one["values"] = dict(other["values"])
    elif (action := rng.randrange(3)) == 0:
        one["p"] = other["p"]
    elif action == 1 or not any("deadline" in member for member in members(data)):
        _move(Site(one, "w", "amount"), rng)
    elif one.pop("deadline", None) is None:
        one["deadline"] = rng.randint(1, len(members(data)))


def _constraint_number(data: Json, rng: Random) -> None:
    if constraints(data) and (own := list(sites(rng.choice(constraints(data))))):
        labels = (int(site.owner[site.key]) for site in own if site.sort == "label")
        _move(rng.choice(own), rng, max(labels, default=0) + 2)


def _membership(data: Json, rng: Random) -> None:
    """In one constraint, gives an element the part of another, or takes it into or out of one set."""
    if not constraints(data):
        return
    constraint = rng.choice(constraints(data))
    e, like = (rng.choice(members(data))["id"] for _ in range(2))
    lists = [holder for holder in holders(constraint) if isinstance(holder, list)]
    if not lists or rng.random() < 0.5:
        _imitate(constraint, e, like)
    elif e in (holder := rng.choice(lists)):
        holder.remove(e)
    else:
        for other in lists if constraint["kind"] == "partition" else ():
            discard(other, e)
        holder.append(e)


def _imitate(constraint: Json, e: str, like: str) -> None:
    for holder in holders(constraint):
        if like not in holder:
            discard(holder, e)
        elif isinstance(holder, dict):
            holder[e] = deepcopy(holder[like])
        elif e not in holder:
            holder.append(e)


def _frame(data: Json, rng: Random) -> None:
    """Adds or drops a set, a row, a slot, a vertex's own capacity or a dimension."""
    if not constraints(data):
        return
    constraint = rng.choice(constraints(data))
    lists = list(collections(constraint))
    some = [member["id"] for member in members(data) if rng.random() < 0.4]
    if lists and (listed := rng.choice(lists)) and rng.random() < 0.4:
        listed.pop(rng.randrange(len(listed)))
    elif "sets" in constraint:
        for holder in holders(constraint) if constraint["kind"] == "partition" else ():
            for e in some:
                discard(holder, e)
        constraint["sets"] = [one for one in constraint["sets"] if one["elements"]]
        constraint["sets"].append({"elements": some, "capacity": rng.choice((1, 1, 2))})
    elif "maximal_sets" in constraint:
        constraint["maximal_sets"].append(some)
    elif "rows" in constraint:
        constraint["rows"].append({"sizes": dict.fromkeys(some, "1"), "capacity": "1"})
    elif "tree" in constraint:
        leaf = 1 + max((int(v) for link in constraint["tree"] for v in link["edge"]), default=0)
        constraint["tree"].append({"edge": [str(rng.randrange(leaf)), str(leaf)], "capacity": "1"})
    elif "slots" in constraint and lists:
        rng.choice(lists).append(str(rng.randrange(len(lists))))
    elif constraint["kind"] == "matching" and constraint["edges"]:
        vertex = rng.choice(rng.choice(list(constraint["edges"].values())))
        if constraint.setdefault("capacities", {}).pop(vertex, None) is None:
            constraint["capacities"][vertex] = rng.choice((1, 2, 2, 3))
    elif "vectors" in constraint:
        for vector in constraint["vectors"].values():
            vector += [rng.randrange(2)] * (len(vector) < len(members(data)))


def _swap(data: Json, rng: Random) -> None:
    """Ties are broken by the order of the input."""
    listed = members(data)
    listed.insert(rng.randrange(len(listed)), listed.pop(rng.randrange(len(listed))))


def _grow(data: Json, rng: Random) -> None:
    """Adds a member that takes after one other on the inner side, and maybe after another outside."""
    listed = members(data)
    new = next(name for name in names() if all(member["id"] != name for member in listed))
    for side in sides(data):
        like = rng.choice(listed)["id"]
        for constraint in side:
            _imitate(constraint, new, like)
    listed.insert(rng.randint(0, len(listed)), deepcopy(rng.choice(listed)) | {"id": new})


def _cut(data: Json, rng: Random) -> None:
    if len(members(data)) > 1:
        remove(data, rng.randrange(len(members(data))))


def _replace(data: Json, rng: Random) -> None:
    _cut(data, rng)
    _grow(data, rng)


_EDITS: tuple[Callable[[Json, Random], None], ...] = (
    *[_own_number] * 8,
    *[_trade, _own_part, _constraint_number, _membership] * 3,
    *[_frame, _grow] * 2,
    *(_swap, _replace),
)
