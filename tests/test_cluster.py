"""The pools of workers, and a Dask cluster that the tests start on this machine."""

import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import wait
from contextlib import closing, contextmanager
from functools import partial
from itertools import count
from time import sleep

import cloudpickle
import pytest

import exact_probe as ep
from exact_probe.base.limits import check, watched
from exact_probe.solving import workers
from exact_probe.testing import replay
from proofs_check import search
from tests.support import EXAMPLES, call

distributed = pytest.importorskip("distributed")

# The workers below are threads of this process, so a task reaches these through this module.
STARTED, ENDED = threading.Event(), threading.Event()
CALLS = count()


@contextmanager
def started(size, folder):
    with distributed.LocalCluster(
        n_workers=size,
        threads_per_worker=1,
        processes=False,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=folder,
    ) as cluster:
        STARTED.clear()
        ENDED.clear()
        yield cluster


@pytest.fixture
def address(tmp_path):
    with started(2, tmp_path) as cluster:
        yield cluster.scheduler_address


def endless(*_):
    STARTED.set()
    try:
        while True:
            check()
            sleep(0.01)
    finally:
        ENDED.set()


def test_a_cluster_finds_what_one_process_finds_even_with_replay(address):
    def claim(instance):
        return -replay(instance, lambda prober, rng: prober.can_probe("a") and prober.probe("a")).value

    options = {"max_elements": 2, "tries": 60}
    assert search(claim, scheduler=address, **options).to_json() == search(claim, **options).to_json()


def test_a_sweep_on_a_cluster_equals_one_here(address):
    args = "sweep", EXAMPLES / "hiring.json", "--vary", "p=0:1:1/4", "--ratio", "optimal/lp", "--json"
    assert call(*args, "--scheduler", address).stdout == call(*args).stdout != ""


@pytest.mark.parametrize("ending", [("--tries", 5), ("--time-limit", 0.5)])
def test_a_cluster_without_workers_is_no_success(ending, tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_DESERTED", 1)
    with started(0, tmp_path) as cluster:
        args = "greedy <= optimal", "--scheduler", cluster.scheduler_address, *ending
        done = call("search", *args, "--json", program="proofs_check")
    assert done.returncode == 3 and '"not_tried"' in done.stdout and '"workers_lost"' in done.stdout


@pytest.mark.filterwarnings("ignore")
def test_the_search_ends_after_the_last_worker(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_DESERTED", 0.2)
    with started(1, tmp_path) as cluster:
        threading.Thread(target=lambda: STARTED.wait() and cluster.scale(0), daemon=True).start()
        found = search(marks_the_start, tries=10**9, max_elements=2, scheduler=cluster.scheduler_address)
    assert found.stopped == "workers_lost"


def marks_the_start(instance):
    STARTED.set()
    return True


def stalls_after_five(instance):
    return threading.current_thread() is threading.main_thread() or next(CALLS) < 5 or endless()


@pytest.mark.parametrize("kind", ["time", "interrupted"])
def test_unfinished_rounds_are_kept_and_then_end(kind, address, monkeypatch):
    monkeypatch.setattr(sys.modules[__name__], "CALLS", count())
    monkeypatch.setattr("proofs_check.searching.tally._LAST_WORDS", 100)
    fired = []

    def stop_once():
        if STARTED.is_set() and not fired:
            fired.append(True)
            raise ep.LimitReached("stop", kind=kind)

    with watched(stop_once):
        found = search(stalls_after_five, tries=10**9, max_elements=2, scheduler=address)
    assert (found.stopped, found.tried, ENDED.is_set()) == (kind, 5, True)


def test_a_task_ends_when_its_client_leaves_without_a_word(address):
    with closing(workers.open_pool(1, address)) as pool:
        pool.submit(endless)
        assert STARTED.wait(100)
    assert ENDED.wait(100)


def test_a_worker_with_another_python_or_release_says_so():
    def answer(task, release=ep.__version__, python="2.7"):
        return pickle.loads(workers._serve(cloudpickle.dumps(task), 100, None, "pool", release, python))

    assert "needs Python 2.7 there" in str(answer(lambda: 7))
    assert answer(partial(abs, -7)) == 7
    assert "not 0.0.1" in str(answer(partial(abs, -7), release="0.0.1"))


def test_worker_processes_end_with_their_pool():
    psutil = pytest.importorskip("psutil")
    with closing(workers.open_pool(2, None)) as pool:
        futures = [pool.submit(os.getpid)]
        wait(futures)
        pid = pool.result(futures[0])
        pool.submit(partial(sleep, 1000))
        assert pid != os.getpid() and psutil.pid_exists(pid)
    assert not psutil.pid_exists(pid)


@pytest.mark.skipif(os.name != "posix", reason="it needs signals")
def test_a_worker_outlasts_an_early_ctrl_c_but_not_its_killed_parent():
    code = """
import os, signal, time
from functools import partial
from multiprocessing import active_children
from exact_probe.solving.workers import open_pool
signal.signal(signal.SIGINT, lambda *_: None)
pool = open_pool(2, None)
first = pool.submit(os.getpid)
[worker] = active_children()
os.kill(worker.pid, signal.SIGINT)
print(pool.result(first) == worker.pid, flush=True)
pool.submit(partial(time.sleep, 1000))
os.kill(os.getpid(), signal.SIGKILL)
"""
    # The output ends only when the worker, which shares the pipes, is gone.
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, timeout=200).stdout == b"True\n"


def test_workers_neither_run_the_script_again_nor_need_its_standard_input(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from exact_probe.solving.workers import open_pool\n"
        "print('once', flush=True)\n"
        "pool = open_pool(2, None)\n"
        "print(pool.result(pool.submit(lambda: int(__import__('numpy').sqrt(9)))))\n"
        "pool.close()\n"
    )
    with subprocess.Popen([sys.executable, script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.read().split() == [b"once", b"3"]
