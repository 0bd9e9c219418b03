"""A plain second implementation, as a user might write it, in which one bug at a time can be planted."""

import json
from fractions import Fraction
from functools import cache
from itertools import combinations, product

from exact_probe.testing.programs import Reply
from proofs_check.definitions.rows import Row
from proofs_check.definitions.simplex import maximize


class Solver:
    def __init__(self, instance, bug):
        self.bug = bug
        self.number = (lambda text: float(Fraction(text))) if bug == "sizes are floats" else Fraction
        self.inner, self.outer = instance["inner"], instance["outer"]
        if bug == "only the first constraint":
            self.inner, self.outer = self.inner[:1], self.outer[:1]
        elements = instance["elements"]
        self.ids = [e["id"] for e in elements]
        self.p, self.w = ({e["id"]: Fraction(e[key]) for e in elements} for key in "pw")
        self.due = {e["id"]: e.get("deadline", 99) + (bug == "deadlines count from 0") for e in elements}
        if bug == "weights pass through a double":
            self.w = {e: Fraction(float(w)) if w.denominator == 1 else w for e, w in self.w.items()}
        self.fits = cache(lambda side, ids: all(self.independent(c, ids) for c in getattr(self, side)))

    def independent(self, c, ids):
        named = next((c[key] for key in ("elements", "edges", "vectors", "slots") if key in c), self.ids)
        if self.bug == "unmentioned elements are forbidden" and not ids <= set(named):
            return False
        ids = [e for e in self.ids if e in ids and e in named]
        match c["kind"]:
            case "graphic":
                return self.is_forest([c["edges"][e] for e in ids])
            case "linear":
                prime = None if self.bug == "the prime is ignored" else c.get("prime")
                return has_full_rank([c["vectors"][e] for e in ids], prime)
            case "transversal" if self.bug == "slots are taken first come":
                taken = []
                for e in ids:
                    taken += [slot for slot in c["slots"][e] if slot not in taken][:1]
                return len(taken) == len(ids)
            case "transversal":
                return any(len(set(seats)) == len(ids) for seats in product(*(c["slots"][e] for e in ids)))
            case "explicit":
                return any(set(ids) <= set(one) for one in c["maximal_sets"])
        loads = [(sum(sizes.get(e, 0) for e in ids), most) for sizes, most in self.rows(c)]
        strict = self.bug == "a knapsack may not be full" and c["kind"] == "knapsack"
        return all(load < most if strict else load <= most for load, most in loads)

    def is_forest(self, edges):
        parts = {v: {v} for edge in edges for v in edge}
        for u, v in edges:
            if v in parts[u] and not (u == v and self.bug == "a loop is a forest"):
                return False
            parts |= dict.fromkeys(parts[u] | parts[v], parts[u] | parts[v])
        return True

    def rows(self, c):
        match c["kind"]:
            case "uniform":
                rank = c["rank"] or (99 if self.bug == "rank 0 means no limit" else 0)
                return [(dict.fromkeys(c.get("elements", self.ids), 1), rank)]
            case "partition" | "laminar":
                return [(dict.fromkeys(one["elements"], 1), one["capacity"]) for one in c["sets"]]
            case "matching":
                own = {} if self.bug == "a vertex's own capacity is ignored" else c.get("capacities", {})
                stars = {
                    v: {e: 1 for e in c["edges"] if v in c["edges"][e]}
                    for uv in c["edges"].values()
                    for v in uv
                }
                return [(star, own.get(v, c.get("capacity", 1))) for v, star in stars.items()]
            case "knapsack" | "packing":
                return [
                    ({e: self.number(size) for e, size in row["sizes"].items()}, self.number(row["capacity"]))
                    for row in c.get("rows", [c])
                ]
            case "tree_flow":
                return [(self.flow_over(c, link), Fraction(link["capacity"])) for link in c["tree"]]
        return self.rank_rows(c)

    def flow_over(self, c, link):
        others = [other["edge"] for other in c["tree"] if other is not link]
        crossing = (e for e, demand in c["demands"].items() if self.is_forest([*others, demand["ends"]]))
        return {
            e: 1 if self.bug == "every demand is 1" else Fraction(c["demands"][e]["size"]) for e in crossing
        }

    def rank_rows(self, c):
        rank = {frozenset(): 0}
        for size in range(1, len(self.ids) + 1):
            for ids in map(frozenset, combinations(self.ids, size)):
                rank[ids] = size if self.independent(c, ids) else max(rank[ids - {e}] for e in ids)
        return [(dict.fromkeys(ids, 1), most) for ids, most in rank.items() if most < len(ids)]

    def allowed(self, e, probed, chosen):
        counted = chosen if self.bug == "failed probes are free" else probed
        return e not in probed and self.fits("outer", counted | {e}) and self.fits("inner", chosen | {e})

    def optimal(self):
        @cache
        def best(probed, chosen):
            values = [
                self.p[e] * (self.w[e] + best(probed | {e}, chosen | {e}))
                + (1 - self.p[e]) * best(probed | {e}, chosen)
                for e in self.ids
                if len(probed) < self.due[e] and self.allowed(e, probed, chosen)
            ]
            return max(values, default=0)

        return best(frozenset(), frozenset())

    def nonadaptive(self):
        assert self.bug == "orders are as good as trees"
        return self.optimal()

    def greedy(self):
        key = {
            "ties go by id": lambda e: (-self.p[e], e),
            "ties go to the last": lambda e: (-self.p[e], -self.ids.index(e)),
            "greedy sorts by w·p": lambda e: -self.p[e] * self.w[e],
            "greedy sorts floats": lambda e: -float(self.p[e]),
        }.get(self.bug, lambda e: -self.p[e])

        def value(order, probed, chosen, time):
            if not order:
                return 0
            e, rest = order[0], order[1:]
            real = time <= self.due[e]
            chain = all(n <= due for n, due in enumerate(sorted(self.due[f] for f in probed | {e}), 1))
            if not (chain and self.allowed(e, probed, chosen)) or (
                not real and self.bug == "nothing is simulated"
            ):
                return value(rest, probed, chosen, time)
            time += real or self.bug == "simulation takes time"
            gain = self.w[e] * (real or self.bug == "simulation earns")
            active, inactive = (value(rest, probed | {e}, kept, time) for kept in (chosen | {e}, chosen))
            return self.p[e] * (gain + active) + (1 - self.p[e]) * inactive

        return value(sorted(self.ids, key=key), frozenset(), frozenset(), 1)

    def lp(self):
        rows_of = self.rank_rows if self.bug == "the LP has rank rows" else self.rows
        scale = dict.fromkeys(self.ids, 1) if self.bug == "inner rows bind y" else self.p
        rows = [
            ({e: a * scale[e] for e, a in sizes.items()}, b) for c in self.inner for sizes, b in rows_of(c)
        ]
        rows += [row for c in self.outer for row in rows_of(c)]
        if self.bug != "the LP has no chain":
            rows += [({e: 1 for e in self.ids if self.due[e] <= t}, t) for t in set(self.due.values())]
        for e in self.ids:
            alone = self.allowed(e, frozenset(), frozenset()) or self.bug == "the LP keeps loops"
            rows.append(({e: 1}, int(alone)))
        exact = [Row({e: Fraction(a) for e, a in sizes.items()}, Fraction(b)) for sizes, b in rows]
        return maximize({e: self.w[e] * self.p[e] for e in self.ids}, exact)[0]


def has_full_rank(vectors, prime):
    if not vectors:
        return True
    first = [a % prime if prime else a for a in vectors[0]]
    pivot = next((n for n, a in enumerate(first) if a), None)
    if pivot is None:
        return False
    rest = [[a * first[pivot] - b * v[pivot] for a, b in zip(v, first, strict=True)] for v in vectors[1:]]
    return has_full_rank(rest, prime)


def program(quantities, bug=None):
    """Returns the solver as a program for `conform`."""

    def run(given):
        solver = Solver(json.loads(given), bug)
        return Reply(
            json.dumps({name: {"value": str(getattr(solver, name)())} for name in quantities}).encode()
        )

    return run
