"""Adds to exact_probe/testing/vectors.jsonl the vectors that it lacks: `python -m tests.make_vectors`.

A stored vector is never rewritten. To add one, give it a new id here, and extend the pin in test_vectors.py.
"""

import hashlib
import json
import re
from fractions import Fraction
from itertools import combinations, count

import exact_probe as ep
from exact_probe.model.constraints import KINDS
from exact_probe.testing.vectors import FLAGS, VECTOR_QUANTITIES

from .support import ROOT

STORE = ROOT / "exact_probe" / "testing" / "vectors.jsonl"

CHANCES = ["1/2", "1/3", "2/3", "1/4", "3/4", "1/5", "2/5", "3/5", "4/5", "1/10", "9/10", "3/7"]
LABELS = ["10", "9", "01", "1", "__proto__", "constructor", "é", 'a "b"', "a,b", "A", "a"]
LARGE_PRIMES = [2**63 - 25, 2**64 - 59, 2**127 - 1]
THEMES = ["plain", "ties", "sure", "loops", "free", "deadlines", "plain", "huge"]


class Dice:
    """Choices from SHA-256, which are the same in every release of Python."""

    def __init__(self, seed):
        self.hashes = (hashlib.sha256(f"{seed}/{n}".encode()).digest() for n in count())

    def below(self, bound):
        return int.from_bytes(next(self.hashes)) % bound

    def pick(self, options):
        return options[self.below(len(options))]

    def some(self, options, size):
        left = list(options)
        return [left.pop(self.below(len(left))) for _ in range(size)]


def constraint(dice, kind, ids, theme):
    named = ids[1:] if theme == "free" else ids
    listed = named if theme == "free" else None
    loop = dice.pick(named) if theme == "loops" else None
    rank = 1 + dice.below(max(2, len(named) // 2))
    sizes = ["1", "2", "3", "1/2", "3/2", "2", "0"]
    if kind == "uniform":
        return ep.Uniform(0, [loop]) if loop else ep.Uniform(rank, listed)
    if kind in ("partition", "laminar"):
        order = dice.some([e for e in named if e != loop], len(named) - bool(loop))
        cut, lone = min(2 + dice.below(2), len(order) - 1), [([loop], 0)] if loop else []
        if kind == "partition":
            return ep.Partition([(order[:cut], 1), (order[cut:], dice.pick([1, 1, 2])), *lone])
        return ep.Laminar([(order[:cut], 1), (order, dice.pick([2, 2, 3])), *lone])
    if kind == "graphic":
        return ep.Graphic({e: (0, 0) if e == loop else dice.some(range(rank + 2), 2) for e in named})
    if kind == "linear":
        vectors = {e: [dice.pick([0, 1, 1, -1, 2]) * (e != loop) for _ in range(rank + 1)] for e in named}
        return ep.Linear(vectors, dice.pick([None, None, 2, 3]))
    if kind == "transversal":
        return ep.Transversal({e: dice.some(range(rank + 1), dice.pick([1, 2]) * (e != loop)) for e in named})
    if kind == "matching":
        edges = {e: dice.some(range(rank + 3), 2) for e in named}
        own = {edges[loop][0]: 0} if loop else dice.pick([{}, {}, {edges[named[0]][0]: 2}])
        return ep.Matching(edges, dice.pick([1, 1, 1, 1, 2]), own)
    if kind == "knapsack":
        return ep.Knapsack({e: 5 if e == loop else dice.pick(sizes) for e in named}, dice.pick([3, "7/2", 4]))
    if kind == "packing":
        rows = [{e: dice.pick(sizes) for e in dice.some(named, len(named) - 1)} for _ in range(2)]
        return ep.Packing([(rows[0] | ({loop: 4} if loop else {}), 3), (rows[1], "7/2")])
    if kind == "tree_flow":
        tree = [(dice.some([dice.below(n), n], 2), dice.pick([2, 3, "5/2"])) for n in range(1, 5)]
        demands = {e: (dice.some(range(5), 2), 4 if e == loop else dice.pick([1, 2, "3/2"])) for e in named}
        return ep.TreeFlow(tree, demands)
    pairs = list(combinations([e for e in named if e != loop], 2))
    return ep.Explicit(dice.some(pairs, (len(pairs) + 1) // 2), listed)


def drawn(seed, inner, outer, theme, size):
    dice = Dice(seed)
    ids = dice.some(LABELS, size) if theme == "labels" else dice.some("abcdefgh"[:size], size)
    elements = []
    for e in ids:
        p = dice.pick({"ties": CHANCES[:2], "sure": [0, 1, 1, "1/2", "2/3"]}.get(theme, CHANCES))
        w = dice.pick([0, 1, 2, 3, 5] if theme == "sure" else [1, 2, 3, 4, 5, 7, 10, "3/2"])
        if theme == "huge":
            p = Fraction(dice.below(10**20), 10**20 + 39)
            w = Fraction(dice.below(10**24), dice.pick([1, 7]))
        deadline = dice.pick([None, 1, 2, 2, 3]) if theme == "deadlines" else None
        elements.append(ep.Element(e, p, 1 if seed.endswith("1") else w, deadline))
    sides = ([constraint(dice, kind, ids, theme) for kind in side] for side in (inner, outer))
    return ep.Instance(elements, *sides)


def sought(seed, wanted, *recipe):
    """Returns the first instance drawn from this recipe that is `wanted`."""
    return next(filter(wanted, (drawn(f"{n}/{seed}", *recipe) for n in count())))


def binds(instance):
    return not any(
        each.is_independent(frozenset(instance.ids)) for each in (*instance.inner, *instance.outer)
    )


def has_gap(instance):
    return ep.optimal(instance).value > ep.nonadaptive(instance).value


def simulates(instance):
    """Whether Algorithm 5.1 differs from the plain order that skips what is late."""
    greedy = ep.greedy(instance)
    return greedy.value != ep.evaluate(instance, ep.OrderPolicy(greedy.policy.order)).value


def written():
    """Yields (id, instance) of the vectors that each aim at one mistake."""

    def made(rows, inner=(), outer=(), ids="abcdefg"):
        return ep.Instance([ep.Element(e, *row) for e, row in zip(ids, rows, strict=False)], inner, outer)

    one, two, sure, coin = ep.Uniform(1), ep.Uniform(2), (1, 1), ("1/2", 1)
    triangle = {"a": (1, 2), "b": (2, 3), "c": (3, 1)}
    cycle = {"a": [1, 1, 0], "b": [0, 1, 1], "c": [1, 0, 1]}
    fano = {e: [n >> 2, n >> 1 & 1, n & 1] for n, e in enumerate("abcdefg", 1)}
    yield "empty", made([])
    yield "one-element", made([("1/3", 2)])
    yield "no-constraints", made([("1/2", 3), ("1/3", 1), (0, 5), (1, 0)])
    yield "hiring", made([("4/5", 3), ("3/5", 4), ("1/100", 98)], [one], [two])
    yield "inner-rank-zero", made([coin, sure], [ep.Uniform(0)])
    yield "outer-rank-zero", made([coin, sure], [], [ep.Uniform(0)])
    yield "rank-above-size", made([coin, coin], [ep.Uniform(5)], [ep.Uniform(3)])
    yield "tie-by-input-order", made([("1/2", 2), ("1/2", 1), ("1/2", 3)], [], [one], ids="bac")
    yield "greedy-earns-half", made([sure] * 3, [ep.Uniform(1, ["a", "b"])], [ep.Uniform(1, ["a", "c"])])
    yield "greedy-probes-weight-zero", made([("3/4", 0), coin], [], [one])
    yield "matching-has-no-odd-set-row", made([sure] * 3, [ep.Matching(triangle)])
    yield (
        "pairs-are-not-one-matroid",
        made([sure] * 3, [ep.Uniform(1, pair) for pair in combinations("abc", 2)]),
    )
    yield "explicit-has-rank-rows", made([sure] * 3, [ep.Explicit([["a"], ["b"], ["c"]])])
    yield "explicit-allows-nothing", made([coin, sure], [ep.Explicit([[]], ["a"])])
    yield "parallel-edges", made([coin] * 3, [ep.Graphic({"a": (1, 2), "b": (2, 1), "c": (2, 3)})])
    yield "slots-need-augmenting", made([sure] * 3, [ep.Transversal({"a": [1, 2], "b": [2, 3], "c": [1]})])
    yield "oversized-item-gets-zero", made([("1/2", 9), coin], [ep.Knapsack({"a": 3, "b": 1}, 2)])
    yield "size-zero-fits-capacity-zero", made([coin, sure], [], [ep.Knapsack({"a": 0, "b": 1}, 0)])
    yield "fano-plane", made([sure] * 6 + [coin], [ep.Linear(fano, 2)], [ep.Uniform(3)], ids="cefabdg")
    yield "dependent-modulo-2", made([sure] * 3, [ep.Linear(cycle, 2)])
    yield "independent-modulo-3", made([sure] * 3, [ep.Linear(cycle, 3)])
    yield "independent-over-rationals", made([sure] * 3, [ep.Linear(cycle)])
    yield "zero-modulo-5", made([sure, coin], [], [ep.Linear({"a": [5, -10], "b": [-1, 7]}, 5)])
    yield "large-prime", made([sure] * 2, [ep.Linear({"a": [2**30, 1], "b": [1, 2]}, 2**31 - 1)])
    yield "deadline-first-probe", made([("1/2", 1, 1), ("1/3", 5, 1)])
    yield "deadline-is-simulated", made([("3/4", 1), ("1/2", 1, 1), ("1/4", 1)], [one])
    yield "simulation-takes-no-time", made([("3/4", 1), ("1/2", 1, 1), ("1/4", 1, 2)])
    yield "tiny-chances", made([(Fraction(n, 10**30), 1) for n in (1, 3, 2)], [one], [two])
    yield "float-tenths-fit", made([sure] * 2, [ep.Knapsack({"a": "1/10", "b": "1/5"}, "3/10")])
    yield "float-barely-overflows", made([sure] * 2, [ep.Knapsack({"a": 1, "b": Fraction(1, 10**20)}, 1)])
    yield "float-nearly-tied", made([coin, (Fraction(1, 2) + Fraction(1, 10**20), 5)], [], [one])
    nearly = {"a": [10**9, 10**9 + 1], "b": [10**9 + 1, 10**9 + 2]}
    yield "float-nearly-parallel", made([sure] * 2, [ep.Linear(nearly)])
    for name, prime, *vectors in (
        ("fractions-are-parallel", None, [1, "1/2"], [2, 1]),
        ("fractions-are-not-zero", None, ["1/2", 0], [0, "-1/3"]),
        ("fractions-keep-their-sign", None, ["1/2", "-1/3"], ["1/2", "1/3"]),
        ("fractions-add-up", None, ["1/2", "1/3", 0], [0, "-1/3", "1/5"], ["5/2", 0, 1]),
        ("huge-nearly-parallel", None, [2**64, 2**64 + 1], [2**64 + 1, 2**64 + 2]),
        ("huge-is-zero-modulo-3", 3, [3**50, -(3**41)], [1, 3**50 + 1]),
        *((f"half-modulo-{p.bit_length()}-bits", p, [1, (p + 1) // 2], [2, 1]) for p in LARGE_PRIMES),
    ):
        yield name, made([coin] * len(vectors), [ep.Linear(dict(zip("abc", vectors, strict=False)), prime)])


def recipes():
    """Yields (id, test, inner kinds, outer kinds, theme, size) of the vectors that are drawn."""
    for kind in KINDS:
        for side, inner, outer in (("inner", [kind], []), ("outer", [], [kind]), ("both", [kind], [kind])):
            for n, theme in enumerate(THEMES[: 6 if side == "outer" else 8], 1):
                yield f"{kind}-{side}-{n}", binds, inner, outer, theme, 5 if n in (1, 7) else 4
        yield f"gap-{kind}", has_gap, [kind], ["knapsack"], "plain", 5
        yield f"simulated-{kind}", simulates, [kind], [], "deadlines", 4
        yield f"labels-{kind}", binds, [kind], ["uniform"], "labels", 4
    for n in range(1, 33):
        kinds = Dice(f"kinds-{n}").some(KINDS, 4)
        yield f"mixed-{n}", binds, kinds[: 1 + n % 2], kinds[2 : 3 + (n % 3 > 0)], THEMES[n % 8], 4 + n % 3
    for n, kind in enumerate(["partition", "graphic", "matching", "knapsack"]):
        yield (
            f"large-{kind}",
            lambda case: 1 < case.outer.rank() <= 3,
            [kind],
            ["uniform"],
            "plain",
            7 + n % 2,
        )


def flags_of(name, instance, expected):
    ids, both = instance.ids, (*instance.inner, *instance.outer)
    p, w = [e.p for e in instance.elements], [e.w for e in instance.elements]
    linear = [each for each in both if each.kind == "linear"]
    entries = [
        entry for each in linear for vector in (*each.vectors.values(), [each.prime or 0]) for entry in vector
    ]
    holds = {each.kind: True for each in both} | {
        "unconstrained": not both,
        "inner": instance.inner,
        "outer": instance.outer,
        "intersection": len(instance.inner) > 1 or len(instance.outer) > 1,
        "free_elements": any(each.elements is not None and len(each.elements) < len(ids) for each in both),
        "loops": any(not side.is_independent([e]) for e in ids for side in (instance.inner, instance.outer)),
        "capacities": any(
            each.kind == "matching" and (each.capacity != 1 or each.capacities) for each in both
        ),
        "finite_field": any(each.kind == "linear" and each.prime for each in both),
        "weighted": len(set(w)) > 1,
        "zero_weight": 0 in w,
        "p_zero": 0 in p,
        "p_one": 1 in p,
        "ties": len(set(p)) < len(p),
        "deadlines": instance.has_deadlines,
        "adaptivity_gap": expected["optimal"] != expected["nonadaptive"],
        "huge_numbers": any(int(n) > 2**53 for n in re.findall(r"\d+", json.dumps(instance.to_json()))),
        "float_trap": name.startswith("float-"),
        "odd_labels": not all(re.fullmatch("[a-z]", e) for e in ids),
        "large": len(ids) >= 7,
        "fractional_entries": any(entry.denominator > 1 for entry in entries),
        "huge_entries": any(abs(entry) >= 2**53 for entry in entries),
    }
    return [flag for flag in FLAGS if holds.get(flag)]


def main():
    known = {json.loads(line)["id"] for line in STORE.read_text().splitlines()}
    new = [(name, instance) for name, instance in written() if name not in known]
    new += [(name, sought(name, *recipe)) for name, *recipe in recipes() if name not in known]
    with STORE.open("a") as store:
        for name, instance in new:
            expected = {
                each: ep.fraction_text(getattr(ep, each)(instance).value) for each in VECTOR_QUANTITIES
            }
            flags = flags_of(name, instance, expected)
            vector = {"id": name, "flags": flags, "instance": instance.to_json(), "expected": expected}
            store.write(json.dumps(vector) + "\n")


if __name__ == "__main__":
    main()
