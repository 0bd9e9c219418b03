"""Sharing one time limit among several computations, so that a hard one does not starve the rest."""

from __future__ import annotations

import gc
from collections.abc import Callable, Mapping
from typing import Any

from ..base.limits import limit, running, seconds_left
from ..errors import LimitReached, NotApplicable
from ..model.results import Unfinished


def share_time(
    tasks: Mapping[str, Callable[[], Any]], shares: Mapping[str, int] | None = None
) -> dict[str, Any]:
    """Returns each task's result, or an Unfinished, within the enclosing limit.

    Each task in turn gets its share of the time left, equal by default, so put the quick ones first. One
    that ran out starts again if the others leave it clearly more than it had.
    """
    results: dict[str, Any] = {}
    spent = dict.fromkeys(tasks, -1.0)
    todo = list(tasks)
    while todo:
        short_of_time = []
        for done, name in enumerate(todo):
            weights = [shares[each] for each in todo[done:]] if shares else None
            share = seconds_left() * (weights[0] / sum(weights) if weights else 1 / (len(todo) - done))
            if share > 1.2 * spent[name]:
                spent[name] = share
                results[name], timed_out = _attempt(name, tasks[name], share)
                if timed_out:
                    short_of_time.append(name)
                elif isinstance(results[name], Unfinished) and results[name].status == "limit":
                    gc.collect()  # a search's tables are in cycles, and the next task needs their memory
        # If the time left would not help them all, it goes to those that had least.
        todo = sorted(short_of_time, key=spent.__getitem__)
        while todo and seconds_left() / len(todo) <= 1.2 * spent[todo[-1]]:
            todo.pop()
    return results


def _attempt(name: str, task: Callable[[], Any], seconds: float) -> tuple[Any, bool]:
    """Returns the task's result, and whether it was time that stopped it."""
    token = running.set(name)
    timed_out = False
    try:
        with limit(seconds):
            try:
                return task(), False
            finally:
                timed_out = not seconds_left()
    except LimitReached as reached:
        return Unfinished("limit", str(reached), reached.lower, reached.upper, reached.policy), timed_out
    except NotApplicable as why:
        return Unfinished("not_applicable", str(why)), False
    finally:
        running.reset(token)
