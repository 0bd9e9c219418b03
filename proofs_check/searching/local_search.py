"""Trying instances one by one, and the local search that walks from one to a tighter one."""

from __future__ import annotations

import json
from collections.abc import Iterator
from random import Random

from exact_probe import Instance, LimitReached, NotApplicable
from exact_probe.base.limits import check
from exact_probe.base.validation import Json

from ..statements import Subject
from .claims import Claim
from .domain import Domain
from .file_forms import rename
from .moves import edit, reshape, scatter
from .results import Trial

_RESHAPINGS = 3  # between two instances of a survey


class Trials:
    """Judges each file form of the domain once, and keeps the counts."""

    def __init__(self, claim: Claim, domain: Domain) -> None:
        self.claim = claim
        self.domain = domain
        self.tried = 0
        self.skipped = 0
        self.why_skipped = ""
        self._seen: dict[str, Trial | None] = {}

    def __call__(self, data: Json) -> Trial | None:
        """Returns the verdict, or None outside the domain and on what is not applicable or too costly."""
        check()
        rename(data)
        key = json.dumps(data)
        if key not in self._seen:
            self._seen[key] = self._judge(data)
        return self._seen[key]

    def _judge(self, data: Json) -> Trial | None:
        if (subject := self.domain.build(data)) is None:
            return None
        try:
            trial = self.claim.judge(subject)
        except (NotApplicable, LimitReached) as why:
            check()  # the search's own limit ends the search; any other ends only this instance
            self.skipped, self.why_skipped = self.skipped + 1, str(why)
            return None
        self.tried += 1
        return trial


def neighbour(trials: Trials, trial: Trial, rng: Random) -> Trial | None:
    """Returns the verdict after a random edit."""
    data = trial.instance.to_json()
    edit(data, rng)
    return trials(data)


def survey(trials: Trials, start: Subject, rng: Random, steps: int) -> Iterator[Trial]:
    """Yields structures that bind ever more, each with new numbers. It finds what no slope leads to."""
    here, signs = start, signs_of_binding(start)
    for _ in range(steps):
        for _ in range(_RESHAPINGS):
            data = here.to_json()
            reshape(data, rng)
            if (there := trials.domain.build(data)) and (own := signs_of_binding(there)) >= signs:
                here, signs = there, own
        data = here.to_json()
        scatter(data, rng)
        if trial := trials(data):
            yield trial


def signs_of_binding(subject: Subject) -> int:
    """Returns a count that is high if there are few loops, and each side forbids what the other allows."""
    ids = subject.ids
    one, two = (
        (subject.inner, subject.outer)
        if isinstance(subject, Instance)
        else (subject.feasible, subject.offers)
    )
    signs = sum(one.allows_ids([e]) and two.allows_ids([e]) for e in ids)
    for side, other in ((one, two), (two, one)):
        bases = [side.maximal_in_order(order) for order in (ids, ids[::-1])]
        signs += (len(bases[0]) < len(ids)) + any(len(basis) > 1 for basis in bases)
        signs += not all(map(other.allows_ids, bases))
    return signs


def descend(trials: Trials, here: Trial, rng: Random, steps: int, temperature: float = 0) -> Iterator[Trial]:
    """Yields each instance met. The walk steps down or level, and early on also up by `temperature`."""
    for step in range(steps):
        if there := neighbour(trials, here, rng):
            yield there
            slack = abs(here._objective) * temperature * rng.random() * (1 - step / steps)
            here = there if there._objective <= here._objective + slack else here
