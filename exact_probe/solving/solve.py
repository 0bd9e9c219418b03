"""`solve`: several quantities of one instance under one limit."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from ..algorithms.lp import RELAXATIONS
from ..algorithms.points import point_for
from ..algorithms.rounding.rounding import SCHEMES
from ..base.limits import limit, seconds_left
from ..base.rationals import Number
from ..base.validation import field, gap_share, one_of, require_type, sampling_rate, some_of
from ..model.instance import Instance
from ..model.results import Report, Unfinished
from .quantities import QUANTITIES
from .quantity import Job
from .runner import run
from .scheduling import share_time

SHOWN_BY_DEFAULT = tuple(name for name, each in QUANTITIES.items() if each.shown == "default")
SHOWN_BY_ALL = tuple(name for name, each in QUANTITIES.items() if each.shown != "named")
TAKING_Y = tuple(name for name, each in QUANTITIES.items() if each.takes_y)

_AFTER_THE_GAP = 2  # seconds for the quantities that nobody named


def solve(
    instance: Instance,
    only: Iterable[str] | None = None,
    *,
    time_limit: float | None = 60,
    b: Number | None = None,
    relaxation: str = "natural",
    scheme: str = "standard",
    y: Mapping[Any, Number] | None = None,
    gap: Number | None = None,
) -> Report:
    """Returns each quantity in `only`, or an Unfinished with proven bounds where a limit stopped it.

    Each name is that of a function, such as "optimal", "lp" or "prophet", and gives that function's result.
    They share `time_limit` seconds, and none starves the others. The algorithms that round one point take
    `y` in place of the LP's.

    By default they are "optimal", "lp", "greedy" and "rounding". If the optimum is out of reach, "optimal"
    still has a `policy`, a `lower` bound on what that earns, an `upper` bound on the optimum, and its
    `proof`. With `gap`, such as "3%", that work stops once upper <= (1 + gap)·lower, with the status
    "within_gap"; if `only` is not given, the other quantities then get two more seconds.

    Time: that of the quantities asked for, up to `time_limit`. Source: each quantity names its own.

    >>> from exact_probe import load
    >>> report = solve(load("examples/hiring.json"))
    >>> report["optimal"].value, report["greedy"].value, report.limited
    (Fraction(84, 25), Fraction(72, 25), False)
    """
    require_type("instance", instance, Instance)
    wanted = some_of("only", "name", SHOWN_BY_DEFAULT if only is None else only, QUANTITIES)
    options = {
        "relaxation": one_of("relaxation", relaxation, RELAXATIONS),
        "b": None if b is None else field("b", sampling_rate, b),
        "scheme": one_of("scheme", scheme, SCHEMES),
        "gap": None if gap is None else field("gap", gap_share, gap),
        "y": None if y is None else point_for(instance, y),
    }
    if y is not None and wanted.isdisjoint(TAKING_Y):
        warnings.warn(f"y changes nothing here; only {', '.join(TAKING_Y)} take it", stacklevel=2)
    job = Job(instance, QUANTITIES, options)
    with limit(time_limit):
        met = only is None and gap is not None and _meets_gap(job)
        return run(job, wanted, _AFTER_THE_GAP if met else None)


def falls_short(report: Report, gap: Number | None) -> bool:
    """Returns whether a limit cut the work short. Once a gap that was asked for is met, none did."""
    met = gap is not None and "optimal" in report and getattr(report["optimal"], "status", None) != "limit"
    return report.limited and not met


def _meets_gap(job: Job) -> bool:
    """Returns whether most of the time is enough to prove the gap, although not to find the optimum."""
    with limit(0.85 * seconds_left()):
        share_time({"optimal": partial(job.compute, "optimal")})
    return isinstance(job.results.get("optimal"), Unfinished)
