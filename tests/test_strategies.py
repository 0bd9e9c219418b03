"""The public strategies: what they draw, and what they shrink to."""

import pytest
from hypothesis import Phase, find, given, settings

import exact_probe as ep
from exact_probe.model.constraints import KINDS
from exact_probe.testing import strategies
from exact_probe.testing.strategies import auctions, constraints, instances

NAMED = [
    *(f"{kind}_matroids" for kind in KINDS if KINDS[kind].is_matroid),
    *("matchings", "knapsacks", "packings", "tree_flows", "explicit_systems"),
]


def smallest(strategy, wanted):
    return find(strategy, wanted, settings=settings(max_examples=1000, phases=[Phase.generate, Phase.shrink]))


@pytest.mark.parametrize(("kind", "name"), [*zip(KINDS, NAMED, strict=True)])
def test_each_kind_is_valid_and_often_binds(kind, name):
    bound = []

    @given(getattr(strategies, name)([1, "x", "y", "z", 5]))
    def check(constraint):
        instance = ep.Instance([ep.Element(e, 1) for e in [1, "x", "y", "z", 5]], [constraint])
        assert constraint.kind == kind and ep.Instance.from_json(instance.to_json()) == instance
        bound.append(0 < instance.inner.rank() < 5)

    check()
    assert sum(bound) > len(bound) / 3


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_shrinks_to_two_plain_elements(kind):
    case = smallest(instances(inner=[kind], outer=[]), lambda case: 0 < case.inner.rank() < len(case.ids))
    assert case.elements == (ep.Element("a", 1), ep.Element("b", 1))
    assert len(repr(case.inner[0])) < 160


@given(instances(inner=["matroid", "matching"], outer=[], min_elements=0, max_elements=3, unweighted=True))
def test_the_options_are_obeyed(instance):
    assert instance.inner[0].is_matroid and [each.kind for each in instance.inner][1:] == ["matching"]
    assert not instance.outer and not instance.has_deadlines
    assert len(instance.ids) <= 3 and all(e.w == 1 for e in instance.elements)


@given(instances(inner=["uniform", "matching"], outer=["patience", "knapsack"], max_elements=7, on_all=True))
def test_patience_is_on_the_simple_graph_of_a_plain_matching(instance):
    (seats, matching), (patience, knapsack) = instance.inner, instance.outer
    assert (matching.edges, matching.capacity, matching.capacities) == (patience.edges, 1, {})
    assert len(set(map(frozenset, matching.edges.values()))) == len(instance.ids)
    assert seats.elements is None and knapsack.elements == matching.elements == instance.ids


@given(strategies.hiring(seats=2, max_elements=4))
def test_seats_and_offers_count_all_candidates(instance):
    [seats], [offers] = instance.inner, instance.outer
    assert seats == ep.Uniform(2) and offers.elements is None and offers.rank >= 2 and len(instance.ids) <= 4


def test_awkward_cases_are_found_and_shrink():
    def awkward(case):
        loop = not all(case.outer.is_independent([e]) for e in case.ids)
        return loop and case.has_deadlines and {0, 1} <= {e.p for e in case.elements}

    case = smallest(instances(deadlines=True), awkward)
    assert len(case.ids) == 2 and not case.inner and len(case.outer) == 1


def test_an_auction_shrinks():
    case = smallest(auctions(offers=None), lambda case: len(case.buyers[-1].values) > 1)
    assert case.to_json()["buyers"] == [{"id": "a", "values": {"1": "1/2", "2": "1/2"}}]
    assert not case.feasible and not case.offers


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: instances(inner=["grafic"]), 'did you mean "graphic"'),
        (lambda: instances(min_elements=4, max_elements=3), "max_elements"),
        (lambda: constraints(["a", "a"]), "repeated"),
        (lambda: constraints(["a"], kinds=[]), "empty"),
        (lambda: instances(outer=["patience"]), 'inner "matching"'),
        (lambda: strategies.hiring(seats=-1), "seats"),
        (lambda: auctions(max_values=0), "max_values"),
    ],
)
def test_a_bad_option_is_refused_at_once(make, words):
    with pytest.raises(ep.InputError, match=words):
        make()
