"""Inside someone else's process: beside its threads, its HiGHS, its memory and its settings."""

import errno
import pickle
import random
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import combinations, count
from math import comb

import click
import highspy
import numpy as np
import pytest

import exact_probe as ep
import proofs_check
from exact_probe import applications as apps
from exact_probe.base import limits, memory
from exact_probe.cli import frame
from exact_probe.engines.simplex.highs import new_highs, run_highs
from exact_probe.model.constraints import linear
from exact_probe.solving.quantities import QUANTITIES
from exact_probe.testing import ForbiddenProbe, NotRepeatable, replay
from tests.support import EXAMPLES, call

MB = 2**20


@pytest.fixture
def eager(monkeypatch):
    """Makes every `check` look at the limits, so that no test depends on the clock."""
    monkeypatch.setattr(limits, "_PULSE", 0)
    monkeypatch.setattr(limits._UNLIMITED, "next_look", 0)


def stop_when(condition):
    def watch():
        if condition():
            raise ep.LimitReached("stopped")

    return limits.watched(watch)


def test_a_thread_that_finishes_leaves_the_other_its_stack():
    deep, finished, before = threading.Event(), threading.Event(), sys.getrecursionlimit()

    def descend(frames):
        if frames == before:
            deep.set()
            finished.wait()
        return frames and 1 + descend(frames - 1)

    def long_task():
        with limits.deep_recursion(3 * before):
            return descend(3 * before)

    with ThreadPoolExecutor(1) as pool:
        with limits.deep_recursion(10):
            future = pool.submit(long_task)
            deep.wait()
        finished.set()
        assert future.result() == 3 * before
    assert sys.getrecursionlimit() == before


def test_a_deep_search_beside_short_ones():
    deep = ep.Instance([ep.Element(n, "1/2") for n in range(700)], [ep.Uniform(3)])
    short = ep.load(EXAMPLES / "hiring.json")
    with ThreadPoolExecutor(2) as pool:
        values = [each.value for each in pool.map(ep.optimal, [short, deep, *[short] * 50])]
    assert values[1] == 3 - Fraction(sum((3 - n) * comb(700, n) for n in range(3)), 2**700)
    assert set(values[2:]) == {Fraction(84, 25)}


def test_a_recursion_limit_that_the_host_sets_meanwhile_stays():
    before = sys.getrecursionlimit()
    with limits.deep_recursion(10):
        sys.setrecursionlimit(before + 5000)
    after = sys.getrecursionlimit()
    sys.setrecursionlimit(before)
    assert after == before + 5000


def test_a_limit_holds_for_its_own_thread():
    hiring = ep.load(EXAMPLES / "hiring.json")
    with ep.limit(0), ThreadPoolExecutor(1) as pool:
        assert pool.submit(ep.optimal, hiring).result().value == Fraction(84, 25)


def random_lp(highs, size):
    rng = np.random.default_rng(0)
    highs.addCols(size, -rng.random(size), np.zeros(size), np.ones(size), 0, [], [], [])
    columns = np.concatenate([rng.choice(size, 8, replace=False) for _ in range(size)]).astype(np.int32)
    starts = np.arange(0, 8 * size, 8, dtype=np.int32)
    highs.addRows(
        size, np.full(size, -np.inf), np.ones(size), 8 * size, starts, columns, rng.random(8 * size)
    )
    return highs


@pytest.mark.parametrize("host_first", [True, False])
def test_the_hosts_own_highs_works_before_and_after_ours(host_first):
    def theirs():
        return random_lp(new_highs(threads=2), 10).run() == highspy.HighsStatus.kOk

    def ours():
        return run_highs(random_lp(new_highs(), 10))

    with ThreadPoolExecutor(1) as fresh_thread:
        turns = (theirs, ours, theirs) if host_first else (ours, theirs, ours)
        assert all(fresh_thread.submit(turn).result() for turn in turns)


@pytest.mark.parametrize("solver", ["simplex", "ipm"])
@pytest.mark.parametrize("error", [ep.LimitReached, KeyboardInterrupt])
def test_limits_and_ctrl_c_reach_into_highs(solver, error, eager):
    highs = random_lp(new_highs(solver=solver), 6000)

    def watch():
        if any(each.name == "HiGHS" for each in set(threading.enumerate()) - earlier):
            raise error

    earlier = set(threading.enumerate())
    with pytest.raises(error), limits.watched(watch):
        run_highs(highs)
    assert highs.getModelStatus() in (
        highspy.HighsModelStatus.kTimeLimit,
        highspy.HighsModelStatus.kInterrupt,
    )
    highs.clearModel()
    assert run_highs(random_lp(highs, 50))


def test_highs_reports_a_program_without_an_optimum():
    highs = new_highs()
    highs.addCol(-1.0, 0.0, np.inf, 0, [], [])
    assert not run_highs(highs)


@pytest.mark.parametrize(
    "order", ["highspy, ortools.linear_solver.pywraplp", "ortools.linear_solver.pywraplp, highspy"]
)
def test_or_tools_can_share_the_process(order):
    if subprocess.run([sys.executable, "-c", "import ortools"], capture_output=True).returncode:
        pytest.skip("OR-Tools is not installed")
    assert subprocess.run([sys.executable, "-c", f"import {order}"]).returncode == 0


def inside(function):
    frame = sys._getframe()
    while frame and frame.f_code.co_name != function:
        frame = frame.f_back
    return frame is not None


def test_limits_reach_into_the_rank_of_a_matching(eager):
    edges = dict(enumerate(combinations(range(9), 2)))
    system = ep.Instance([ep.Element(e, 1) for e in edges], [ep.Matching(edges)]).inner
    with pytest.raises(ep.LimitReached), stop_when(lambda: inside("max_weight_matching")):
        system.rank()
    assert system.rank() == 4


def test_limits_reach_into_the_rank_of_a_large_matrix(eager, monkeypatch):
    monkeypatch.setattr(linear, "_SLOW_WORK", 0)
    # Vandermonde's vectors, of which any 30 are independent.
    vectors = {x: [x**power for power in range(30)] for x in range(32)}
    system = ep.Instance([ep.Element(e, 1) for e in vectors], [ep.Linear(vectors)]).inner
    with pytest.raises(ep.LimitReached), stop_when(lambda: inside("stoppable")):
        system.rank()
    assert system.rank() == 30


class Machine:
    """A machine of 1000 MB, on which this process holds `held` MB, with a clock of its own."""

    def __init__(self, monkeypatch):
        self.held, self.now = 50, 0
        monkeypatch.setattr(memory, "resident", lambda: self.held * MB)
        monkeypatch.setattr(memory, "available", lambda: (1000 - self.held) * MB)
        monkeypatch.setattr(limits, "monotonic", lambda: self.now)
        monkeypatch.setattr(limits, "_growth", limits._Growth())

    def host_takes(self, megabytes):
        self.held, self.now = self.held + megabytes, self.now + 5

    def grow_until_stopped(self):
        with pytest.raises(ep.LimitReached, match="memory"):
            while self.held < 1000:
                limits.check()
                self.held, self.now = self.held + 1, self.now + 0.05
        return self.held


@pytest.mark.parametrize(("host", "stop"), [(0, 526), (750, 901)])
def test_work_takes_half_of_the_memory_that_the_host_leaves(host, stop, eager, monkeypatch):
    machine = Machine(monkeypatch)
    ep.Instance([ep.Element("a", 1)])
    machine.host_takes(host)
    assert ep.optimal(ep.Instance([ep.Element("a", "1/2")])).value == Fraction(1, 2)
    assert machine.grow_until_stopped() == stop


@pytest.mark.parametrize(("megabytes", "stop"), [(200, 201), (700, 701), (22_000, 811)])
def test_a_limit_can_raise_the_cap_but_not_past_the_machine(megabytes, stop, eager, monkeypatch):
    machine = Machine(monkeypatch)
    with ep.limit(megabytes=megabytes), ep.limit(1000):
        assert machine.grow_until_stopped() == stop


@pytest.mark.skipif(sys.platform != "linux", reason="cgroups are Linux's")
@pytest.mark.parametrize(
    "files",
    [
        {
            "proc/self/cgroup": "0::/jobs/ours\n",
            "sys/fs/cgroup/jobs/ours/memory.max": "max\n",
            "sys/fs/cgroup/jobs/memory.max": "5000\n",
            "sys/fs/cgroup/jobs/memory.current": "3000\n",
            "sys/fs/cgroup/jobs/memory.stat": "anon 2700\nactive_file 100\ninactive_file 200\n",
        },
        {
            "proc/self/cgroup": "5:cpu:/\n4:memory:/docker/unseen\n0::/\n",
            "sys/fs/cgroup/memory/memory.limit_in_bytes": "5000\n",
            "sys/fs/cgroup/memory/memory.usage_in_bytes": "3000\n",
            "sys/fs/cgroup/memory/memory.stat": "total_active_file 100\ntotal_inactive_file 200\n",
        },
    ],
)
def test_a_cgroups_limit_counts(files, tmp_path, monkeypatch):
    for name, words in (files | {"proc/meminfo": "MemTotal: 99 kB\nMemAvailable: 9 kB\n"}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(words)
    monkeypatch.setattr(memory, "_ROOT", str(tmp_path))
    assert memory.available() == 5000 - 2700
    (tmp_path / "proc/self/cgroup").unlink()
    assert memory.available() == 9 * 1024


def results():
    hiring, sale = ep.load(EXAMPLES / "hiring.json"), apps.load_auction(EXAMPLES / "auction.json")
    like = apps.Auction([apps.Buyer(n, {1: "1/2", 3: "1/2"}) for n in range(6)], [ep.Uniform(2)])
    report = ep.solve(hiring, list(QUANTITIES))
    yield from (hiring, sale, hiring.inner, report, ep.solve(hiring, list(QUANTITIES), time_limit=0))
    yield from (ep.evaluate(hiring, report["optimal"].policy), ep.draw(hiring, format="svg"))
    yield from (
        ep.greedy_plan(hiring),
        ep.rounding_plan(hiring),
        proofs_check.audit(hiring, report.to_json()),
    )
    yield from (apps.posted_prices(like), apps.solve_auction(like), apps.mechanism_lp(sale))
    yield apps.myerson_outcome(like, dict.fromkeys(like.ids, 3))
    yield apps.probing_instance(apps.Auction(like.buyers[:3], [ep.Explicit([[0, 1], [2]])]))
    yield ep.sweep(hiring, "p", [0, 1], ratios="optimal/lp")
    yield proofs_check.run(hiring, only=["claim-3.1", "theorem-1.1"])
    yield proofs_check.search("theorem-1.1", tries=3, max_elements=2)
    yield from proofs_check.STATEMENTS.values()


def test_every_result_can_be_pickled():
    for result in results():
        copy = pickle.loads(pickle.dumps(result))
        assert type(copy) is type(result)
        for view in ("to_json", "json_body"):
            if hasattr(result, view):
                assert getattr(copy, view)() == getattr(result, view)()
                break
        else:
            assert copy == result


def test_errors_keep_their_details_in_a_pickle():
    hiring = ep.load(EXAMPLES / "hiring.json")
    with pytest.raises(ep.LimitReached) as limited, ep.limit(0):
        ep.optimal(hiring)
    with pytest.raises(ForbiddenProbe) as forbidden:
        replay(hiring, lambda prober, rng: [prober.probe(e) for e in hiring.ids])
    for error in (limited.value, forbidden.value):
        copy = pickle.loads(pickle.dumps(error))
        assert (type(copy), str(copy), vars(copy)) == (type(error), str(error), vars(error))
    assert limited.value.kind == "time"


@pytest.mark.parametrize("draw", [random.random, np.random.random])
def test_replay_blames_the_function_for_its_own_draws_alone(draw):
    coins = ep.Instance([ep.Element(n, "1/2") for n in range(6)])
    calls = count()

    def innocent(prober, rng):
        if next(calls) % 7 == 0:
            neighbour.submit(draw).result()
        for e in coins.ids:
            prober.probe(e)

    def guilty(prober, rng):
        if not any([prober.probe(e) for e in coins.ids]):  # noqa: C419 - only on the last of 64 paths
            draw()

    with ThreadPoolExecutor(1) as neighbour:
        neighbour.submit(draw).result()
        assert replay(coins, innocent).value == 3
        with pytest.raises(NotRepeatable, match="global generator"):
            replay(coins, guilty)


def test_the_report_ignores_the_users_matplotlibrc(tmp_path):
    matplotlib = pytest.importorskip("matplotlib")

    def page():
        args = "run", EXAMPLES / "hiring.json", "--only", "claim-3.1", "--report", tmp_path / "page.html"
        assert call(*args, program="proofs_check").returncode == 0
        return (tmp_path / "page.html").read_text()

    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "black"}):
        theirs = page()
        assert matplotlib.rcParams["text.usetex"]
    assert "<svg" in theirs and theirs == page()


@pytest.mark.parametrize("name", ["{}", "{}" + "<" * 150])
def test_a_mermaid_picture_keeps_within_mermaids_limits(name):
    instance = ep.Instance([ep.Element(name.format(n), "1/2") for n in range(60)], [ep.Uniform(12)])
    with pytest.warns(UserWarning, match="500 edges"):
        picture = ep.draw(instance, ep.OrderPolicy(instance.ids), format="mermaid", depth=60)
    edges = sum(picture.count(arrow) for arrow in (" -->|", " -.->|", " ~~~ "))
    assert edges <= 500 and len(picture) <= 50_000 and "Cut at depth" in picture
    assert edges > 470 or len(picture) > 35_000


def test_the_repr_of_anything_large_is_cut():
    edges = {n: (n, n + 1) for n in range(3000)}
    instance = ep.Instance([ep.Element(e, "1/2") for e in edges], [ep.Matching(edges)] * 3)
    auction = apps.Auction([apps.Buyer(n, dict.fromkeys(range(1000), "1/1000")) for n in range(9)])
    for large in (instance, instance.inner, instance.inner[0], auction, ep.Element("a", "1e-9000")):
        assert len(repr(large)) < 5000 and "more" in repr(large)
    small = ep.load(EXAMPLES / "kidney.json")
    assert eval(repr(small), {name: getattr(ep, name) for name in ep.__all__}) == small


def test_conform_needs_nothing_that_windows_lacks(monkeypatch):
    monkeypatch.delattr("os.set_blocking", raising=False)
    # On Windows, Click would expand the arguments here.
    monkeypatch.setattr(click.core, "os", type("Windows", (), vars(click.core.os) | {"name": "nt"}))
    code = """import sys; print('{"optimal": {"value": "%d"}}' % len(sys.argv[1]))"""
    done = call("conform", "--only", "optimal", "--id", "one-element", "--", sys.executable, "-c", code, "*")
    assert 'found "1"' in done.stdout


@pytest.mark.parametrize(("platform", "code"), [("win32", 0), ("linux", 2)])
def test_a_closed_pipe_is_einval_on_windows(platform, code, monkeypatch, tmp_path):
    with open(tmp_path / "out", "w") as out, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", out)
        patch.setattr(sys, "platform", platform)
        assert frame._lost_output("name", OSError(errno.EINVAL, "Invalid argument")) == code
