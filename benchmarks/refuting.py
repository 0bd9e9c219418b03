"""The search for counterexamples beside plain Hypothesis, on the false claims.

Both are timed by the CPU's clock, up to a confirmed counterexample. Neither shrinks it.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from time import process_time
from unittest import mock

from exact_probe import LimitReached, limit
from exact_probe.solving.workers import open_pool
from proofs_check.searching import Trial
from proofs_check.searching.claims import Claim
from proofs_check.searching.domain import Domain, domain_of
from proofs_check.searching.driver import read_claim
from proofs_check.searching.local_search import Trials
from proofs_check.searching.rounds import Schedule
from proofs_check.searching.sampling import draw
from proofs_check.searching.tally import Tally

from .false_claims import HELD_OUT, TUNING, FalseClaim


def prepared(case: FalseClaim) -> tuple[Claim, Domain]:
    """Returns what `search` makes of these arguments."""
    claim = read_claim(case.claim, case.at_least)
    return claim, domain_of(claim, case.inner, case.outer, case.max_elements, case.unweighted, case.deadlines)


def ours(claim: Claim, domain: Domain, seed: int) -> Trial:
    """Returns the search's first counterexample."""
    tally = Tally(Schedule(claim, domain, seed), math.inf)
    with closing(open_pool(1, None)) as pool:
        tally.run(pool)
    assert tally.best
    return tally.best


def hypothesis(claim: Claim, domain: Domain, seed: int) -> Trial:
    """Returns the first counterexample among the strategies' draws, made in runs of the default length."""
    trials = Trials(claim, domain)
    while True:
        for subject in draw(domain.strategy(), seed := seed + 1, 100):
            if (trial := trials(subject.to_json())) and not trial.holds:
                return trial


def timed(
    find: Callable[[Claim, Domain, int], Trial], case: FalseClaim, seed: int, seconds: float
) -> float | str:
    """Returns the seconds to a confirmed counterexample, or "missed"."""
    claim, domain = prepared(case)
    start = process_time()
    with (
        mock.patch("exact_probe.base.limits.monotonic", process_time),
        suppress(LimitReached),
        limit(seconds),
    ):
        claim.confirm(find(claim, domain, seed))
        return process_time() - start
    return "missed"


def table() -> Iterator[tuple[object, ...]]:
    """Yields a row for each claim, and the counts for each half."""
    for half, cases in (("tuning", TUNING), ("held out", HELD_OUT)):
        yield half, "seed 1 s", "seed 2 s", "seed 3 s", "Hypothesis s"
        rows = []
        for case in cases:
            rows.append(
                [*(timed(ours, case, seed, 60) for seed in (1, 2, 3)), timed(hypothesis, case, 1, 60)]
            )
            yield "", *rows[-1], f"{prepared(case)[0]} ({case.inner}; {case.outer})"
        yield "refuted", *(len(cases) - column.count("missed") for column in zip(*rows, strict=True))
