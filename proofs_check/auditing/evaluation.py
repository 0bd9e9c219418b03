"""Each element's chance to be probed by a policy, from a distribution over merged histories."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import TypeAlias

from flint import fmpq

from exact_probe.base.rationals import ONE, ZERO, to_fmpq, to_fraction
from exact_probe.model.policies import (
    DeadlineOrderPolicy,
    OnlineRoundingPolicy,
    OrderPolicy,
    Policy,
    RandomOrderPolicy,
    RoundingPolicy,
    TreePolicy,
)

from ..definitions.online_rounding import families
from ..definitions.schemes import survivors
from .case import Case, Rule
from .histories import Histories, History
from .sides import State, components, mask_of, members
from .trees import tree_chances

Distribution: TypeAlias = Mapping[History, fmpq]


class Propagation(Histories):
    """Adds up in `probed` each element's chance to be really probed. At any time that is a lower bound."""

    def __init__(self, case: Case, policy: Policy, *, inner: list[Rule] | None = None) -> None:
        # Algorithm 5.1 keeps to the deadlines' chain as well.
        outer = (case.rules if isinstance(policy, DeadlineOrderPolicy) else case.listed)["outer"]
        inner = case.listed["inner"] if inner is None else inner
        if isinstance(policy, OnlineRoundingPolicy):
            inner, outer = (
                [*rules, *(Rule(case, each) for each in families(case.instance, policy, side))]
                for side, rules in (("inner", inner), ("outer", outer))
            )
            policy = OrderPolicy(policy.order, policy.sample)
        ids = case.instance.ids
        if isinstance(policy, RoundingPolicy):
            ids = tuple(e for e in ids if policy.sample.get(e))
        super().__init__(case, ids, inner, outer)
        self.case = case
        self.policy = policy
        self.position = {e: index for index, e in enumerate(ids)}
        self.probed = [ZERO] * len(ids)

    def run(self) -> dict[str, Fraction]:
        """Returns the chances. A tree that makes a forbidden probe is refuted."""
        policy = self.policy
        if isinstance(policy, TreePolicy):
            return tree_chances(self.case, policy)
        if isinstance(policy, RandomOrderPolicy):
            self._random_order([to_fmpq(policy.sample.get(e, 1)) for e in self.position])
        elif isinstance(policy, RoundingPolicy):
            contested = self.outer.links(self.outer.start)
            if policy.drop_overflow:
                # Even an element that never fits makes the packing scheme drop the others in its rows.
                contested = contested + [
                    row for row, sizes, most in self.outer.rows if sum(sizes.values()) > most
                ]
            everything = (1 << len(self.position)) - 1
            links = contested + self.inner.links(self.inner.start)
            for component in components(self.outer, everything, links):
                self._rounding(policy, component, thinned=any(link & component for link in contested))
        else:
            assert isinstance(policy, OrderPolicy | DeadlineOrderPolicy)
            coins = policy.sample if isinstance(policy, OrderPolicy) else {}
            start = self.keep(self.start, mask_of(self.position[e] for e in policy.order))
            place = {self.position[e]: index for index, e in enumerate(policy.order)}
            for component in self.components(start, start.outer.live):
                order = sorted(members(component), key=place.__getitem__)
                self._order({self.keep(start, component): ONE}, order, coins)
        return self.so_far()

    def so_far(self) -> dict[str, Fraction]:
        """Returns the chances counted so far."""
        return {e: to_fraction(chance) for e, chance in zip(self.position, self.probed, strict=True)}

    def _order(self, now: Distribution, order: Iterable[int], coins: Mapping[str, Fraction]) -> None:
        simulates = isinstance(self.policy, DeadlineOrderPolicy)
        for e in order:
            coin = to_fmpq(coins.get(self.elements[e].id, 1))
            later: dict[History, fmpq] = defaultdict(fmpq)
            for history, chance in now.items():
                self.spend_on(chance, 8)
                if self.allows(history, e):
                    self.probed[e] += chance * coin
                    for _, after, share in self.outcomes(history, e, chance * coin):
                        later[after] += share
                    chance *= 1 - coin
                elif simulates and history.outer.live >> e & 1:
                    for _, after, share in self.outcomes(history, e, chance):
                        later[after._replace(time=history.time)] += share
                    continue
                if chance:
                    later[self.keep(history, ~(1 << e))] += chance
            now = later

    def _random_order(self, coins: list[fmpq]) -> None:
        """The live elements of a component come in a uniformly random order, whatever came before."""
        waiting: list[dict[History, fmpq]] = [defaultdict(fmpq) for _ in range(len(coins) + 1)]

        def arrive(history: History, chance: fmpq) -> None:
            for component in self.components(history, history.outer.live) if chance else ():
                waiting[component.bit_count()][self.keep(history, component)] += chance

        arrive(self.keep(self.start, mask_of(e for e, coin in enumerate(coins) if coin)), ONE)
        for count in range(len(coins), 0, -1):
            for history, chance in waiting[count].items():
                for e in members(history.outer.live):
                    self.spend_on(chance, 25)
                    tried = chance / count * coins[e] if self.allows(history, e) else ZERO
                    self.probed[e] += tried
                    for _, after, share in self.outcomes(history, e, tried):
                        arrive(after, share)
                    arrive(self.keep(history, ~(1 << e)), chance / count - tried)

    def _rounding(self, policy: RoundingPolicy, component: int, *, thinned: bool) -> None:
        ids = self.outer.named(component)
        among = set(ids)
        self.spend(len(self.position) * (len(policy.inner) + len(policy.outer)) // 20)
        inner, outer = (
            [(share, [e for e in order if e in among]) for share, order in mixture if share]
            for mixture in (policy.inner, policy.outer)
        )
        if not thinned or (
            not policy.drop_overflow and all(order == inner[0][1] for _, order in inner + outer)
        ):
            for share, order in inner:
                self._one_order(to_fmpq(share), [self.position[e] for e in order], policy.sample)
            return
        self.spend(10 * len(ids) << len(ids))
        own = RoundingPolicy(
            {e: policy.sample[e] for e in ids}, outer, inner, drop_overflow=policy.drop_overflow
        )
        kept = survivors(self.case.instance, own)
        for share, order in inner:
            start: dict[History, fmpq] = defaultdict(fmpq)
            for some, chance in kept.items():
                start[self.keep(self.start, mask_of(self.position[e] for e in some))] += to_fmpq(
                    share * chance
                )
            self._order(start, [self.position[e] for e in order], {})

    def _one_order(self, share: fmpq, order: list[int], sample: Mapping[str, Fraction]) -> None:
        """Algorithm 3.1 with one order on both sides. A survivor counts outside, even if it is not probed."""
        listed = mask_of(order)
        now = {(self.inner.keep(self.inner.start, listed), self.outer.keep(self.outer.start, listed)): share}
        for e in order:
            coin = to_fmpq(sample[self.elements[e].id])
            later: dict[tuple[State, State], fmpq] = defaultdict(fmpq)
            for (inner, outer), chance in now.items():
                self.spend_on(chance, 15)
                survives = chance * coin if outer.live >> e & 1 else ZERO
                probed = survives if inner.live >> e & 1 else ZERO
                self.probed[e] += probed
                chosen = probed * self.p[e]
                for mass, inside, outside in (
                    (chance - survives, 0, 0),
                    (survives - chosen, 0, 1),
                    (chosen, 1, 1),
                ):
                    if mass:
                        rest = self.outer.take(outer, e) if outside else self.outer.keep(outer, ~(1 << e))
                        held = self.inner.take(inner, e) if inside else inner
                        later[self.inner.keep(held, rest.live), rest] += mass
            now = later
