"""What each kind of constraint means, read from its file form."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

from flint import fmpq_mat, fmpz_mod_ctx, fmpz_mod_mat

from exact_probe.base.limits import check
from exact_probe.base.rationals import rational, to_fmpq
from exact_probe.base.validation import Json

from .kinds import Kind
from .rows import Row, count_row, sized_row


class Uniform(Kind):
    kind, is_matroid = "uniform", True

    def __init__(self, data: Json) -> None:
        self.ids, self.most = data.get("elements"), int(rational(data["rank"]))

    def is_independent(self, ids: frozenset[str]) -> bool:
        return len(ids) <= self.most

    def rows_on(self, ground: Iterable[str]) -> list[Row]:
        return [count_row(self.scope(ground), self.most)]


class Laminar(Kind):
    kind, is_matroid = "laminar", True

    def __init__(self, data: Json) -> None:
        self.rows = [count_row(one["elements"], one["capacity"]) for one in data["sets"]]
        self.ids = dict.fromkeys(e for row in self.rows for e in row.sizes)


class Partition(Laminar):
    kind = "partition"


class Graphic(Kind):
    kind, is_matroid = "graphic", True

    def __init__(self, data: Json) -> None:
        self.ids = self.edges = data["edges"]

    def is_independent(self, ids: frozenset[str]) -> bool:
        """Each edge must join two different trees."""
        tree_of: dict[str, list[str]] = {}
        for u, v in map(self.edges.get, ids):
            small, large = sorted((tree_of.setdefault(u, [u]), tree_of.setdefault(v, [v])), key=len)
            if small is large:
                return False
            large += small
            tree_of.update(dict.fromkeys(small, large))
        return True


class Linear(Kind):
    kind, is_matroid = "linear", True

    def __init__(self, data: Json) -> None:
        self.ids = self.vectors = {e: [to_fmpq(rational(x)) for x in v] for e, v in data["vectors"].items()}
        self.field = fmpz_mod_ctx(int(rational(data["prime"]))) if "prime" in data else None

    def is_independent(self, ids: frozenset[str]) -> bool:
        rows = [self.vectors[e] for e in ids]
        if not rows or len(rows) > len(rows[0]):
            return not rows
        if self.field is None:
            return fmpq_mat(rows).rank() == len(rows)
        return bool(fmpz_mod_mat([[x.p for x in row] for row in rows], self.field).rank() == len(rows))


class Transversal(Kind):
    kind, is_matroid = "transversal", True

    def __init__(self, data: Json) -> None:
        self.ids = self.slots = data["slots"]

    def is_independent(self, ids: frozenset[str]) -> bool:
        """Each element in turn must find a chain of moves that ends in a free slot."""
        holder: dict[str, str] = {}
        return all(self._seat(e, holder) for e in ids)

    def _seat(self, e: str, holder: dict[str, str]) -> bool:
        tried: set[str] = set()
        displaced: list[tuple[str, dict[str, str]]] = [(e, {})]
        for f, moves in displaced:
            check()
            for slot in set(self.slots[f]) - tried:
                if slot not in holder:
                    holder |= moves | {slot: f}
                    return True
                tried.add(slot)
                displaced.append((holder[slot], moves | {slot: f}))
        return False


class Matching(Kind):
    kind = "matching"

    def __init__(self, data: Json) -> None:
        self.ids, stars = data["edges"], defaultdict(list)
        for e, ends in data["edges"].items():
            for vertex in ends:
                stars[vertex].append(e)
        own, common = data.get("capacities", {}), data.get("capacity", 1)
        self.rows = [count_row(star, own.get(vertex, common)) for vertex, star in stars.items()]


class Knapsack(Kind):
    kind = "knapsack"

    def __init__(self, data: Json) -> None:
        self.ids, self.rows = data["sizes"], [sized_row(data["sizes"], data["capacity"])]


class Packing(Kind):
    kind = "packing"

    def __init__(self, data: Json) -> None:
        self.rows = [sized_row(row["sizes"], row["capacity"]) for row in data["rows"]]
        self.ids = dict.fromkeys(e for row in self.rows for e in row.sizes)


class TreeFlow(Kind):
    kind = "tree_flow"

    def __init__(self, data: Json) -> None:
        """A demand uses an edge if, without that edge, the tree parts the demand's ends."""
        demands, around = data["demands"], defaultdict(set)
        for u, v in (link["edge"] for link in data["tree"]):
            around[u].add(v)
            around[v].add(u)
        self.ids, self.rows = demands, []
        for link in data["tree"]:
            check()
            near, far = link["edge"]
            side: set[str] = set()
            reached = {near}
            while reached:
                side |= reached
                reached = {v for u in reached for v in around[u]} - side - {far}
            parted = {
                e: one["size"] for e, one in demands.items() if sum(v in side for v in one["ends"]) == 1
            }
            self.rows.append(sized_row(parted, link["capacity"]))


class Explicit(Kind):
    kind = "explicit"

    def __init__(self, data: Json) -> None:
        self.ids, self.sets = data.get("elements"), [set(one) for one in data["maximal_sets"]]

    def is_independent(self, ids: frozenset[str]) -> bool:
        return any(ids <= one for one in self.sets)
