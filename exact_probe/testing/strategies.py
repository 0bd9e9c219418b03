"""Hypothesis strategies for constraints, instances and auctions. They shrink to small, readable cases.

Most constraints bind, and ties, loops and chances of 0 and 1 are common. Wherever a kind is named,
"matroid" stands for any of the six kinds of matroid.

>>> from hypothesis import find
>>> find(instances(inner=["uniform"], outer=[]), lambda case: not case.inner.is_independent(case.ids))
Instance([Element('a', p='1', w='1'), Element('b', p='1', w='1')], inner=[Uniform(rank=1)], outer=[])
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from string import ascii_lowercase
from typing import TYPE_CHECKING, Any, TypeVar

from hypothesis import strategies as st
from hypothesis.strategies import DrawFn, SearchStrategy

from ..constraints import KINDS, Constraint
from ..errors import InputError
from ..instance import Element, Instance
from ..validation import Label, distinct_labels, each, field, one_of, whole
from .shapes import draw_shape

if TYPE_CHECKING:
    from ..applications import Auction

__all__ = [
    "auctions",
    "constraints",
    "explicit_systems",
    "graphic_matroids",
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

_CHANCES = "1 1/2 0 1/3 2/3 1/4 3/4 1/5 2/5 3/5 4/5 1/10 9/10 1 1/2 1/2"
_WEIGHTS = "1 2 3 4 5 6 10 0 1/2 3/2 20 1 2 3"
_NAMES = {kind: [kind] for kind in KINDS} | {"matroid": [kind for kind in KINDS if KINDS[kind].is_matroid]}


def instances(
    *,
    inner: Iterable[str] | None = None,
    outer: Iterable[str] | None = None,
    min_elements: int = 1,
    max_elements: int = 6,
    unweighted: bool = False,
    deadlines: bool = False,
) -> SearchStrategy[Instance]:
    """Returns a strategy for instances whose elements are named "a", "b" and so on.

    `inner` and `outer` list kinds, and give exactly one constraint for each entry. By default a side has
    up to two of any kind. `unweighted` makes every weight 1, and `deadlines` lets elements have one.
    """
    sides = _side("inner", inner), _side("outer", outer)
    least, most = _sizes("elements", min_elements, max_elements)
    weights = _fractions("1" if unweighted else _WEIGHTS)
    dates = st.sampled_from([None, *range(1, most // 2 + 2)] if deadlines else [None])
    # Tight cases rest on ties, so some instances draw only from the first chance or two.
    palettes = [st.tuples(_fractions(_CHANCES, count), weights, dates) for count in (None, None, None, 1, 2)]
    return _members(palettes, sides, least, most).map(
        lambda drawn: Instance([Element(e, *own) for e, own in drawn[0].items()], drawn[1][0], drawn[1][1])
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

    sides = _side("feasible", feasible), _side("offers", offers)
    least, most = _sizes("buyers", min_buyers, max_buyers)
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
    return _constraint(distinct_labels("ids", list(ids)), named)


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


@st.composite
def _constraint(draw: DrawFn, ids: Sequence[str], kinds: Sequence[str]) -> Constraint:
    part, build = draw_shape(draw, draw(st.sampled_from(kinds)), len(ids))
    return build({e: draw(part) for e in ids})


@st.composite
def _members(
    draw: DrawFn,
    palettes: Sequence[SearchStrategy[T]],
    sides: Sequence[SearchStrategy[Sequence[str]]],
    least: int,
    most: int,
) -> tuple[dict[str, T], list[list[Constraint]]]:
    """Draws the members' own data by id, all from one of `palettes`, and each side's constraints on them."""
    shapes = [[draw_shape(draw, kind, most) for kind in draw(side)] for side in sides]
    member = st.tuples(draw(st.sampled_from(palettes)), *(shape.part for side in shapes for shape in side))
    # A list tends to be short. Drawing spare members makes the largest size common.
    rows = draw(st.lists(member, min_size=least, max_size=2 * most))[:most]
    ids = [ascii_lowercase[n] if n < 26 else f"e{n + 1}" for n in range(len(rows))]
    columns = (
        {e: row[n] for e, row in zip(ids, rows, strict=True)} for n in range(1 + sum(map(len, shapes)))
    )
    owns: dict[str, Any] = next(columns)
    return owns, [[shape.build(next(columns)) for shape in side] for side in shapes]


def _side(name: str, listed: Iterable[str] | None) -> SearchStrategy[Sequence[str]]:
    if listed is not None:
        return st.tuples(*map(st.sampled_from, _kinds(name, listed)))
    kind = st.sampled_from(list(KINDS))
    return st.sampled_from([0, 1, 1, 1, 1, 2, 2]).flatmap(lambda count: st.tuples(*[kind] * count))


def _kinds(name: str, listed: Iterable[str]) -> tuple[list[str], ...]:
    """Returns the kinds that each entry stands for."""
    entries = [listed] if isinstance(listed, str) else listed
    return each(name, lambda entry: _NAMES[one_of("kind", entry, _NAMES)], entries)


def _sizes(noun: str, least: object, most: object) -> tuple[int, int]:
    low = field(f"min_{noun}", whole, least)
    return low, field(f"max_{noun}", lambda value: whole(value, low), most)


def _fractions(listed: str, count: int | None = None) -> SearchStrategy[Fraction]:
    return st.sampled_from([*map(Fraction, listed.split()[:count])])
