"""Where tasks run: in this process, in worker processes, or on a Dask cluster."""

from __future__ import annotations

import os
import pickle
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future
from contextlib import contextmanager, suppress
from importlib import import_module
from time import monotonic
from typing import Any

from ..base.limits import limit, megabytes_allowed, seconds_left, watched
from ..base.rationals import printable, shown
from ..base.validation import field, require_type, whole
from ..base.version import VERSION
from ..errors import InputError, LimitReached

ATTEMPTS = 3  # at a task that loses its worker

_MOST_WORKERS = 1024
_DESERTED = 15  # seconds for which a cluster may be without workers
_PYTHON = "{}.{}".format(*sys.version_info)

# In a worker: the names of the pools that were hurried.
_hurried: set[str] = set()
# In a worker: threads gain nothing, and would only spend one another's time.
_ONE_AT_A_TIME = threading.Lock()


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

    spare = 0  # how many of the tasks under way wait in a queue

    def width(self) -> int:
        """Returns how many tasks can be under way at a time. Raises LimitReached if no worker is left."""
        return 1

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
    """A task and its result travel as bytes, so that they cannot break the executor on the way."""

    _send: Callable[..., Future[bytes]]  # an executor's `submit`
    _megabytes: float | None = None  # for each worker
    _losses: tuple[type[Exception], ...] = BrokenExecutor, CancelledError, OSError

    def __init__(self) -> None:
        self._name = os.urandom(8).hex()

    def submit(self, task: Callable[[], object]) -> Future[Any]:
        import cloudpickle  # with it, lambdas and closures travel too

        try:
            request = cloudpickle.dumps(task)
        except Exception as error:
            raise _unsendable(error) from None
        try:
            return self._send(_serve, request, seconds_left(), self._megabytes, self._name, VERSION, _PYTHON)
        except Exception:  # the executor has broken since its last task
            return super().submit(lambda: pickle.dumps(None))

    def result(self, future: Future[Any]) -> Any:
        try:
            return pickle.loads(future.result())
        except self._losses:
            return None
        except Exception as error:
            cause = "the cluster needs the same release of exact-probe on its scheduler and its workers"
            return InputError(f"{cause} ({printable(repr(error))})", "scheduler")


class _Processes(_Remote):
    """loky's processes, which unlike those of `multiprocessing` do not run the user's script again.

    Each has an executor of its own, since an executor that loses one worker gives up the tasks of all.
    """

    def __init__(self, count: int) -> None:
        from multiprocessing import Pipe, current_process

        super().__init__()
        if current_process().daemon:
            raise InputError("this process is itself a pool's worker, and may start no others", "workers")
        self._count, self._megabytes = count, megabytes_allowed()
        self._latest: dict[Any, Future[bytes]] = {}  # each executor's latest task
        # Nothing is sent. Closing our end of the first pipe hurries the workers. The second ends them, and
        # the system closes it if this process is killed, so that none is orphaned.
        self._their_ends, self._our_ends = zip(Pipe(duplex=False), Pipe(duplex=False), strict=True)

    def width(self) -> int:
        return self._count

    def _send(self, *call: Any) -> Future[bytes]:
        from loky import ProcessPoolExecutor

        idle = [each for each, last in self._latest.items() if last.done() and not last.exception()]
        if idle:
            del self._latest[executor := idle[0]]  # it may have broken while it was idle
        else:
            executor = ProcessPoolExecutor(
                max_workers=1,
                initializer=_start_worker,
                initargs=(self._name, *self._their_ends),
                env={"PYTHONSAFEPATH": "1"},  # a file in the user's folder must not stand in for a module
            )
        with _ctrl_c_held():
            self._latest[executor] = future = executor.submit(*call)
        return future  # type: ignore[no-any-return]

    def hurry(self) -> None:
        self._our_ends[0].close()

    def close(self) -> None:
        for executor in self._latest:
            executor.shutdown(kill_workers=True)
        for end in (*self._their_ends, *self._our_ends):
            end.close()


class _Cluster(_Remote):
    """The workers of a Dask scheduler, which come and go."""

    spare = 1  # one task more than there are workers keeps them all busy

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client, KilledWorker
        except ImportError:
            cause = "a cluster needs Dask: pip install 'exact-probe[cluster]'"
            raise InputError(cause, "scheduler") from None

        class Quiet(Client):
            def __del__(self) -> None:
                """Dask's own hangs, and then prints a traceback, for a client that never connected."""

        super().__init__()
        self._losses += (KilledWorker,)
        self._patience = max(1, min(seconds_left(), 5))  # seconds to wait for the scheduler
        try:
            self._client: Any = Quiet(address, timeout=self._patience, set_as_default=False)  # type: ignore[no-untyped-call]
        except Exception as error:  # Dask has no one error for a bad address, or a scheduler that is gone
            raise InputError(f"cannot reach {shown(address)}: {printable(str(error))}", "scheduler") from None
        self._send = self._client.get_executor(pure=False).submit  # type: ignore[no-untyped-call]
        self._workers, self._next_count, self._staffed = -1, 0.0, monotonic()

    def width(self) -> int:
        if monotonic() >= self._next_count:
            before, self._workers = self._workers, 0
            with suppress(Exception):  # a scheduler that is gone has no workers
                self._workers = len(self._client.nthreads(callback_timeout=self._patience))
            self._next_count = monotonic() + 0.5
            if self._workers or before > 0:
                self._staffed = monotonic()
            if before and not self._workers:
                warnings.warn(f"the cluster has no workers; waiting up to {_DESERTED} s", stacklevel=2)
        if not self._workers and monotonic() - self._staffed > _DESERTED:
            raise LimitReached("the cluster has no workers", kind="workers_lost")
        return self._workers + self.spare

    def hurry(self) -> None:
        with suppress(Exception):  # workers that cannot be reached stop when `close` cancels their tasks
            self._client.run(_hurry, self._name, on_error="ignore", callback_timeout=1)

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=1)


def _hurry(pool: str) -> None:
    _hurried.add(pool)


@contextmanager
def _ctrl_c_held() -> Iterator[None]:
    """A process that starts in the block inherits this, so Ctrl-C cannot strike before it is ignored."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # starting it would let the signal through again
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(pool: str, hurry: Any, end: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the pool's process, which tells the workers
    os.dup2(2, 1)  # a task may print

    def once_closed(pipe: Any, act: Callable[[], None]) -> None:
        with suppress(OSError):
            pipe.poll(None)
        act()

    for args in ((hurry, lambda: _hurry(pool)), (end, lambda: os._exit(0))):
        threading.Thread(target=once_closed, args=args, daemon=True).start()


def _serve(
    request: bytes, seconds: float, megabytes: float | None, pool: str, release: str, python: str
) -> bytes:
    """In a worker: returns what the task returns or raises."""
    import cloudpickle

    def watch() -> None:
        if pool in _hurried or _is_cancelled():
            raise LimitReached("it was interrupted", kind="interrupted")

    if release != VERSION:
        return pickle.dumps(InputError(f"a worker has exact-probe {VERSION}, not {release}", "scheduler"))
    # What cloudpickle rebuilds itself holds bytecode, which another Python would run as nonsense.
    if python != _PYTHON and b"cloudpickle" in request:
        needs = f"a lambda or a function of a script needs Python {python} there, not {_PYTHON}"
        return pickle.dumps(_unsendable(needs))
    try:
        task = pickle.loads(request)
    except Exception as error:
        return pickle.dumps(_unsendable(error))
    try:
        with limit(seconds, megabytes=megabytes), watched(watch), _ONE_AT_A_TIME:
            return bytes(cloudpickle.dumps(task()))
    except Exception as error:
        told = "".join(traceback.format_exception(error))
        error.add_note(f"In a worker:\n{told}")
        with suppress(Exception):
            pickle.loads(reply := bytes(cloudpickle.dumps(error)))
            return reply
        return pickle.dumps(RuntimeError(told))


def _is_cancelled() -> bool:
    """Returns whether this thread runs a task of Dask whose client has left. Dask would let it run on."""
    if dask := sys.modules.get("distributed"):
        with suppress(ValueError, AttributeError, KeyError):
            worker = dask.get_worker()
            return bool(worker.state.tasks[worker.get_current_task()].state == "cancelled")
    return False


def _unsendable(why: object) -> InputError:
    return InputError(f"the task cannot be sent to a worker ({why}); do without workers")
