"""The built-in corpus: seeded, so that every run checks the same instances and auctions."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from random import Random

import exact_probe as ep
from exact_probe import Constraint, Element, Instance
from exact_probe.applications import Auction, Buyer, matching_market

from .. import families

_CHANCES = [Fraction(p) for p in ("0", "1/10", "1/4", "1/3", "1/2", "1/2", "2/3", "3/4", "9/10", "1", "1")]


def _some(random: Random, ids: Sequence[str], least: int = 1) -> list[str]:
    return random.sample(ids, random.randint(least, len(ids)))


def _partition(random: Random, ids: Sequence[str]) -> Constraint:
    part = {e: random.randrange(3) for e in ids}
    return ep.Partition(([e for e in ids if part[e] == i], random.choice([1, 1, 2])) for i in range(3))


def _laminar(random: Random, ids: Sequence[str]) -> Constraint:
    mixed = random.sample(ids, len(ids))
    return ep.Laminar([(mixed[:2], 1), (mixed[2:4], random.randint(1, 2)), (mixed, random.randint(1, 3))])


def _graphic(random: Random, ids: Sequence[str]) -> Constraint:
    return ep.Graphic({e: (0, 0) if random.random() < 0.1 else random.sample(range(4), 2) for e in ids})


def _linear(random: Random, ids: Sequence[str]) -> Constraint:
    length = random.randint(2, 3)
    return ep.Linear({e: random.choices(range(3), k=length) for e in ids}, random.choice([None, 2, 3]))


def _matching(random: Random, ids: Sequence[str]) -> Constraint:
    return ep.Matching({e: random.sample(range(5), 2) for e in ids}, capacities={0: random.randint(1, 2)})


def _packing(random: Random, ids: Sequence[str]) -> Constraint:
    return ep.Packing(({e: random.randint(0, 4) for e in _some(random, ids)}, 4) for _ in range(3))


def _flow(random: Random, ids: Sequence[str]) -> Constraint:
    tree = [((random.randrange(v), v), random.choice(["2", "3", "3.9", "4"])) for v in range(1, 5)]
    sizes = random.choice([[2], [2], [1, 2, 3]])
    return ep.TreeFlow(tree, {e: (random.sample(range(5), 2), random.choice(sizes)) for e in ids})


_KINDS: dict[str, Callable[[Random, Sequence[str]], Constraint]] = {
    "uniform": lambda random, ids: ep.Uniform(random.randint(1, 3), _some(random, ids, len(ids) - 1)),
    "partition": _partition,
    "laminar": _laminar,
    "graphic": _graphic,
    "linear": _linear,
    "transversal": lambda random, ids: ep.Transversal({e: _some(random, "xyz")[:2] for e in ids}),
    "matching": _matching,
    "knapsack": lambda random, ids: ep.Knapsack({e: random.randint(1, 7) for e in ids}, random.randint(6, 9)),
    "packing": _packing,
    "tree_flow": _flow,
    "explicit": lambda random, ids: ep.Explicit([_some(random, ids)[:4] for _ in range(3)]),
}


def _instance(
    name: str, inner: Sequence[str], outer: Sequence[str], weighted: bool, timed: bool = False
) -> Instance:
    random = Random(name)
    ids = list("abcdef"[: random.randint(4, 6)])
    elements = [
        Element(
            e,
            random.choice(_CHANCES),
            random.choice([0, 1, 2, 3, 5, 20]) if weighted else 1,
            random.choice([1, 2, 2, 3, 4, None]) if timed else None,
        )
        for e in ids
    ]
    inside, outside = ([_KINDS[kind](random, ids) for kind in kinds] for kinds in (inner, outer))
    return Instance(elements, inside, outside, name)


def _random_instances() -> Iterator[Instance]:
    """Each pair of kinds, in turn with equal weights and without; then intersections, and deadlines."""
    sides: list[list[str]] = [[], *([kind] for kind in _KINDS)]
    for (i, inner), (j, outer) in product(enumerate(sides), repeat=2):
        weighted = (i + j) % 2 == 1
        kinds = "-".join(side[0] if side else "free" for side in (inner, outer))
        yield _instance(f"{kinds}-{'weighted' if weighted else 'unit'}", inner, outer, weighted)
    random = Random("kinds")
    for index in range(40):
        kinds_from = list(_KINDS)[: 7 if index % 4 else None]  # mostly matroids and matchings
        inner, outer = (random.choices(kinds_from, k=random.randint(least, 3)) for least in (2, 1))
        yield _instance(f"intersection-{index}", inner, outer, weighted=index % 3 == 0)
    for index in range(72):
        yield _instance(
            f"deadlines-{index}", sides[index % len(sides)], random.choice(sides), False, timed=True
        )


def _markets() -> Iterator[Instance]:
    for kind, index in product(("patience", "distance", "kidney"), range(20)):
        random = Random(name := f"{kind}-{index}")
        pairs = random.sample(list(combinations("vwxyz", 2)), random.randint(4, 6))
        people = sorted({person for pair in pairs for person in pair})
        heaviest = 5 if kind == "distance" and index % 2 else 1
        rows = [
            {"u": u, "v": v, "p": random.choice(_CHANCES), "w": random.randint(1, heaviest)}
            | {"distance": random.randrange(3)}
            for u, v in pairs
        ]
        if kind == "kidney":
            yield matching_market(rows, deadlines={u: random.randint(1, 4) for u in people}, name=name)
        elif kind == "patience":
            yield matching_market(rows, patience={u: random.randint(1, 2) for u in people}, name=name)
        else:
            nested = {u: {0: random.randint(2, 3), random.randint(1, 2): 1} for u in people}
            yield matching_market(rows, patience=nested, name=name)


def _awkward() -> Iterator[Instance]:
    half, sure, never = ([Element(e, p) for e in "abc"] for p in ("1/2", 1, 0))
    one, two, loop = ep.Uniform(1), ep.Uniform(2), ep.Uniform(0, ["a"])
    falling = [Element("a", 1), Element("b", "1/2"), Element("c", 0)]
    yield Instance([], name="no elements")
    yield Instance([], [one], [two], "constraints on no elements")
    yield Instance(half, [one], [two], "all tied")
    yield Instance(sure, [two], [one], "all sure")
    yield Instance(never, [one], [two], "none active")
    yield Instance([Element(e, "1/2", 0) for e in "abc"], [one], [two], "no weight")
    yield Instance(falling, [loop], [two], "an inner loop")
    yield Instance(falling, [two], [loop], "an outer loop")
    yield Instance(half, [ep.Explicit([[]])], [ep.Uniform(0)], "only loops")
    yield Instance(half, [ep.Uniform(1, pair) for pair in combinations("abc", 2)], name="rank 1 on each pair")
    yield Instance([Element("a", "1e-40", "1e40"), Element("b", "0.999999")], [one], [one], "far apart")
    yield Instance([Element("a", 1, deadline=2), Element("b", 1, deadline=1)], name="the urgent one is late")
    path = [("b", "c", 1), ("a", "b", 1), ("c", "d", 1)]
    yield matching_market(path, patience=1, name="the middle edge first")
    yield from (families.tight_greedy(*k) for k in ((1, 1), (2, 1), (1, 2), (2, 3)))


def _auctions() -> Iterator[Auction]:
    lists: list[list[str]] = [
        [],
        *([kind] for kind in _KINDS),
        ["partition", "graphic"],
        ["matching", "uniform"],
    ]
    for kinds, index in product(lists, range(3)):
        random = Random(name := f"auction-{'-'.join(kinds) or 'free'}-{index}")
        ids = list("abcd"[: random.randint(3, 4)])
        buyers = []
        for buyer in ids:
            values = random.sample([0, 1, 2, "5/2", 4, 9], random.randint(1, 6 - len(ids)))
            shares = [random.choice([1, 1, 2, 6]) for _ in values]
            buyers.append(
                Buyer(buyer, {v: Fraction(s, sum(shares)) for v, s in zip(values, shares, strict=True)})
            )
        yield Auction(buyers, [_KINDS[kind](random, ids) for kind in kinds], name=name)
    irregular = {1: "1/2", 2: "1/10", 5: "2/5"}
    yield Auction([Buyer(buyer, irregular) for buyer in "abc"], [ep.Uniform(1)], name="an auction to iron")
    yield Auction([], name="no buyers")
    yield families.auction_gap(4)


@cache
def corpus() -> tuple[Instance | Auction, ...]:
    """Returns small instances and auctions with every kind of constraint, each with a name of its own."""
    return (*_awkward(), *_random_instances(), *_markets(), *_auctions())
