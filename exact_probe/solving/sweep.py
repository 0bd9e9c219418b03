"""`sweep`: one row of `solve` for each value of a parameter, all under one limit."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from fractions import Fraction
from functools import partial
from inspect import signature
from time import monotonic
from typing import Any

from ..base.limits import check, limit, seconds_left, watched
from ..base.rationals import Number, printable, shown
from ..base.validation import Json, each, field, keys, one_of, require_type, sampling_rate, some_of
from ..errors import InputError, LimitReached, at
from ..model.instance import Instance
from ..model.results import Report, Unfinished, Value
from ..model.sweeps import Sweep, SweepRow, bounds_of
from .quantities import QUANTITIES
from .solve import SHOWN_BY_DEFAULT, falls_short, solve
from .variations import read_values, variations
from .workers import ATTEMPTS, Pool, open_pool

_POLL = 0.02  # seconds
_LAST_WORDS = 3  # seconds for workers to hand in unfinished rows


def sweep(
    instance: Instance,
    vary: str,
    values: str | Iterable[Number],
    only: Iterable[str] | None = None,
    *,
    ratios: Iterable[str] = (),
    time_limit: float | None = 60,
    workers: int = 1,
    scheduler: str | None = None,
    **options: Any,
) -> Sweep:
    """Returns the report of `solve` at each of the `values` of the parameter `vary`.

    That is "p", "w" or "deadline" (of every element), "b", or a path in the instance's file, such as
    "outer[0].capacity". The values are numbers, or text such as "1,2,3" or "0.1:0.9:0.05". Each of `ratios`
    names two quantities, as in "optimal/lp". `only` and the `options` are those of `solve`.

    The rows share `time_limit` seconds. They run here, on `workers` processes (0 for one a core), or on the
    Dask cluster at the address `scheduler`.

    Time: that of `solve` for each row, up to `time_limit` in all. Source: each quantity names its own.

    >>> from exact_probe import load
    >>> offers = sweep(load("examples/hiring.json"), "outer[0].rank", [1, 2], ratios=["greedy/optimal"])
    >>> [(row.report["optimal"].value, row.ratios["greedy/optimal"].value) for row in offers.rows]
    [(Fraction(12, 5), Fraction(1, 1)), (Fraction(84, 25), Fraction(6, 7))]
    """
    require_type("instance", instance, Instance)
    require_type("vary", vary, str)
    pairs = each("ratios", read_ratio, [ratios] if isinstance(ratios, str) else ratios)
    keys(options, (), [name for name in signature(solve).parameters if name not in ("instance", "only")])
    rows = Rows(instance, vary, field("values", read_values, values), pairs, {"only": only, **options})
    with limit(time_limit):
        return rows.run(workers, scheduler)


def read_ratio(words: object) -> tuple[str, str]:
    """Returns the two quantities of a ratio such as "optimal/lp"."""
    if not isinstance(words, str) or words.count("/") != 1:
        raise InputError(f'expected two quantities, as in "optimal/lp", found {shown(words)}')
    top, bottom = (one_of("name", name.strip(), QUANTITIES) for name in words.split("/"))
    return top, bottom


class Rows:
    """A sweep under way. Every row's instance is built first, so that a bad value costs no work."""

    def __init__(
        self,
        instance: Instance,
        vary: str,
        values: list[Fraction],
        ratios: Iterable[tuple[str, str]],
        options: Json,
    ) -> None:
        self.vary, self.values, self.ratios = vary, values, list(ratios)
        self.on_change: Callable[[int], None] = lambda done: None
        asked = some_of(
            "only", "name", SHOWN_BY_DEFAULT if options["only"] is None else options["only"], QUANTITIES
        )
        if not (needed := asked.union(*self.ratios)):
            raise InputError("name at least one quantity", "only")
        given: Json = options if needed == asked and options["only"] is None else options | {"only": needed}
        call = partial(solve, **{name: value for name, value in given.items() if value is not None})
        with at(shown(vary)):
            if vary != "b":
                self._calls = [partial(call, varied) for varied in variations(instance, vary, values)]
            elif options.get("b") is None:
                self._calls = [partial(call, instance, b=sampling_rate(value)) for value in values]
            else:
                raise InputError("it cannot both vary and be given")
        self._reports: dict[int, Report] = {}
        self._had: dict[int, float] = {}  # each row's seconds, or infinity if more would not help
        self._running: dict[Future[Any], int] = {}
        self._losses: Counter[int] = Counter()

    def run(self, workers: int, scheduler: str | None) -> Sweep:
        """Returns every row, with proven bounds where the enclosing limit leaves no time for more."""
        stop = LimitReached("its worker was lost")
        with closing(open_pool(workers, scheduler)) as pool:
            try:
                todo = list(range(len(self.values)))
                while todo:
                    self._run_each(pool, todo)
                    todo = self._worth_repeating(pool)
            except LimitReached as reached:
                stop = reached
                pool.hurry()
                wait(self._running, _LAST_WORDS)
                self._collect(pool)

        def stop_at_once() -> None:
            raise LimitReached(str(stop), kind=stop.kind)

        with watched(stop_at_once):
            for row, call in enumerate(self._calls):
                if row not in self._reports:
                    self._reports[row] = call(time_limit=1)
        return Sweep(self.vary, tuple(map(self._row, range(len(self.values)))))

    def _run_each(self, pool: Pool, todo: list[int]) -> None:
        """Gives each row in turn an equal share of the time that is left."""
        while todo or self._running:
            check()
            while _width(pool) > len(self._running) and todo:
                task = partial(_attempt, self._calls[todo[0]], _share(pool, len(todo)), self._place(todo[0]))
                self._running[pool.submit(task)] = todo.pop(0)
            wait(self._running, _POLL, FIRST_COMPLETED)
            todo += self._collect(pool)

    def _collect(self, pool: Pool) -> list[int]:
        """Takes in the rows that have ended. Returns those that lost their worker, and may try again."""
        lost = []
        for future in [future for future in self._running if future.done()]:
            row, answer = self._running.pop(future), pool.result(future)
            if isinstance(answer, Exception):
                raise answer
            if answer is None:
                self._losses[row] += 1
                self._had[row] = math.inf
                lost += [row] if self._losses[row] < ATTEMPTS else []
            else:
                report, self._had[row] = answer
                # A second attempt can be the poorer one, if it was interrupted.
                self._reports[row] = min(report, self._reports.get(row, report), key=_shortfall)
                self.on_change(len(self._reports))
        return lost

    def _worth_repeating(self, pool: Pool) -> list[int]:
        """Returns the rows that ran out of time and can now have clearly more, those that had least first."""
        rows = sorted((row for row, had in self._had.items() if had < math.inf), key=self._had.__getitem__)
        while rows and _share(pool, len(rows)) <= 1.5 * self._had[rows[-1]]:
            rows.pop()
        return rows

    def _place(self, row: int) -> str:
        return f"at {printable(self.vary)} = {shown(self.values[row])}"

    def _row(self, row: int) -> SweepRow:
        report = self._reports[row]
        ratios = {f"{top}/{bottom}": _ratio(report, top, bottom) for top, bottom in self.ratios}
        return SweepRow(self.values[row], report, ratios)


def _width(pool: Pool) -> int:
    """A row's clock must not start while it waits in a queue, so there is only one for each worker."""
    return max(1, pool.width() - pool.spare)


def _share(pool: Pool, rows: int) -> float:
    return seconds_left() / math.ceil(rows / _width(pool))


def _attempt(call: partial[Report], seconds: float, place: str) -> tuple[Report, float]:
    """Returns a row's report, and the seconds that it had, or infinity if it was not short of them."""
    started = monotonic()
    with at(place):
        report = call(time_limit=seconds)
    short = falls_short(report, call.keywords.get("gap"))
    return report, seconds if short and monotonic() - started > seconds / 4 else math.inf


def _shortfall(report: Report) -> Fraction | int:
    """Returns the sum of the gaps between the bounds, each as a share of its upper bound."""
    bounds = filter(None, map(bounds_of, report.values()))
    return sum(1 - low / high if high else int(high is None) for low, high in bounds)


def _ratio(report: Report, top: str, bottom: str) -> Value | Unfinished:
    """Returns top/bottom, or bounds that hold wherever it is defined. No quantity is negative."""
    above, below = bounds_of(report[top]), bounds_of(report[bottom])
    if above is None or below is None:
        return Unfinished("not_applicable", f"{top if above is None else bottom} does not apply")
    if below[1] == 0:
        return Unfinished("not_applicable", f"{bottom} is 0")
    lower = Fraction(0) if below[1] is None else above[0] / below[1]
    upper = above[1] / below[0] if above[1] is not None and below[0] else None
    if lower == upper:
        return Value(lower)
    if bottom in report.standings[top].below or top in report.standings[bottom].above:
        upper = Fraction(1) if upper is None else min(upper, Fraction(1))
    if bottom in report.standings[top].above or top in report.standings[bottom].below:
        lower = max(lower, Fraction(1))
    causes = [report[name] for name in (top, bottom) if isinstance(report[name], Unfinished)]
    cause = max(causes, key=lambda result: result.status == "limit")
    return Unfinished(cause.status, cause.reason, lower, upper)
