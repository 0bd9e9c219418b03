"""Does every k-system have a mixture of orders in which each element is safe with chance 1 - kb?

Run it to try every system on up to N elements: python safe_orders.py 5. None of those fails, but
`two_per_block` does once it is large. docs/search.md has the proof.
"""

import sys
from fractions import Fraction
from functools import lru_cache
from itertools import combinations, permutations, product
from string import ascii_lowercase

from exact_probe import Custom, Element, Explicit, Instance, NotApplicable
from exact_probe.algorithms.rounding.mixtures import best_mixture
from exact_probe.base.rationals import to_fmpq, to_fraction
from proofs_check import definitions as plain

LEVELS = (Fraction(1, 2), Fraction(1))  # of a point's coordinates, before it is scaled to the boundary
RATES = (Fraction(1, 10), Fraction(1, 2), Fraction(9, 10))  # values of kb

rank_rows = lru_cache(maxsize=1)(plain.rank_rows)


def loss(system, chances):
    """Returns 1 - c for the best mixture of orders."""
    return 1 - to_fraction(best_mixture(system, {e: to_fmpq(q) for e, q in chances.items()})[1])


def at_boundary(system, direction):
    """Returns the multiple of a positive point that lies on the boundary of the rank polytope."""
    scale = min(
        [1 / max(direction.values()), *(row.bound / row.load(direction) for row in rank_rows(system))]
    )
    return {e: scale * z for e, z in direction.items()}


def systems(n):
    """Yields every independence system without loops on n elements, once up to renaming."""
    ids = ascii_lowercase[:n]
    sets = [frozenset(some) for size in range(1, n + 1) for some in combinations(ids, size)]
    renamings = [dict(zip(ids, order, strict=True)) for order in permutations(ids)]
    images = [{one: frozenset(map(new.get, one)) for one in sets} for new in renamings]
    antichains, seen = [[]], set()
    for one in sets:
        antichains += [[*chain, one] for chain in antichains if not any(other < one for other in chain)]
    for chain in antichains:
        if frozenset(chain) not in seen and set().union(*chain) == set(ids):
            seen |= {frozenset(map(image.get, chain)) for image in images}
            yield Instance([Element(e, 1) for e in ids], [Explicit(chain)]).inner


def worst(n):
    """Returns the number of systems on n elements, and the largest loss/(kb) at the points tried."""
    count, largest = 0, Fraction(0)
    for system in systems(n):
        count, k = count + 1, plain.exact_k(system)
        for levels in product(LEVELS, repeat=n):
            x = at_boundary(system, dict(zip(system.ground, levels, strict=True)))
            largest = max(largest, *(loss(system, {e: kb / k * x[e] for e in x}) / kb for kb in RATES))
    return count, largest


def loss_over_kb(instance):
    """For `search`: the same ratio on the inner system, at kb = 1/2, in the direction of the chances p."""
    system = instance.inner
    if not all(e.p and system.is_independent([e.id]) for e in instance.elements):
        raise NotApplicable("an element is never drawn")
    x, b = at_boundary(system, {e.id: e.p for e in instance.elements}), 1 / (2 * system.exact_k())
    return 2 * loss(system, {e: b * x[e] for e in x})


def two_per_block(d):
    """Returns a 2-system with two elements, such as "5a" and "5b", in each block from 1 to 2^d - 1.

    An independent set fills at most one block. If it fills block i, it meets no blocks j and j xor i.
    """

    def is_independent(ids):
        met = {int(e[:-1]) for e in ids}
        full = [i for i in met if {f"{i}a", f"{i}b"} <= ids]
        return len(full) <= 1 and not any(i ^ j in met for i in full for j in met)

    elements = [Element(f"{i}{half}", 1) for i in range(1, 2**d) for half in "ab"]
    return Instance(elements, [Custom(is_independent)]).inner


def best_c_at_most(d, b):
    """Returns the proven bound on the c of every mixture for `two_per_block(d)` at x = 1/2."""
    q = b / 2
    three_of_four = 4 * q**3 - 3 * q**4
    return Fraction(3, 4) + 1 / (2 * (2**d - 1) * three_of_four)


if __name__ == "__main__":
    for n in range(2, int(sys.argv[1]) + 1 if sys.argv[1:] else 5):
        count, largest = worst(n)
        print(f"{n} elements, {count} systems: the largest loss/(kb) is {largest} = {float(largest):.4f}")
