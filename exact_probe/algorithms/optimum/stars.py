"""Upper bounds for a matching: each vertex plays alone for a share of the weights (lemma "split weights")."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from typing import TypeAlias

from ...base.bits import members
from ...base.limits import check
from ...engines.states.rules import Bundle
from .relaxation import RelaxedValues
from .scaled import Scaled

# An element's p·w, the chance that the star goes on after its probe, and the element.
_Offer: TypeAlias = tuple[float, float, int]

_STEPS_PER_ELEMENT = 2  # of the subgradient method
_FIRST_STEP, _LAST_STEP = 0.3, 0.015  # as shares of the mean p·w


def are_stars(root: int, bundles: Sequence[Bundle]) -> bool:
    """Returns whether each element is in at most two bundles, of counts that allow one success or all."""
    once = twice = 0
    for bundle in bundles:
        inner = any(row.inner and root & row.field for row in bundle.rows)
        if root & (bundle.uneven | twice & bundle.mentioned) or inner > bundle.ends_at_success(root):
            return False
        once, twice = once | bundle.mentioned, twice | once & bundle.mentioned
    return True


def split_weights(whole: RelaxedValues, root: int) -> dict[Bundle, dict[int, float]]:
    """Returns shares with a low bound, by moving weight to the star that probes an element less often."""
    p, w, bundles = whole.p, whole.w, whole.space.bundles_of(root)
    at = {e: [each for each in bundles if each.mentioned >> e & 1] for e in whole.live}
    shares = {each: {e: w[e] / len(at[e]) for e in members(root & each.mentioned)} for each in bundles}
    limits = {each: _limits(each, root) for each in bundles}
    shared = [(e, ends[0], ends[1]) for e, ends in at.items() if len(ends) == 2 and p[e]]
    steps = _STEPS_PER_ELEMENT * len(at)
    step = _FIRST_STEP * sum(p[e] * w[e] for e in at) / len(at)
    for _ in range(steps):
        check()
        probed = {}
        for bundle, weights in shares.items():
            probes, ends = limits[bundle]
            probed[bundle] = chances = dict.fromkeys(weights, 0.0)
            reached = 1.0
            for _, on, e in _best_list(_offers(whole, weights, ends), probes)[1]:
                chances[e], reached = reached, reached * on
        for e, u, v in shared:
            if more := probed[u][e] - probed[v][e]:
                shares[u][e] = share = min(w[e], max(0.0, shares[u][e] - step * more / p[e]))
                shares[v][e] = w[e] - share
        step *= (_LAST_STEP / _FIRST_STEP) ** (1 / steps)
    return shares


class Stars(RelaxedValues):
    """A private element gives its star its whole weight, and any other the share that is set at the start."""

    def __init__(self, scaled: Scaled, root: int) -> None:
        super().__init__(scaled, root, error=(4 * root.bit_count() + 8) * 2.0**-53)
        self.shares = split_weights(self, root)
        # A star's key is its window of the state, with the set of its private elements above.
        self.width = max(each.window.bit_length() for each in self.shares)
        self.stars = [
            (each.window ^ each.mentioned, each.mentioned, each.window | each.mentioned << self.width)
            for each in self.shares
        ]
        self.value, self.regrets = cache(self._value), cache(self._regrets)
        self.bounds: dict[int, int] = {}

    def bound(self, state: int) -> int:
        if (bound := self.bounds.get(state)) is None:
            bound = self.bounds[state] = sum(map(self.value, self._keys(state))) * self.unit
        return bound

    def probe_bounds(self, component: int, candidates: int) -> list[tuple[int, int]]:
        regret = dict.fromkeys(self.live, 0)
        for key in self._keys(component):
            for e, own in self.regrets(key):
                regret[e] += own
        bound = self.bound(component)
        return [(e, bound - regret[e] * self.unit) for e in members(candidates)]

    def _keys(self, component: int) -> list[int]:
        private = 0
        sights = []
        for fields, mentioned, sight in self.stars:
            if component & fields:
                private ^= mentioned
                sights.append(sight)
        tagged = component | (component & private) << self.width
        return [tagged & sight for sight in sights]

    def _star(self, key: int) -> tuple[list[_Offer], int]:
        private, state = divmod(key, 1 << self.width)
        (bundle,) = self.space.bundles_of(state)
        shares, (probes, ends) = self.shares[bundle], _limits(bundle, state)
        weights = {e: self.w[e] if private >> e & 1 else shares[e] for e in members(state & bundle.mentioned)}
        return _offers(self, weights, ends), probes

    def _value(self, key: int) -> int:
        return self.in_units(_best_list(*self._star(key))[0])

    def _regrets(self, key: int) -> list[tuple[int, int]]:
        """Returns, for each element, by how many units the star's bound falls if it is probed first."""
        offers, probes = self._star(key)
        regrets = []
        for n, (gain, on, e) in enumerate(offers):
            rest = _best_list(offers[:n] + offers[n + 1 :], probes - 1)[0]
            regrets.append((e, self.value(key) - self.in_units(gain + on * rest)))
        return regrets


def _limits(bundle: Bundle, state: int) -> tuple[int, bool]:
    """Returns the probes that a star has left, and whether a success ends it."""
    outer = [row.residual(state) for row in bundle.rows if not row.inner and state & row.field]
    return min([(state & bundle.mentioned).bit_count(), *outer]), bundle.ends_at_success(state)


def _offers(whole: RelaxedValues, weights: Mapping[int, float], ends: bool) -> list[_Offer]:
    p, q = whole.p, whole.q
    return [(p[e] * weights[e], q[e] if ends else 1.0, e) for e in sorted(weights, key=weights.__getitem__)]


def _best_list(offers: Sequence[_Offer], probes: int) -> tuple[float, tuple[_Offer, ...]]:
    """Returns the most that the probes earn, and their list, from offers that rise in weight.

    The list falls in weight (lemma "one success"), so each offer in turn may go in front of it.
    """
    values = [0.0] * (probes + 1)
    lists: list[tuple[_Offer, ...]] = [()] * (probes + 1)
    counts = range(probes, 0, -1)
    for offer in offers:
        gain, on, _ = offer
        for left in counts:
            if (value := gain + on * values[left - 1]) > values[left]:
                values[left], lists[left] = value, (offer, *lists[left - 1])
    return values[probes], lists[probes]
