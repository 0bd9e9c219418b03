from fractions import Fraction
from itertools import combinations

import networkx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exact_probe as ep
from exact_probe.applications.markets.graphs import matching_market

STAR = [("a", "b", "1/2"), ("a", "c", "1/2"), ("a", "d", "1/2")]
PAIRS = list(combinations("abcd", 2))


@pytest.mark.parametrize("patience", [0, 1, 2, 3])
def test_a_star_succeeds_unless_every_date_fails(patience):
    for given_as in (patience, {"a": patience}):
        assert ep.optimal(matching_market(STAR, patience=given_as)).value == 1 - Fraction(1, 2) ** patience


def test_a_graph_gives_the_market_of_its_rows():
    graph = networkx.Graph()
    graph.add_edge(1, 2, p=0.1, weight=3, colour="red")
    graph.add_edge(2, 3, probability="1/3", deadline=5)
    graph.add_nodes_from([(2, {"patience": 1}), (3, {"deadline": 2}), "alone"])
    rows = [(1, 2, "1/10", 3), {"u": "2", "v": 3, "p": Fraction(1, 3), "deadline": 2}]
    expected = matching_market(rows, patience={1: 4, 2: 1, 3: 4})
    assert matching_market(graph, patience=4, deadlines={"alone": 1}).to_json() == expected.to_json()


def test_nodes_may_be_tuples_and_attributes_in_any_case():
    square = networkx.grid_2d_graph(2, 2)
    networkx.set_edge_attributes(square, 1, "P")
    networkx.set_edge_attributes(square, 5, "Weight")
    assert ep.optimal(matching_market(square)).value == 10
    square.nodes[0, 0]["Patience"] = 0
    market = matching_market(square, deadlines={(1, 1): 1})
    assert ep.optimal(market).value == 5 and market.element("(0, 1)-(1, 1)").deadline == 1


def test_a_match_expires_with_the_first_of_its_people():
    rows = [*STAR[:2], {"u": "a", "v": "d", "p": 1, "deadline": 2}, ("c", "d", 1)]
    market = matching_market(rows, deadlines={"a": 3, "b": 1})
    assert [e.deadline for e in market.elements] == [1, 3, 2, None]


@given(
    st.lists(st.integers(0, 3), min_size=6, max_size=6),
    st.dictionaries(st.sampled_from("abcd"), st.dictionaries(st.integers(0, 4), st.integers(0, 3))),
)
def test_nested_patience_allows_what_its_definition_does(distances, patience):
    far = dict(zip(PAIRS, distances, strict=True))
    rows = [{"u": u, "v": v, "p": 1, "distance": d} for (u, v), d in far.items()]
    outer = matching_market(rows, patience=patience).outer
    for dates in (some for size in range(7) for some in combinations(PAIRS, size)):
        allowed = all(
            sum(person in date and far[date] >= distance for date in dates) <= most
            for person, limits in patience.items()
            for distance, most in limits.items()
        )
        assert outer.is_independent([f"{u}-{v}" for u, v in dates]) == allowed


def test_nested_patience_is_one_laminar_constraint_a_person():
    rows = [{"u": u, "v": v, "p": 1, "distance": n} for n, (u, v) in enumerate(PAIRS)]
    outer = matching_market(rows, patience={"a": {0: 2, 1: 1}, "b": 2, "c": 1, "d": 2}).outer
    assert [constraint.kind for constraint in outer] == ["laminar"] * 4
    assert all(sum(f"{u}-{v}" in constraint.elements for constraint in outer) == 2 for u, v in PAIRS)


def test_an_equal_repeat_counts_once_and_is_noted():
    with pytest.warns(UserWarning, match=r"matches\[3\].*repeats matches\[0\]"):
        assert matching_market([*STAR, ("b", "a", 0.5)]).ids == ("a-b", "a-c", "a-d")


@pytest.mark.parametrize(
    ("matches", "options", "message"),
    [
        ([*STAR, ("b", "a", "1/3")], {}, r"matches\[3\]: .* p is 1/3 here and 1/2 at matches\[0\]"),
        ([("a-b", "c", 1), ("a", "b-c", 1)], {}, 'gets the id "a-b-c"'),
        ([(1, "1", 1)], {}, "on both sides"),
        ([("a", "b")], {}, "found 2 values"),
        ([("a", "b", 80)], {}, r"matches\[0\]: p: 80 is not a chance"),
        ([{"u": "a", "v": "b", "p": 1, "w": 1, "weight": 2}], {}, "w is given twice"),
        (networkx.path_graph(2), {}, r'edge \("0", "1"\): the key "p" is missing'),
        (STAR, {"patience": {"e": 1}}, 'patience: unknown person "e"'),
        (STAR, {"patience": -1}, "patience: -1 is not a whole number"),
        (STAR, {"patience": {"a": {5: 1}}}, "no distance"),
        (STAR, {"deadlines": {"a": 0}}, "not a whole number from 1"),
        (networkx.Graph([(1, 2), ("1", 3)]), {}, "nodes: two people have the same label"),
        (None, {}, "expected a list"),
    ],
)
def test_refusals(matches, options, message):
    with pytest.raises(ep.InputError, match=message):
        matching_market(matches, **options)
