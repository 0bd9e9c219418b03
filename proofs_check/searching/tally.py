"""Handing out rounds, and merging their logs in order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from time import monotonic, sleep

from exact_probe import NotApplicable
from exact_probe.base.limits import check, seconds_left
from exact_probe.solving.workers import ATTEMPTS, Pool

from .results import Trial
from .rounds import Log, Round, Schedule, order, play

_POLL = 0.005  # seconds
_LAST_WORDS = 0.5  # seconds for workers to hand in unfinished rounds
_EMPTY_ROUNDS = 12  # rounds in which nothing could be tried


class Tally:
    """The state of a search, which is good to report at any moment."""

    def __init__(self, schedule: Schedule, tries: float) -> None:
        self.schedule = schedule
        self.tries = tries
        self.tried = 0
        self.skipped = 0
        self.sizes: Counter[int] = Counter()
        self.best: Trial | None = None
        self.losses: Counter[int] = Counter()  # by round
        self.on_change: Callable[[], None] = lambda: None
        self._merged = 0
        self._pending: dict[int, tuple[Round, Future[Log]]] = {}
        self._logs: dict[int, Log] = {}

    def run(self, pool: Pool) -> str:
        """Returns why the search stopped, unless a limit or an interrupt raises first."""
        while True:
            check()
            while len(self._pending) < pool.width() and self.schedule.ready(self._merged):
                number, round = self.schedule.scheduled, self.schedule.next(self.tries - self.tried)
                self._pending[number] = round, pool.submit(partial(play, round))
            if not self._collect(pool):
                sleep(_POLL)
            while self._merged in self._logs:
                self._merge_next()
                if self.best and not self.best.holds:
                    return "counterexample"
                if self.tried >= self.tries:
                    return "tries"
            if max(self.losses.values(), default=0) >= ATTEMPTS:
                return "workers_lost"

    def salvage(self, pool: Pool) -> None:
        """After an early end, takes in what is finished out of turn or only in part."""
        pool.hurry()
        until = monotonic() + min(_LAST_WORDS, seconds_left() / 4)
        while monotonic() < until and not all(job.done() for _, job in self._pending.values()):
            sleep(_POLL)
        for number, (_, job) in self._pending.items():
            if job.done() and isinstance(log := pool.result(job), Log):
                self._logs[number] = log
        for number in sorted(self._logs):
            self._add(self._logs[number])

    def _collect(self, pool: Pool) -> bool:
        """Returns whether any job has ended. A lost round is played again, and comes out the same."""
        ended = [number for number, (_, job) in self._pending.items() if job.done()]
        for number in ended:
            round, job = self._pending.pop(number)
            if (log := pool.result(job)) is None:
                self.losses[number] += 1
                self._pending[number] = round, pool.submit(partial(play, round))
            elif isinstance(log, Exception):
                raise log
            else:
                self._logs[number] = log
                if log.stopped:
                    raise log.stopped
        return bool(ended)

    def _merge_next(self) -> None:
        log = self._logs.pop(self._merged)
        self._add(log)
        self.schedule.learn(self._merged, log)
        self._merged += 1
        self.on_change()
        if self._merged == _EMPTY_ROUNDS and not self.tried:
            raise NotApplicable(f"the claim applies to none of {self.skipped:,} instances: {log.why_skipped}")

    def _add(self, log: Log) -> None:
        """Adds a log up to the last try that is wanted, which a worker may have passed."""
        taken = int(min(len(log.sizes), self.tries - self.tried))
        self.tried += taken
        self.sizes.update(log.sizes[:taken])
        self.skipped += log.skipped if self.tried < self.tries else log.skipped_by[taken - 1] if taken else 0
        for at, trial in log.records:
            if at <= taken and (self.best is None or order(trial) < order(self.best)):
                self.best = trial
