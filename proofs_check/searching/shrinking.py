"""Making a witness small: few elements, few entries in its constraints, and short numbers."""

from __future__ import annotations

import json
from fractions import Fraction
from random import Random
from typing import TypeAlias

from .claims import Claim
from .domain import Domain
from .file_forms import Site, collections, constraints, holders, members, remove, renumber, sites
from .local_search import Trials, descend, neighbour
from .results import Trial
from .simplifications import length, simpler

Cost: TypeAlias = tuple[int, int, int]

_REPAIRS = 400  # work, in which some instance with one element less may fail again
_WANDERINGS = 300  # work among counterexamples, in search of a plainer one
_SLACK = 3  # how much less plain one such step may be


class Shrinker:
    """Keeps in `best` the plainest instance so far that fails, or else that is as tight as `start`."""

    def __init__(self, claim: Claim, domain: Domain, start: Trial) -> None:
        self.claim, self.domain = claim, domain
        self.trials = Trials(claim, domain)
        self.best = start

    def simplify(self) -> None:
        """Takes single steps until none is left."""
        while self._one_pass():
            pass

    def rework(self) -> None:
        """For a counterexample: also makes several changes at once, which single steps cannot."""
        rng = Random(0)
        while not self.best.holds and (self._drop_and_repair(rng) or self._wander(rng)):
            self.simplify()

    def renumber(self) -> None:
        """Closes the gaps that shrinking left among the vertices and slots."""
        data = self.best.instance.to_json()
        for constraint in constraints(data):
            renumber(constraint)
        if not self.domain.start and (trial := self.trials(data)) and trial._rank == self.best._rank:
            self.best = trial

    def _offer(self, trial: Trial | None) -> bool:
        if trial is None or not (not trial.holds or (self.best.holds and trial._rank <= self.best._rank)):
            return False
        if trial.holds == self.best.holds and cost(trial) >= cost(self.best):
            return False
        self.best = trial
        return True

    def _one_pass(self) -> bool:
        start, tried = self.best, 0
        while True:
            # After a success the pass goes on from about the same place, not from the top.
            for place, data in enumerate(simpler(self.best.instance.to_json())):
                if place >= tried and self._offer(self.trials(json.loads(json.dumps(data)))):
                    tried = place
                    break
            else:
                return self.best is not start

    def _drop_and_repair(self, rng: Random) -> bool:
        size = len(self.best.instance.ids)
        smaller = Trials(self.claim, self.domain.up_to(size - 1))
        for index in range(size):
            data = self.best.instance.to_json()
            remove(data, index)
            if (start := smaller(data)) and any(
                map(self._offer, descend(smaller, start, rng, _REPAIRS / size))
            ):
                return True
        return False

    def _wander(self, rng: Random) -> bool:
        start = here = self.best
        trials = Trials(self.claim, self.domain.up_to(len(start.instance.ids)))
        for _ in trials.spending(_WANDERINGS):
            if (there := neighbour(trials, here, rng)) and not there.holds:
                self._offer(there)
                here = there if cost(there)[2] <= cost(here)[2] + _SLACK * rng.random() else here
        return self.best is not start


def cost(trial: Trial) -> Cost:
    """Returns the number of members, of constraints, and of entries, each number counted by its length."""
    data = trial.instance.to_json()
    entries = sum(_cost(site) for part in (*members(data), *constraints(data)) for site in sites(part))
    for constraint in constraints(data):
        entries += sum(map(len, (constraint, *holders(constraint), *collections(constraint))))
    for buyer in data.get("buyers", ()):
        entries += sum(length(Fraction(number)) for pair in buyer["values"].items() for number in pair)
    return len(members(data)), len(constraints(data)), entries


def _cost(site: Site) -> int:
    value = Fraction(0 if site.sort == "label" else site.owner[site.key])
    # A chance, a weight or a capacity of 1 is plainer than one of 0.
    return 3 if not value and site.sort not in ("entry", "label") else length(value)
