"""Building instances in Python, users' own constraints, and the promised names."""

import pickle
from decimal import Decimal
from fractions import Fraction

import pytest

import exact_probe as ep
from tests.support import EXAMPLES

ABC = [ep.Element(e, "1/2") for e in "abc"]


@pytest.mark.parametrize("tenth", [0.1, "0.1", "1/10", "10%", "1e-1", "0,1", Decimal("0.1"), Fraction(1, 10)])
def test_every_spelling_of_a_number_is_exact(tenth):
    assert ep.Element("a", tenth).p == Fraction(1, 10)


def test_a_number_and_its_text_are_one_label():
    instance = ep.Instance([ep.Element(1, 1), ep.Element("2", 1)], [ep.Uniform(1, ["1", 2])])
    assert instance.inner.rank([1, "2"]) == 1
    with pytest.raises(ep.InputError, match="repeated"):
        ep.Knapsack({1: 1, "1": 2}, 3)


@pytest.mark.parametrize(
    ("constraint", "cause"),
    [
        (ep.Custom(lambda ids: len(ids) == 1), "the empty set"),
        (ep.Custom(lambda ids: len(ids) != 1), "not downward closed"),
        (ep.Custom(lambda ids: "b" not in ids or len(ids) == 1, is_matroid=True), 'added to {"b"}'),
        (ep.Custom(lambda ids: True, ["a", "z"]), 'unknown element "z"'),
    ],
)
def test_a_broken_promise_of_an_own_constraint_is_refused(constraint, cause):
    with pytest.raises(ep.InputError, match=cause):
        ep.Instance(ABC, [constraint])


def test_an_own_constraint_sees_only_the_elements_that_it_names():
    class OneOfTwo(ep.Constraint):
        elements = ("a", "b")

        def is_independent(self, ids):
            return len(ids) <= 1

    instance = ep.Instance(ABC, [OneOfTwo()])
    assert ep.optimal(instance).value == Fraction(3, 4) + Fraction(1, 2)
    with pytest.raises(ep.InputError, match="no file form"):
        instance.to_json()


def test_a_tree_can_be_walked_and_asked():
    tree = ep.optimal(ep.load(EXAMPLES / "hiring.json")).policy
    assert list(tree.paths()) == [{"bo": True}, {"bo": False, "ana": True}, {"bo": False, "ana": False}]
    with pytest.raises(ep.InputError, match='probes "bo" before it probes "cy"'):
        tree.next_probe({"cy": True})


def test_instances_and_results_can_go_to_another_process():
    instance = ep.load(EXAMPLES / "kidney.json")
    report = ep.solve(instance)
    assert pickle.loads(pickle.dumps(instance)) == instance
    assert pickle.loads(pickle.dumps(report)).to_json() == report.to_json()


def test_a_result_of_any_length_can_be_shown():
    report = ep.solve(ep.Instance([ep.Element("a", "1e-9000")]))
    assert len(repr(report)) < 2000
    assert ep.fraction_text(report["optimal"].value) == "1/1" + "0" * 9000


def test_a_wrong_argument_is_named():
    with pytest.raises(ep.InputError, match="instance: expected Instance, found str"):
        ep.optimal("hiring.json")
    with pytest.raises(ep.NotApplicable, match="deadlines"):
        ep.rounding(ep.Instance([ep.Element("a", 1, deadline=1)]))


@pytest.mark.parametrize(
    ("inner", "outer", "b"),
    [
        ([], [], 1),
        ([ep.Uniform(1)], [], "1/2"),
        ([ep.Uniform(1, ["a"]), ep.Uniform(1, ["b"])], [ep.Uniform(2)], "1/4"),
        ([ep.Matching({"a": (1, 2)})], [ep.Knapsack({"a": 1}, 1)], "1/8"),
        ([], [ep.Packing([({"a": 1}, 1), ({"a": 1, "b": 1}, 1)])], "1/8"),
        ([ep.TreeFlow([((1, 2), 1)], {"a": ((1, 2), 1)})], [], "1/60"),
    ],
)
def test_the_default_b(inner, outer, b):
    assert ep.rounding_plan(ep.Instance(ABC, inner, outer)).b == Fraction(b)
