"""Watching a user's function from outside: for randomness that is not ours, and for endless loops."""

from __future__ import annotations

import os
import random
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

from .runs import ONLY_OURS, NotRepeatable, Run

_TICK = 0.05  # seconds of CPU time


def global_states() -> dict[str, object]:
    """Returns the state of each global generator, by its name."""
    states: dict[str, object] = {"random": random.getstate()}
    if numpy := sys.modules.get("numpy.random"):
        states["numpy.random"] = [getattr(part, "tobytes", part.__repr__)() for part in numpy.get_state()]
    return states


def moved_since(before: dict[str, object]) -> list[str]:
    """Returns the names of the global generators that have moved since `global_states` gave `before`."""
    return [name for name, state in global_states().items() if before.get(name, state) != state]


def require_unmoved(moved: Iterable[str]) -> None:
    """Raises NotRepeatable if the function moved any of the global generators."""
    for name in sorted(moved):
        raise _foreign(f"the global generator of the {name} module")


@contextmanager
def no_other_generator(run: Run) -> Iterator[None]:
    """Fails the run if the block draws from the system, or from a `random.Random` that it has not seeded.

    Repeating a call would miss a rare branch on such a draw. Watching slows the block down.
    """
    seeded: list[random.Random] = []

    def look(frame: FrameType, event: str, called: Any) -> None:
        if event != "c_call":
            return
        if called is os.urandom:
            run.failures.append(_foreign("the system's generator"))
        elif isinstance(owner := getattr(called, "__self__", None), random.Random):
            if owner is getattr(random.random, "__self__", None):
                run.failures.append(_foreign("the global generator of the random module"))
            elif called.__name__ == "seed" and frame.f_locals.get("a") is not None:
                seeded.append(owner)
            elif owner not in seeded:
                run.failures.append(_foreign("a generator that it does not seed in each call"))

    if sys.getprofile() is not None:  # a profiler could not be put back
        yield
        return
    sys.setprofile(look)
    try:
        yield
    finally:
        sys.setprofile(None)


@contextmanager
def ticking(tick: Callable[[], None]) -> Iterator[None]:
    """Interrupts the block with `tick` again and again, where signals can: in the main thread, on Unix."""
    main = threading.current_thread() is threading.main_thread()
    if sys.platform == "win32" or not main or signal.getsignal(signal.SIGVTALRM) is None:
        yield
        return
    # The CPU timer leaves SIGALRM to test runners.
    handler = signal.signal(signal.SIGVTALRM, lambda *_: tick())
    timer = signal.setitimer(signal.ITIMER_VIRTUAL, _TICK, _TICK)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, *timer)
        signal.signal(signal.SIGVTALRM, handler)


def _foreign(source: str) -> NotRepeatable:
    return NotRepeatable(f"the function is not repeatable: it draws from {source}; {ONLY_OURS}")
