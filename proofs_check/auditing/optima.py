"""The best tree and the best order, by searches over merged histories."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from functools import cache

from flint import fmpq

from exact_probe.base.rationals import ONE, ZERO, to_fmpq, to_fraction, total

from .budget import OverBudget
from .case import Case
from .histories import Histories, History
from .sides import mask_of, members

_DEEPEST = 40  # elements that affect one another; a search over more would not end


class _Trees(Histories):
    """`value` gives the largest expected weight of any decision tree after a history."""

    def __init__(self, case: Case, weights: Mapping[str, Fraction]) -> None:
        super().__init__(case, list(weights), case.listed["inner"], case.listed["outer"])
        self.w = list(map(to_fmpq, weights.values()))
        self.value, self._of_component = cache(self._value), cache(self._best_probe)

    def _value(self, history: History) -> fmpq:
        self.spend(5)
        if self.tick:
            history = self.keep(
                history, mask_of(e for e in members(history.outer.live) if self.allows(history, e))
            )
        components = self.components(history, history.outer.live)
        return total(self._of_component(self.keep(history, component)) for component in components)

    def _best_probe(self, history: History) -> fmpq:
        live = history.outer.live
        if live.bit_count() > _DEEPEST:
            raise OverBudget
        self.spend(4 * live.bit_count())
        if_active = {e: self.w[e] + self.value(self.after(history, e, True)) for e in members(live)}
        best = ZERO
        for e in sorted(if_active, key=if_active.__getitem__, reverse=True):
            # A failed probe leaves no more than there was, so a best first probe has if_active >= the value.
            if if_active[e] <= best:
                break
            if_inactive = self.value(self.after(history, e, False))
            best = max(best, self.p[e] * if_active[e] + (1 - self.p[e]) * if_inactive)
        return best


def best_tree(case: Case, weights: Mapping[str, Fraction] | None = None) -> Fraction:
    """Returns the largest expected weight of any decision tree, or of one for some other `weights`."""
    weights = {e.id: e.w for e in case.instance.elements} if weights is None else weights
    trees = _Trees(case, {e: w for e, w in weights.items() if w and case.elements[e].p})
    return to_fraction(trees.value(trees.keep(trees.start, -1)))


def best_order(case: Case) -> Fraction:
    """Returns the largest expected weight of a permutation. A worthless element can help, by blocking."""
    if len(case.elements) > _DEEPEST:
        raise OverBudget
    trees = _Trees(case, {e.id: e.w for e in case.instance.elements})
    best = to_fmpq(case.known["nonadaptive"].low)

    def extend(now: Mapping[History, fmpq], earned: fmpq) -> None:
        nonlocal best
        best = max(best, earned)
        # No order can go on better than the best tree.
        reach = earned + total(chance * trees.value(history) for history, chance in now.items())
        for e in {e for history in now for e in members(history.outer.live)}:
            if reach <= best:
                return
            later: dict[History, fmpq] = defaultdict(fmpq)
            probed = ZERO
            for history, chance in now.items():
                trees.spend_on(chance, 10)
                if trees.allows(history, e):
                    probed += chance
                    for _, after, share in trees.outcomes(history, e, chance):
                        later[after] += share
                else:
                    later[trees.keep(history, ~(1 << e))] += chance
            if probed:
                extend(later, earned + probed * trees.p[e] * trees.w[e])

    extend({trees.keep(trees.start, -1): ONE}, ZERO)
    return to_fraction(best)


def sure_weight(case: Case) -> Fraction:
    """Returns what an order earns at least, by starting with elements that no outcome can block."""
    falling = sorted(case.instance.elements, key=lambda e: to_fmpq(e.p) * to_fmpq(e.w), reverse=True)
    rules = Histories(case, [e.id for e in falling], case.listed["inner"], case.listed["outer"])
    history, sure = rules.start, {}
    for e, element in enumerate(falling):
        if rules.allows(history, e):
            history = rules.after(history, e, True)
            sure[element.id] = Fraction(1)
    return case.worth(sure)
