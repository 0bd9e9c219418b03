"""One round of a search, and the schedule that says what each round is."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

from exact_probe import LimitReached

from ..statements import Subject
from .claims import Claim
from .domain import Domain
from .local_search import Trials, descend, signs_of_binding, survey
from .results import Rank, Trial

_DRAWS = 40  # by Hypothesis, in a fresh round
_SURVEYED, _SURVEY_STEPS = 16, 16  # so many of the draws are surveyed, for so long
_STARTS = 2  # the best instances so far, from each of which the round walks on
_STEPS = 600  # in a round that carries on; a fresh one takes half as many
_TEMPERATURES = (0, 0.002, 0.01, 0.04)
_FIRST_SIZE = 8  # elements
_LINES = 8  # the most lines of descent that are carried on


class Round(NamedTuple):
    """A fresh round, or one that carries on from `start`. It may stop after `enough` tries."""

    claim: Claim
    domain: Domain
    seed: str
    start: Trial | None
    enough: float


@dataclass
class Log:
    """What a round saw. Each of the `records` is tighter than the last, and has the counts up to it."""

    tried: int = 0
    skipped: int = 0
    why_skipped: str = ""
    records: list[tuple[int, Trial]] = field(default_factory=list)
    skipped_by: list[int] = field(default_factory=list)  # at each try
    lowest: Trial | None = None
    stopped: BaseException | None = None


def order(trial: Trial) -> tuple[Rank, int]:
    """Returns a key that puts the tightest first, and among equals the smallest."""
    return trial._rank, len(trial.instance.ids)


class _Done(Exception):
    """The round has a counterexample, or enough tries."""


def play(round: Round) -> Log:
    """Returns the round's log. A limit or an interrupt ends it early, and is noted there."""
    player = _Player(round)
    try:
        with suppress(_Done):
            player.play()
    except (LimitReached, KeyboardInterrupt) as why:
        player.log.stopped = why
    trials, log = player.trials, player.log
    log.tried, log.skipped, log.why_skipped = len(log.skipped_by), trials.skipped, trials.why_skipped
    return log


class _Player:
    def __init__(self, round: Round) -> None:
        self.round = round
        self.rng = Random(round.seed)
        self.trials = Trials(round.claim, round.domain)
        self.log = Log()
        self.drawn: list[Trial] = []

    def play(self) -> None:
        starts, steps = ([self.round.start], _STEPS) if self.round.start else (self._starts(), _STEPS // 2)
        temperature = self.rng.choice(_TEMPERATURES)
        for start in starts:
            for trial in descend(self.trials, start, self.rng, steps // len(starts), temperature):
                self._note(trial)

    def _starts(self) -> list[Trial]:
        from .sampling import draw

        # Small instances are quick and already say much, so the size varies from round to round.
        most = self.round.domain.most
        size = self.rng.choice((4, 5, 6, self.rng.randint(min(most, 4), most)))
        self.trials.domain = self.round.domain.up_to(size)
        draw(self.trials.domain.strategy(), self.rng.getrandbits(64), _DRAWS, self._visit)
        for start in sorted(self.drawn, key=lambda trial: -signs_of_binding(trial.instance))[:_SURVEYED]:
            for trial in survey(self.trials, start.instance, self.rng, _SURVEY_STEPS):
                self.drawn.append(trial)
                self._note(trial)
        self.trials.domain = self.round.domain
        distinct = {id(trial): trial for trial in reversed(self.drawn)}.values()
        return sorted(distinct, key=lambda trial: trial._objective)[:_STARTS]

    def _visit(self, subject: Subject) -> float | None:
        if (trial := self.trials(subject.to_json())) is None:
            return None
        self.drawn.append(trial)
        self._note(trial)
        return trial._objective

    def _note(self, trial: Trial) -> None:
        log = self.log
        if self.trials.tried > len(log.skipped_by):
            log.skipped_by.append(self.trials.skipped)
        if not log.records or order(trial) < order(log.records[-1][1]):
            log.records.append((self.trials.tried, trial))
        if not log.lowest or trial._objective <= log.lowest._objective:
            log.lowest = trial
        if not trial.holds or self.trials.tried >= self.round.enough:
            raise _Done


class Schedule:
    """Every other round is fresh. The rest carry on from the best of rounds that are well behind them."""

    def __init__(self, claim: Claim, domain: Domain, seed: int) -> None:
        self.claim, self.domain, self.seed = claim, domain, seed
        self.scheduled = 0
        self._ends: dict[int, Trial | None] = {}  # of merged rounds, until the schedule may look at them
        self._line_of: dict[int, int] = {}  # the fresh round that each descends from
        self._lines: dict[int, Trial] = {}  # the lowest of each line, the lowest line first

    def ready(self, merged: int) -> bool:
        """Returns whether the next round is fixed once this many are merged."""
        return _horizon(self.scheduled) <= merged

    def learn(self, number: int, log: Log) -> None:
        """Takes note of a merged round."""
        self._ends[number] = log.lowest

    def next(self, enough: float) -> Round:
        """Returns the next round, which must be `ready`."""
        number, self.scheduled = self.scheduled, self.scheduled + 1
        self._absorb([earlier for earlier in self._ends if earlier < _horizon(number)])
        seed, line = f"{self.seed}/{number}", number
        if number % 2 and self._lines:
            rng = Random(f"{seed}/line")
            line = list(self._lines)[min(rng.randrange(len(self._lines)) for _ in range(2))]
        self._line_of[number] = line
        # Large instances come in slowly, since one of them can take all the time there is.
        domain = self.domain.up_to(_FIRST_SIZE + number // 4)
        return Round(self.claim, domain, seed, self._lines.get(line), enough)

    def _absorb(self, numbers: Iterable[int]) -> None:
        for number in numbers:
            line, end = self._line_of.pop(number), self._ends.pop(number)
            if end and end._objective <= self._lines.get(line, end)._objective:
                self._lines[line] = end
        # Among equals the newest comes first, so that a level stretch is not walked from one spot for ever.
        ranked = sorted(self._lines.items(), key=lambda entry: (entry[1]._objective, -entry[0]))
        self._lines = dict(ranked[:_LINES])


def _horizon(number: int) -> int:
    """Returns how many rounds this one may look back on. The gap grows, to make room for many workers."""
    return number - 4 - number // 8
