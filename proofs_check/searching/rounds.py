"""One round of a search, and the schedule that says what each round is."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from random import Random
from typing import NamedTuple

from exact_probe import LimitReached
from exact_probe.base.validation import Json

from .claims import Claim
from .domain import Domain
from .file_forms import orbits
from .local_search import Trials, depth, descend, signs_of_binding, survey
from .moves import move_deadline, scatter, tie_numbers
from .results import Rank, Trial
from .starts import regular

_WORK = 160  # of a walk that carries on, and of the starts of a fresh round, which then walks half as far
_DRAWS = 20  # by Hypothesis, in a round that starts from its draws
_SURVEY_STEPS = 12
_TEMPERATURES = (0, 0.002, 0.01, 0.04)
# One instance could take all the time there is. So it may take this many of the solvers' steps, about half a
# second, or where steps cannot be counted have this many elements. Both grow slowly from round to round.
_FIRST_STEPS, _FIRST_SIZE = 30_000, 8
# A round starts from large graphs, from anything small, or like a good line did; or it carries one on.
_TURNS = ("large", "small", "carry on", "large", "like a good line", "carry on")
_LINES = 8  # the most lines of descent that are carried on


class Origin(NamedTuple):
    """A fresh round's starts are `regular`, or else drawn by Hypothesis, and have up to this `size`."""

    regular: bool
    size: int


class Round(NamedTuple):
    """A fresh round, or one that carries on from a trial. It may stop after `enough` tries."""

    claim: Claim
    domain: Domain
    seed: str
    start: Origin | Trial
    enough: float
    most_steps: float


@dataclass
class Log:
    """What a round saw. Each of the `records` is tighter than the last, and has the counts up to it."""

    skipped: int = 0
    why_skipped: str = ""
    records: list[tuple[int, Trial]] = field(default_factory=list)
    sizes: list[int] = field(default_factory=list)  # of each try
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
    log.skipped, log.why_skipped = trials.skipped, trials.why_skipped
    return log


class _Player:
    def __init__(self, round: Round) -> None:
        self.round = round
        self.rng = Random(f"{round.seed}/play")
        self.trials = Trials(round.claim, round.domain, round.most_steps)
        self.log = Log()

    def play(self) -> None:
        start, work = self.round.start, _WORK
        if isinstance(start, Origin):
            self._look_for_starts(start)
            if not self.log.lowest:
                return
            start, work = self.log.lowest, _WORK // 2
        for trial in descend(self.trials, start, self.rng, work, self.rng.choice(_TEMPERATURES)):
            self._note(trial)

    def _look_for_starts(self, origin: Origin) -> None:
        domain, start = self.round.domain.up_to(origin.size), self.round.domain.start
        if start:
            self._visit(start.to_json())
        for _ in self.trials.spending(_WORK) if start or origin.regular else ():
            if (data := start.to_json() if start else regular(domain, self.rng)) is None:
                self.trials.work += 1
                continue
            if start or self.rng.random() < 0.4:
                self.rng.choice((tie_numbers, tie_numbers, scatter))(data, self.rng)
            for orbit in orbits(data, with_numbers=True) if domain.deadlines and not start else ():
                move_deadline(data, orbit, self.rng)
            self._visit(data)
        if not self.trials.tried + self.trials.skipped:
            self._survey_draws(domain, tie_numbers if origin.regular else scatter)

    def _survey_draws(self, domain: Domain, numbers: Callable[[Json, Random], None]) -> None:
        from .sampling import draw

        drawn = draw(domain.strategy(), self.rng.getrandbits(64), _DRAWS)
        drawn.sort(key=signs_of_binding, reverse=True)
        for start, _ in zip(drawn, self.trials.spending(_WORK), strict=False):
            self._visit(data := start.to_json())
            for varied in survey(domain, domain.build(data) or start, self.rng, _SURVEY_STEPS):
                numbers(varied, self.rng)
                self._visit(varied)

    def _visit(self, data: Json) -> None:
        if trial := self.trials(data):
            self._note(trial)

    def _note(self, trial: Trial) -> None:
        log = self.log
        if self.trials.tried > len(log.sizes):
            log.sizes.append(len(trial.instance.ids))
            log.skipped_by.append(self.trials.skipped)
        if not log.records or order(trial) < order(log.records[-1][1]):
            log.records.append((self.trials.tried, trial))
        if not log.lowest or depth(trial) <= depth(log.lowest):
            log.lowest = trial
        if not trial.holds or self.trials.tried >= self.round.enough:
            raise _Done


class Schedule:
    """Most rounds are fresh. The rest carry on from the best of rounds that are well behind them."""

    def __init__(self, claim: Claim, domain: Domain, seed: int) -> None:
        self.claim, self.domain, self.seed = claim, domain, seed
        self.scheduled = 0
        self._ends: dict[int, Trial | None] = {}  # of merged rounds, until the schedule may look at them
        self._line_of: dict[int, int] = {}  # the fresh round that each descends from
        self._origins: dict[int, Origin] = {}  # of each fresh round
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
        rng = Random(seed := f"{self.seed}/{number}")
        reach, steps = self.claim.reach, _FIRST_STEPS * (1 + number / 50)
        if self.domain.start:
            reach = max(reach, len(self.domain.start.ids))
        elif not self.claim.metered:
            reach = min(reach, _FIRST_SIZE + number // 2)
        most = int(min(self.domain.most, reach))
        line, turn = number, _TURNS[number % len(_TURNS)]
        start: Origin | Trial = Origin(True, most)
        if turn == "small" or (turn != "large" and not self._lines):
            start = Origin(rng.random() < 0.3, rng.choice((4, 4, 5, rng.randint(1 + most // 3, most))))
        elif turn != "large":
            good = list(self._lines)[min(rng.randrange(len(self._lines)) for _ in range(2))]
            line, start = (good, self._lines[good]) if turn == "carry on" else (line, self._origins[good])
        self._line_of[number] = line
        if isinstance(start, Origin):
            self._origins[line] = start
        return Round(self.claim, self.domain.up_to(most), seed, start, enough, steps)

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
