"""`solve_auction`: the four figures of one auction under one limit."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any

from ..limits import limit, seconds_left
from ..rationals import to_fraction, total
from ..relaxations import lp
from ..results import Optimal, Report, Rounding, RoundingPlan, Unfinished
from ..scheduling import share_time
from ..schemes.rounding import rounding_plan, with_value
from ..validation import Json, require_type, some_of
from .auctions import Auction
from .ironing import profitable
from .mechanisms import myerson
from .posted import posted_prices, prices_in_order
from .reduction import probing_instance
from .schedules import policy_of, schedule_json

QUANTITIES = ("mechanism", "lp", "posted", "rounding")

_QUICK_FIRST = ("lp", "rounding", "mechanism", "posted")
_RISING = ("rounding", "posted", "mechanism", "lp")  # none is worth more than the next
_MAIN_SHARE = 0.9  # of the time; the rest is for bounds on what did not finish


@dataclass(frozen=True, repr=False)
class AuctionReport(Report):
    """A report whose JSON also spells out each policy as a `schedule` of buyers and prices."""

    def to_json(self) -> Json:
        """Returns the output of `auction --json`."""
        data = super().to_json()
        for name, result in self.items():
            if policy := policy_of(result):
                data[name]["schedule"] = schedule_json(policy)
        return data


def solve_auction(
    auction: Auction, only: Iterable[str] = QUANTITIES, *, time_limit: float | None = 60
) -> Report:
    """Returns each quantity in `only`, or an Unfinished with proven bounds where a limit stopped it.

    "mechanism" is the result of `myerson` and "posted" that of `posted_prices`. "lp" and "rounding" are
    those of `exact_probe.lp` and `exact_probe.rounding` on `probing_instance(auction)`.

    >>> from exact_probe.applications import load_auction
    >>> report = solve_auction(load_auction("examples/auction.json"))
    >>> report["rounding"].value < report["posted"].value < report["mechanism"].value < report["lp"].value
    True
    """
    require_type("auction", auction, Auction)
    wanted = some_of("only", "name", only, QUANTITIES)
    work = _Work(auction)
    with limit(time_limit):
        with limit(_MAIN_SHARE * seconds_left()):
            results = share_time({name: work.tasks[name] for name in _QUICK_FIRST if name in wanted})
        if Report(results).limited:
            results = work.with_bounds(results)
    return AuctionReport({name: results[name] for name in QUANTITIES if name in wanted})


class _Work:
    """The tasks of one call, and what they share: the reduction, the LP, and a plan that outlives a limit."""

    def __init__(self, auction: Auction) -> None:
        self.auction = auction
        self.instance = cache(lambda: probing_instance(auction))
        self.lp = cache(lambda: lp(self.instance()))
        self.plan: RoundingPlan | None = None
        self.tasks: dict[str, Callable[[], Any]] = {
            "mechanism": lambda: myerson(auction),
            "lp": self.lp,
            "posted": lambda: posted_prices(auction),
            "rounding": self._rounding,
        }

    def with_bounds(self, results: dict[str, Any]) -> dict[str, Any]:
        """Returns the results with the best policies and bounds that the time left can prove."""
        aids = {"ceiling": self._ceiling, "in order": lambda: prices_in_order(self.auction), **self.tasks}
        needed = [name for name in ("ceiling", "lp", "in order", "mechanism") if name not in results]
        known = results | share_time({name: aids[name] for name in needed})
        ordered, ceiling = known["in order"], known["ceiling"]
        posted = known.setdefault("posted", Unfinished("limit", "it was not asked for"))
        if isinstance(posted, Unfinished) and isinstance(ordered, Optimal):
            known["posted"] = replace(posted, lower=ordered.value, policy=ordered.policy)
        if self.plan and isinstance(rounding := known["rounding"], Unfinished):
            lower = max(rounding.lower or Fraction(0), self.plan.guarantee * self.lp().value)
            known["rounding"] = replace(rounding, lower=lower, policy=self.plan.policy, plan=self.plan)
        chain = {name: known[name] for name in _RISING if name in known}
        return _tightened(chain, ceiling if isinstance(ceiling, Fraction) else self._highest_values())

    def _rounding(self) -> Rounding:
        self.plan = self.plan or rounding_plan(self.instance(), y=self.lp().y)
        return with_value(self.instance(), self.plan)

    def _ceiling(self) -> Fraction:
        """Returns the revenue with no constraint at all, when each buyer is offered their reserve price."""
        intervals = (each for buyer in self.auction.buyers for each in profitable(buyer))
        return to_fraction(total(each.mass * each.virtual for each in intervals))

    def _highest_values(self) -> Fraction:
        return sum((max(buyer.values) for buyer in self.auction.buyers), Fraction(0))


def _tightened(rising: Mapping[str, Any], ceiling: Fraction) -> dict[str, Any]:
    """Returns the results, each limit bounded below by those before it and above by those after it."""
    results = dict(rising)
    for bound, names, tighter, best in (
        ("lower", list(rising), max, Fraction(0)),
        ("upper", list(rising)[::-1], min, ceiling),
    ):
        for name in names:
            result = results[name]
            if not isinstance(result, Unfinished):
                best = result.value
            elif result.status == "limit":
                best = tighter(best, getattr(result, bound) or best)
                results[name] = replace(result, **dict[str, Any]({bound: best}))
    return results
