"""The paper's tight examples and counterexamples, and the witnesses against its printed text."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, pairwise

from exact_probe import (
    Element,
    Graphic,
    InputError,
    Instance,
    Matching,
    OrderPolicy,
    Partition,
    RoundingPolicy,
    TreeFlow,
    Uniform,
)
from exact_probe.applications import Auction, Buyer, matching_market
from exact_probe.base.display import Displayed
from exact_probe.base.rationals import Number, short
from exact_probe.base.validation import chance, each, field, nonnegative, sampling_rate, whole

__all__ = [
    "BadExample",
    "appendix_probability",
    "appendix_product",
    "appendix_weight",
    "auction_gap",
    "five_cycle",
    "long_flow",
    "non_monotone",
    "outer_loop",
    "pendant_clique",
    "star_flow",
    "three_legs",
    "tight_greedy",
    "unequal_flow",
]

_HALF = Fraction(1, 2)


def tight_greedy(k_in: int, k_out: int) -> Instance:
    """Returns partition matroids, k_in inside and k_out outside, on which greedy earns 1/(k_in + k_out).

    Each matroid sets one good element against the bad one, which wins the tie by coming first.

    >>> import exact_probe as ep
    >>> ep.greedy(tight_greedy(2, 1)).value, ep.optimal(tight_greedy(2, 1)).value
    (Fraction(1, 1), Fraction(3, 1))
    """
    k_in, k_out = _count("k_in", k_in), _count("k_out", k_out)
    good = [f"good{i}" for i in range(1, k_in + k_out + 1)]
    matroids = [Partition([(["bad", e], 1)]) for e in good]
    elements = [Element(e, 1) for e in ("bad", *good)]
    return Instance(elements, matroids[:k_in], matroids[k_in:], f"tight_greedy({k_in}, {k_out})")


def rank_one(n: int) -> Instance:
    """Returns n elements with p = 1/n and room for one, where no scheme beats c = (1 − (1 − b/n)^n)/b."""
    n = _count("n", n)
    return Instance(
        [Element(i, Fraction(1, n)) for i in range(1, n + 1)], [Uniform(1)], name=f"rank_one({n})"
    )


def pendant_clique(n: int, patience: int) -> Instance:
    """Returns a clique of n vertices, then t pendant edges at each, with `patience` t and every p = 1/t.

    The LP takes the pendant edges and is n. Greedy spends the patience on the clique, where a match uses two.

    >>> import exact_probe as ep
    >>> ep.greedy(pendant_clique(3, 2)).value / ep.lp(pendant_clique(3, 2)).value
    Fraction(11, 24)
    """
    n, t = _count("n", n), _count("patience", patience)
    vertices = range(1, n + 1)
    pairs = [*combinations(vertices, 2), *((v, f"{v}.{j}") for v in vertices for j in range(1, t + 1))]
    rows = [(u, v, Fraction(1, t)) for u, v in pairs]
    return matching_market(rows, patience=t, name=f"pendant_clique({n}, {t})")


def auction_gap(n: int) -> Auction:
    """Returns n buyers who each want the one item with chance 1/n: LP_M/Myerson tends to e/(e − 1)."""
    n = _count("n", n)
    buyers = [Buyer(i, {0: 1 - Fraction(1, n), 1: Fraction(1, n)}) for i in range(1, n + 1)]
    return Auction(buyers, [Uniform(1)], name=f"auction_gap({n})")


@dataclass(frozen=True, repr=False)
class BadExample(Displayed):
    """An `instance` of Appendix A, with the printed LP solution `y` and the `order` that rounds it badly."""

    instance: Instance
    y: Mapping[str, Fraction]
    order: tuple[str, ...]

    def simple_rounding(self, b: Number = _HALF) -> OrderPolicy:
        """Returns the policy that goes through the order, and probes each allowed element with chance b·y."""
        rate = field("b", sampling_rate, b)
        return OrderPolicy(self.order, {e: rate * share for e, share in self.y.items()})


def appendix_weight(n: int, *, weight: Number | None = None, p: Number | None = None) -> BadExample:
    """Returns the graph G on which rounding by falling w fails.

    The paths' edges have the `weight` M (default 2n) and the chance `p`, the paper's ε (default 1/(2n³)).

    >>> import exact_probe as ep
    >>> bad = appendix_weight(3)
    >>> ep.evaluate(bad.instance, bad.simple_rounding(b=1)).probed["g"] == Fraction(3, 4) ** 3
    True
    """
    n = _count("n", n)
    w = 2 * n if weight is None else field("weight", nonnegative, weight)
    rare = Fraction(1, 2 * n**3) if p is None else field("p", chance, p)
    elements = [*(Element(e, rare, w) for e in _paths(n)), Element("g", 1, 1)]
    return _on_g(f"appendix_weight({n})", n, elements, sorted(elements, key=lambda e: e.w, reverse=True))


def appendix_probability(n: int, *, weight: Number | None = None) -> BadExample:
    """Returns the graph G on which rounding by falling p fails, where g has the `weight` L (default n²)."""
    n = _count("n", n)
    w = n**2 if weight is None else field("weight", nonnegative, weight)
    elements = [*(Element(e, 1, 1) for e in _paths(n)), Element("g", _HALF, w)]
    return _on_g(f"appendix_probability({n})", n, elements, sorted(elements, key=lambda e: e.p, reverse=True))


def appendix_product(n: int) -> BadExample:
    """Returns the graph H, with n² + 2n edges, on which rounding by falling w·p fails."""
    n = _count("n", n)
    parallel = {f"g{j}": ("u", "v") for j in range(1, n**2 + 1)}
    elements = [Element(e, Fraction(1, 3), 2) for e in _paths(n)]
    elements += [Element(e, Fraction(1, 3 * n**2), n**2) for e in parallel]
    instance = Instance(elements, inner=[Graphic(_paths(n) | parallel)], name=f"appendix_product({n})")
    order = sorted(elements, key=lambda e: e.w * e.p, reverse=True)
    return BadExample(instance, dict.fromkeys(instance.ids, Fraction(1)), tuple(e.id for e in order))


def outer_loop() -> Instance:
    """Returns one element that may never be probed, which the printed dual of Lemma 2.3 leaves uncovered."""
    return Instance([Element("loop", 1)], outer=[Uniform(0)], name="outer_loop()")


def five_cycle() -> Instance:
    """Returns the matchings of a 5-cycle, a 2-system with no monotone ordered scheme."""
    edges = {e: (i, (i + 1) % 5) for i, e in enumerate("abcde")}
    return Instance([Element(e, _HALF) for e in edges], [Matching(edges)], name="five_cycle()")


def three_legs() -> Instance:
    """Returns the matchings of a tree with three legs of two edges, which have no monotone ordered scheme.

    A tree is bipartite, so they are just two partition matroids.
    """
    legs = [(f"hip{i}", f"foot{i}") for i in (1, 2, 3)]
    matroids = [Partition([([hip for hip, _ in legs], 1)]), Partition((leg, 1) for leg in legs)]
    return Instance([Element(e, _HALF) for leg in legs for e in leg], matroids, name="three_legs()")


def star_flow() -> Instance:
    """Returns the 5-cycle's matchings as a flow: unit demands between consecutive leaves of a star."""
    demands = {e: ((i, (i + 1) % 5), 1) for i, e in enumerate("abcde")}
    flow = TreeFlow([(("centre", leaf), 1) for leaf in range(5)], demands)
    return Instance([Element(e, _HALF) for e in demands], [flow], name="star_flow()")


def long_flow(n: int = 20) -> Instance:
    """Returns a path of n unit edges, with a unit demand on each and then one from end to end, at p = 1/2."""
    n = _count("n", n)
    demands = {f"short{i}": ((i - 1, i), 1) for i in range(1, n + 1)} | {"long": ((0, n), 1)}
    flow = TreeFlow([((i, i + 1), 1) for i in range(n)], demands)
    return Instance([Element(e, _HALF) for e in demands], [flow], name=f"long_flow({n})")


def non_monotone() -> tuple[Instance, RoundingPolicy]:
    """Returns a path and a run of Algorithm 3.1 on which Lemma 3.5 is false for a non-monotone scheme.

    The sample is b = 5/6 times the feasible point (2/5, 3/5, 3/10).
    """
    path = Matching({"a": (1, 2), "b": (2, 3), "c": (3, 4)})
    instance = Instance([Element(e, 1) for e in "abc"], [path], [Uniform(2)], "non_monotone()")
    sample = {"a": "1/3", "b": "1/2", "c": "1/4"}
    return instance, RoundingPolicy(sample, outer=[(1, ["c", "b", "a"])], inner=[(1, ["a", "b", "c"])])


def crowded_flow(capacities: Iterable[Number], *, sizes: Iterable[Number] = (1,)) -> Instance:
    """Returns a tree of two legs with these falling `capacities`, whose edges are all full at y = 1.

    Demands of the `sizes`, in turn, run from the root to each depth. The last one runs from tip to tip.
    """
    room, cycle = each("capacities", nonnegative, capacities), each("sizes", nonnegative, sizes)
    if not (room and cycle and 0 < min(cycle) <= max(cycle) <= room[-1]) or sorted(room)[::-1] != list(room):
        raise InputError("the capacities must fall, to no less than the sizes, which must be above 0")
    last = Fraction(1, 10)
    loads = [high - low for high, low in pairwise([*room, last * cycle[0]])]
    elements: list[Element] = []
    tree, demands = [], {}
    for leg in "ab":
        stops = ["root", *(f"{leg}{depth}" for depth in range(1, len(room) + 1))]
        tree += list(zip(pairwise(stops), room, strict=True))
        for stop, load in zip(stops[1:], loads, strict=True):
            while load:
                size = cycle[len(elements) % len(cycle)]
                elements.append(Element(f"{stop}-{len(elements)}", min(_HALF, load / size)))
                demands[elements[-1].id] = (("root", stop), size)
                load -= elements[-1].p * size
    demands["through"] = ((f"a{len(room)}", f"b{len(room)}"), cycle[0])
    name = f"crowded_flow({', '.join(map(short, room))})"
    return Instance([*elements, Element("through", last)], [TreeFlow(tree, demands)], name=name)


def unequal_flow(n: int = 20, *, in_hull: bool = False) -> Instance:
    """Returns a path of 2n unit edges, with a large demand on each and n small ones from end to end.

    At y = 1 the large ones have x = 1/2 and the small ones, of size 1/(2n), have x = 1. Every edge is full.
    With `in_hull` there are 2n small ones at x = 1/2, so that x is the average of two independent sets.
    """
    n = _count("n", n)
    count, name = (2 * n, f"{n}, in_hull=True") if in_hull else (n, str(n))
    large = {f"large{i}": ((i - 1, i), Fraction(1)) for i in range(1, 2 * n + 1)}
    small = {f"small{i}": ((0, 2 * n), Fraction(1, 2 * n)) for i in range(1, count + 1)}
    flow = TreeFlow([((i, i + 1), 1) for i in range(2 * n)], large | small)
    elements = [*(Element(e, _HALF) for e in large), *(Element(e, Fraction(n, count)) for e in small)]
    return Instance(elements, [flow], name=f"unequal_flow({name})")


def _count(name: str, value: object) -> int:
    return field(name, lambda given: whole(given, 1), value)


def _paths(n: int) -> dict[str, tuple[str, str]]:
    """Returns the n paths of two edges between the hubs u and v."""
    return {f"{e}{i}": (hub, f"m{i}") for i in range(1, n + 1) for e, hub in (("e", "u"), ("f", "v"))}


def _on_g(name: str, n: int, elements: Iterable[Element], order: Iterable[Element]) -> BadExample:
    instance = Instance(elements, outer=[Graphic(_paths(n) | {"g": ("u", "v")})], name=name)
    return BadExample(
        instance, dict.fromkeys(_paths(n), _HALF) | {"g": Fraction(1)}, tuple(e.id for e in order)
    )
