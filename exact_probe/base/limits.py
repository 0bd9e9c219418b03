"""Time and memory limits. Every long loop calls `check`, which obeys the innermost `limit` block."""

from __future__ import annotations

import math
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic
from typing import TypeVar

from ..errors import InputError, LimitReached
from . import memory

T = TypeVar("T")

_PULSE = 0.02  # seconds between looks at the memory
_PAUSE = 0.5  # seconds without a look, after which it may have been the caller's own code that ran
_TRIFLE = 16 * 2**20  # bytes that are never worth stopping for

# The name of the computation that is running, for a display of progress.
running: ContextVar[str] = ContextVar("running", default="")


class Meter:
    """The `steps` of a block: its calls of `check`. Unlike its time, they are the same on every machine."""

    def __init__(self, most: float) -> None:
        self.steps, self.most = 0, most

    @contextmanager
    def counting(self) -> Iterator[None]:
        """Counts the block's steps, and raises LimitReached in it when there are more than `most`."""
        outer = _budget.get()
        with _using(_Budget(outer.deadline, outer.memory, outer.watch, self)):
            yield


class _Budget:
    __slots__ = ("deadline", "memory", "meter", "next_look", "watch")

    def __init__(
        self, deadline: float, memory: float | None, watch: Callable[[], None] | None, meter: Meter | None
    ) -> None:
        self.meter = meter
        self.deadline = deadline
        self.memory = memory
        self.watch = watch
        self.next_look = min(deadline, monotonic() + _PULSE)


class _Growth:
    """How much the process grew during our work. What it gains between our calls is the caller's data."""

    def __init__(self) -> None:
        self.ours, self.resident, self.seen = 0, 0, -math.inf

    def is_too_large(self, now: float, most: float | None) -> bool:
        """Returns whether the process is above `most` bytes, or we took our share of what was available.

        That share is half, or four fifths if the caller has set a limit of their own.
        """
        resident = memory.resident()
        change = resident - self.resident
        self.ours = max(0, self.ours + (change if now - self.seen < _PAUSE else min(change, 0)))
        self.resident, self.seen = resident, now
        if change > 0 and self.ours > _TRIFLE and self.ours > (1 if most is None else 4) * memory.available():
            self.ours = 0  # the next task starts afresh, even if the allocator keeps what this one frees
            return True
        return most is not None and resident > most


class _Stack:
    """Python has one recursion limit for all threads, so it is lowered only when none of them needs it."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.wanted = self.before = self.raised = 0

    def reserve(self, frames: int) -> None:
        with self.lock:
            if not self.wanted or sys.getrecursionlimit() != self.raised:
                self.before = self.raised = sys.getrecursionlimit()
            self.wanted += frames
            self.raised = max(self.raised, self.before + self.wanted) if self.wanted else self.before
            sys.setrecursionlimit(self.raised)


_growth, _stack = _Growth(), _Stack()
_UNLIMITED = _Budget(math.inf, None, None, None)
_budget: ContextVar[_Budget] = ContextVar("budget", default=_UNLIMITED)


@contextmanager
def limit(seconds: float | None = None, *, megabytes: float | None = None) -> Iterator[None]:
    """Guarantees that work in the block raises LimitReached rather than pass these limits.

    `megabytes` counts the whole process. Blocks nest, and the tighter limit wins. Outside any block there
    is no time limit, and work may take half of the memory that is available; `megabytes` can allow more.
    A block holds for its own thread alone, so enter it inside each task of a thread pool.

    >>> from exact_probe import Element, Instance, optimal
    >>> with limit(seconds=10):
    ...     optimal(Instance([Element("a", p="1/2")])).value
    Fraction(1, 2)
    """
    outer = _budget.get()
    deadline = min(outer.deadline, monotonic() + _amount(seconds, "seconds"))
    most = None if megabytes is None else _amount(megabytes, "megabytes") * 2**20
    most = min((each for each in (most, outer.memory) if each is not None), default=None)
    with _using(_Budget(deadline, most, outer.watch, outer.meter)):
        yield


@contextmanager
def watched(watch: Callable[[], None]) -> Iterator[None]:
    """Calls `watch` many times a second during work in the block. It may raise LimitReached."""
    outer = _budget.get()
    with _using(_Budget(outer.deadline, outer.memory, watch, outer.meter)):
        yield


def check(steps: int = 1) -> None:
    """Raises LimitReached if time or memory has run out. Cheap enough for an inner loop.

    A loop that only waits gives 0 `steps`, since the number of its turns depends on the machine.
    """
    budget = _budget.get()
    if meter := budget.meter:
        meter.steps += steps
        if meter.steps > meter.most:
            raise LimitReached("it takes too many steps")
    now = monotonic()
    if now < budget.next_look:
        return
    if budget.watch:
        budget.watch()
    if now >= budget.deadline:
        raise LimitReached("the time limit was reached", kind="time")
    if _growth.is_too_large(now, budget.memory):
        raise LimitReached("the memory limit was reached", kind="memory")
    budget.next_look = min(budget.deadline, now + _PULSE)


def checked(values: Iterable[T]) -> Iterator[T]:
    """Yields the values with a `check` before each, for a long loop inside an expression."""
    for value in values:
        check()
        yield value


def stoppable(call: Callable[[], T]) -> T:
    """Returns the result of a long call into a library that cannot be stopped, from a process that can."""
    from concurrent.futures import wait
    from multiprocessing import current_process

    from loky import ProcessPoolExecutor

    if current_process().daemon:  # it may have no children
        return call()
    executor = ProcessPoolExecutor(1, env={"PYTHONSAFEPATH": "1"})
    try:
        future = executor.submit(call)
        while not wait([future], _PULSE).done:
            check(0)
        return future.result()  # type: ignore[no-any-return]
    finally:
        executor.shutdown(kill_workers=True)


@contextmanager
def without_bounds() -> Iterator[None]:
    """Clears what a limit in the block tells of the block's own quantity, which is not the caller's."""
    try:
        yield
    except LimitReached as reached:
        reached.lower = reached.upper = reached.policy = None
        raise


def seconds_left() -> float:
    """Returns the time to the innermost limit, or infinity."""
    return max(0.0, _budget.get().deadline - monotonic())


def megabytes_allowed() -> float | None:
    """Returns the innermost limit on memory, if there is one."""
    most = _budget.get().memory
    return None if most is None else most / 2**20


@contextmanager
def deep_recursion(frames: int) -> Iterator[None]:
    """Makes room for `frames` more calls. Calls between Python functions use no C stack."""
    _stack.reserve(frames + 1)
    try:
        yield
    finally:
        _stack.reserve(-frames - 1)


@contextmanager
def _using(budget: _Budget) -> Iterator[None]:
    token = _budget.set(budget)
    try:
        yield
    except MemoryError:
        raise LimitReached("the memory limit was reached", kind="memory") from None
    finally:
        _budget.reset(token)


def _amount(value: float | None, name: str) -> float:
    if value is None:
        return math.inf
    if isinstance(value, bool) or not isinstance(value, int | float) or not value >= 0:
        raise InputError(f"{value!r} is not a number from 0", name)
    return value
