"""Rounding the LP's point in a uniformly random order."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

from exact_probe.model.instance import Instance
from exact_probe.model.policies import RandomOrderPolicy

from .kinds import twin_of
from .policies import Path, offer, paths_of
from .rows import Row
from .twins import Twin


def policy_for(instance: Instance, y: Mapping[str, Fraction]) -> RandomOrderPolicy:
    """Returns the algorithm's policy at a point, where an id that is left out has y = 0."""
    return RandomOrderPolicy(
        {e.id: y.get(e.id, 0) * (1 - e.p * y.get(e.id, 0) / 2) for e in instance.elements}
    )


def guarantee(instance: Instance) -> Fraction | None:
    """Returns the share of Σ w·p·y that is proven for a feasible y: on a matching, with no patience of 1."""
    if instance.has_deadlines or [twin_of(each).kind for each in instance.inner] != ["matching"]:
        return None
    sides = [
        [twin_of(each).rows_on(instance.ids) for each in side] for side in (instance.inner, instance.outer)
    ]
    if None in sides[1]:
        return None
    vertices, limits = (
        [_in_units(row) for rows in side for row in rows or () if sum(row.sizes.values()) > row.bound]
        for side in sides
    )
    stars = {star for star, _ in vertices}
    if all(most == 1 for _, most in vertices) and all(star in stars and most >= 2 for star, most in limits):
        return Fraction("0.382") if instance.outer else Fraction("0.432")
    return None


def _in_units(row: Row) -> tuple[frozenset[str] | None, int]:
    """Returns the ids of a row of equal sizes and how many of them fit. Any other has None for its ids."""
    sizes = {e: size for e, size in row.sizes.items() if size}
    unit = max(sizes.values())
    return frozenset(sizes) if min(sizes.values()) == unit else None, row.bound // unit


@paths_of.register
def _paths(policy: RandomOrderPolicy, instance: Instance) -> list[Path]:
    """Each turn goes to one of the elements still waiting, all equally likely.

    Runs that differ only in the order of their probes are added up, and the sum keeps one of those orders.
    """
    waiting = frozenset(e for e in instance.ids if policy.sample.get(e, 1))
    now = [(waiting, Path())]
    for count in range(len(waiting), 0, -1):
        later: dict[object, tuple[frozenset[str], Path]] = {}
        for left, path in now:
            for e in sorted(left):
                drawn = [path.times(Fraction(1, count))]
                for after in offer(instance, drawn, instance.element(e), policy.sample.get(e, 1)):
                    key = left - {e}, frozenset(after.probed), after.chosen
                    before = later[key][1].chance if key in later else 0
                    later[key] = left - {e}, after._replace(chance=before + after.chance)
        now = list(later.values())
    return [path for _, path in now]


RANDOM_ORDER = Twin(
    "random_order",
    None,
    below=("optimal",),
    keys=("policy", "y", "guarantee", "guarantee_of"),
    policy_kinds=("random_order",),
)
