"""Trying instances one by one, and the local search that walks from one to a tighter one."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from contextlib import nullcontext
from random import Random

from exact_probe import Instance, LimitReached, NotApplicable
from exact_probe.base.limits import Meter, check
from exact_probe.base.validation import Json

from ..statements import Subject
from .claims import Claim
from .domain import Domain
from .file_forms import members, remove, rename
from .moves import NUMBERS, STRUCTURE, edit, move_deadline
from .results import Trial

_RESHAPINGS = 3  # between two instances of a survey


class Trials:
    """Judges each file form of the domain once, and keeps the counts.

    `work` stands in for the clock, on which no result may depend. Its unit is a try on a small instance.
    """

    def __init__(self, claim: Claim, domain: Domain, most_steps: float = math.inf) -> None:
        self.most_steps = most_steps  # of the solvers, on one instance
        self.claim = claim
        self.domain = domain
        self.tried = 0
        self.skipped = 0
        self.work = 0.0
        self.why_skipped = ""
        self._seen: dict[str, Trial | None] = {}

    def __call__(self, data: Json) -> Trial | None:
        """Returns the verdict, or None outside the domain and on what is not applicable or too costly."""
        check()
        self.work += 0.25
        if self.domain.start is None:
            rename(data)
        key = json.dumps(data)
        if key not in self._seen:
            self._seen[key] = self._judge(data)
        return self._seen[key]

    def spending(self, work: float) -> Iterator[float]:
        """Yields the share of this much `work` that is left, until there is none."""
        end = self.work + work
        while self.work < end:
            yield (end - self.work) / work

    def _judge(self, data: Json) -> Trial | None:
        if (subject := self.domain.build(data)) is None:
            return None
        size, start = len(subject.ids), self.domain.start
        meter = Meter(math.inf if start and size <= len(start.ids) else self.most_steps)
        try:
            with meter.counting() if self.claim.metered else nullcontext():
                trial = self.claim.judge(subject)
        except (NotApplicable, LimitReached) as why:
            check()  # the search's own limit ends the search; any other ends only this instance
            self.skipped, self.why_skipped = self.skipped + 1, str(why)
            return None
        finally:
            self.work += 0.4 + (meter.steps / 300 if self.claim.metered else (size / 6) ** 3 / 2)
        self.tried += 1
        return trial


def neighbour(trials: Trials, trial: Trial, rng: Random) -> Trial | None:
    """Returns the verdict after a random edit."""
    data, domain = trial.instance.to_json(), trials.domain
    structure = () if domain.keep_structure else STRUCTURE + (move_deadline,) * 5 * domain.deadlines
    edit(data, rng, NUMBERS + structure * (1 + domain.unweighted))
    while (size := len(members(data))) > domain.most:
        remove(data, rng.randrange(size))
    return trials(data)


def survey(domain: Domain, start: Subject, rng: Random, steps: int) -> Iterator[Json]:
    """Yields structures that bind ever more. With new numbers on each, it finds what no slope leads to."""
    here, signs = start, signs_of_binding(start)
    for _ in range(steps):
        for _ in range(_RESHAPINGS):
            data = here.to_json()
            edit(data, rng, STRUCTURE)
            if (there := domain.build(data)) and (own := signs_of_binding(there)) >= signs:
                here, signs = there, own
        yield here.to_json()


def signs_of_binding(subject: Subject) -> int:
    """Returns a count that is high if there are few loops, and each side forbids what the other allows."""
    ids = subject.ids
    keys = ("inner", "outer") if isinstance(subject, Instance) else ("feasible", "offers")
    one, two = (getattr(subject, key) for key in keys)
    signs = sum(one.allows_ids([e]) and two.allows_ids([e]) for e in ids)
    for side, other in ((one, two), (two, one)):
        bases = [side.maximal_in_order(order) for order in (ids, ids[::-1])]
        signs += (len(bases[0]) < len(ids)) + any(len(basis) > 1 for basis in bases)
        signs += not all(map(other.allows_ids, bases))
    return signs


def descend(trials: Trials, here: Trial, rng: Random, work: float, temperature: float = 0) -> Iterator[Trial]:
    """Yields each instance met. The walk steps down or level, and early on also up by `temperature`."""
    for left in trials.spending(work):
        if there := neighbour(trials, here, rng):
            yield there
            slack = abs(here._objective) * temperature * rng.random() * left
            # An idle member is let in seldom, since it takes the place of a useful one.
            drift = there._objective >= here._objective and depth(there)[1] > depth(here)[1]
            if there._objective <= here._objective + slack and (not drift or rng.random() < 0.2):
                here = there


def depth(trial: Trial) -> tuple[float, int]:
    """Returns what a walk lowers: the objective, and then the distance from a size that is quick to try."""
    return trial._objective, abs(len(trial.instance.ids) - 4)
