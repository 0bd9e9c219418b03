"""Later papers: the best online contention resolution scheme of a matroid, and of a matching."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from flint import arb

import exact_probe as ep
from exact_probe import Element, Instance, Uniform
from exact_probe.applications import matching_market

from ..definitions.relaxations import inequalities
from ..definitions.rows import Row
from ..families import rank_one
from . import recomputed
from .findings import Finding, at_least, at_least_ball
from .hypotheses import inner_matching, inner_matroid
from .recomputed import Compared
from .statement import Case, Picks, Subject, some, statement

_LISTED_UP_TO = 8  # elements, of which a random order has 3^n histories


def _best_c(instance: Instance, arrival: str) -> Compared[Fraction]:
    result = ep.selectability(instance, arrival)
    yield recomputed.agrees("arrival", result.arrival, arrival)
    yield from recomputed.confirmed(instance, "selectability", result.to_json())
    return result.value


def _rows(instance: Instance) -> list[Row]:
    """Returns the inequalities of the inner side's natural polytope."""
    return inequalities(Instance([Element(e, 1) for e in instance.ids], instance.inner))


def _require_within(instance: Instance) -> None:
    p = {e.id: e.p for e in instance.elements}
    if any(row.load(p) > row.bound for row in _rows(instance)):
        raise ep.NotApplicable("p is outside the inner side's polytope")


def _on_the_boundary(hypothesis: Callable[[Instance], str | None], count: int) -> Picks:
    """Returns a pick of instances of at most five elements, with p scaled until an inequality is tight."""

    def picks(corpus: Sequence[Subject]) -> Iterator[Instance]:
        fitting = [e for e in corpus if isinstance(e, Instance) and len(e.ids) <= 5 and not hypothesis(e)]
        for each in some(count)(fitting):
            assert isinstance(each, Instance)
            rows = _rows(each)
            loops = {e for row in rows if not row.bound for e in row.sizes}
            p = {e.id: Fraction(0) if e.id in loops else e.p for e in each.elements}
            scale = min((row.bound / row.load(p) for row in rows if row.load(p)), default=Fraction(1))
            elements = [Element(e, scale * p[e]) for e in p]
            yield Instance(elements, each.inner, name=f"{each.name}, with p on the boundary")

    return picks


def _rank_one() -> Iterator[Case]:
    rare = Fraction(1, 100)
    lopsided = Instance([Element("a", 1 - rare), Element("b", rare)], [Uniform(1)], name="rank 1, lopsided")
    for instance, arrival, c in (
        (lopsided, "given", 1 / (2 - rare)),
        (rank_one(6), "random", 1 - Fraction(5, 6) ** 6),
    ):
        yield instance, _nearly_tight(instance, arrival, c)


def _nearly_tight(instance: Instance, arrival: str, c: Fraction) -> Iterator[Finding]:
    yield Finding("rank 1 has the c of its closed form", ep.selectability(instance, arrival).value == c)
    yield from matroid_selectability.check(instance)


def _one_less_inverse_e(one: arb) -> arb:
    return 1 - (-one).exp()


@statement(
    "matroid-selectability",
    "After Lee and Singla: for p in a matroid's polytope, c ≥ 1/2 in a given order and 1 − 1/e in a random "
    "one. Rank 1 comes near both.",
    "1/2; 1 − 1/e",
    needs=(inner_matroid,),
    up_to=_LISTED_UP_TO,
    witnesses=_rank_one,
    later=True,
    picks=_on_the_boundary(inner_matroid, 25),
)
def matroid_selectability(
    instance: Instance,
    *,
    given: Fraction = Fraction(1, 2),
    random: Callable[[arb], arb] = _one_less_inverse_e,
) -> Iterator[Finding]:
    _require_within(instance)
    yield at_least("c in the given order", (yield from _best_c(instance, "given")), given)
    yield at_least_ball("c in a random order", (yield from _best_c(instance, "random")), random, Fraction(1))


def _four_vertices() -> Iterator[Case]:
    rare = Fraction(1, 1000)
    rows = [
        *((u, v, (1 - rare) / 2) for u, v in ("12", "34", "23", "41")),
        ("1", "3", rare),
        ("2", "4", rare),
    ]
    instance = matching_market(rows, name="a 4-cycle, then its rare diagonals")
    yield instance, matching_selectability.check(instance)


@statement(
    "matching-selectability",
    "After MacRury, Ma and Grammel: for p within a graph's degree rows, c ≥ 0.344 in a given order and 0.474 "
    "in a random one.",
    "0.344; 0.474",
    needs=(inner_matching,),
    up_to=_LISTED_UP_TO,
    witnesses=_four_vertices,
    later=True,
    picks=_on_the_boundary(inner_matching, 15),
)
def matching_selectability(
    instance: Instance, *, given: Fraction = Fraction("0.344"), random: Fraction = Fraction("0.474")
) -> Iterator[Finding]:
    _require_within(instance)
    yield at_least("c in the given order", (yield from _best_c(instance, "given")), given)
    yield at_least("c in a random order", (yield from _best_c(instance, "random")), random)
