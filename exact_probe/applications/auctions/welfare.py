"""The heaviest feasible set of buyers, and its expected weight when their weights are independent."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise
from math import lcm
from typing import TypeAlias

from flint import fmpq

from ...base.limits import check, deep_recursion
from ...base.rationals import ZERO, to_fmpq, to_fraction, total
from ...engines.evaluation.policies import evaluate
from ...model.instance import Element, Instance
from ...model.policies import OrderPolicy
from ...model.system import System
from .decision_diagram import DecisionDiagram
from .ironing import Interval

# A buyer's weight is the virtual value of an interval with the chance of its mass, and otherwise 0.
Weights: TypeAlias = Mapping[str, Sequence[Interval]]
# For each node of a layer that may still matter: (how far its best set is behind the best of all, node).
_Standings: TypeAlias = tuple[tuple[int, int], ...]


def heaviest_set(system: System, weights: Mapping[str, fmpq]) -> list[str]:
    """Returns a heaviest independent set. Of two that tie, it prefers the one with the earlier buyer."""
    if system.is_listed_matroid:
        return system.maximal_in_order(sorted(weights, key=weights.__getitem__, reverse=True))
    # Below the last digit of the weights, each buyer has a bit of their own to break ties.
    scale = lcm(*(int(weight.q) for weight in weights.values())) << len(weights)
    untied = {e: int(weights[e] * scale) + (1 << place) for place, e in enumerate(reversed(list(weights)))}
    return DecisionDiagram(system, list(weights)).heaviest(untied)


def expected_welfare(system: System, weights: Weights) -> fmpq:
    """Returns the expected weight of the heaviest independent set, without listing the profiles."""
    weights = {buyer: own for buyer, own in weights.items() if own}
    return _by_levels(system, weights) if system.is_listed_matroid else _Race(system, weights).run()


def _by_levels(matroid: System, weights: Weights) -> fmpq:
    """In a matroid, it is the integral over t of the expected rank of the buyers who weigh more than t."""
    steps = [(each.virtual, buyer, each.accepts) for buyer, own in weights.items() for each in own]
    steps.sort(key=lambda step: step[0], reverse=True)
    above = {buyer: Element(buyer, 0) for buyer in matroid.ground}
    ranks = []
    for level, group in groupby(steps, key=lambda step: step[0]):
        above |= {buyer: Element(buyer, to_fraction(chance)) for _, buyer, chance in group}
        # Any order finds a basis of the active elements.
        order = OrderPolicy(buyer for buyer, element in above.items() if element.p)
        ranks.append((level, to_fmpq(evaluate(Instance.of_validated(above.values(), matroid), order).value)))
    return total((level - below) * rank for (level, rank), (below, _) in pairwise([*ranks, (ZERO, ZERO)]))


class _Race:
    """Reveals the buyers one at a time, and carries a distribution over the standings of the sets so far.

    The leader's gains are counted as they come. Profiles that leave the same standings are merged, and a
    set that can no longer overtake another is forgotten. Weights are integers over `scale`.
    """

    def __init__(self, system: System, weights: Weights) -> None:
        self.diagram = DecisionDiagram(system, list(weights))
        self.weights = weights
        self.scale = lcm(*(int(each.virtual.q) for own in weights.values() for each in own))
        self.most = {buyer: int(own[0].virtual * self.scale) for buyer, own in weights.items()}
        self.leads: list[dict[int, int]] = [{node: 0} for node in range(len(self.diagram.nodes))]

    def run(self) -> fmpq:
        masses: Mapping[_Standings, int] = {((0, self.diagram.root),): 1}
        welfare, unit = ZERO, 1
        with deep_recursion(len(self.weights)):
            for buyer in self.diagram.order:
                own = self.weights[buyer]
                whole = lcm(*(int(each.mass.q) for each in own))
                draws = [(int(each.virtual * self.scale), int(each.mass * whole)) for each in own]
                masses, gained = self._reveal(masses, draws, whole)
                unit *= whole
                welfare += fmpq(gained, unit)
        return welfare / self.scale

    def _reveal(
        self, masses: Mapping[_Standings, int], draws: Sequence[tuple[int, int]], whole: int
    ) -> tuple[Mapping[_Standings, int], int]:
        """Returns the masses after a buyer's (weight, share of `whole`), falling, and the leader's gain."""
        following: Counter[_Standings] = Counter()
        gained = 0
        for standings, mass in masses.items():
            check()
            moves = [(behind, self.diagram.nodes[node]) for behind, node in standings]
            without = self._contenders([(behind, node.skip) for behind, node in moves])
            taking = [(behind, node.take) for behind, node in moves if node.take is not None]
            left = whole
            for weight, share in draws:
                after = self._contenders([*without, *[(behind - weight, node) for behind, node in taking]])
                if after == without:
                    break  # no lower weight changes anything either
                gain = -after[0][0]
                following[tuple([(behind + gain, node) for behind, node in after])] += mass * share
                gained += mass * share * gain
                left -= share
            if left:
                following[tuple(without)] += mass * left
        return following, gained

    def _contenders(self, entries: list[tuple[int, int]]) -> list[tuple[int, int]]:
        """Returns the entries, leader first, without those that can never overtake an earlier one."""
        kept: list[tuple[int, int]] = []
        for behind, node in sorted(entries):
            known = self.leads[node]
            for ahead, rival in kept:
                if behind - ahead >= (known[rival] if rival in known else self._lead(node, rival)):
                    break
            else:
                kept.append((behind, node))
        return kept

    def _lead(self, node: int, rival: int) -> int:
        """Returns a bound on how much more the buyers to come can add at `node` than at `rival`.

        The rival copies each choice where it can, or else gives up that buyer's highest weight.
        """
        if rival in self.leads[node]:
            return self.leads[node][rival]
        check()
        ours, theirs = self.diagram.nodes[node], self.diagram.nodes[rival]
        lead = self._lead(ours.skip, theirs.skip)
        if ours.take is not None:
            answer = self.most[ours.buyer] + self._lead(ours.take, theirs.skip)
            if theirs.take is not None:
                answer = min(answer, self._lead(ours.take, theirs.take))
            lead = max(lead, answer)
        self.leads[node][rival] = lead
        return lead
