"""Proven lower bounds, in polynomial time, on the chance that an element fits its rows after a sample."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from flint import fmpq

from ...base.limits import check
from ...base.rationals import ONE, ZERO, total

# A row's load is followed exactly while (sampled members) × (possible loads) is at most this.
_EXACT_WORK = 2000
_KEPT_BITS = 128  # of a chance that has grown to twice as many


class SampledRow:
    """A row in integers, with running sums over the members that can still come before an element."""

    def __init__(self, sizes: dict[str, int], capacity: int, chances: Mapping[str, fmpq]) -> None:
        self.sizes = sizes
        self.capacity = capacity
        self.chances = chances
        self.most = sum(sizes.values())
        self.count, self.mean, self.variance = map(total, zip(*map(self._moments, sizes), strict=True))

    def remove(self, e: str) -> None:
        """Takes a member out."""
        self.count, self.mean, self.variance = self._without(e)
        self.most -= self.sizes.pop(e)

    def is_small_for(self, e: str) -> bool:
        """Returns whether the exact distribution of the load before `e` is cheap."""
        loads = min(self.capacity - self.sizes[e] + 1, 1 << min(len(self.sizes), 20))
        return len(self.sizes) * loads <= _EXACT_WORK

    def fit_bound(self, e: str) -> fmpq:
        """Returns the best of the union bound, Markov's and Cantelli's, on the chance that `e` fits."""
        count, mean, variance = self._without(e)
        overflow = self.capacity - self.sizes[e] + 1
        if overflow <= 0:
            return ZERO
        tail = variance / (variance + (overflow - mean) ** 2) if overflow > mean else ONE
        return 1 - min(count, mean / overflow, tail)

    def _moments(self, e: str) -> tuple[fmpq, fmpq, fmpq]:
        chance, size = self.chances[e], self.sizes[e]
        return chance, chance * size, chance * (1 - chance) * size * size

    def _without(self, e: str) -> tuple[fmpq, fmpq, fmpq]:
        count, mean, variance = self._moments(e)
        return self.count - count, self.mean - mean, self.variance - variance


def fit_chance(e: str, rows: Sequence[SampledRow], chances: Mapping[str, fmpq]) -> fmpq:
    """Returns a lower bound on the chance that `e` fits all its rows beside the whole sample.

    Fitting is a decreasing event, so by Harris's inequality the chances multiply. That loses much on
    nested rows, as in a laminar family or along one leg of a path, so these are taken together.
    """
    chance = ONE
    chains: list[list[SampledRow]] = []
    for row in sorted((row for row in rows if row.most > row.capacity), key=lambda row: len(row.sizes)):
        check()
        chain = next((chain for chain in chains if chain[-1].sizes.items() <= row.sizes.items()), None)
        if chain is None:
            chains.append([row])
        else:
            chain.append(row)
    for chain in chains:
        # A row with no more capacity than one inside it makes that one redundant.
        needed: list[SampledRow] = []
        for row in reversed(chain):
            if not needed or row.capacity < needed[-1].capacity:
                needed.append(row)
        chance *= _chain_chance(e, [row for row in reversed(needed) if row.is_small_for(e)], chances)
        for row in needed:
            chance *= ONE if row.is_small_for(e) else row.fit_bound(e)
    return chance


def _chain_chance(e: str, chain: Sequence[SampledRow], chances: Mapping[str, fmpq]) -> fmpq:
    """Returns the chance that `e` fits rows that each hold the one before, rounded down if it is long."""
    if not chain:
        return ONE
    loads = {chain[0].sizes[e]: 1} if chain[0].sizes[e] <= chain[0].capacity else {}
    scale = 1  # of the masses in `loads`
    counted = {e}
    for row in chain:
        for f, size in row.sizes.items():
            if f not in counted:
                counted.add(f)
                hit, both = int(chances[f].p), int(chances[f].q)
                scale *= both
                before, loads = loads, {load: mass * (both - hit) for load, mass in loads.items()}
                for load, mass in before.items():
                    if load + size <= row.capacity:
                        loads[load + size] = loads.get(load + size, 0) + mass * hit
                if (cut := scale.bit_length() - _KEPT_BITS) > _KEPT_BITS:
                    loads, scale = {load: mass >> cut for load, mass in loads.items()}, (scale >> cut) + 1
    return fmpq(sum(loads.values()), scale)
