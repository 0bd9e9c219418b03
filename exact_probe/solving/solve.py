"""`solve`: several quantities of one instance under one limit."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

from ..algorithms.lp import RELAXATIONS
from ..algorithms.points import point_for
from ..algorithms.rounding.rounding import SCHEMES
from ..base.rationals import Number
from ..base.validation import field, one_of, require_type, sampling_rate, some_of
from ..model.instance import Instance
from ..model.results import Report
from .quantities import QUANTITIES
from .quantity import Job
from .runner import run

SHOWN_BY_DEFAULT = tuple(name for name, each in QUANTITIES.items() if each.shown == "default")
SHOWN_BY_ALL = tuple(name for name, each in QUANTITIES.items() if each.shown != "named")
TAKING_Y = tuple(name for name, each in QUANTITIES.items() if each.takes_y)


def solve(
    instance: Instance,
    only: Iterable[str] = SHOWN_BY_DEFAULT,
    *,
    time_limit: float | None = 60,
    b: Number | None = None,
    relaxation: str = "natural",
    scheme: str = "standard",
    y: Mapping[Any, Number] | None = None,
) -> Report:
    """Returns each quantity in `only`, or an Unfinished with proven bounds where a limit stopped it.

    Each name is that of a function, such as "optimal", "lp" or "prophet", and gives that function's result.
    They share `time_limit` seconds, and none starves the others. The algorithms that round one point take
    `y` in place of the LP's.

    Time: that of the quantities asked for, up to `time_limit`. Source: each quantity names its own.

    >>> from exact_probe import load
    >>> report = solve(load("examples/hiring.json"))
    >>> report["optimal"].value, report["greedy"].value, report.limited
    (Fraction(84, 25), Fraction(72, 25), False)
    """
    require_type("instance", instance, Instance)
    wanted = some_of("only", "name", only, QUANTITIES)
    options = {
        "relaxation": one_of("relaxation", relaxation, RELAXATIONS),
        "b": None if b is None else field("b", sampling_rate, b),
        "scheme": one_of("scheme", scheme, SCHEMES),
        "y": None if y is None else point_for(instance, y),
    }
    if y is not None and wanted.isdisjoint(TAKING_Y):
        warnings.warn(f"y changes nothing here; only {', '.join(TAKING_Y)} take it", stacklevel=2)
    return run(Job(instance, QUANTITIES, options), wanted, time_limit)
