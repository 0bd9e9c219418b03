"""Branch and bound: a state is searched only until it is seen to be worth no more than a floor.

A choice that must beat the best one so far hands a floor down to the states that it leaves, and a relaxation
shows that most of them lie below theirs. See lemma "floors" in docs/internals.md.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import comb

from ...base.bits import members, union
from ...base.limits import check
from ...engines.states.rules import Bundle
from .cores import Core, grain_of
from .regions import Regions, regions_of
from .relaxation import RelaxedValues
from .scaled import Scaled
from .stars import Stars, are_stars

_MOST_CUT = 0.5  # the share of the elements that may lie between regions; past it, stars are quicker
_LARGE_HUB = 8  # elements; with such a hub, the relaxed probe of the plain search does better
# The sets of probes from which a table repays the import of NumPy. Counts have the dominance rules.
_CORE_FROM, _CORE_OF_COUNTS_FROM = 3_000, 100_000


def relaxation_for(scaled: Scaled, root: int) -> RelaxedValues | None:
    """Returns the relaxation that pays on a connected component of the start, if there is one."""
    space = scaled.space
    live, bundles = root & space.elements, space.bundles_of(root)
    count = live.bit_count()
    if any(root & rule.field for rule in space.tracked) or not all(scaled.gain[e] for e in members(live)):
        return None
    if len(bundles) > 2 and are_stars(root, bundles):
        degrees = [(live & each.mentioned).bit_count() for each in bundles]
        if max(degrees) >= max(_LARGE_HUB, 2 * sum(degrees) / len(degrees)):
            return None
        regions = regions_of(scaled, live, bundles)
        cut = sum((live & union(each.mentioned for each in region)).bit_count() for region in regions) - count
        return Regions(scaled, root, regions) if cut <= _MOST_CUT * count else Stars(scaled, root)
    rows = [row for bundle in bundles for row in bundle.rows if root & row.field]
    if len(rows) != 2 or rows[0].inner == rows[1].inner or any(b.ends_at_success(root) for b in bundles):
        return None
    outer, inner = sorted(rows, key=lambda row: row.inner)
    sizes = [outer.sizes.get(e, 0) for e in members(live)]
    sets = comb(count, min(count // 2, outer.residual(root) * count // sum(sizes)))
    enough = _CORE_OF_COUNTS_FROM if outer.counts and inner.counts else _CORE_FROM
    return (
        Core(scaled, root, outer, inner) if sets >= enough and min(sizes) >= grain_of(outer, root) else None
    )


class BranchAndBound:
    """Adds to the exact values of `scaled`. It leaves components of up to `small` elements to `exact`."""

    def __init__(
        self, scaled: Scaled, relaxation: RelaxedValues, exact: Callable[[int], int], small: int
    ) -> None:
        self.scaled, self.space, self.values = scaled, scaled.space, scaled.values
        self.relaxation, self.exact, self.small = relaxation, exact, small
        self.refuted: dict[int, int] = {}  # upper bounds that a search has proved
        self.splits: dict[int, tuple[int, ...]] = {}

    def search(self, component: int, floor: int) -> tuple[int, int | None, int]:
        """Returns the value if it is above `floor`, and otherwise an upper bound that is not.

        With the value come a best first probe, or None, and the elements that can then be left out.
        """
        check()
        space, weight, odds = self.space, self.scaled.weight, self.scaled.odds
        bound, above = self._bound, self._above
        bundles = space.bundles_of(component)
        candidates, dominated = self.scaled.dominance.narrow(
            component, bundles, space.private(component, bundles)
        )
        most = above(component & ~dominated, bundles, floor) if dominated else -1
        best, choice = max(floor, most), None
        for e, mean in self.relaxation.probe_bounds(component, candidates):
            if mean <= best:
                candidates ^= 1 << e
                most = max(most, mean)
        options = []
        for e, active, inactive in space.after_each(component, candidates):
            hit, miss, both = odds[e]
            won, lost = weight[e] + bound(active, bundles), bound(inactive, bundles)
            options.append((min(won, (hit * won + miss * lost) // both), e, active, inactive, won, lost))
        options.sort(reverse=True)
        for mean, e, active, inactive, won, lost in options:
            if mean > best:
                hit, miss, both = odds[e]
                # Each outcome is asked to shed the excess of the mean; then success, what is still over.
                won = weight[e] + above(active, bundles, won - weight[e] - (mean - best))
                if miss and won > best:
                    lost = above(inactive, bundles, (best * both - hit * won) // miss)
                if min(won, (hit * won + miss * lost) // both) > best:
                    needed = max(best, (best * both - miss * lost) // hit)
                    won = weight[e] + above(active, bundles, needed - weight[e])
                mean = min(won, (hit * won + miss * lost) // both)
                if mean > best:
                    best, choice = mean, e
            if mean > most:
                most = mean
        if best > floor:
            self.values[component] = best
        else:
            best = self.refuted[component] = most
        return best, choice, dominated

    def _split(self, state: int, bundles: Sequence[Bundle]) -> tuple[int, ...]:
        """Returns the value of the free elements and the small components, and then the other components."""
        free, components = self.space.split(state, bundles)
        known, large, elements = self.scaled.total_gain(free) if free else 0, [], self.space.elements
        for component in components:
            if (component & elements).bit_count() > self.small:
                large.append(component)
            else:
                known += self.values.get(component) or self.exact(component)
        if len(large) > 1:
            large.sort(key=lambda component: (component & elements).bit_count())
        split = self.splits[state] = known, *large
        return split

    def _bound(self, state: int, bundles: Sequence[Bundle]) -> int:
        total, *components = self.splits.get(state) or self._split(state, bundles)
        for each in components:
            total += self.values.get(each) or self.refuted.get(each) or self.relaxation.bound(each)
        return total

    def _above(self, state: int, bundles: Sequence[Bundle], floor: int) -> int:
        """Returns what `search` does for a state of any number of components."""
        total, *components = self.splits.get(state) or self._split(state, bundles)
        unknown = []
        for each in components:
            if not (bound := self.values.get(each)):
                bound = self.refuted.get(each) or self.relaxation.bound(each)
                unknown.append((each, bound))
            total += bound
        for each, bound in unknown:
            if total <= floor:
                break
            total += self.search(each, floor - (total - bound))[0] - bound
        return total
