"""The rules of probing on merged histories."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import fmpq

from exact_probe.base.rationals import to_fmpq

from .case import Case, Rule
from .sides import Side, State, components


class History(NamedTuple):
    """The state of each side, and the number of probes made if there are deadlines."""

    inner: State
    outer: State
    time: int = 0


class Histories:
    """The histories of probing `ids`, each of which is named by its position."""

    def __init__(self, case: Case, ids: Sequence[str], inner: list[Rule], outer: list[Rule]) -> None:
        self.spend, self.spend_on = case.budget.spend, case.budget.spend_on
        self.inner, self.outer = Side(case, inner, ids), Side(case, outer, ids)
        self.elements = [case.elements[e] for e in ids]
        self.p = [to_fmpq(e.p) for e in self.elements]
        self.tick = int(any(e.deadline is not None for e in self.elements))
        self.start = History(self.inner.start, self.outer.start)

    def is_late(self, history: History, e: int) -> bool:
        """Returns whether the deadline of `e` has passed."""
        deadline = self.elements[e].deadline
        return deadline is not None and history.time + 1 > deadline

    def allows(self, history: History, e: int) -> bool:
        """Returns whether `e` may be probed."""
        return bool((history.inner.live & history.outer.live) >> e & 1) and not self.is_late(history, e)

    def keep(self, history: History, subset: int) -> History:
        """Returns the history as it matters to the elements of `subset` that both sides allow."""
        inner, outer, time = history
        live = inner.live & outer.live & subset
        return History(self.inner.keep(inner, live), self.outer.keep(outer, live), time)

    def after(self, history: History, e: int, active: bool) -> History:
        """Returns the history after a probe of `e`."""
        inner = self.inner.take(history.inner, e) if active else history.inner
        return self.keep(History(inner, self.outer.take(history.outer, e), history.time + self.tick), -1)

    def outcomes(self, history: History, e: int, chance: fmpq) -> Iterator[tuple[bool, History, fmpq]]:
        """Yields (active, history, chance) for each outcome that a probe made with this chance can have."""
        for active, share in ((True, self.p[e]), (False, 1 - self.p[e])):
            if share and chance:
                yield active, self.after(history, e, active), chance * share

    def components(self, history: History, live: int) -> list[int]:
        """Returns the connected components of `live`. The clock ties everything together."""
        clock = [live] * self.tick
        return components(
            self.inner, live, self.inner.links(history.inner) + self.outer.links(history.outer) + clock
        )
