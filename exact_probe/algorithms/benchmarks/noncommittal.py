"""Probing without commitment: the outer side limits the probes, and the choice among them comes last."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from math import lcm, prod

from ...base.bits import members
from ...base.limits import check, checked
from ...base.validation import require_type
from ...engines.evaluation.policies import evaluate
from ...engines.states.space import Space
from ...errors import LimitReached
from ...model.instance import Instance
from ...model.policies import OrderPolicy
from ...model.results import ProbeSet, Value
from .prophet import by_weight, expected_heaviest, in_hindsight


def noncommittal(instance: Instance) -> Value:
    """Returns the value of the best tree of probes, when the choice of what to keep comes last.

    The probes obey only the outer side and the deadlines. Of the active elements found, the heaviest
    inner-independent subset is kept.

    Time: about n·3^n for the n elements of the largest component, and less if few can be probed together.
    Source: the adaptive policies of Bradac, Singla and Zuzic, for a weighted rank function.

    >>> from exact_probe import load
    >>> noncommittal(load("examples/hiring.json")).value
    Fraction(981, 250)
    """
    require_type("instance", instance, Instance)
    _, value, contested = _components(instance)
    return Value(value + sum(_Choices(instance, ids).best_tree() for ids in contested))


def noncommittal_set(instance: Instance) -> ProbeSet:
    """Returns the best set of probes to fix in advance, and the expected weight of its heaviest finds.

    Time: about n·2^n for the n elements of the largest component, and less if few can be probed together.
    Source: the non-adaptive policies of Bradac, Singla and Zuzic, for a weighted rank function.

    >>> from exact_probe import load
    >>> noncommittal_set(load("examples/hiring.json"))
    ProbeSet(value=84/25, probes=['ana', 'bo'])
    """
    require_type("instance", instance, Instance)
    probes, value, contested = _components(instance)
    for ids in contested:
        earned, best = _Choices(instance, ids).best_set()
        value += earned
        probes += best
    return ProbeSet(value, tuple(instance.by_deadline(probes)))


def guided_set_bound(instance: Instance, y: Mapping[str, Fraction]) -> Fraction:
    """Returns a lower bound on the best set of probes. At a limit it is weaker, and still true.

    The set takes elements by falling y, and then p·w, and its finds are kept greedily by falling weight.
    """
    useful = (instance.by_id[e] for e in by_weight(instance, instance.ids))
    liked = sorted(useful, key=lambda e: (y[e.id], e.p * e.w), reverse=True)
    # Where the outer side leaves room, elements outside the support would only slow the evaluation.
    probes = instance.outer_with_chain.maximal_in_order(e.id for e in liked if y[e.id])
    try:
        return evaluate(in_hindsight(instance), OrderPolicy(by_weight(instance, probes))).value
    except LimitReached as reached:
        return reached.lower or Fraction(0)


def _components(instance: Instance) -> tuple[list[str], Fraction, list[list[str]]]:
    """Returns the elements of the components that can be probed whole, what they earn, and the others."""
    space = Space.of(instance, by_weight(instance, instance.ids))
    free, components = space.split(space.start)
    whole: list[str] = []
    contested = []
    for component in checked((free, *components)):
        ids = [space.ids[e] for e in members(component & space.elements)]
        if instance.outer_with_chain.allows_ids(ids):
            whole += ids
        else:
            contested.append(ids)
    return whole, expected_heaviest(in_hindsight(instance), whole), contested


class _Choices:
    """One component. Values are integers over `scale`, which has the denominator of each p once."""

    def __init__(self, instance: Instance, ids: Sequence[str]) -> None:
        self.instance = instance
        self.ids = ids
        elements = [instance.by_id[e] for e in ids]
        self.odds = [(e.p.numerator, e.p.denominator - e.p.numerator, e.p.denominator) for e in elements]
        self.scale = prod(checked(e.p.denominator for e in elements)) * lcm(
            *(e.w.denominator for e in elements)
        )
        self.heaviest = self._heaviest(int(e.w * self.scale) for e in elements)

    def _heaviest(self, weights: Iterable[int]) -> dict[int, int]:
        """Returns the weight of the heaviest inner-independent subset of each set that can be probed."""
        inner = Space(self.ids, inner=self.instance.inner)
        outer = Space(self.ids, outer=self.instance.outer_with_chain)
        # Every set comes after its subsets. The inner state of a dependent one is 0, in which nothing fits.
        listed = [(0, inner.start, outer.start)]
        heaviest = {0: 0}
        for e, weight in enumerate(weights):
            for before, inside, outside in checked([each for each in listed if each[2] >> e & 1]):
                subset, fits = before | 1 << e, inside >> e & 1
                listed.append((subset, inner.after(inside, e)[0] if fits else 0, outer.after(outside, e)[0]))
                if fits:
                    heaviest[subset] = heaviest[before] + weight
                else:
                    heaviest[subset] = max(heaviest[subset ^ 1 << f] for f in members(subset))
        return heaviest

    def best_set(self) -> tuple[Fraction, list[str]]:
        """Returns the best set and its value. Each element in turn is averaged over its two outcomes."""
        means = dict(self.heaviest)
        for e, (hit, miss, both) in enumerate(self.odds):
            for subset in checked([subset for subset in means if subset >> e & 1]):
                means[subset] = (hit * means[subset] + miss * means[subset ^ 1 << e]) // both
        best = max(means, key=means.__getitem__)
        return Fraction(means[best], self.scale), [self.ids[e] for e in members(best)]

    def best_tree(self) -> Fraction:
        """Returns the value of the best tree. A state is what may still be probed, and what was found."""
        deadlines = [self.instance.by_id[e].deadline for e in self.ids]
        space = Space(self.ids, outer=self.instance.outer, deadlines=deadlines)
        values: dict[int, dict[int, int]] = {0: self.heaviest}

        @cache
        def probes(state: int) -> list[tuple[int, int, dict[int, int], int, int, int]]:
            # A probe that blocks no other can only help, and the sooner its outcome is known the better.
            free = space.split(state)[0]
            options = []
            for e, after, _ in space.after_each(state, free & -free or state & space.elements):
                left = space.reduce(after) if after & space.elements else 0
                options.append((1 << e, left, values.setdefault(left, {}), *self.odds[e]))
            return options

        def solve(state: int, found: int) -> int:
            check()
            best = 0
            for bit, left, known, hit, miss, both in probes(state):
                won = known.get(found | bit) or solve(left, found | bit)
                # Finding an element is never worse than missing it, so the mean is at most `won`.
                if won > best:
                    lost = known[found] if found in known else solve(left, found)
                    best = max(best, (hit * won + miss * lost) // both)
            values[state][found] = best
            return best

        values[space.start] = {}
        return Fraction(solve(space.start, 0), self.scale)
