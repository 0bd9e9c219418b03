"""`solve` and `evaluate` as a user meets them: output, options, limits and interrupts."""

import json
import os
import pty
import signal
import subprocess
import sys
import weakref
from fractions import Fraction
from itertools import combinations
from random import Random
from unittest import mock

import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

import exact_probe as ep
from benchmarks.families import kidney
from exact_probe.algorithms.quick_bounds import row_prices, sure_order
from exact_probe.base import limits
from exact_probe.base.sums import total_above, total_below
from exact_probe.model.results import Split
from exact_probe.solving.quantities import nonadaptive
from exact_probe.solving.scheduling import share_time
from exact_probe.testing import strategies as public
from proofs_check import definitions as plain
from tests.support import EXAMPLES, call, spawn

HIRING, KIDNEY = EXAMPLES / "hiring.json", EXAMPLES / "kidney.json"


@pytest.fixture(scope="module")
def hard(tmp_path_factory):
    """A complete graph on 24 people, all chances different: no machine finds its optimum."""
    edges = dict(enumerate(combinations(range(24), 2)))
    elements = [ep.Element(e, Fraction(1 + e * 37 % 277, 279)) for e in edges]
    path = tmp_path_factory.mktemp("hard") / "hard.json"
    ep.save(ep.Instance(elements, [ep.Matching(edges)], [ep.Matching(edges, 2)]), path)
    return path


def test_json_has_the_keys_asked_for():
    assert list(json.loads(call("solve", HIRING, "--json").stdout)) == [
        "format",
        "optimal",
        "lp",
        "greedy",
        "rounding",
    ]
    assert "nonadaptive" in json.loads(call("solve", HIRING, "--json", "--all").stdout)
    result = json.loads(
        call("solve", "-", "--json", "--only", "greedy, optimal", stdin=HIRING.read_text()).stdout
    )
    assert set(result) == {"format", "optimal", "greedy"}
    assert (result["optimal"]["value"], result["greedy"]["guarantee"]) == ("84/25", None)


def test_the_table_shortens_what_json_keeps_whole():
    tiny = json.dumps({"name": "[red]x", "elements": [{"id": "a", "p": "1e-6000"}]})
    table = call("solve", "-", stdin=tiny).stdout
    assert "1/10000…00000" in table and "1e-6000" in table and "[red]x" in table
    assert json.loads(call("solve", "-", "--json", stdin=tiny).stdout)["lp"]["value"] == "1/1" + "0" * 6000


def test_a_near_miss_is_not_shown_as_all_of_the_optimum():
    elements = [{"id": "a", "p": 1, "w": "0.9999999999"}, {"id": "b", "p": 1}]
    near = json.dumps({"elements": elements, "outer": [{"kind": "uniform", "rank": 1}]})
    assert "<100%" in call("solve", "-", "--only", "optimal,greedy", stdin=near).stdout


def test_the_written_tree_earns_the_optimum(tmp_path):
    assert call("solve", KIDNEY, "--only", "lp", "--policy", tmp_path / "tree.json").returncode == 0
    result = json.loads(call("evaluate", KIDNEY, tmp_path / "tree.json", "--json").stdout)
    assert Fraction(result["value"]) == plain.optimal(ep.load(KIDNEY))
    assert Fraction(result["value"]) == 2 * sum(map(Fraction, result["chosen"].values()))


def test_a_forbidden_probe_is_told_with_its_path():
    tree = {"kind": "tree", "nodes": [{"probe": "bo", "active": 1}, {"probe": "cy"}]}
    done = call("evaluate", HIRING, "-", stdin=json.dumps(tree))
    assert done.returncode == 2
    assert 'nodes[1]: "cy" may not be probed after "bo" active: it does not fit inner[0]' in done.stderr


@pytest.mark.parametrize(
    "options",
    [
        ["--only", "optimum"],
        ["--only", "lp", "--all"],
        ["--b", "0"],
        ["--b", "2"],
        ["--time-limit", "nan"],
        ["--policy", "-"],
    ],
)
def test_bad_options(options):
    done = call("solve", HIRING, *options)
    assert (done.returncode, done.stdout) == (2, "")
    assert options[0] in done.stderr


def test_b_and_the_relaxation_reach_the_solvers():
    result = json.loads(call("solve", KIDNEY, "--json", "--b", "1/3", "--relaxation", "rank").stdout)
    assert (result["rounding"]["b"], result["lp"]["relaxation"]) == ("1/3", "rank")
    for e, y in result["lp"]["y"].items():
        assert Fraction(result["rounding"]["policy"]["sample"].get(e, 0)) == Fraction(y) / 3


def test_a_capacity_for_a_vertex_on_no_edge_gets_a_note():
    matching = {"kind": "matching", "edges": {"a": ["Ada", "Ben"]}, "capacities": {"ada": 0}}
    done = spawn(
        "solve", "-", "--json", stdin=json.dumps({"elements": [{"id": "a", "p": 1}], "outer": [matching]})
    )
    assert (done.returncode, done.stderr) == (
        0,
        'exact-probe: note: standard input: capacities: "ada" is on no edge\n',
    )


def test_a_small_solve_imports_nothing_heavy():
    argv = [sys.executable, "-X", "importtime", "-m", "exact_probe", "solve", HIRING, "--json"]
    imported = {
        line.split("|")[-1].strip()
        for line in subprocess.run(argv, capture_output=True, text=True).stderr.split("\n")
    }
    assert "flint" in imported
    assert not imported & {"rich", "numpy", "networkx", "sympy", "highspy", "hypothesis", "proofs_check"}


@pytest.mark.parametrize("relaxation", ["natural", "approximate"])
@pytest.mark.parametrize("seconds", [0, 30, 100, 300, 1000, 2000, 4000, 8000])
def test_bounds_are_true_wherever_the_limit_falls(seconds, relaxation):
    instance = ep.load(KIDNEY)
    instance = ep.Instance(instance.elements, instance.inner, [ep.Uniform(5)])
    names = ["optimal", "nonadaptive", "lp", "greedy", "rounding"]
    truth = ep.solve(instance, names, relaxation=relaxation)
    # A clock that gains a second at each look makes the place of the stop repeatable.
    with mock.patch.object(limits, "monotonic", side_effect=iter(range(10**9)).__next__):
        report = ep.solve(instance, names, time_limit=seconds, relaxation=relaxation)
    assert report.limited or seconds > 1000
    for name, result in report.items():
        if isinstance(result, ep.Unfinished):
            assert result.lower <= truth[name].value <= result.upper
            assert "value" not in report.to_json()[name]
        else:
            assert result.value == truth[name].value


def test_an_unfinished_best_order_comes_with_an_order_that_earns_its_lower_bound():
    instance = kidney(48, Random(1))
    with mock.patch.object(nonadaptive, "nonadaptive", side_effect=ep.LimitReached("the limit")):
        result = ep.solve(instance, ["nonadaptive", "greedy"], time_limit=None)
    best = result["nonadaptive"]
    assert ep.evaluate(instance, best.policy).value >= best.lower >= result["greedy"].value


def test_a_task_that_ran_out_gets_the_time_that_others_left():
    def needs(looks):
        return lambda: [limits.check() for _ in range(looks)] and looks

    with mock.patch.object(limits, "monotonic", side_effect=iter(range(10**9)).__next__), ep.limit(1000):
        assert share_time({"long": needs(500), "quick": needs(5), "short": needs(50)}) == {
            "long": 500,
            "quick": 5,
            "short": 50,
        }
    with mock.patch.object(limits, "monotonic", side_effect=iter(range(10**9)).__next__), ep.limit(1000):
        results = share_time({"endless": needs(10**6), "short": needs(400)})
    assert (results["endless"].status, results["short"]) == ("limit", 400)


@pytest.mark.parametrize(
    ("option", "amount", "reason"), [("--time-limit", 1, "time"), ("--memory-limit", 1, "memory")]
)
def test_a_limit_gives_exit_3_and_writes_the_best_plan(hard, tmp_path, option, amount, reason):
    done = spawn(
        "solve", hard, "--json", "--only", "optimal", option, amount, "--policy", tmp_path / "tree.json"
    )
    optimal = json.loads(done.stdout)["optimal"]
    assert (done.returncode, optimal["status"]) == (3, "limit")
    assert ep.load_policy(tmp_path / "tree.json") == ep.Policy.from_json(optimal["policy"])
    assert reason in optimal["reason"]
    assert 0 <= Fraction(optimal["lower"]) < Fraction(optimal["upper"])


def test_progress_shows_on_a_terminal_and_an_interrupt_prints_what_is_known(hard):
    screen, terminal = pty.openpty()
    argv = [sys.executable, "-m", "exact_probe", "solve", hard, "--json", "--only", "lp,optimal"]
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(argv, stdout=subprocess.PIPE, stderr=terminal, env=environment) as process:
        os.close(terminal)
        shown = b""
        while b"optimal, from" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate()[0])
    os.close(screen)
    assert (process.returncode, result["optimal"]["reason"]) == (130, "it was interrupted")
    assert 0 < Fraction(result["optimal"]["lower"]) < Fraction(result["optimal"]["upper"])
    assert Fraction(result["optimal"]["upper"]) <= Fraction(result["lp"]["value"])


def stopped_everywhere(work, step=1):
    """Yields what `work` raises under each limit in turn, on a clock that gains a second at each look."""
    for seconds in range(0, 10**6, step):
        try:
            with mock.patch.object(limits, "monotonic", iter(range(10**9)).__next__), ep.limit(seconds):
                work()
        except ep.LimitReached as reached:
            yield reached
        else:
            return


LIGHT = ep.Instance(
    [ep.Element(e, Fraction(1, e + 2), Fraction(e + 1, 1000)) for e in range(5)],
    [ep.Uniform(1)],
    [ep.Knapsack({e: 2 + e % 2 for e in range(5)}, 7)],
)


@pytest.mark.parametrize("quantity", [ep.rounding, ep.adaptivity_gap])
def test_a_limit_never_carries_the_bounds_of_a_step_on_the_way(quantity):
    result = quantity(LIGHT)
    value = getattr(result, "value", result)
    stops = list(stopped_everywhere(lambda: quantity(LIGHT), step=2))
    assert stops
    assert all((stop.lower or 0) <= value <= (stop.upper or value) for stop in stops)


@given(public.instances(deadlines=True), st.integers(0, 150))
def test_quick_bounds_are_true_wherever_they_stop(instance, seconds):
    with mock.patch.object(limits, "monotonic", iter(range(10**9)).__next__), ep.limit(seconds):
        lower, upper = sure_order(instance)[0], Split(row_prices(instance)).bound
    assert lower <= ep.nonadaptive(instance).value <= ep.lp(instance).value <= upper


def test_quick_bounds_meet_on_an_outer_partition():
    groups = ep.Partition((range(start, 60, 7), start) for start in range(7))
    instance = ep.Instance([ep.Element(e, "1/2", e * 37 % 61) for e in range(60)], outer=[groups])
    assert sure_order(instance)[0] == ep.optimal(instance).value == Split(row_prices(instance)).bound


def test_bounds_of_long_numbers_are_short_and_rounded_outward():
    terms = [fmpq(2**999 + e, 3**700 + e) for e in range(20)]
    below, exact, above = total_below(terms), sum(terms), total_above(terms)
    assert below < exact < above < below * (1 + fmpq(1, 10**30))
    assert above.q.bit_length() < exact.q.bit_length() / 4


def test_a_task_that_ran_out_of_memory_leaves_it_to_the_next():
    held = weakref.WeakSet()

    class Tables:
        def fill(self):
            self.cycle = self
            held.add(self)
            raise MemoryError

    results = share_time({"large": lambda: Tables().fill(), "next": lambda: len(held)})
    assert (results["large"].reason, results["next"]) == ("the memory limit was reached", 0)
