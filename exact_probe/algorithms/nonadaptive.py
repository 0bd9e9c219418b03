"""The best non-adaptive policy, by branch and bound over prefixes of the order."""

from __future__ import annotations

from fractions import Fraction
from functools import cache

from flint import fmpq

from ..base.bits import members, union
from ..base.limits import check, without_bounds
from ..base.rationals import to_fraction
from ..base.validation import require_type
from ..errors import LimitReached
from ..model.instance import Instance
from ..model.policies import OrderPolicy
from ..model.results import Nonadaptive
from .optimum.optimal import optimal
from .optimum.search import Search


def nonadaptive(instance: Instance) -> Nonadaptive:
    """Returns the largest expected weight of a permutation, each element probed when allowed, and that order.

    At a limit, LimitReached carries the best order so far as its `policy`, and a `lower` bound on its value.

    Time: exponential. Branch and bound visits at most the prefixes of the n! orders, and carries each over
    the states that it reaches. Source: Section 1 of Gupta and Nagarajan (IPCO 2013) defines non-adaptive
    policies.

    >>> from exact_probe import load
    >>> best = nonadaptive(load("examples/hiring.json"))
    >>> best.value, best.policy.order
    (Fraction(84, 25), ('bo', 'ana', 'cy'))
    """
    require_type("instance", instance, Instance)
    # Worthless elements stay: by using capacity on some paths only, one can steer the rest of an order.
    search = None
    try:
        search = _OrderSearch(Search(instance, instance.elements))
        with search.adaptive.stack_room():
            search.run()
    except LimitReached as reached:
        reached.lower, reached.upper = Fraction(0), instance.expected_weight_bound
        if search:
            best = search.result()
            reached.lower, reached.policy = best.value, best.policy
        raise
    return search.result()


def adaptivity_gap(instance: Instance) -> Fraction:
    """Returns the optimum over the value of the best permutation, or 1 if both are 0.

    Time: that of `nonadaptive` and `optimal` together, so exponential. Source: Section 1 of Gupta and
    Nagarajan (IPCO 2013).

    >>> from exact_probe import load
    >>> adaptivity_gap(load("examples/hiring.json"))
    Fraction(1, 1)
    """
    with without_bounds():
        best_order = nonadaptive(instance).value
        return optimal(instance).value / best_order if best_order else Fraction(1)


class _OrderSearch:
    """After a prefix, the future is a mass on each connected component. Masses are integers over `scale`.

    Acting optimally in each component from here on earns at least what any order does, which is the bound.
    """

    def __init__(self, adaptive: Search) -> None:
        self.space = space = adaptive.space
        self.adaptive = adaptive
        self.scale = self.adaptive.scale
        self.outcomes = cache(self._outcomes)
        free, self.components = space.split(space.start)
        self.orders = [list(members(free))]
        self.earned = [self.adaptive.total_gain(free) * self.scale]
        self.seen: dict[frozenset[tuple[int, int]], int] = {}

    def run(self) -> None:
        for component in self.components:
            self.orders.append([])
            self.earned.append(0)
            self.seen.clear()
            self._extend([], 0, {component: self.scale})

    def result(self) -> Nonadaptive:
        # An element that no prefix names is never allowed, or blocks nothing and was counted when freed.
        order = dict.fromkeys([e for order in self.orders for e in order] + list(range(len(self.space.ids))))
        value = to_fraction(fmpq(sum(self.earned), self.scale**2))
        return Nonadaptive(value, OrderPolicy(self.space.ids[e] for e in order))

    def _extend(self, prefix: list[int], earned: int, masses: dict[int, int]) -> None:
        if not masses:
            if earned > self.earned[-1]:
                self.earned[-1], self.orders[-1] = earned, list(prefix)
            return
        future = frozenset(masses.items())
        if self.seen.get(future, -1) >= earned:
            return
        self.seen[future] = earned
        options = []
        for e in members(union(masses) & self.space.elements):
            gained, following = self._probe(masses, e)
            bound = earned + gained
            for component, mass in following.items():
                bound += mass * self.adaptive.value(component)
            options.append((-bound, e, gained, following))
        for negated, e, gained, following in sorted(options):
            if -negated <= self.earned[-1]:
                break
            prefix.append(e)
            self._extend(prefix, earned + gained, following)
            prefix.pop()

    def _probe(self, masses: dict[int, int], e: int) -> tuple[int, dict[int, int]]:
        check()
        gained = 0
        following: dict[int, int] = {}
        bottom = self.adaptive.odds[e][2]
        for component, mass in masses.items():
            if not component >> e & 1:
                following[component] = following.get(component, 0) + mass
                continue
            gained += mass * self.adaptive.gain[e]
            for share, free_gain, components in self.outcomes(component, e):
                moved = mass * share // bottom
                gained += moved * free_gain
                for after in components:
                    following[after] = following.get(after, 0) + moved
        return gained, following

    def _outcomes(self, state: int, e: int) -> list[tuple[int, int, list[int]]]:
        splits = zip(self.adaptive.odds[e], map(self.space.split, self.space.after(state, e)), strict=False)
        return [(share, self.adaptive.total_gain(free), rest) for share, (free, rest) in splits if share]
