"""Where rounds are played: in this process, or in worker processes."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Protocol

from exact_probe.base.limits import seconds_left

from .rounds import Log, Round, play
from .worker import packed, serve


class Pending(Protocol):
    """A round under way. Its result is a log, the error that the claim raised, or None if it was lost."""

    def done(self) -> bool: ...

    def result(self) -> Log | Exception | None: ...


class Pool:
    """Plays each round at once, in this process."""

    def width(self) -> int:
        """Returns how many rounds can be under way at a time."""
        return 1

    def submit(self, round: Round) -> Pending:
        """Returns the round's job."""
        job: Future[Log] = Future()
        job.set_result(play(round))
        return job

    def hurry(self) -> None:
        """Asks the rounds under way to end with what they have."""

    def close(self) -> None:
        """Guarantees that nothing of this pool goes on running."""


class Processes(Pool):
    """Worker processes, each served by a thread. One that dies is replaced.

    They are new interpreters, because a fork is unsafe beside threads, and `multiprocessing` would run
    the user's script again.
    """

    def __init__(self, count: int) -> None:
        self._count = count
        self._threads = ThreadPoolExecutor(count)
        self._idle: SimpleQueue[subprocess.Popen[bytes]] = SimpleQueue()
        self._started: list[subprocess.Popen[bytes]] = []

    def width(self) -> int:
        return self._count

    def submit(self, round: Round) -> Pending:
        request = packed(round, seconds_left())
        try:
            worker = self._idle.get_nowait()
        except Empty:
            worker = self._start()
        return self._threads.submit(self._ask, worker, request)

    def hurry(self) -> None:
        for worker in self._started:
            assert worker.stdin
            with suppress(OSError):
                worker.stdin.close()

    def close(self) -> None:
        for worker in self._started:
            worker.kill()
        self._threads.shutdown()
        for worker in self._started:
            with suppress(OSError), worker:
                pass

    def _start(self) -> subprocess.Popen[bytes]:
        worker = subprocess.Popen(
            [sys.executable, "-P", "-c", f"from {serve.__module__} import main; main()"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            start_new_session=True,  # Ctrl-C is for this process, which then tells the workers
        )
        self._started.append(worker)
        return worker

    def _ask(self, worker: subprocess.Popen[bytes], request: bytes) -> Log | Exception | None:
        assert worker.stdin and worker.stdout
        try:
            pickle.dump(request, worker.stdin)
            worker.stdin.flush()
            reply = pickle.load(worker.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            return None
        self._idle.put(worker)
        return unpacked(reply)


def unpacked(reply: bytes) -> Log | Exception:
    """Returns a worker's answer."""
    answer: Log | Exception = pickle.loads(reply)
    return answer
