"""The optimum if it comes in time, and otherwise a plan with a proven gap."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from math import inf
from time import monotonic

from ...base.limits import check, limit, seconds_left
from ...engines.evaluation.policies import unfolded_tree
from ...errors import LimitReached
from ...model.instance import Instance
from ...model.policies import DeadlineOrderPolicy
from ...model.results import Attained, Optimal, Relaxation, Split, Unfinished
from ..optimum.optimal import optimum_of, search_of
from ..optimum.search import Search
from ..quick_bounds import row_prices, sure_order
from .bracket import Bracket

_WITHIN_REACH = 70  # elements of a connected component, up to which the exact search may well finish


class Planner:
    """Shares the time between the exact search and narrowing the gap. After a limit, `run` goes on."""

    def __init__(
        self, instance: Instance, gap: Fraction | None, natural_lp: Callable[[], Relaxation]
    ) -> None:
        self.instance = instance
        self.gap = gap
        self.natural_lp = natural_lp
        self._bracket: Bracket | None = None
        self._steps = self._narrowing_steps()
        self._search: Search | None = None
        self._out_of_memory: str | None = None
        self._within_reach = False
        self._searched = self._narrowed = 0.0  # seconds
        self._quick_done = self._lp_tried = False

    @property
    def bracket(self) -> Bracket:
        """What is proven so far. An instance that the search solves at once never needs it."""
        self._bracket = self._bracket or Bracket(self.instance)
        return self._bracket

    def run(self) -> Optimal | Unfinished:
        """Returns the optimum, or a plan within the gap. At a limit, `result` has the best plan so far."""
        # With no gap to stop at and no time limit, nothing is gained by a plan unless the memory runs out.
        patient = self.gap is None and seconds_left() == inf
        if not patient and len(self.instance.elements) > 3 * _WITHIN_REACH:
            self.quick_bounds()  # under a short limit, merely starting the search can use up the time
        found = self._search_for(inf if patient else min(0.25, seconds_left() / 4))
        while not found and not self._is_settled():
            if found := self._search_for(min(self._search_due(), seconds_left() * 0.75)):
                break
            if not self._narrow():
                found = self._search_for(inf)
                if not found:
                    raise LimitReached(self._out_of_memory or "the time limit was reached")
        self._search = None
        return found or self.result("")

    def head_start(self) -> None:
        """Narrows the gap of a large instance for about a second, unless a limit could cut a step short."""
        if len(self.instance.elements) > _WITHIN_REACH and seconds_left() > 4 and not self._search_for(0.25):
            while self._narrowed < 1 and not self._is_settled() and self._narrow():
                pass

    def result(self, reason: str) -> Optimal | Unfinished:
        """Returns what is proven, where `reason` says why the work stopped short of the gap."""
        bracket = self.bracket
        if bracket.lower == bracket.upper and not isinstance(bracket.policy, DeadlineOrderPolicy):
            tree = partial(unfolded_tree, bracket.policy, self.instance)
            return Attained(bracket.lower, tree, bracket.policy, bracket.proof)
        met = self.gap is not None and bracket.is_within(self.gap)
        status, reason = ("within_gap", "the gap asked for is proven") if met else ("limit", reason)
        return Unfinished(status, reason, bracket.lower, bracket.upper, bracket.policy, proof=bracket.proof)

    def quick_bounds(self) -> None:
        """Offers the bounds that take about one pass over the instance."""
        if not self._quick_done:
            with limit(seconds_left() / 2):
                self.bracket.offer_policy(*sure_order(self.instance))
            self.bracket.offer_proof(Split(row_prices(self.instance)))
            self._quick_done = bool(seconds_left())

    def _narrow(self) -> bool:
        """Takes the next step that narrows the gap, and returns whether there was one."""
        if (step := next(self._steps, None)) is None:
            return False
        started = monotonic()
        # A step that is too slow must leave time for the others.
        with suppress(LimitReached), limit(0.7 * seconds_left()):
            step()
        self._narrowed += monotonic() - started
        check()
        return True

    def _is_settled(self) -> bool:
        bracket = self._bracket
        if bracket is None or (self.gap is None and isinstance(bracket.policy, DeadlineOrderPolicy)):
            return False
        # Even a wide gap waits for the LP, so that the upper bound is never worse than that.
        return bracket.is_within(self.gap if self.gap and self._lp_tried else Fraction(0))

    def _search_due(self) -> float:
        """Returns the seconds by which the exact search is behind its share of the time."""
        if self.gap is not None:
            return self._narrowed * (0.5 if self._within_reach else 0.1) - self._searched
        return (2 + 8 * self._narrowed if self._within_reach else 0.25 * self._narrowed) - self._searched

    def _search_for(self, seconds: float) -> Optimal | None:
        """Returns the optimum if these seconds are enough. The search keeps the values that it has found."""
        if self._out_of_memory or (self._searched and seconds < 0.1):
            return None
        started = monotonic()
        with limit(seconds):
            try:
                if self._search is None:
                    self._search = search_of(self.instance)
                    space = self._search.space
                    sizes = ((each & space.elements).bit_count() for each in space.components(space.start))
                    self._within_reach = max(sizes, default=0) <= _WITHIN_REACH
                return optimum_of(self._search)
            except (LimitReached, MemoryError) as reached:
                if seconds_left():
                    self._search, self._out_of_memory = None, str(reached) or "the memory limit was reached"
        self._searched += monotonic() - started
        if self._out_of_memory:
            gc.collect()  # the search's tables are in cycles
        check()
        return None

    def _narrowing_steps(self) -> Iterator[Callable[[], object]]:
        relaxations: list[Relaxation] = []
        yield self.quick_bounds

        def relax() -> None:
            self._lp_tried = True
            relaxations.append(self.natural_lp())
            self.bracket.offer_relaxation(relaxations[0])

        yield relax
        from .narrowing import Narrowing  # it loads HiGHS

        ready: list[Narrowing] = []
        yield lambda: ready.append(Narrowing(self.bracket, next(iter(relaxations), None)))
        for narrowing in ready:
            yield from narrowing.steps()
