"""Time and memory limits. Every long loop calls `check`, which obeys the innermost `limit` block."""

from __future__ import annotations

import math
import mmap
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from time import monotonic
from typing import TypeVar

from ..errors import InputError, LimitReached

T = TypeVar("T")

_PULSE = 0.02  # seconds between looks at the memory

# The name of the computation that is running, for a display of progress.
running: ContextVar[str] = ContextVar("running", default="")


class _Budget:
    __slots__ = ("deadline", "memory", "next_look", "watch")

    def __init__(self, deadline: float, memory: float, watch: Callable[[], None] | None) -> None:
        self.deadline = deadline
        self.memory = memory
        self.watch = watch
        self.next_look = min(deadline, monotonic() + _PULSE)


_UNLIMITED = _Budget(math.inf, math.inf, None)
_budget: ContextVar[_Budget] = ContextVar("budget", default=_UNLIMITED)


@contextmanager
def limit(seconds: float | None = None, *, megabytes: float | None = None) -> Iterator[None]:
    """Guarantees that work in the block raises LimitReached rather than pass these limits.

    `megabytes` counts the whole process. Blocks nest, and the tighter limit wins. Outside any block
    there is no time limit, and the memory limit is half of the machine's.

    >>> from exact_probe import Element, Instance, optimal
    >>> with limit(seconds=10):
    ...     optimal(Instance([Element("a", p="1/2")])).value
    Fraction(1, 2)
    """
    outer = _budget.get()
    deadline = min(outer.deadline, monotonic() + _amount(seconds, "seconds"))
    memory = min(outer.memory, _amount(megabytes, "megabytes") * 2**20)
    with _using(_Budget(deadline, memory, outer.watch)):
        yield


@contextmanager
def watched(watch: Callable[[], None]) -> Iterator[None]:
    """Calls `watch` many times a second during work in the block. It may raise LimitReached."""
    outer = _budget.get()
    with _using(_Budget(outer.deadline, outer.memory, watch)):
        yield


def check() -> None:
    """Raises LimitReached if time or memory has run out. Cheap enough for an inner loop."""
    budget = _budget.get()
    now = monotonic()
    if now < budget.next_look:
        return
    if budget.watch:
        budget.watch()
    if now >= budget.deadline:
        raise LimitReached("the time limit was reached")
    resident, mapped = _memory_in_use()
    most_resident, most_mapped = _machine_limits()
    if resident > min(budget.memory, most_resident) or mapped > most_mapped:
        raise LimitReached("the memory limit was reached")
    budget.next_look = min(budget.deadline, now + _PULSE)


def checked(values: Iterable[T]) -> Iterator[T]:
    """Yields the values with a `check` before each, for a long loop inside an expression."""
    for value in values:
        check()
        yield value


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


@contextmanager
def deep_recursion(frames: int) -> Iterator[None]:
    """Makes room for `frames` more calls. Calls between Python functions use no C stack."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(before + frames)
    try:
        yield
    finally:
        sys.setrecursionlimit(before)


@contextmanager
def _using(budget: _Budget) -> Iterator[None]:
    token = _budget.set(budget)
    try:
        yield
    except MemoryError:
        raise LimitReached("the memory limit was reached") from None
    finally:
        _budget.reset(token)


def _amount(value: float | None, name: str) -> float:
    if value is None:
        return math.inf
    if isinstance(value, bool) or not isinstance(value, int | float) or not value >= 0:
        raise InputError(f"{value!r} is not a number from 0", name)
    return value


def _memory_in_use() -> tuple[int, int]:
    """Returns the resident and the mapped bytes, as far as the system tells."""
    try:
        with open("/proc/self/statm", "rb") as statm:
            mapped, resident = statm.read().split()[:2]
        return int(resident) * mmap.PAGESIZE, int(mapped) * mmap.PAGESIZE
    except OSError:
        import psutil

        return psutil.Process().memory_info().rss, 0


@cache
def _machine_limits() -> tuple[float, float]:
    """Returns the resident and the mapped bytes at which to stop, with room left to print."""
    if sys.platform == "win32":
        import psutil

        return psutil.virtual_memory().total / 2, math.inf
    import resource

    mapped = resource.getrlimit(resource.RLIMIT_AS)[0]
    physical = os.sysconf("SC_PHYS_PAGES") * mmap.PAGESIZE
    return physical / 2, math.inf if mapped == resource.RLIM_INFINITY else 0.8 * mapped
