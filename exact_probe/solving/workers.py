"""Where tasks run: in this process, in worker processes, or on a Dask cluster."""

from __future__ import annotations

import os
import pickle
import signal
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from importlib import import_module
from typing import Any

from ..base.limits import limit, seconds_left, watched
from ..base.rationals import printable, shown
from ..base.validation import field, require_type, whole
from ..errors import InputError, LimitReached

_MOST_WORKERS = 1024
# In a worker: threads gain nothing there, and Hypothesis has global state.
_ONE_AT_A_TIME = threading.Lock()
_hurried = threading.Event()


def open_pool(workers: int, scheduler: str | None) -> Pool:
    """Returns the pool of this many processes, or that of the Dask scheduler at this address."""
    count = field("workers", worker_count, workers)
    if scheduler is None:
        return Pool() if count == 1 else _Processes(count)
    require_type("scheduler", scheduler, str)
    if workers != 1 or not scheduler.strip():
        raise InputError("give the address of a Dask scheduler, and no number of workers", "scheduler")
    return _Cluster(scheduler)


def worker_count(value: object) -> int:
    """Returns a number of processes, where 0 asks for one a core."""
    if (count := whole(value)) > _MOST_WORKERS:
        raise InputError(f"it is above the limit of {_MOST_WORKERS:,}")
    return count or int(import_module("loky").cpu_count())


class Pool:
    """Runs each task at once, in this process. The other pools give a task the time that is left here."""

    width = 1  # how many tasks can be under way at a time

    def submit(self, task: Callable[[], object]) -> Future[Any]:
        """Returns the task's future, which only `result` can read."""
        future: Future[Any] = Future()
        future.set_result(task())
        return future

    def result(self, future: Future[Any]) -> Any:
        """Returns what a task that is done returned or raised, or None if it lost its worker."""
        return future.result()

    def hurry(self) -> None:
        """Interrupts the tasks under way, so that they end with what they have."""

    def close(self) -> None:
        """Guarantees that no task of this pool goes on running."""


class _Remote(Pool):
    """A task and its result travel as bytes, so an error of the executor can only mean a lost worker."""

    _send: Callable[..., Future[bytes]]

    def submit(self, task: Callable[[], object]) -> Future[Any]:
        import cloudpickle  # with it, lambdas and closures travel too

        try:
            request = cloudpickle.dumps(task)
        except Exception as error:
            raise _unsendable(error) from None
        try:
            return self._send(_serve, request, seconds_left())
        except Exception:
            return Pool().submit(lambda: pickle.dumps(None))

    def result(self, future: Future[Any]) -> Any:
        if not future.cancelled() and isinstance(error := future.exception(), ImportError):
            return InputError(f"a worker lacks what the task needs: {printable(str(error))}", "scheduler")
        return None if future.cancelled() or future.exception() else pickle.loads(future.result())


class _Processes(_Remote):
    """loky's processes, which unlike those of `multiprocessing` do not run the user's script again.

    Each has an executor of its own, since an executor that loses one worker gives up the tasks of all.
    """

    def __init__(self, count: int) -> None:
        from multiprocessing import Pipe

        self.width = count
        self._latest: dict[Any, Future[bytes]] = {}  # each executor's latest task
        self._workers_end, self._our_end = Pipe(duplex=False)

    def _send(self, *call: Any) -> Future[bytes]:
        from loky import ProcessPoolExecutor

        idle = next(
            (each for each, last in self._latest.items() if last.done() and not last.exception()), None
        )
        executor = idle or ProcessPoolExecutor(1, initializer=_start_worker, initargs=(self._workers_end,))
        self._latest.pop(executor, None)  # it may have broken while it was idle
        return self._latest.setdefault(executor, executor.submit(*call))

    def hurry(self) -> None:
        self._our_end.close()

    def close(self) -> None:
        for executor in self._latest:
            executor.shutdown(kill_workers=True)


class _Cluster(_Remote):
    """The workers of a Dask scheduler, which need the same releases of exact-probe and Hypothesis."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "a cluster needs Dask: pip install 'exact-probe[cluster]'", "scheduler"
            ) from None

        class Quiet(Client):
            def __del__(self) -> None:
                """Dask's own hangs, and then prints a traceback, for a client that never connected."""

        self._patience = max(1, min(seconds_left(), 5))  # seconds to wait for the scheduler
        try:
            self._client: Any = Quiet(address, timeout=self._patience, set_as_default=False)  # type: ignore[no-untyped-call]
        except Exception as error:  # Dask has no one error for a bad address, or a scheduler that is gone
            raise InputError(f"cannot reach {shown(address)}: {printable(str(error))}", "scheduler") from None

    def _send(self, *call: Any) -> Any:
        # Workers come and go. One task more than there are keeps them all busy.
        self.width = len(self._client.nthreads(callback_timeout=self._patience)) + 1
        return self._client.get_executor(pure=False).submit(*call)

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=1)


def _start_worker(pipe: Any) -> None:
    """The pipe closes when the pool is hurried, and also if its process dies, so no task is orphaned."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for that process, which then tells the workers
    os.dup2(2, 1)  # a task may print

    def listen() -> None:
        with suppress(OSError):
            pipe.poll(None)
        _hurried.set()
        threading.Timer(10, os._exit, [0]).start()

    threading.Thread(target=listen, daemon=True).start()


def _serve(request: bytes, seconds: float) -> bytes:
    """In a worker: returns what the task returns or raises."""
    import cloudpickle

    def watch() -> None:
        if _hurried.is_set():
            raise LimitReached("it was interrupted")

    try:
        task = pickle.loads(request)
    except Exception as error:
        return pickle.dumps(_unsendable(error))
    try:
        with limit(seconds), watched(watch), _ONE_AT_A_TIME:
            return pickle.dumps(task())
    except Exception as error:
        told = "".join(traceback.format_exception(error))
        error.add_note(f"In a worker:\n{told}")
        with suppress(Exception):
            pickle.loads(reply := bytes(cloudpickle.dumps(error)))
            return reply
        return pickle.dumps(RuntimeError(told))


def _unsendable(error: Exception) -> InputError:
    return InputError(f"it cannot be sent to a worker ({error}); do without workers")
