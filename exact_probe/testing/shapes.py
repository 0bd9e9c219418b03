"""How Hypothesis draws each kind of constraint: first its frame, then one part for each element.

In every list of options the plainest comes first, since that is where shrinking leads.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction
from itertools import combinations, combinations_with_replacement
from typing import Any, NamedTuple

from hypothesis import strategies as st
from hypothesis.strategies import DrawFn, SearchStrategy

from .. import constraints as kinds
from ..constraints import Constraint

_COUNTS = st.sampled_from([1, 1, 1, 1, 1, 2, 2, 0])
_SIZES = st.sampled_from([*map(Fraction, ["1", "2", "3", "1/2", "3/2", "1/3", "4", "0"])])
_ROOMS = st.sampled_from([*map(Fraction, ["1", "2", "3", "4", "2", "3", "3/2", "5/2", "5", "0"])])
_RARELY = st.sampled_from([False] * 5 + [True])


class Shape(NamedTuple):
    """What to draw for each element, and how the drawn parts, by id, become the constraint."""

    part: SearchStrategy[Any]
    build: Callable[[Mapping[str, Any]], Constraint]


def draw_shape(draw: DrawFn, kind: str, size: int) -> Shape:
    """Returns a shape that is likely to bind on about `size` elements, and now and then leaves some free."""
    part, build = _SHAPES[kind](draw, max(2, (size + 1) // 2))
    if not draw(_RARELY):
        return Shape(part, _of_all(kind, build))
    return Shape(
        st.tuples(_RARELY, part), lambda parts: build({e: x for e, (free, x) in parts.items() if not free})
    )


def _of_all(kind: str, build: Callable[[Mapping[str, Any]], Constraint]) -> Callable[..., Constraint]:
    """Returns `build` without the list of `elements`, for the kinds where all of them is the default."""
    if kind not in ("uniform", "explicit"):
        return build
    return lambda parts: kinds.as_constraint({**build(parts).to_json(), "elements": None})


# Below, `rank` is about the largest rank that still binds.


def _uniform(draw: DrawFn, rank: int) -> Shape:
    most = draw(st.sampled_from([*range(1, rank + 1)] * 3 + [0]))
    return Shape(st.none(), lambda parts: kinds.Uniform(most, list(parts)))


def _partition(draw: DrawFn, rank: int) -> Shape:
    capacities = [draw(_COUNTS) for _ in range(rank)]

    def build(homes: Mapping[str, int]) -> Constraint:
        blocks = (([e for e in homes if homes[e] == n], most) for n, most in enumerate(capacities))
        return kinds.Partition(block for block in blocks if block[0])

    return Shape(st.integers(0, len(capacities) - 1), build)


def _laminar(draw: DrawFn, rank: int) -> Shape:
    # The sets are nodes of a binary tree, and an element lies in each prefix of its home.
    capacities = {"": draw(st.integers(1, rank + 1))} | {n: draw(_COUNTS) for n in ("0", "1", "00", "01")}

    def build(homes: Mapping[str, str]) -> Constraint:
        sets: dict[tuple[str, ...], int] = {}
        for node, most in capacities.items():
            if members := tuple(e for e in homes if homes[e].startswith(node)):
                sets[members] = min(most, sets.get(members, most))
        return kinds.Laminar(sets.items())

    return Shape(st.sampled_from(list(capacities)), build)


def _graphic(draw: DrawFn, rank: int) -> Shape:
    vertices = range(draw(st.integers(2, rank + 1)))
    edges = [*combinations(vertices, 2)] * 5 + [(0, 0)]
    return Shape(st.sampled_from(edges), kinds.Graphic)


def _linear(draw: DrawFn, rank: int) -> Shape:
    prime = draw(st.sampled_from([None, 2, 3, 5]))
    entries = st.sampled_from([1, 0] if prime == 2 else [1, 0, -1, 2])
    vectors = st.tuples(*[entries] * draw(st.integers(1, rank)))
    return Shape(vectors, lambda parts: kinds.Linear(parts, prime))


def _transversal(draw: DrawFn, rank: int) -> Shape:
    pairs = combinations_with_replacement(range(draw(st.integers(1, rank))), 2)
    return Shape(st.sampled_from([sorted({*pair}) for pair in pairs] * 4 + [[]]), kinds.Transversal)


def _matching(draw: DrawFn, rank: int) -> Shape:
    vertices = range(draw(st.integers(2, rank + 3)))
    capacity = 2 if draw(_RARELY) else 1
    own = {"0": draw(st.sampled_from([2, 1, 0]))} if draw(_RARELY) else {}

    def build(edges: Mapping[str, tuple[int, int]]) -> Constraint:
        return kinds.Matching(edges, capacity, own if any(0 in ends for ends in edges.values()) else {})

    return Shape(st.sampled_from([*combinations(vertices, 2)]), build)


def _knapsack(draw: DrawFn, rank: int) -> Shape:
    capacity = draw(_ROOMS) * ((rank + 2) // 3)
    return Shape(_SIZES, lambda sizes: kinds.Knapsack(sizes, capacity))


def _packing(draw: DrawFn, rank: int) -> Shape:
    capacities = draw(st.lists(_ROOMS, min_size=1, max_size=3))

    def build(columns: Mapping[str, tuple[Fraction | None, ...]]) -> Constraint:
        return kinds.Packing(
            ({e: size for e, column in columns.items() if (size := column[row]) is not None}, capacity)
            for row, capacity in enumerate(capacities)
        )

    return Shape(st.tuples(*[_SIZES | st.none()] * len(capacities)), build)


def _tree_flow(draw: DrawFn, rank: int) -> Shape:
    links = draw(st.lists(st.tuples(st.integers(0, rank), _ROOMS), min_size=1, max_size=rank + 1))
    tree = [((max(0, n - back), n + 1), capacity) for n, (back, capacity) in enumerate(links)]
    ends = st.sampled_from([*combinations(range(len(tree) + 1), 2)])
    sizes = _SIZES if draw(st.booleans()) else st.just(1)
    return Shape(st.tuples(ends, sizes), lambda demands: kinds.TreeFlow(tree, demands))


def _explicit(draw: DrawFn, rank: int) -> Shape:
    count = draw(st.integers(2, rank + 2))

    def build(homes: Mapping[str, int]) -> Constraint:
        sets = dict.fromkeys(tuple(e for e in homes if homes[e] >> n & 1) for n in range(count))
        maximal = [one for one in sets if not any(set(one) < set(other) for other in sets)]
        return kinds.Explicit(maximal, list(homes))

    # Bit n says that the element lies in set n. One in all of them would be free.
    return Shape(st.integers(1, 2**count - 1).map(lambda bits: bits % (2**count - 1)), build)


_SHAPES: dict[str, Callable[[DrawFn, int], Shape]] = {
    "uniform": _uniform,
    "partition": _partition,
    "laminar": _laminar,
    "graphic": _graphic,
    "linear": _linear,
    "transversal": _transversal,
    "matching": _matching,
    "knapsack": _knapsack,
    "packing": _packing,
    "tree_flow": _tree_flow,
    "explicit": _explicit,
}
