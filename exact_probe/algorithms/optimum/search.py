"""The dynamic program for the optimal value of a state."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING

from ...base.bits import first, members
from ...base.limits import check, deep_recursion
from ...engines.states.rules import Bundle
from ...model.instance import Element, Instance
from .scaled import Scaled
from .symmetry import Symmetry
from .upper_bounds import hub_upper_bounds

if TYPE_CHECKING:
    from .pruning import BranchAndBound

_PRUNED_FROM, _PRUNED_UP_TO = 14, 64  # elements of a component of the start, for which a relaxation is sought
_SMALL = 7  # elements; such a component is met too often for a bound to save work


class Search(Scaled):
    """Optimal values of the states of some elements, as integers over the common denominator `scale`."""

    def __init__(self, instance: Instance, among: Iterable[Element]) -> None:
        super().__init__(instance, among)
        self.symmetry = Symmetry(self.space, self.elements)
        self.form_values: dict[Hashable, int] = {}
        self._root_of: dict[int, int] = {}
        self._prunings: dict[int, BranchAndBound | None] = {}
        # Where elements repeat, so do the best choices, and no bound can tell equal choices apart.
        if len(self.elements) >= _PRUNED_FROM and not self.symmetry.useful:
            for root in self.space.split(self.space.start)[1]:
                if _PRUNED_FROM <= (live := root & self.space.elements).bit_count() <= _PRUNED_UP_TO:
                    self._root_of |= dict.fromkeys(members(live), root)

    def stack_room(self) -> AbstractContextManager[None]:
        """Returns a block with enough stack: each level removes an element or a unit of capacity."""
        return deep_recursion(8 * sum(1 + len(rules) for rules in self.space.rules_of))

    def value(self, state: int, bundles: Sequence[Bundle] | None = None) -> int:
        """Returns the optimal value of a state, in which only `bundles` can bind, if they are given."""
        value = self.values.get(state)
        if value is None:
            free, components = self.space.split(state, bundles)
            value = self.total_gain(free) if free else 0
            for component in components:
                known = self.values.get(component)
                value += self._solve(component) if known is None else known
            self.values[state] = value
        return value

    def first_step(self, component: int) -> tuple[int | None, int]:
        """Returns (a best first probe, _), or (None, elements that an optimal policy can do without)."""
        if self._root_of and (pruning := self._pruning(component)):
            return pruning.search(component, self.value(component) - 1)[1:]
        bundles = self.space.bundles_of(component)
        narrowed = self.dominance.narrow(component, bundles, self.space.private(component, bundles))
        return self._best(component, bundles, *narrowed)[1], narrowed[1]

    def _pruning(self, component: int) -> BranchAndBound | None:
        """Returns the branch and bound that takes over this component, if there is one."""
        root = self._root_of.get(first(component))
        if root is None or (component & self.space.elements).bit_count() <= _SMALL:
            return None
        if root not in self._prunings:
            from .pruning import BranchAndBound, relaxation_for

            relaxation = relaxation_for(self, root)
            self._prunings[root] = (
                None if relaxation is None else BranchAndBound(self, relaxation, self._solve, _SMALL)
            )
        return self._prunings[root]

    def _solve(self, component: int) -> int:
        if self._root_of and (pruning := self._pruning(component)):
            return pruning.search(component, -1)[0]
        check()
        bundles = self.space.bundles_of(component)
        private = self.space.private(component, bundles)
        candidates, dominated = self.dominance.narrow(component, bundles, private)
        if self.symmetry.useful and candidates & candidates - 1:
            form = self.symmetry.canonical_form(component, bundles, private)
            value = self.form_values.get(form)
            if value is None:
                value = self.form_values[form] = self._best(component, bundles, candidates, dominated)[0]
        else:
            value = self._best(component, bundles, candidates, dominated)[0]
        self.values[component] = value
        return value

    def _best(
        self, component: int, bundles: Sequence[Bundle], candidates: int, dominated: int
    ) -> tuple[int, int | None]:
        """Returns the value and the probe that earns it, or None if leaving out `dominated` does."""
        # This is the hot loop: `known(state) or value(state, ...)` saves a call for most states.
        value, known, weight, odds = self.value, self.values.get, self.weight, self.odds
        best, choice = value(component & ~dominated, bundles) if dominated else -1, None
        bounds = hub_upper_bounds(component, bundles, candidates, value)
        options = []
        for e, (rest, lost) in bounds.items():
            candidates ^= 1 << e
            if (bound := self._bound(e, rest, lost)) > best:
                options.append((bound, e, 0, 0))
        for e, active, inactive in self.space.after_each(component, candidates):
            # Lemma "success bound": if e is best, the value is at most that of its success.
            options.append((weight[e] + (known(active) or value(active, bundles)), e, active, inactive))
        options.sort(reverse=True)
        for won, e, active, inactive in options:
            if won <= best:
                break
            if e in bounds:
                active, inactive = self.space.after(component, e)
                rest = value(active, bundles)
                if self._bound(e, rest, bounds[e][1]) <= best:
                    continue
                won = weight[e] + rest
            hit, miss, both = odds[e]
            mean = (hit * won + miss * (known(inactive) or value(inactive, bundles))) // both if miss else won
            if mean > best:
                best, choice = mean, e
        return best, choice

    def _bound(self, e: int, rest: int, lost: int) -> int:
        """Returns the most that the state is worth if `e` is best, from bounds on what its outcomes leave."""
        hit, miss, both = self.odds[e]
        return min(self.weight[e] + rest, self.gain[e] + (hit * rest + miss * lost) // both)
