"""`search`: look, shrink and confirm, all under one time limit."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from typing import Any

from exact_probe import InputError, Instance, LimitReached, limit
from exact_probe.applications import Auction
from exact_probe.base.limits import seconds_left, watched
from exact_probe.base.rationals import Number, rational
from exact_probe.base.validation import field, whole
from exact_probe.errors import at
from exact_probe.solving.workers import open_pool

from ..statements import Statement, Subject
from .claims import Claim, OfFunction, OfStatement
from .domain import domain_of
from .parsing import parse
from .results import SearchResult, Trial
from .rounds import Schedule
from .shrinking import Shrinker
from .tally import Tally

_SECONDS = 60
_KEPT_BACK = 0.15, 10  # for shrinking and confirming: this share of the time, and at most these seconds
_GRACE = 3  # seconds for them after an interrupt


def search(
    claim: str | Statement | Callable[[Any], object],
    *,
    at_least: Number | None = None,
    at_most: Number | None = None,
    inner: Iterable[str] | None = None,
    outer: Iterable[str] | None = None,
    unweighted: bool = False,
    deadlines: bool = False,
    auctions: bool = False,
    max_elements: int | None = None,
    start: Subject | None = None,
    keep_structure: bool = False,
    seed: int = 0,
    tries: int | None = None,
    time_limit: float | None = None,
    workers: int = 1,
    scheduler: str | None = None,
) -> SearchResult:
    """Returns a small counterexample that the definitions confirm, or else the tightest instance tried.

    `claim` is a statement or its id, a comparison such as "greedy >= 3/4 * optimal", or a function of an
    instance (with `auctions`, of an auction). That returns True or False, or an exact ratio that must be
    `at_least` or `at_most` a bound; with no bound, the least ratio is sought. Where it raises
    NotApplicable or divides by zero, the instance is skipped.

    `inner` and `outer` list kinds, and give one constraint for each entry. With a `start` the search begins
    there, and with `keep_structure` only its chances and weights move. The search ends after `tries`
    instances or `time_limit` seconds, and without either after a minute. Ctrl-C returns the best so far.
    `workers` is a number of processes, or 0 for one a core; `scheduler` is the address of a Dask cluster.

    >>> found = search("greedy >= 51/100 * optimal", inner="partition", outer="partition", unweighted=True)
    >>> found.verdict, found.tightest.ratio, len(found.witness.ids)
    ('refuted', Fraction(1, 2), 3)
    """
    read = read_claim(claim, at_least, at_most, auctions)
    domain = domain_of(read, inner, outer, max_elements, unweighted, deadlines, start, keep_structure)
    wanted = math.inf if tries is None else field("tries", lambda value: whole(value, 1), tries)
    tally = Tally(Schedule(read, domain, field("seed", whole, seed)), wanted)
    with ExitStack() as stack:
        with at("time_limit"):
            stack.enter_context(limit(_SECONDS if time_limit is None and tries is None else time_limit))
        return run_search(tally, workers, scheduler)


def read_claim(
    claim: object, at_least: Number | None = None, at_most: Number | None = None, auctions: bool = False
) -> Claim:
    """Returns the claim that `search` was given."""
    if callable(claim):
        if at_least is not None and at_most is not None:
            raise InputError("at_least and at_most exclude each other")
        name, given = ("at_least", at_least) if at_most is None else ("at_most", at_most)
        bound = None if given is None else field(name, rational, given)
        return OfFunction(claim, bound, name == "at_most", Auction if auctions else Instance)
    with at("claim"):
        if not isinstance(claim, str | Statement):
            raise InputError(f"expected text, a Statement or a function, found {type(claim).__name__}")
        if at_least is not None or at_most is not None or auctions:
            raise InputError("at_least, at_most and auctions are for a claim that is a function")
        return parse(claim) if isinstance(claim, str) else OfStatement(claim)


def run_search(tally: Tally, workers: int, scheduler: str | None) -> SearchResult:
    """Returns the result within the enclosing limit, while `tally` shows the progress."""
    schedule, left = tally.schedule, seconds_left()
    with limit(left - min(_KEPT_BACK[0] * left, _KEPT_BACK[1]) if left < math.inf else None):
        pool = open_pool(workers, scheduler)
        until = seconds_left()
    with closing(pool):
        with limit(until), _Ending() as ending:
            ending.why = tally.run(pool)
        if ending.why not in ("counterexample", "tries"):
            tally.salvage(pool)
    if scheduler and ending.why == "time" and not tally.tried:
        ending.why = "workers_lost"
    best, shrunk, confirmed = tally.best, False, False
    if best:
        best, shrunk, confirmed = _finish(schedule, best, ending)
    counts = ending.why, tally.tried, tally.skipped
    sizes = dict(sorted(tally.sizes.items())), schedule.domain.most
    lost = tally.losses.total()
    return SearchResult(str(schedule.claim), schedule.seed, *counts, best, shrunk, confirmed, lost, *sizes)


class _Ending:
    """Swallows a limit or an interrupt, and keeps in `why` which it was."""

    why = ""

    def __enter__(self) -> _Ending:
        return self

    def __exit__(self, _: object, error: BaseException | None, trace: object) -> bool:
        if not isinstance(error, LimitReached | KeyboardInterrupt | MemoryError):
            return False
        kind = getattr(error, "kind", "memory" if isinstance(error, MemoryError) else "interrupted")
        self.why = kind if kind == "interrupted" else self.why or kind or "time"
        return True


def _finish(schedule: Schedule, best: Trial, ending: _Ending) -> tuple[Trial, bool, bool]:
    """Returns the shrunk instance, whether the shrinking came to its end, and whether it is confirmed."""
    shrinker, shrunk = Shrinker(schedule.claim, schedule.domain, best), False
    with _grace(ending), limit(0.6 * seconds_left()), ending:
        shrinker.simplify()
        shrinker.rework()
        shrinker.renumber()
        shrunk = True
    # An interrupt that falls in the first attempt leaves the grace for a second.
    for _ in range(1 if ending.why == "interrupted" else 2):
        with _grace(ending), ending:
            schedule.claim.confirm(shrinker.best)
            return shrinker.best, shrunk, True
        if ending.why != "interrupted":
            break
    return shrinker.best, shrunk, False


@contextmanager
def _grace(ending: _Ending) -> Iterator[None]:
    """After an interrupt, lets the block run for a moment although the command's watch says stop."""
    if ending.why != "interrupted":
        yield
        return
    with watched(lambda: None), limit(_GRACE):
        yield
