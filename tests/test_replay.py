"""`replay` on functions whose exact value is known, and on functions that it must refuse."""

import copy
import itertools
import math
import os
import random
import re
import subprocess
import sys
from collections import Counter
from decimal import Decimal
from fractions import Fraction as F
from functools import partial

import numpy as np
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st
from hypothesis.control import current_build_context

import exact_probe as ep
from exact_probe.testing import ForbiddenProbe, NotRepeatable, ReplayError, assert_ratio, replay
from exact_probe.testing.strategies import instances

from .support import ROOT

COINS = ep.Instance([ep.Element(e, "1/2") for e in "abc"], inner=[ep.Uniform(1)])


@pytest.fixture(scope="module")
def page():
    """The functions of the manual's page, from its very text."""
    names = {}
    for block in re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "testing.md").read_text("utf-8"), re.S):
        exec(block, names)
    return names


def law(draw, outcomes):
    """Returns the chance that `draw(rng)` is each of `outcomes`."""
    marks = ep.Instance([ep.Element(n, 1) for n in range(len(outcomes))])
    return list(replay(marks, lambda prober, rng: prober.probe(outcomes.index(draw(rng)))).probed.values())


def chance(event):
    """Returns the chance of an event of as many uniform draws as it has arguments."""
    return law(lambda rng: event(*(rng.random() for _ in range(event.__code__.co_argcount))), [True, False])[
        0
    ]


@given(instances())
def test_greedy_equals_the_fast_evaluator(page, instance):
    assert replay(instance, page["greedy"]) == ep.evaluate(instance, ep.greedy_plan(instance).policy)


@given(instances(max_elements=4), st.sampled_from([None, 1]), st.sampled_from(["standard", "mixture"]))
@example(
    ep.Instance(COINS.elements, outer=[ep.Packing([({"a": 2, "b": 2, "c": 1}, 3), ({"b": 1, "c": 2}, 2)])]),
    1,
    "standard",
)
def test_algorithm_3_1_equals_the_fast_evaluator(page, instance, b, scheme):
    policy = ep.rounding_plan(instance, b=b, scheme=scheme).policy
    assert replay(instance, partial(page["rounding"], policy)) == ep.evaluate(instance, policy)


@given(instances(deadlines=True))
def test_algorithm_5_1_equals_the_fast_evaluator(page, instance):
    policy = ep.DeadlineOrderPolicy(ep.greedy_plan(instance).policy.order)
    assert replay(instance, page["greedy_with_deadlines"]) == ep.evaluate(instance, policy)


def test_the_manuals_regression_check_passes(page):
    page["test_greedy_keeps_half"]()


@pytest.mark.parametrize(
    ("event", "expected"),
    [
        (lambda u: u < 0.1, F(1, 10)),
        (lambda u: F(1, 3) >= u, F(1, 3)),
        (lambda u: Decimal("0.25") < u, F(3, 4)),
        (lambda u: u < 0.5 and u < 0.25, F(1, 4)),
        (lambda u: 0.2 < u <= 0.7, F(1, 2)),
        (lambda u: u < 0 or u > 1 or u == 0.5 or u != u, 0),
        (lambda u: -math.inf < u < math.inf and u <= u and u < u + 1, 1),
        (lambda u: u * 6 < 2, F(1, 3)),
        (lambda u: 1 - u < 0.3, F(3, 10)),
        (lambda u: u < 1 - 2 * u, F(1, 3)),
        (lambda u: abs(u - 0.5) / 2 < 0.1, F(2, 5)),
        (lambda u: int(u * 2.5) == 2, F(1, 5)),
        (lambda u: int(3 * u - 2) == 0, F(2, 3)),
        (lambda u: math.ceil(4 * u) == 1 and u // 0.1 == 2, F(1, 20)),
        (lambda u: (u < 0.5) == (copy.deepcopy(u) < 0.5), 1),
        (lambda u, v: u < v, F(1, 2)),
        (lambda u, v: u < v and u < 0.5, F(3, 8)),
        (lambda u, v: u < 0.5 and u < v, F(3, 8)),
        (lambda u, v: u < v and 1 - u < 1 - v, 0),
        (lambda u, v: u < 1 - v and u < 0.5, F(3, 8)),
        (lambda u, v: 2 * u < v, F(1, 4)),
        (lambda u, v: u + 0.5 < v and v < 0.75, F(1, 32)),
        (lambda u, v, w: u < v and u < w, F(1, 3)),
        (lambda u, v, w: max(u, v, w) < 0.5, F(1, 8)),
        (lambda u, v, w: u < v and 2 * v < w, F(1, 24)),
        (lambda u, v, w: sorted([u, v, w])[1] < F(1, 3), F(7, 27)),
        (lambda u, v, w, x: u < v and w < x and w < v, F(5, 24)),
    ],
)
def test_events_of_uniform_draws_have_their_volume(event, expected):
    assert chance(event) == expected


_TERMS = st.sampled_from([0, 1, 2, F(1, 3), F(2, 3)])


@given(st.lists(st.tuples(_TERMS, _TERMS), min_size=2, max_size=5), st.tuples(*[st.booleans()] * 3))
def test_any_comparisons_have_the_law_of_a_grid(pairs, mirrored):
    def outcome(draws):
        return tuple(a < b for a, b in ([draws[x] if type(x) is int else x for x in pair] for pair in pairs))

    # Only each draw's third and their order matter, and these are uniform and independent.
    grid = Counter(
        outcome([F(4 * third + place, 12) for third, place in zip(thirds, order, strict=True)])
        for thirds in itertools.product(range(3), repeat=3)
        for order in itertools.permutations([1, 2, 3])
    )
    found = law(
        lambda rng: outcome([1 - rng.random() if flip else rng.random() for flip in mirrored]), list(grid)
    )
    assert found == [F(count, 27 * 6) for count in grid.values()]


def shuffled(rng):
    letters = list("abc")
    rng.shuffle(letters)
    return "".join(letters)


ORDERS = dict.fromkeys(map("".join, itertools.permutations("abc")), 1)


@pytest.mark.parametrize(
    ("draw", "odds"),
    [
        (shuffled, ORDERS),
        (lambda rng: "".join(sorted("abc", key=lambda e: rng.random())), ORDERS),
        (lambda rng: "".join(e for _, e in sorted((rng.random(), e) for e in "abc")), ORDERS),
        (lambda rng: "".join(rng.sample("abc", 3)), ORDERS),
        (lambda rng: tuple(rng.sample(range(4), 2)), dict.fromkeys(itertools.permutations(range(4), 2), 1)),
        (lambda rng: "".join(rng.sample("abc", 2, counts=[2, 1, 0])), {"aa": 1, "ab": 1, "ba": 1}),
        (lambda rng: rng.choice("aab"), {"a": 2, "b": 1}),
        (lambda rng: "".join(rng.choices("ab", k=2)), {"aa": 1, "ab": 1, "ba": 1, "bb": 1}),
        (lambda rng: "".join(rng.choices("abc", [0.1, 0, 0.2], k=2)), {"aa": 1, "ac": 2, "ca": 2, "cc": 4}),
        (lambda rng: rng.choices("abc", cum_weights=[0.1, 0.1, 0.3])[0], {"a": 1, "c": 2}),
        (lambda rng: rng.randrange(2), {0: 1, 1: 1}),
        (lambda rng: rng.randrange(1, 8, 3), {1: 1, 4: 1, 7: 1}),
        (lambda rng: rng.randrange(5, 1, -2), {5: 1, 3: 1}),
        (lambda rng: rng.randint(-1, 1), {-1: 1, 0: 1, 1: 1}),
        (lambda rng: rng.getrandbits(2), {0: 1, 1: 1, 2: 1, 3: 1}),
        (lambda rng: rng.uniform(5, 1) < 2, {True: 1, False: 3}),
    ],
)
def test_each_method_has_its_law(draw, odds):
    assert law(draw, list(odds)) == [F(share, sum(odds.values())) for share in odds.values()]


@pytest.mark.parametrize(
    "misuse",
    [
        lambda rng: rng.choice([]),
        lambda rng: rng.randrange(0),
        lambda rng: rng.randrange(3, step=2),
        lambda rng: rng.sample("ab", 3),
        lambda rng: rng.sample({1, 2}, 1),
        lambda rng: rng.sample("ab", 1, counts=[1]),
        lambda rng: rng.choices("ab", [0, 0]),
        lambda rng: rng.choices("ab", [1, 1], cum_weights=[1, 2]),
    ],
)
def test_misuse_raises_what_python_raises(misuse):
    with pytest.raises((IndexError, TypeError, ValueError)) as theirs:
        misuse(random.Random(0))
    with pytest.raises(theirs.type):
        replay(COINS, lambda prober, rng: misuse(rng))


def swallowing(action):
    def algorithm(prober, rng):
        try:  # noqa: SIM105
            action(prober, rng)
        except:  # noqa: E722
            pass

    return algorithm


def rescaled(u, v):
    return u < v and 2 * u < v


@pytest.mark.parametrize(
    "inexact",
    [
        *(lambda p, rng, use=use: use(rng.random()) for use in (float, hash, bool, str, round, math.log)),
        lambda p, rng: rng.random() ** 2,
        lambda p, rng: 1 / rng.random(),
        lambda p, rng: rng.random() + rng.random(),
        lambda p, rng: rng.random() * rng.random(),
        lambda p, rng: rng.random() < math.nan,
        lambda p, rng: rescaled(rng.random(), rng.random()),
        lambda p, rng: rng.choices("ab", [rng.random(), 1]),
        lambda p, rng: rng.choices("ab", [-1, 2]),
        lambda p, rng: rng.gauss(),
        lambda p, rng: rng.seed(1),
        lambda p, rng: copy.deepcopy(rng),
        lambda p, rng: copy.deepcopy(p),
        lambda p, rng: p.probe("nobody"),
    ],
)
def test_what_cannot_be_exact_is_refused_even_if_caught(inexact):
    for algorithm in (inexact, swallowing(inexact)):
        with pytest.raises(ReplayError):
            replay(COINS, algorithm)


def test_a_forbidden_probe_shows_its_history_even_if_caught():
    def careless(prober, rng):
        if not prober.probe("a") and prober.probe("b"):
            prober.probe("c")

    for algorithm in (careless, swallowing(careless)):
        with pytest.raises(
            ForbiddenProbe, match=r'"c" .* after "a" inactive, "b" active: .* inner\[0\]'
        ) as bad:
            replay(COINS, algorithm)
        assert (bad.value.element, bad.value.history) == ("c", (("a", False), ("b", True)))


def test_a_branch_of_chance_zero_is_never_taken():
    def algorithm(prober, rng):
        assert prober.probe("a") and not prober.probe("b") and rng.random() < 1
        assert (prober.probed, prober.chosen) == (("a", "b"), ("a",))

    assert replay(ep.Instance([ep.Element("a", 1, 3), ep.Element("b", 0)]), algorithm).value == 3


def test_the_functions_own_error_tells_the_history():
    with pytest.raises(ZeroDivisionError) as raised:
        replay(COINS, lambda prober, rng: 1 / prober.probe("a"))
    assert raised.value.__notes__ == ['This happened after "a" inactive.']


def unrepeatable():
    calls, late, order, seen, kept, own = (
        itertools.count(),
        itertools.count(),
        list("abc"),
        [False],
        [],
        random.Random(),
    )

    def peeks(prober, rng):
        seen[0] = prober.probe("a") if not seen[0] else not prober.probe("b")

    def keeps_a_draw(prober, rng):
        kept.append(rng.random())
        return kept[0] < 0.5

    return [
        lambda prober, rng: prober.probe("ab"[next(calls) % 2]),
        lambda prober, rng: next(late) > 10 and prober.probe("a"),
        lambda prober, rng: rng.random() < F(1, 2 + next(calls)),
        lambda prober, rng: rng.shuffle(order) or prober.probe(order[0]),
        lambda prober, rng: random.random() < 1e-9 and prober.probe("a"),
        lambda prober, rng: rng.randrange(100) == 70 and random.random(),
        lambda prober, rng: own.random() < 1e-9 and prober.probe("a"),
        lambda prober, rng: os.urandom(4) == b"luck" and prober.probe("a"),
        lambda prober, rng: random.Random().random() < 1e-9 and prober.probe("a"),
        lambda prober, rng: random.Random(next(calls)).random() < 0.5 and prober.probe("a"),
        peeks,
        keeps_a_draw,
        swallowing(keeps_a_draw),
    ]


@pytest.mark.parametrize("index", range(len(unrepeatable())))
def test_a_function_that_is_not_repeatable_is_refused(index):
    with pytest.raises(NotRepeatable):
        replay(COINS, unrepeatable()[index])


def test_a_generator_seeded_in_each_call_is_repeatable():
    def algorithm(prober, rng):
        prober.probe(random.Random(rng.randrange(4)).choice("abc"))

    picks = Counter(random.Random(seed).choice("abc") for seed in range(4))
    assert replay(COINS, algorithm).probed == {e: F(picks[e], 4) for e in "abc"}


def test_numpys_numbers_compare_and_its_generator_is_noticed():
    numpy = pytest.importorskip("numpy")
    assert chance(lambda u: numpy.float64(0.3) > u * numpy.int64(2)) == F(3, 20)
    with pytest.raises(NotRepeatable, match="numpy"):
        replay(COINS, lambda prober, rng, draw=numpy.random.random: draw() < 1e-9)


def test_a_function_that_never_runs_is_refused():
    with pytest.raises(ReplayError, match="generator"):
        replay(COINS, lambda prober, rng: (prober.probe(e) for e in "a"))


@pytest.mark.parametrize(
    ("endless", "limits", "words"),
    [
        (lambda p, rng: all(rng.random() < 0.5 for _ in itertools.count()), {}, "max_draws"),
        (lambda p, rng: any(rng.random() < 0.5 for _ in itertools.count()), {}, "max_draws"),
        (lambda p, rng: rng.shuffle(list(range(30))), {}, "max_paths"),
        (lambda p, rng: rng.randrange(10**30), {}, "max_paths"),
        (lambda p, rng: rng.choices("ab", k=3), {"max_paths": 7}, "max_paths"),
        (lambda p, rng: all(True for _ in itertools.count()), {"time_limit": 0.01}, "time limit"),
    ],
)
def test_limits_end_a_function_without_bound(endless, limits, words):
    for algorithm in (endless, swallowing(endless)):
        with pytest.raises(ep.LimitReached, match=words):
            replay(COINS, algorithm, **limits)


def test_a_function_at_the_limits_has_its_value():
    assert replay(COINS, lambda p, rng: rng.choices("ab", k=3), max_paths=8, max_draws=3).value == 0


def test_a_loop_that_retries_a_forbidden_probe_is_ended():
    def stubborn(prober, rng):
        while True:
            swallowing(lambda prober, rng: prober.probe("a"))(prober, rng)

    with pytest.raises(ForbiddenProbe):
        replay(COINS, stubborn)


def test_a_failed_ratio_prints_the_shrunken_instance_as_a_file(page, tmp_path):
    @settings(phases=[Phase.generate, Phase.shrink])
    @given(instances(inner=[], outer=["uniform"]))
    def check(instance):
        assert_ratio(instance, page["greedy"], 1)

    with pytest.raises(AssertionError) as failed:
        check()
    (tmp_path / "case.json").write_text(str(failed.value).partition("The instance:")[2])
    case = ep.load(tmp_path / "case.json")
    assert len(case.ids) == 2 and ep.greedy(case).value < ep.optimal(case).value


def test_the_ratio_is_exact_against_either_benchmark():
    policy = ep.OrderPolicy(["a", "b", "c"])  # earns 7/8, the optimum; the LP is 1
    assert_ratio(COINS, policy, 1)
    assert_ratio(COINS, policy, "7/8", of="lp")
    with pytest.raises(AssertionError, match="its ratio is 7/8"):
        assert_ratio(COINS, policy, F(7, 8) + F(1, 10**30), of="lp")
    with pytest.raises(ForbiddenProbe) as raised:
        assert_ratio(COINS, lambda prober, rng: [prober.probe(e) for e in "ab"], 0)
    assert '"elements"' in raised.value.__notes__[0]


def test_replay_does_not_import_hypothesis():
    code = "import sys, exact_probe.testing; sys.exit('hypothesis' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_code_for_numpys_generator_has_its_exact_law():
    np = pytest.importorskip("numpy")
    orders = list(itertools.permutations(range(3)))
    assert law(lambda rng: tuple(rng.permutation(3)), orders) == [F(1, 6)] * 6
    assert law(lambda rng: tuple(np.argsort(rng.random(3))), orders) == [F(1, 6)] * 6
    assert law(lambda rng: rng.integers(3), [0, 1, 2]) == [F(1, 3)] * 3
    assert law(lambda rng: rng.integers(1, 2, size=2, endpoint=True).sum(), [2, 3, 4]) == [
        F(1, 4),
        F(1, 2),
        F(1, 4),
    ]
    assert law(lambda rng: rng.choice(a=["x", "y"], p=np.array([0.3, 0.7])), ["x", "y"]) == [
        F(3, 10),
        F(7, 10),
    ]
    assert law(lambda rng: rng.choice(3, p=np.ones(3) / 3), [0, 1, 2]) == [F(1, 3)] * 3
    # Without replacement, 0 comes second with chance 2 · 1/4 · (1/2)/(3/4).
    second = law(lambda rng: rng.choice(3, 2, replace=False, p=[0.5, 0.25, 0.25])[1], [0, 1, 2])
    assert second == [F(1, 3)] * 3
    assert law(lambda rng: (rng.random((1, 2)) < np.array([0.5, 0.1])).all(), [True, False])[0] == F(1, 20)
    assert law(lambda rng: (rng.random() < np.array([0.2, 0.6])).sum(), [2, 1, 0]) == [
        F(1, 5),
        F(2, 5),
        F(2, 5),
    ]
    assert law(lambda rng: (rng.uniform(low=1, high=[2, 3]) < 1.5).all(), [True, False])[0] == F(1, 8)
    assert law(lambda rng: rng.binomial(2, 0.1), [0, 1, 2]) == [F(81, 100), F(18, 100), F(1, 100)]

    def shuffled_rows(rng):
        rng.shuffle(rows := np.array([[0, 0], [1, 1]]))
        return rows.ravel().tolist()

    assert law(shuffled_rows, [[0, 0, 1, 1], [1, 1, 0, 0]]) == [F(1, 2)] * 2


def test_numpys_arrays_of_ids_and_elements_can_be_probed():
    def in_random_order(members):
        return lambda prober, rng: [prober.probe(e) for e in rng.permutation(members) if prober.can_probe(e)]

    numbered = ep.Instance([ep.Element(e, "1/2") for e in range(3)], inner=[ep.Uniform(1)])
    for instance, members in ((COINS, COINS.ids), (COINS, COINS.elements), (numbered, 3)):
        assert set(replay(instance, in_random_order(members)).chosen.values()) == {F(7, 24)}


@pytest.mark.parametrize(
    "use",
    [
        "rng.normal()",
        "rng.exponential(size=2)",
        "np.log(rng.random())",
        "np.exp(rng.random(2))",
        "rng.random(2).astype(float)",
    ],
)
def test_what_numpy_cannot_do_exactly_names_the_way_out(use):
    np = pytest.importorskip("numpy")
    with pytest.raises(ReplayError, match=r"cannot be exact.*use rng\.permutation"):
        replay(COINS, lambda prober, rng: eval(use, {"np": np, "rng": rng}))


def test_the_recipe_finds_a_heuristic_that_overlooks_long_shots(page):
    with pytest.raises(AssertionError, match="less than 19/20 of optimal"):
        page["test_top_candidates_keep_95_percent"]()


def test_assert_ratio_steers_hypothesis_however_often_it_is_called():
    @settings(max_examples=1)
    @given(st.none())
    def check(_):
        assert_ratio(COINS, ep.OrderPolicy(["a"]), 0)
        assert_ratio(COINS, ep.OrderPolicy(COINS.ids), 0)
        assert list(current_build_context().data.target_observations.values()) == [3 / 7, 0]

    check()


def test_seeding_numpy_with_the_rng_names_the_way_out():
    with pytest.raises(ReplayError, match="call them on the rng"):
        replay(ep.Instance([ep.Element("a", 1)]), lambda prober, rng: np.random.default_rng(rng))
