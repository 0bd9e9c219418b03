"""`proofs-check search`, alone, with workers and on a cluster."""

import json
import os
import signal
import socket
import subprocess
import sys
import threading
from contextlib import suppress
from fractions import Fraction

import pytest

import exact_probe as ep
from proofs_check import definitions as plain
from proofs_check import search
from proofs_check.searching.tally import Tally
from tests.support import EXAMPLES, call

posix_only = pytest.mark.skipif(os.name != "posix", reason="it needs signals and a terminal")

HALF = ("greedy >= 51/100 * optimal", "--unweighted", "--inner", "partition", "--outer", "partition")


def run(*args):
    return call("search", *args, program="proofs_check")


def test_a_counterexample_is_written_and_exits_1(tmp_path):
    done = run(*HALF, "--tries", 20_000, "--out", tmp_path / "found.json")
    found = ep.load(tmp_path / "found.json")
    assert (done.returncode, done.stderr) == (1, "") and "greedy / optimal = 1/2" in done.stdout
    assert (plain.greedy(found), plain.optimal(found), len(found.ids)) == (1, 2, 3)
    assert [each.kind for each in (*found.inner, *found.outer)] == ["partition"] * 2


def test_without_one_the_tightest_is_reported_and_out_is_untouched(tmp_path):
    out, tightest = tmp_path / "out.json", tmp_path / "tightest.json"
    out.write_text("mine")
    done = run("lp <= 9 * optimal", "--tries", 80, "--json", "--out", out, "--tightest", tightest)
    data, saved = json.loads(done.stdout), ep.load(tightest)
    assert (done.returncode, out.read_text()) == (0, "mine")
    assert [data[key] for key in ("format", "verdict", "stopped", "tried")] == [1, "not_refuted", "tries", 80]
    assert data["tightest"]["instance"] == saved.to_json()
    assert Fraction(data["tightest"]["ratio"]) == plain.lp(saved) / plain.optimal(saved) > 1


def test_running_out_of_time_exits_0_unless_nothing_was_tried(monkeypatch):
    done = run("greedy <= optimal", "--time-limit", 1e-9)
    assert done.returncode == 3 and "Nothing was tried on" in done.stdout

    def until_time_is_up(tally, pool, run=Tally.run):
        tally.tries = 5
        run(tally, pool)
        raise ep.LimitReached("words that say neither interrupted nor memory matter", kind="time")

    monkeypatch.setattr(Tally, "run", until_time_is_up)
    done = run("greedy <= optimal", "--time-limit", 1000)
    assert done.returncode == 0 and "The time ran out" in done.stdout and "no proof" in done.stdout


def test_running_out_of_memory_exits_3():
    done = run("greedy <= optimal", "--memory-limit", 1)
    assert done.returncode == 3 and "The memory limit was reached" in done.stdout


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["gredy >= optimal"], 'did you mean "greedy"'),
        (["theorem1.1"], 'did you mean "theorem-1.1"?'),
        (["theorem-1.1-tight"], "fixed family"),
        ([""], "a statement's id"),
        (["greedy"], "a comparison"),
        (["greedy == optimal"], "a comparison"),
        (["greedy <= optimal <= lp"], "a comparison"),
        (["greedy >= 3/4"], "not a quantity"),
        (["greedy >= 1/0 * optimal"], "divides by zero"),
        (["greedy >= optimal / 0"], "divides by zero"),
        (["greedy >= optimal / 3/4"], "needs brackets"),
        (["greedy >= -1 * optimal"], "negative"),
        (["0 * greedy >= optimal"], "is 0"),
        (["greedy >= 1e-999999999 * optimal"], "exponent"),
        (["greedy >= abs(1) * optimal"], "not a quantity"),
        (["greedy >= posted"], "cannot be compared"),
        (
            ["greedy >= lp", "--inner", "partiton"],
            '--inner: unknown kind "partiton"; did you mean "partition"',
        ),
        (["greedy >= lp", "--outer", "uniform,"], '--outer: unknown kind ""'),
        (["greedy >= lp", "--outer", "none,uniform"], "stand alone"),
        (["greedy >= lp", "--outer", "patience"], 'inner "matching"'),
        (["greedy >= lp", "--max-elements", 0], "--max-elements: 0"),
        (["greedy >= lp", "--time-limit", "nan"], "--time-limit"),
        (["greedy >= lp", "--workers", -1], "--workers: -1"),
        (["greedy >= lp", "--workers", 2, "--scheduler", "tcp://127.0.0.1:1"], "no number of workers"),
        (["greedy >= lp", "--out", "no/such/folder.json"], "cannot write"),
        (["greedy >= lp", "--out", "-"], "name a file"),
        (["lemma-4.2", "--deadlines"], "about auctions"),
        (
            ["rounding >= lp", "--deadlines", "--max-elements", 1, "--inner", "", "--outer", "none"],
            "deadlines",
        ),
    ],
)
def test_bad_usage_exits_2(args, words):
    done = run(*args)
    assert (done.returncode, done.stdout) == (2, "") and words in done.stderr


def test_a_seed_repeats_in_any_process_and_leaves_no_files(tmp_path):
    args = [*HALF, "--seed", "1", "--tries", "5000", "--json"]
    other = subprocess.run(
        [sys.executable, "-m", "proofs_check", "search", *args, "--workers", "2"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONHASHSEED": "7"},
        capture_output=True,
        text=True,
    )
    assert (other.returncode, other.stdout, other.stderr) == (1, run(*args).stdout, "")
    assert not list(tmp_path.iterdir())


def weight_of(scale):
    return lambda instance: -sum(scale * e.p * e.w for e in instance.elements)


@posix_only
def test_a_killed_worker_changes_nothing(tmp_path):
    parent, marker, ratio = os.getpid(), tmp_path / "killed", weight_of(2)

    def dies_once(instance):
        if os.getpid() != parent:
            with suppress(FileExistsError), marker.open("x"):
                os.kill(os.getpid(), signal.SIGKILL)
        return ratio(instance)

    options = {"inner": "uniform", "outer": "none", "max_elements": 2, "tries": 2000}
    # These are enough tries for rounds that carry on from earlier ones.
    alone, shared = (search(dies_once, **options, workers=count) for count in (1, 2))
    assert (alone.lost_workers, shared.lost_workers) == (0, 1)
    assert shared.to_json() == alone.to_json() | {"lost_workers": 1}


@posix_only
def test_workers_that_always_die_end_the_search():
    class DiesOnArrival:
        def __call__(self, instance):
            return True

        def __reduce__(self):
            return signal.raise_signal, (signal.SIGKILL,)

    found = search(DiesOnArrival(), tries=10, workers=2)
    assert (found.stopped, found.tightest) == ("workers_lost", None)


def test_a_claim_that_cannot_travel_or_fails_in_a_worker():
    lock = threading.Lock()
    with pytest.raises(ep.InputError, match="cannot be sent to a worker"):
        search(lambda instance: lock.locked(), tries=5, workers=2)
    with pytest.raises(KeyError, match="lost"):
        search(lambda instance: print("noise") or {}["lost"], tries=5, workers=2)


@posix_only
@pytest.mark.parametrize("workers", ["1", "2"])
def test_ctrl_c_prints_and_keeps_the_best_so_far(workers, tmp_path):
    import pty

    screen, terminal = pty.openpty()
    args = ["lp <= 9 * optimal", "--max-elements", "2", "--workers", workers]
    with subprocess.Popen(
        [sys.executable, "-m", "proofs_check", "search", *args, "--tightest", tmp_path / "best.json"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        text=True,
        env=os.environ | {"TERM": "xterm"},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        os.close(terminal)
        shown = b""
        while b"tried, tightest" not in shown:  # the line of progress
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):
            while os.read(screen, 4096):
                pass
        printed = process.communicate()[0]
    os.close(screen)
    best = ep.load(tmp_path / "best.json")
    assert process.returncode == 130 and "interrupted" in printed
    assert f"lp / optimal = {plain.lp(best) / plain.optimal(best)}" in printed


def test_a_scheduler_that_is_not_there():
    pytest.importorskip("distributed")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        done = run("greedy >= lp", "--scheduler", address, "--time-limit", 0.5)
    assert done.returncode == 2 and f'cannot reach "{address}"' in done.stderr
    for malformed in (address.replace("tcp", "tpc"), "tcp://127.0.0.1:port"):
        done = run("greedy >= lp", "--scheduler", malformed)
        assert done.returncode == 2 and f'cannot reach "{malformed}"' in done.stderr


def test_without_dask_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = run("greedy >= lp", "--scheduler", "tcp://127.0.0.1:1")
    assert done.returncode == 2 and "exact-probe[cluster]" in done.stderr


@pytest.mark.parametrize("option", ["--out", "--tightest"])
def test_the_start_is_not_overwritten(option, tmp_path):
    start = tmp_path / "start.json"
    start.write_bytes(before := (EXAMPLES / "hiring.json").read_bytes())
    done = call("search", "greedy >= optimal", "--start", start, option, start, program="proofs_check")
    assert (done.returncode, start.read_bytes()) == (2, before)


def test_a_size_beyond_the_solvers_gets_a_note():
    done = call(
        "search", "noncommittal >= optimal", "--max-elements", 99, "--tries", 1, program="proofs_check"
    )
    assert "reach only the size 16" in done.stderr
