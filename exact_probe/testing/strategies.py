"""Hypothesis strategies for constraints, instances and auctions. They shrink to small, readable cases.

Most constraints bind, and ties, loops and chances of 0 and 1 are common. Wherever a kind is named,
"matroid" stands for any of the six kinds of matroid.

>>> from hypothesis import given, settings
>>> from exact_probe import greedy, optimal
>>> @settings(max_examples=5, deadline=None)
... @given(instances(inner=["matroid"], outer=["matroid"], unweighted=True))
... def test_greedy_keeps_half(instance):
...     assert 2 * greedy(instance).value >= optimal(instance).value
>>> test_greedy_keeps_half()
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import combinations, count
from math import comb
from string import ascii_lowercase
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from hypothesis import strategies as st
from hypothesis.strategies import DrawFn, SearchStrategy

from ..base.validation import Label, distinct_labels, each, field, items, one_of, whole
from ..errors import InputError
from ..model.constraints import KINDS, Constraint, Matching, Uniform
from ..model.instance import Element, Instance
from .templates import draw_template

if TYPE_CHECKING:
    from ..applications import Auction

__all__ = [
    "auctions",
    "constraints",
    "explicit_systems",
    "graphic_matroids",
    "hiring",
    "instances",
    "knapsacks",
    "laminar_matroids",
    "linear_matroids",
    "matchings",
    "packings",
    "partition_matroids",
    "transversal_matroids",
    "tree_flows",
    "uniform_matroids",
]

T = TypeVar("T")
# A drawn constraint that waits to be told the seat of each id.
_Unseated: TypeAlias = Callable[[Mapping[str, int]], Constraint]
_Side: TypeAlias = SearchStrategy[Sequence[_Unseated | None]]

_MOSTLY = st.sampled_from([False, True, True, True])
_SELDOM = st.sampled_from([False, False, True])
_CHANCES = "1 1/2 0 1/3 2/3 1/4 3/4 1/5 2/5 3/5 4/5 1/10 9/10 1 1/2 1/2"
_WEIGHTS = "1 2 3 4 5 6 10 0 1/2 3/2 20 1 2 3"
# Sure things and long shots with about the same p·w, which mislead a heuristic that ranks by one number.
_LONG_SHOTS = [
    (Fraction(1, n), Fraction(w)) for n, w in ((1, 1), (1, 1), (10, 9), (100, 99), (1, 1), (100, 90))
]
_NAMES = {kind: [kind] for kind in KINDS} | {"matroid": [kind for kind in KINDS if KINDS[kind].is_matroid]}


def instances(
    *,
    inner: Iterable[str] | None = None,
    outer: Iterable[str] | None = None,
    min_elements: int = 1,
    max_elements: int = 6,
    unweighted: bool = False,
    deadlines: bool = False,
    on_all: bool = False,
) -> SearchStrategy[Instance]:
    """Returns a strategy for instances whose elements are named "a", "b" and so on.

    `inner` and `outer` list kinds, and give exactly one constraint for each entry. By default a side has
    up to two of any kind. The outer kind "patience" limits each vertex of an inner "matching", which is then
    a plain one on a simple graph. `unweighted` makes every weight 1, and `deadlines` lets elements have one.
    A constraint now and then leaves some elements out, unless it must be `on_all` of them.
    """
    least, most = _sizes("elements", min_elements, max_elements)
    if outer is not None and "patience" in (outer := _listed("outer", outer)):
        inner = _listed("inner", inner or ())
        if "matching" not in inner or outer.count("patience") > 1:
            raise InputError('"patience" is one constraint on the graph of an inner "matching"', "outer")
        places = inner.index("matching"), outer.index("patience")
        del inner[places[0]], outer[places[1]]
        others = instances(
            inner=inner,
            outer=outer,
            min_elements=least,
            max_elements=most,
            unweighted=unweighted,
            deadlines=deadlines,
            on_all=on_all,
        )
        return _with_patience(others, places, most)
    sides = _side("inner", inner, most, on_all), _side("outer", outer, most, on_all)
    return _members(_palettes(most, unweighted, deadlines), sides, least, most).map(
        lambda drawn: Instance([Element(e, *own) for e, own in drawn[0].items()], drawn[1][0], drawn[1][1])
    )


def hiring(
    *, seats: int | None = None, offers: int | None = None, max_elements: int = 6, unweighted: bool = False
) -> SearchStrategy[Instance]:
    """Returns a strategy for three or more candidates, of whom `seats` can be hired and `offers` asked.

    The two are a `Uniform` on all elements, inner and outer. Where they are left open, there are mostly fewer
    seats than offers and fewer offers than candidates, since only then are the choices hard.
    """
    fixed = [
        None if n is None else field(name, whole, n) for name, n in (("seats", seats), ("offers", offers))
    ]

    @st.composite
    def posts(draw: DrawFn, pool: SearchStrategy[Instance]) -> Instance:
        hired = draw(st.sampled_from([1, 1, 1, 2, 3])) if fixed[0] is None else fixed[0]
        asked = hired + draw(st.sampled_from([1, 1, 1, 2, 2, 0])) if fixed[1] is None else fixed[1]
        return Instance(draw(pool).elements, [Uniform(hired)], [Uniform(asked)])

    most = field("max_elements", lambda value: whole(value, 1), max_elements)
    return posts(
        instances(inner=[], outer=[], min_elements=min(3, most), max_elements=most, unweighted=unweighted)
    )


def auctions(
    *,
    feasible: Iterable[str] | None = None,
    offers: Iterable[str] | None = (),
    min_buyers: int = 1,
    max_buyers: int = 3,
    max_values: int = 3,
) -> SearchStrategy[Auction]:
    """Returns a strategy for auctions in which each buyer has up to `max_values` values.

    `feasible` and `offers` are like the sides of `instances`, but offers are free unless asked for.
    """
    from ..applications import Auction, Buyer

    least, most = _sizes("buyers", min_buyers, max_buyers)
    sides = _side("feasible", feasible, most), _side("offers", offers, most)
    support = field("max_values", lambda value: whole(value, 1), max_values)
    values = _fractions("1 2 3 4 5 6 8 10 0 1/2 5/2 20")
    odds = st.dictionaries(values, st.sampled_from([1, 2, 3, 5, 9]), min_size=1, max_size=support)
    chances = odds.map(
        lambda odds: {value: Fraction(odds[value], sum(odds.values())) for value in sorted(odds)}
    )
    return _members([chances], sides, least, most).map(
        lambda drawn: Auction([Buyer(name, own) for name, own in drawn[0].items()], drawn[1][0], drawn[1][1])
    )


def constraints(ids: Iterable[Label], *, kinds: Iterable[str] | None = None) -> SearchStrategy[Constraint]:
    """Returns a strategy for one constraint on `ids`, of any of `kinds` (default: all eleven)."""
    named = list(KINDS) if kinds is None else [kind for entry in _kinds("kinds", kinds) for kind in entry]
    if not named:
        raise InputError("the list is empty", "kinds")
    seats = {e: seat for seat, e in enumerate(distinct_labels("ids", list(ids)))}
    return _unseated(named, len(seats)).map(lambda build: build(seats))


def uniform_matroids(ids: Iterable[Label]) -> SearchStrategy[Constraint]:
    """Returns a strategy for a `Uniform` on `ids`."""
    return constraints(ids, kinds=["uniform"])


def partition_matroids(ids: Iterable[Label]) -> SearchStrategy[Constraint]:
    """Returns a strategy for a `Partition` on `ids`."""
    return constraints(ids, kinds=["partition"])


def laminar_matroids(ids: Iterable[Label]) -> SearchStrategy[Constraint]:
    """Returns a strategy for a `Laminar` on `ids`."""
    return constraints(ids, kinds=["laminar"])


def graphic_matroids(ids: Iterable[Label]) -> SearchStrategy[Constraint]:
    """Returns a strategy for a `Graphic` on `ids`, with loops and parallel edges."""
    return constraints(ids, kinds=["graphic"])


def linear_matroids(ids: Iterable[Label]) -> SearchStrategy[Constraint]:
    """Returns a strategy for a `Linear` on `ids`, over the rationals or a small prime field."""
    return constraints(ids, kinds=["linear"])


def transversal_matroids(ids: Iterable[Label]) -> SearchStrategy[Constraint]:
    """Returns a strategy for a `Transversal` on `ids`."""
    return constraints(ids, kinds=["transversal"])


def matchings(ids: Iterable[Label]) -> SearchStrategy[Constraint]:
    """Returns a strategy for a `Matching` on `ids`, now and then with capacities other than 1."""
    return constraints(ids, kinds=["matching"])


def knapsacks(ids: Iterable[Label]) -> SearchStrategy[Constraint]:
    """Returns a strategy for a `Knapsack` on `ids`."""
    return constraints(ids, kinds=["knapsack"])


def packings(ids: Iterable[Label]) -> SearchStrategy[Constraint]:
    """Returns a strategy for a `Packing` on `ids`, of up to three rows."""
    return constraints(ids, kinds=["packing"])


def tree_flows(ids: Iterable[Label]) -> SearchStrategy[Constraint]:
    """Returns a strategy for a `TreeFlow` on `ids`, with equal or unequal demands."""
    return constraints(ids, kinds=["tree_flow"])


def explicit_systems(ids: Iterable[Label]) -> SearchStrategy[Constraint]:
    """Returns a strategy for an `Explicit` on `ids`."""
    return constraints(ids, kinds=["explicit"])


def _palettes(most: int, unweighted: bool, deadlines: bool) -> list[SearchStrategy[tuple[Any, ...]]]:
    """Returns strategies for an element's p, w and deadline. An instance takes all its own from one."""
    weights = _fractions("1" if unweighted else _WEIGHTS)
    dates = st.sampled_from([None, *range(1, most // 2 + 2)] if deadlines else [None])
    # Tight cases rest on ties, so some instances draw only from the first chance or two.
    palettes = [st.tuples(_fractions(_CHANCES, first), weights, dates) for first in (None, None, None, 1, 2)]
    long_shots = st.builds(lambda own, date: (*own, date), st.sampled_from(_LONG_SHOTS), dates)
    return [*palettes, *[long_shots] * (0 if unweighted else 4)]


@st.composite
def _with_patience(
    draw: DrawFn, others: SearchStrategy[Instance], places: tuple[int, int], most: int
) -> Instance:
    """Draws a simple graph on the elements, and puts its matching and its patience at these `places`."""
    instance, least = draw(others), next(n for n in count(2) if comb(n, 2) >= most)
    pairs = st.sampled_from([*combinations(range(least + draw(st.integers(0, 3))), 2)])
    edges = dict(
        zip(instance.ids, draw(st.lists(pairs, min_size=most, max_size=most, unique=True)), strict=False)
    )
    patience = st.sampled_from([2, 1, 2, 3])
    usual, vertices = draw(patience), sorted({v for ends in edges.values() for v in ends})
    own = {v: draw(patience) for v in vertices} if draw(_SELDOM) else {}
    inner, outer = list(instance.inner), list(instance.outer)
    inner.insert(places[0], Matching(edges))
    outer.insert(places[1], Matching(edges, usual, own))
    return Instance(instance.elements, inner, outer)


@st.composite
def _unseated(draw: DrawFn, kinds: Sequence[str], size: int, on_all: bool = False) -> _Unseated:
    part, build = draw_template(draw, draw(st.sampled_from(kinds)), size, on_all)
    parts = [draw(part) for _ in range(size)]
    return lambda seats: build({e: parts[seat] for e, seat in seats.items()})


@st.composite
def _members(
    draw: DrawFn, palettes: Sequence[SearchStrategy[T]], sides: Sequence[_Side], least: int, most: int
) -> tuple[dict[str, T], list[list[Constraint]]]:
    """Draws the members' own data by id, all from one of `palettes`, and each side's constraints on them.

    Everything is drawn for `most` seats, of which only some are taken. So the shrinker drops a member by
    changing one choice, and nothing that was drawn after it shifts.
    """
    wanted = [draw(_MOSTLY) for _ in range(most)]
    taken = sorted(sorted(range(most), key=lambda seat: not wanted[seat])[: max(least, sum(wanted))])
    seats = {ascii_lowercase[n] if n < 26 else f"e{n + 1}": seat for n, seat in enumerate(taken)}
    palette = draw(st.sampled_from(palettes))
    own = [draw(palette) for _ in range(most)]
    listed = [[build(seats) for build in draw(side) if build] for side in sides]
    return {e: own[seat] for e, seat in seats.items()}, listed


def _side(name: str, listed: Iterable[str] | None, size: int, on_all: bool = False) -> _Side:
    if listed is not None:
        return st.tuples(*(_unseated(kinds, size, on_all) for kinds in _kinds(name, listed)))
    drawn = _unseated(list(KINDS), size, on_all)
    return st.tuples(*(there.flatmap(lambda on: drawn if on else st.none()) for there in (_MOSTLY, _SELDOM)))


def _kinds(name: str, listed: Iterable[str]) -> tuple[list[str], ...]:
    """Returns the kinds that each entry stands for."""
    return each(name, lambda entry: _NAMES[one_of("kind", entry, _NAMES)], _listed(name, listed))


def _listed(name: str, listed: Iterable[str]) -> list[str]:
    return [listed] if isinstance(listed, str) else list(field(name, items, listed))


def _sizes(noun: str, least: object, most: object) -> tuple[int, int]:
    low = field(f"min_{noun}", whole, least)
    return low, field(f"max_{noun}", lambda value: whole(value, low), most)


def _fractions(listed: str, first: int | None = None) -> SearchStrategy[Fraction]:
    return st.sampled_from([*map(Fraction, listed.split()[:first])])
