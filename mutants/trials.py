"""Trying checks on mutants, each in a forked process. Outcomes are stored, so a stopped campaign resumes."""

from __future__ import annotations

import gc
import inspect
import json
import os
import resource
import shelve
import signal
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from time import process_time
from traceback import print_exc
from typing import Any, NamedTuple

import pytest
from _pytest.runner import runtestprotocol
from coverage import Coverage

from .audits import Run, digest
from .planting import FILES, PACKAGE, Mutant, live_functions

_SLOWER, _GRACE = 2, 1  # a check hangs once it takes this many times its usual CPU time, plus these seconds
_MEMORY = 6 * 2**30


class Check(NamedTuple):
    """A test or an audited run. `attempt` is given its own outcome on sound code, if that is known."""

    name: str
    family: str
    judge: str  # "property", "example" or "audit"
    attempt: Callable[[str | None], str]

    def is_among(self, tests: Sequence[str]) -> bool:
        """Returns whether its name starts with one of these."""
        return any(f"::{test}" in self.name for test in tests)


def check_of_test(item: pytest.Item) -> Check:
    """Returns a test's check. A property test draws its cases."""
    assert isinstance(item, pytest.Function)

    def attempt(_: str | None) -> str:
        return "failed" if any(report.failed for report in runtestprotocol(item, log=False)) else "passed"

    source = inspect.getsource(item.function)
    judge = "property" if "@given" in source else "example"
    return Check(f"{item.nodeid} {digest(source)}", item.originalname, judge, attempt)


def check_of_run(run: Run) -> Check:
    """Returns the check of an audited run. A result that a mutant leaves as it was needs no second audit."""

    def attempt(sound: str | None) -> str:
        result = run.result()
        if digest(result) == sound:
            return "passed"
        return "failed" if run.is_false(result) else "changed" if sound else digest(result)

    return Check(f"audit {digest(run)}", f"{len(run.instance['elements'])} elements", "audit", attempt)


class Trials:
    """Runs checks. The `store` has each one's lines and time on sound code, and its outcomes on mutants."""

    def __init__(self, checks: Sequence[Check], store: shelve.Shelf[Any]) -> None:
        self.checks, self.store, self.functions = checks, store, live_functions()
        gc.freeze()  # or each fork's first collection would copy all of its memory
        new = [check for check in checks if check.name not in store]
        for sound, check in zip(_forked(partial(_baselines, new)), new, strict=True):
            if sound["outcome"] == "failed":
                raise SystemExit(f"{check.name} fails without a mutant")
            store[check.name] = sound
            store.sync()
        self.sound = {check.name: store[check.name] for check in checks}

    def outcome(self, mutant: Mutant, checks: Sequence[Check]) -> str:
        """Returns how the first check to notice ends: "failed", "crashed" or "hung".

        Otherwise it is "changed" if some result differs and is still true, "passed", or "unreached".
        """
        known = self.store.get(mutant.name, {})
        todo = [check for check in checks if check.name not in known]
        if todo and all(known.get(check.name, "passed") in ("passed", "changed") for check in checks):
            told = list(_forked(partial(self._planted, mutant, todo)))
            if all(each in ("passed", "changed") for each in told):
                told.append("hung")  # if a check is left, the timer ended the process in it
            self.store[mutant.name] = known = known | dict(zip((c.name for c in todo), told, strict=False))
            self.store.sync()
        found = {known.get(check.name) for check in checks}
        return next(
            (each for each in ("failed", "crashed", "hung", "changed", "passed") if each in found),
            "unreached",
        )

    def reaching(self, mutant: Mutant, judge: str, seconds: float) -> list[Check]:
        """Returns checks that run the line, as many as fit the time, and at least the quickest.

        They are one of each family in turn, those that run most of the file first.
        """
        lines = {check.name: self.sound[check.name]["lines"].get(mutant.file, []) for check in self.checks}
        own = [check for check in self.checks if check.judge == judge and mutant.line in lines[check.name]]
        own.sort(key=lambda check: -len(lines[check.name]))
        seen: Counter[str] = Counter()
        turn = {}
        for check in own:
            turn[check.name] = seen[check.family]
            seen[check.family] += 1
        fitting = []
        for check in sorted(own, key=lambda check: turn[check.name]):
            if (needed := self.sound[check.name]["seconds"]) <= seconds:
                fitting.append(check)
                seconds -= needed
        return fitting or sorted(own, key=lambda check: self.sound[check.name]["seconds"])[:1]

    def _planted(self, mutant: Mutant, checks: Sequence[Check]) -> Iterator[str]:
        for old, new in mutant.changes().items():
            for function in self.functions[old]:
                function.__code__ = new
        resource.setrlimit(resource.RLIMIT_AS, (_MEMORY, _MEMORY))
        for check in checks:
            sound = self.sound[check.name]
            signal.setitimer(signal.ITIMER_PROF, _GRACE + _SLOWER * sound["seconds"])
            try:
                outcome = check.attempt(sound["outcome"])
            except Exception:
                outcome = "crashed"
            yield outcome
            if outcome in ("failed", "crashed"):
                return


def _baselines(checks: Sequence[Check]) -> Iterator[dict[str, Any]]:
    """Yields each check's outcome on sound code, its CPU time, and the lines that it runs."""
    tracer = Coverage(data_file=None, include=f"{PACKAGE}/*", config_file=False)
    tracer.set_option("run:disable_warnings", ["no-data-collected"])
    for check in checks:
        start = process_time()
        with tracer.collect():
            outcome = check.attempt(None)
        seconds, data = process_time() - start, tracer.get_data()
        lines = {path.relative_to(PACKAGE).as_posix(): data.lines(str(path)) or [] for path in FILES}
        data.erase()
        yield {"outcome": outcome, "seconds": seconds, "lines": lines}


def _forked(work: Callable[[], Iterator[Any]]) -> Iterator[Any]:
    """Yields what `work` yields in a child process, up to its end or its death."""
    reader, writer = os.pipe()
    if not (child := os.fork()):
        try:
            with open(writer, "w", buffering=1) as pipe:
                for each in work():
                    print(json.dumps(each), file=pipe)
        except Exception:
            print_exc()
            os._exit(1)
        finally:
            os._exit(0)
    os.close(writer)
    with open(reader) as pipe:
        yield from map(json.loads, pipe)
    if os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == 1:
        raise SystemExit("the campaign itself failed")
