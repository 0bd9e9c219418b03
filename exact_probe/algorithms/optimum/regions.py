"""Upper bounds for a sparse matching: a few regions of vertices play alone (lemma "split weights").

Only the edges between regions are split, so this is far tighter than a star for each vertex.
"""

from __future__ import annotations

from collections.abc import Sequence

from ...base.bits import members, union
from ...base.limits import check
from ...engines.states.rules import Bundle
from .relaxation import RelaxedValues
from .scaled import Scaled
from .stars import split_weights

_REGION = 19  # elements of the component for each region; a region's own search is exponential in this


def regions_of(scaled: Scaled, live: int, bundles: Sequence[Bundle]) -> list[list[Bundle]]:
    """Returns the bundles in groups of about one size, with little p·w on the elements between groups."""
    regions, left, cut = [], list(bundles), scaled.total_gain

    def size(region: Sequence[Bundle]) -> int:
        return sum((each.mentioned & live).bit_count() for each in region)

    def grown(seed: Bundle, least: float) -> tuple[int, list[Bundle]]:
        check()
        region, boundary = [seed], seed.mentioned & live
        others = {each: each.mentioned & live for each in left if each is not seed}
        while others and size(region) < least:
            region.append(min(others, key=lambda each: cut(others[each]) - 2 * cut(boundary & others[each])))
            boundary ^= others.pop(region[-1])
        return cut(boundary), region

    for count in range(max(2, live.bit_count() // _REGION + 1), 1, -1):
        if left:
            least = size(left) / count - 2
            regions.append(min((grown(seed, least) for seed in left), key=lambda each: each[0])[1])
            left = [each for each in left if each not in regions[-1]]
    return [*regions, left]


class Regions(RelaxedValues):
    """An element's weight in a region is the sum of its shares in that region's stars."""

    def __init__(self, scaled: Scaled, root: int, regions: Sequence[Sequence[Bundle]]) -> None:
        super().__init__(scaled, root, error=(root.bit_count() + 6) ** 2 * 2.0**-53)
        shares = split_weights(self, root)
        self.regions = []
        for bundles in regions:
            w = {e: sum(shares[each].get(e, 0.0) for each in bundles) for e in self.live}
            self.regions.append(_Region(self, bundles, w))

    def bound(self, state: int) -> int:
        total = 0.0
        for region in self.regions:
            total += region.values.get(own := state & region.window) or region.value(own)
        return self.in_units(total) * self.unit


class _Region:
    """The Bellman equation in floats, under some bundles alone."""

    def __init__(self, whole: RelaxedValues, bundles: Sequence[Bundle], w: dict[int, float]) -> None:
        self.space, self.p, self.q, self.w = whole.space, whole.p, whole.q, w
        self.bundles = bundles
        self.window = union(each.window for each in bundles)
        self.values: dict[int, float] = {}

    def value(self, state: int) -> float:
        if (value := self.values.get(state)) is None:
            free, components = self.space.split(state, self.bundles)
            value = sum([self.p[e] * self.w[e] for e in members(free)]) if free else 0.0
            for component in components:
                value += self.values.get(component) or self._solve(component)
            self.values[state] = value
        return value

    def _solve(self, component: int) -> float:
        check()
        known, value, w, best = self.values.get, self.value, self.w, 0.0
        outcomes = self.space.after_each(component, component & self.space.elements)
        options = [(w[e] + (known(active) or value(active)), e, inactive) for e, active, inactive in outcomes]
        options.sort(reverse=True)
        for won, e, inactive in options:
            if won <= best:  # lemma "success bound"
                break
            if (mean := self.p[e] * won + self.q[e] * (known(inactive) or value(inactive))) > best:
                best = mean
        self.values[component] = best
        return best
