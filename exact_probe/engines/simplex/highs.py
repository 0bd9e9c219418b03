"""Running HiGHS, in floats, so that it obeys our limits and leaves the caller's own use of it alone."""

from __future__ import annotations

import math
import threading

import highspy

from ...base.limits import check

_PULSE = 0.02  # seconds between looks at the limits


def new_highs(**options: bool | int | float | str) -> highspy.Highs:
    """Returns a silent solver for one thread, with these options. Solve with `run_highs` and nothing else."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def run_highs(highs: highspy.Highs) -> bool:
    """Returns whether HiGHS found an optimum. A limit or Ctrl-C stops it, and it can then be run again.

    HiGHS keeps a scheduler for each calling thread, and refuses a later solve there that asks for another
    number of threads. So each solve has a short-lived thread, while this one watches the limits.

    >>> highs = new_highs()
    >>> status = highs.addCol(-2.0, 0.0, 3.0, 0, [], [])
    >>> run_highs(highs), highs.getObjectiveValue()
    (True, -6.0)
    """
    check()
    ended = threading.Event()
    errors: list[Exception] = []

    def solve() -> None:
        try:
            highs.run()
            highs.resetGlobalScheduler(False)  # of this thread alone; on Windows it could otherwise hang
        except Exception as error:
            errors.append(error)
        finally:
            ended.set()

    try:
        threading.Thread(target=solve, name="HiGHS").start()
    except RuntimeError:  # the system has no room for a thread
        return False
    try:
        while not ended.wait(_PULSE):
            check(0)
    except BaseException:
        _stop(highs, ended)
        raise
    if errors:
        raise errors[0]
    return highs.getModelStatus() == highspy.HighsModelStatus.kOptimal


def _stop(highs: highspy.Highs, ended: threading.Event) -> None:
    """The callbacks are set only now, since each call to one must wait for Python's global lock."""
    highs.setOptionValue("time_limit", 0.0)  # presolve makes no calls, but reads this
    callbacks = highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt
    for callback in callbacks:
        callback.subscribe(lambda event: event.interrupt())
    ended.wait()
    for callback in callbacks:
        callback.clear()  # type: ignore[no-untyped-call]
    highs.setOptionValue("time_limit", math.inf)
