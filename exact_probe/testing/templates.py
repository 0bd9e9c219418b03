"""How Hypothesis draws each kind of constraint: first its frame, then one part for each element.

In every list of options the plainest comes first, since that is where shrinking leads.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction
from itertools import combinations
from random import Random
from typing import Any, NamedTuple

from hypothesis import reject
from hypothesis import strategies as st
from hypothesis.strategies import DrawFn, SearchStrategy

from ..base.schemas import resolved
from ..base.validation import Json
from ..errors import InputError
from ..model import constraints as kinds
from ..model.constraints import Constraint

_COUNTS = st.sampled_from([1, 1, 1, 1, 1, 2, 2, 0])
# The last size overflows what 1 would fill, by less than a float can show.
_SIZES = st.sampled_from(
    [*map(Fraction, ["1", "2", "3", "1/2", "3/2", "1/3", "4", "0"] * 2), 1 + Fraction(1, 10**20)]
)
# The large primes lie on both sides of a machine word's 63 and 64 bits.
_PRIMES = st.sampled_from([None, 2, 3, 5, None, None, None, 2**63 - 25, 2**64 - 59, 2**89 - 1])
_ROOMS = st.sampled_from([*map(Fraction, ["1", "2", "3", "4", "2", "3", "3/2", "5/2", "5", "0"])])
_SEEDS = st.integers(0, 255)
_RARELY = st.sampled_from([False] * 5 + [True])


class Template(NamedTuple):
    """What to draw for each element, and how the drawn parts, by id, become the constraint."""

    part: SearchStrategy[Any]
    build: Callable[[Mapping[str, Any]], Constraint]


def draw_template(draw: DrawFn, kind: str, size: int, on_all: bool = False) -> Template:
    """Returns a template that is likely to bind on about `size` elements, and may leave some free."""
    rank = max(2, (size + 1) // 2)
    part, build = _TEMPLATES[kind](draw, rank) if kind in _TEMPLATES else _from_file_form(kind, draw, rank)
    if on_all or not draw(_RARELY):
        return Template(part, _of_all(kind, build))
    return Template(
        st.tuples(_RARELY, part), lambda parts: build({e: x for e, (free, x) in parts.items() if not free})
    )


def _of_all(kind: str, build: Callable[[Mapping[str, Any]], Constraint]) -> Callable[..., Constraint]:
    """Returns `build` without the list of `elements`, for the kinds where all of them is the default."""
    if kind not in ("uniform", "explicit"):
        return build
    return lambda parts: kinds.as_constraint({**build(parts).to_json(), "elements": None})


# Below, `rank` is about the largest rank that still binds.


def _from_file_form(kind: str, draw: DrawFn, rank: int) -> Template:
    """The default: fills in the kind's schema from seeds, and passes over what its constructor refuses."""
    frame = draw(_SEEDS)

    def fill(schema: Json, place: str, seeds: Mapping[str, int]) -> Any:
        (sort, rules), random = resolved(schema), Random(place)
        if sort == "by_id":
            return {
                e: fill(rules["additionalProperties"], f"{place} {seed}", seeds) for e, seed in seeds.items()
            }
        if sort == "ids":
            return [e for e, seed in seeds.items() if Random(f"{place} {seed}").random() < 0.6]
        if sort == "object":
            return {
                key: fill(rules["properties"][key], f"{place} {key}", seeds)
                for key in rules.get("required", ())
            }
        if sort in ("array", "ends"):
            length = random.randint(rules.get("minItems", 1), rules.get("maxItems", 3))
            return [fill(rules["items"], f"{place} {n}", seeds) for n in range(length)]
        return Fraction(random.randint(0, 4), 4) if sort == "chance" else random.randint(1, rank + 1)

    def build(seeds: Mapping[str, int]) -> Constraint:
        for attempt in range(20):
            with suppress(InputError):
                return kinds.KINDS[kind](**fill(kinds.KINDS[kind].file_form, f"{frame} {attempt}", seeds))
        return reject()

    return Template(_SEEDS, build)


def _uniform(draw: DrawFn, rank: int) -> Template:
    most = draw(st.sampled_from([*range(1, rank + 1)] * 3 + [0]))
    return Template(st.none(), lambda parts: kinds.Uniform(most, list(parts)))


def _partition(draw: DrawFn, rank: int) -> Template:
    capacities = [draw(_COUNTS) for _ in range(rank)]

    def build(homes: Mapping[str, int]) -> Constraint:
        blocks = (([e for e in homes if homes[e] == n], most) for n, most in enumerate(capacities))
        return kinds.Partition(block for block in blocks if block[0])

    return Template(st.integers(0, len(capacities) - 1), build)


def _laminar(draw: DrawFn, rank: int) -> Template:
    # The sets are nodes of a binary tree, and an element lies in each prefix of its home.
    capacities = {"": draw(st.integers(1, rank + 1))} | {n: draw(_COUNTS) for n in ("0", "1", "00", "01")}

    def build(homes: Mapping[str, str]) -> Constraint:
        sets: dict[tuple[str, ...], int] = {}
        for node, most in capacities.items():
            if members := tuple(e for e in homes if homes[e].startswith(node)):
                sets[members] = min(most, sets.get(members, most))
        return kinds.Laminar(sets.items())

    return Template(st.sampled_from(list(capacities)), build)


def _pairs(count: int) -> list[tuple[int, int]]:
    """Returns the ends of every edge on this many vertices, both ways round."""
    rising = [*combinations(range(count), 2)]
    return rising + [(v, u) for u, v in rising]


def _graphic(draw: DrawFn, rank: int) -> Template:
    edges = _pairs(draw(st.integers(2, rank + 1))) * 3 + [(0, 0)]
    return Template(st.sampled_from(edges), kinds.Graphic)


def _linear(draw: DrawFn, rank: int) -> Template:
    prime = draw(_PRIMES)
    # Small vectors are often dependent. Scaling one keeps that, and hides it from careless arithmetic.
    half = Fraction(1, 2) if prime is None else (prime + 1) // 2
    scales = st.sampled_from([1, half, -1, 1 + 2**70 * (prime or 1), *([] if prime else [Fraction(-2, 3)])])
    entries = st.sampled_from([1, 0] if prime == 2 else [1, 0, -1, 2, half])
    vectors = st.tuples(*[entries] * draw(st.sampled_from([*range(1, rank + 1)] * 8 + [0])))
    scaled = st.builds(lambda vector, scale: [scale * entry for entry in vector], vectors, scales)
    return Template(scaled, lambda parts: kinds.Linear(parts, prime))


def _transversal(draw: DrawFn, rank: int) -> Template:
    count = draw(st.integers(1, rank))
    few = [*([slot] for slot in range(count)), *map(list, _pairs(count))]
    return Template(st.sampled_from(few * 3 + [[], [*range(count), 0]]), kinds.Transversal)


def _matching(draw: DrawFn, rank: int) -> Template:
    count = draw(st.integers(2, rank + 3))
    capacity = 2 if draw(_RARELY) else 1
    own = {vertex: draw(st.sampled_from([2, 1, 0, 3])) for vertex in (0, 1) if draw(_RARELY)}
    return Template(st.sampled_from(_pairs(count)), lambda edges: kinds.Matching(edges, capacity, own))


def _knapsack(draw: DrawFn, rank: int) -> Template:
    capacity = draw(_ROOMS) * ((rank + 2) // 3)
    return Template(_SIZES, lambda sizes: kinds.Knapsack(sizes, capacity))


def _packing(draw: DrawFn, rank: int) -> Template:
    capacities = draw(st.lists(_ROOMS, min_size=1, max_size=3))

    def build(columns: Mapping[str, tuple[Fraction | None, ...]]) -> Constraint:
        return kinds.Packing(
            ({e: size for e, column in columns.items() if (size := column[row]) is not None}, capacity)
            for row, capacity in enumerate(capacities)
        )

    return Template(st.tuples(*[_SIZES | st.none()] * len(capacities)), build)


def _tree_flow(draw: DrawFn, rank: int) -> Template:
    links = draw(st.lists(st.tuples(st.integers(0, rank), _ROOMS), min_size=1, max_size=rank + 1))
    tree = [((max(0, n - back), n + 1), capacity) for n, (back, capacity) in enumerate(links)]
    if draw(_RARELY):
        tree = [((v, u), capacity) for (u, v), capacity in reversed(tree)]
    ends = st.sampled_from(_pairs(len(tree) + 1) * 2 + [(0, 0)])
    sizes = _SIZES if draw(st.booleans()) else st.just(1)
    return Template(st.tuples(ends, sizes), lambda demands: kinds.TreeFlow(tree, demands))


def _explicit(draw: DrawFn, rank: int) -> Template:
    count, redundant = draw(st.integers(2, rank + 2)), draw(_RARELY)

    def build(homes: Mapping[str, int]) -> Constraint:
        sets = dict.fromkeys(tuple(e for e in homes if homes[e] >> n & 1) for n in range(count))
        maximal = [one for one in sets if not any(set(one) < set(other) for other in sets)]
        return kinds.Explicit(list(sets) if redundant else maximal, list(homes))

    # Bit n says that the element lies in set n. One in all of them would be free.
    return Template(st.integers(1, 2**count - 1).map(lambda bits: bits % (2**count - 1)), build)


_TEMPLATES: dict[str, Callable[[DrawFn, int], Template]] = {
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
