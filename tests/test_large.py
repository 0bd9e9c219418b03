"""Inputs beyond the definitions' reach, against closed forms, other solvers and the stored answers."""

import json
import random
from fractions import Fraction
from itertools import combinations

import networkx as nx
import pytest

import exact_probe as ep
from exact_probe.applications import read_preflib
from tests.support import ROOT, SHARED, needs_shared

BENCH = ROOT / "benchmarks" / "instances"
ANSWERS = json.loads((BENCH / "answers.json").read_text())


def elements(rng, count):
    return [ep.Element(e, Fraction(rng.randint(5, 95), 100), rng.randint(1, 20)) for e in range(count)]


def graph(seed, vertices, edges):
    return ep.Graphic(dict(enumerate(nx.gnm_random_graph(vertices, edges, seed=seed).edges)))


@pytest.mark.parametrize(
    "name", ["complete-8", "hiring-16", "hiring-20", "knapsacks-16", "sparse-20", "sparse-28"]
)
def test_benchmark_answers(name):
    instance = ep.load(BENCH / f"{name}.json")
    best = ep.optimal(instance)
    assert best.value == ep.evaluate(instance, best.policy).value == Fraction(ANSWERS[name]["optimal"])
    assert ep.lp(instance).value == Fraction(ANSWERS[name]["lp"])


@needs_shared
@pytest.mark.parametrize("number", [11, 26, 32, 35, 41])
def test_public_pools(number):
    pool = read_preflib(SHARED / "data" / "kidney" / f"00036-{number:08}.wmd", patience=2)
    report = ep.solve(pool, time_limit=None)
    for name, expected in ANSWERS[f"pool-{number}"].items():
        assert report[name].value == Fraction(expected)
    assert report["rounding"].value >= report["lp"].value / 16


@needs_shared
def test_the_plans_and_the_lp_of_808_swaps():
    pool = read_preflib(SHARED / "data" / "kidney" / "00036-00000127.wmd", patience=2)
    assert ep.lp(pool).value == Fraction(ANSWERS["pool-127"]["lp"])
    assert ep.rounding_plan(pool).guarantee >= Fraction(1, 16)
    assert len(ep.greedy_plan(pool).policy.order) == 808


@needs_shared
def test_an_lp_of_2000_elements():
    assert ep.lp(ep.load(SHARED / "bench" / "lp-2000.json")).value == Fraction(ANSWERS["lp-2000"]["lp"])


def test_a_graphic_lp_of_60_edges_is_the_heaviest_forest():
    rng, forest = random.Random(1), graph(1, 20, 60)
    instance = ep.Instance(elements(rng, 60), outer=[forest])
    weighted = nx.Graph((*forest.edges[e.id], {"weight": e.p * e.w}) for e in instance.elements)
    heaviest = sum(data["weight"] for *_, data in nx.maximum_spanning_edges(weighted))
    assert ep.lp(instance).value == ep.optimal(instance).value == heaviest


@pytest.mark.parametrize("seed", range(3))
def test_three_ways_to_give_one_matroid_agree(seed):
    rng, forest = random.Random(seed), graph(seed, 12, 30)
    vectors = {e: [int(str(v) in ends) for v in range(12)] for e, ends in forest.edges.items()}
    forms = [forest, ep.Linear(vectors, prime=2), ep.Custom(forest.is_independent, is_matroid=True)]
    people, outer = elements(rng, 30), [graph(seed + 9, 18, 30)]
    # On matroids greedy prices exactly, so column generation is a second solver.
    expected = ep.lp(ep.Instance(people, [forest], outer), "approximate").value
    assert [ep.lp(ep.Instance(people, [form], outer)).value for form in forms] == [expected] * 3


def test_rounding_is_planned_on_a_graph_of_60_edges():
    instance = ep.Instance(elements(random.Random(2), 60), [graph(2, 20, 60)], [ep.Uniform(30)])
    assert ep.rounding_plan(instance).guarantee >= Fraction(1, 8)


@pytest.mark.parametrize(
    ("inner", "outer", "ratio"),
    [
        ("partition", "partition", 8),
        ("knapsack", "knapsack", 16),
        ("matching", "knapsack", 16),
        ("uniform", "packing", 20),
    ],
)
def test_rounding_is_planned_on_600_elements(inner, outer, ratio):
    rng = random.Random(3)

    def row():
        return {e: Fraction(rng.randint(1, 10**6), 10**6) for e in range(600)}, 50

    kinds = {
        "uniform": lambda: ep.Uniform(60),
        "partition": lambda: ep.Partition(
            (range(n, 600, k), 3) for k in [rng.randint(20, 40)] for n in range(k)
        ),
        "matching": lambda: ep.Matching(graph(3, 150, 600).edges),
        "knapsack": lambda: ep.Knapsack(*row()),
        "packing": lambda: ep.Packing([row(), row()]),
    }
    instance = ep.Instance(elements(rng, 600), [kinds[inner]()], [kinds[outer]()])
    assert ep.rounding_plan(instance).guarantee >= Fraction(1, ratio)


@pytest.mark.parametrize("side", ["inner", "outer"])
@pytest.mark.parametrize("path_by_path", [True, False])
def test_the_appendix_graph_in_either_order(side, path_by_path):
    n, half = 40, Fraction(1, 2)
    halves = [(i, hub) for i in range(n) for hub in "uv"]
    halves.sort(key=lambda edge: 0 if path_by_path else edge[1])
    edges = {f"{hub}{i}": (i, hub) for i, hub in halves} | {"g": ("u", "v")}
    instance = ep.Instance([ep.Element(e, 1) for e in edges], **{side: [ep.Graphic(edges)]})
    policy = ep.OrderPolicy(list(edges), {e: half / 2 for e in edges if e != "g"})
    assert ep.evaluate(instance, policy).probed["g"] == (1 - half**2 / 4) ** n


def test_one_seat_and_5000_candidates():
    instance = ep.Instance([ep.Element(e, "1/2") for e in range(5000)], [ep.Uniform(1)])
    best = ep.optimal(instance)
    assert best.value == ep.greedy(instance).value == 1 - Fraction(1, 2**5000)
    assert len(best.policy.nodes) == 5000


def test_the_best_order_of_ten_elements_on_a_matroid_is_by_weight():
    instance = ep.Instance(elements(random.Random(4), 10), [graph(4, 6, 10)])
    by_weight = ep.OrderPolicy(e.id for e in sorted(instance.elements, key=lambda e: -e.w))
    assert ep.nonadaptive(instance).value == ep.evaluate(instance, by_weight).value
    assert ep.adaptivity_gap(instance) == 1


@pytest.mark.parametrize(("capacity", "rank"), [(1, 4), (2, 9), (3, 13)])
def test_the_rank_of_a_large_matching(capacity, rank):
    edges = dict(enumerate(combinations(range(9), 2)))
    system = ep.Instance([ep.Element(e, 1) for e in edges], [ep.Matching(edges, capacity)]).inner
    assert system.rank() == rank


def test_a_long_chance_to_be_safe_is_rounded_down():
    count, chance = 200, Fraction(1, 2) * Fraction(1, 101)
    instance = ep.Instance([ep.Element(e, "1/101") for e in range(count)], [ep.Uniform(1)])
    last_is_safe = (1 - chance) ** (count - 1)
    c_in = ep.rounding_plan(instance, y=dict.fromkeys(range(count), 1)).c_in
    assert last_is_safe - Fraction(1, 10**30) < c_in <= last_is_safe
