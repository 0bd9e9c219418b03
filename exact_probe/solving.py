"""`solve`: several quantities of one instance under one limit."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from functools import cache
from typing import Any

from .adaptive.optimum import optimal
from .adaptive.orders import nonadaptive
from .bounds import guided_bound, quick_bounds, tightened
from .instance import Instance
from .limits import limit, seconds_left, watched
from .policies.greedy import greedy_plan, greedy_with_value
from .rationals import Number
from .relaxations import RELAXATIONS, lp
from .results import Greedy, GreedyPlan, Relaxation, Report, Rounding, RoundingPlan, Unfinished
from .scheduling import share_time
from .schemes.rounding import SCHEMES, require_no_deadlines, rounding_plan, sampling_rate, with_value
from .validation import field, one_of, require_type, some_of

QUANTITIES = ("optimal", "nonadaptive", "lp", "greedy", "rounding")
DEFAULT_QUANTITIES = ("optimal", "lp", "greedy", "rounding")

_QUICK_FIRST = ("lp", "greedy", "rounding", "optimal", "nonadaptive")


def solve(
    instance: Instance,
    only: Iterable[str] = DEFAULT_QUANTITIES,
    *,
    time_limit: float | None = 60,
    b: Number | None = None,
    relaxation: str = "natural",
    scheme: str = "standard",
) -> Report:
    """Returns each quantity in `only`, or an Unfinished with proven bounds where a limit stopped it.

    The names are "optimal", "nonadaptive", "lp", "greedy" and "rounding", and each result is that of
    the function of the same name. They share `time_limit` seconds, and none starves the others.

    >>> from exact_probe import load
    >>> report = solve(load("examples/hiring.json"))
    >>> report["optimal"].value, report["greedy"].value, report.limited
    (Fraction(84, 25), Fraction(72, 25), False)
    """
    require_type("instance", instance, Instance)
    wanted = some_of("only", "name", only, QUANTITIES)
    work = _Work(
        instance,
        one_of("relaxation", relaxation, RELAXATIONS),
        None if b is None else field("b", sampling_rate, b),
        one_of("scheme", scheme, SCHEMES),
    )
    with limit(time_limit):
        with limit(_main_share(seconds_left())):
            results = share_time({name: work.tasks[name] for name in _QUICK_FIRST if name in wanted})
        if Report(results).limited:
            results = work.with_bounds(results)
    return Report({name: results[name] for name in QUANTITIES if name in wanted})


def _main_share(seconds: float) -> float:
    """Returns the time for the quantities. The rest is for bounds: 7%, or up to 0.6 s of a short limit."""
    return max(0.7 * seconds, min(0.93 * seconds, seconds - 0.6))


class _Work:
    """The tasks of one call, and what they share: the LP, and plans that outlive a limit."""

    def __init__(self, instance: Instance, relaxation: str, b: Fraction | None, scheme: str) -> None:
        self.instance = instance
        self.relaxation = relaxation
        self.b = b
        self.scheme = scheme
        self.lp: Callable[[], Relaxation] = cache(lambda: lp(instance, relaxation))
        self.plans: dict[str, GreedyPlan | RoundingPlan] = {}
        self.tasks: dict[str, Callable[[], Any]] = {
            "optimal": lambda: optimal(instance),
            "nonadaptive": lambda: nonadaptive(instance),
            "lp": self.lp,
            "greedy": self._greedy,
            "rounding": self._rounding,
        }

    def with_bounds(self, results: dict[str, Any]) -> dict[str, Any]:
        """Returns the results with their plans, and with the best bounds that the time left can prove."""
        # This one pass goes on after an interrupt, which would otherwise leave no bounds to print.
        with limit(0.7 * seconds_left()), watched(lambda: None):
            quick = quick_bounds(self.instance)
        # Rounding may have finished the LP after the LP's own turn ran out.
        aids = {"lp": self.lp, "guided": lambda: guided_bound(self.instance, self.lp().y)}
        known = results | share_time(aids | ({} if "greedy" in results else {"greedy": self._greedy}))
        guided = known.pop("guided")
        if not isinstance(guided, Unfinished):
            quick = max(quick[0], guided), quick[1]
        for name, plan in self.plans.items():
            if isinstance(known[name], Unfinished):
                known[name] = replace(known[name], policy=plan.policy, plan=plan)
        return tightened(self.instance, known, quick, self.relaxation)

    def _greedy(self) -> Greedy:
        plan = self.plans["greedy"] = greedy_plan(self.instance)
        return greedy_with_value(self.instance, plan)

    def _rounding(self) -> Rounding:
        require_no_deadlines(self.instance)
        plan = self.plans.get("rounding")
        if not isinstance(plan, RoundingPlan):
            plan = rounding_plan(self.instance, b=self.b, y=self.lp().y, scheme=self.scheme)
            self.plans["rounding"] = plan
        return with_value(self.instance, plan)
