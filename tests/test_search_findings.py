"""The findings in docs/search.md, recomputed from their witnesses by the plain definitions."""

import re
import runpy
from fractions import Fraction
from itertools import combinations

import pytest

import exact_probe as ep
from proofs_check import definitions as plain
from proofs_check.definitions.schemes import is_safe
from proofs_check.definitions.simplex import maximize
from proofs_check.definitions.systems import maximal_sets, subsets
from tests.support import EXAMPLES, ROOT

PAGE = (ROOT / "docs" / "search.md").read_text("utf-8")
SAFE = runpy.run_path(str(EXAMPLES / "search" / "safe_orders.py"))


def quoted(name):
    """Returns the witness, and the fractions in its row of a table."""
    [row] = [line for line in PAGE.splitlines() if line.startswith("|") and f"/{name}.json" in line]
    fractions = [Fraction(text) for text in re.findall(r"\*\*([\d/]+)\*\*", row)]
    return ep.load(EXAMPLES / "search" / f"{name}.json"), fractions


@pytest.mark.parametrize("name", ["gap-matroids", "gap-matchings", "gap-patience"])
def test_adaptivity_gaps(name):
    instance, fractions = quoted(name)
    assert fractions == [plain.optimal(instance) / plain.nonadaptive(instance)]
    [inner], [outer] = instance.inner, instance.outer
    if name == "gap-matroids":
        assert plain.is_matroid(instance.inner) and plain.is_matroid(instance.outer)
    else:
        assert inner.kind == outer.kind == "matching"
    if name == "gap-patience":
        assert (inner.edges, inner.capacity, inner.capacities) == (outer.edges, 1, {})


@pytest.mark.parametrize("name", ["deadlines-matroids", "deadlines-matching"])
def test_algorithm_5_1(name):
    instance, fractions = quoted(name)
    k_in, k_out = (plain.exact_k(side) if side else 0 for side in (instance.inner, instance.outer))
    assert instance.has_deadlines and {e.w for e in instance.elements} == {1}
    ratio = plain.greedy(instance) / plain.optimal(instance)
    assert fractions == [k_in, k_out, ratio, 1 / (2 * (k_in + k_out + 1))]


def test_small_systems_are_all_listed_and_keep_the_bound():
    # The numbers of antichain covers of an unlabelled set (OEIS A006602).
    assert [len(list(SAFE["systems"](n))) for n in (2, 3, 4)] == [2, 5, 20]
    assert SAFE["worst"](3)[1] < 1


def test_the_largest_loss_found_on_a_small_system():
    instance, fractions = quoted("safe-orders")
    system, k = instance.inner, plain.exact_k(instance.inner)
    x = SAFE["at_boundary"](system, {e.id: e.p for e in instance.elements})
    assert all(row.load(x) <= row.bound for row in plain.rank_rows(system)) and max(x.values()) <= 1
    c = best_over_all_orders(system, {e: x[e] / (2 * k) for e in x})
    assert fractions == [k, 2 * (1 - c)]


def safe_after(system, chances, before, e):
    return plain.safe_chance(system, [(1, [*sorted(before), e])], chances, e)


def best_over_all_orders(system, chances):
    """Solves the LP over mixtures. An order is a path through the subsets, and a mixture a unit flow."""
    ids = frozenset(chances)
    arcs = [(before, e) for before in subsets(sorted(ids)) for e in sorted(ids - before)]
    rows = []
    for node in subsets(sorted(ids)):
        if node != ids:
            leaving = {(node, e): Fraction(1) for e in sorted(ids - node)}
            rows.append((leaving | {(node - {e}, e): Fraction(-1) for e in sorted(node)}, Fraction(not node)))
    for e in sorted(ids):
        safe = {arc: -safe_after(system, chances, *arc) for arc in arcs if arc[1] == e}
        rows.append((safe | {"c": Fraction(1)}, Fraction(0)))
    return maximize({"c": Fraction(1)} | dict.fromkeys(arcs, Fraction(0)), rows)[0]


# The steps of the proof that large 2-systems fail, each on a member that can be enumerated.


def test_two_per_block_is_a_2_system_that_holds_the_point():
    system = SAFE["two_per_block"](3)
    assert all(system.is_independent(e for e in system.ground if e[-1] == half) for half in "ab")
    # The two steps of the proof, on subsets that meet all seven blocks or few, and fill some of them.
    for met, filled in ((7, 1), (7, 3), (6, 2), (5, 4), (3, 3)):
        subset = [f"{i}a" for i in range(1, met + 1)] + [f"{i}b" for i in range(1, filled + 1)]
        sizes = [len(one) for one in maximal_sets(system, subset)]
        assert max(sizes) <= met + 1 <= 2 * min(sizes)


def test_three_of_four_on_a_line_make_an_element_unsafe():
    system = SAFE["two_per_block"](4)
    for j in range(1, 16):
        lines = {frozenset((i, i ^ j)) for i in range(1, 16) if i != j}
        assert len(lines) == 7 and len(frozenset.union(*lines)) == 14
        for line in lines:
            for three in combinations([f"{i}{half}" for i in line for half in "ab"], 3):
                assert not is_safe(system, [*three, f"{j}a"], frozenset(three), f"{j}a")


def test_the_bound_on_late_elements():
    system, q = SAFE["two_per_block"](3), Fraction(1, 4)
    chances, three_of_four = dict.fromkeys(system.ground, q), 4 * q**3 - 3 * q**4
    # Blocks 4 to 7 make two whole lines through block 1.
    before = [f"{i}{half}" for i in range(4, 8) for half in "ab"]
    assert safe_after(system, chances, before, "1a") == (1 - three_of_four) ** 2


def test_the_bound_falls_below_one_minus_kb():
    b = Fraction(1, 16)
    assert SAFE["best_c_at_most"](16, b) < Fraction(815, 1000) < 1 - 2 * b
