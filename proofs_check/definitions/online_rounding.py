"""Rounding by online contention resolution, with a stricter family for each matroid."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from exact_probe.model.constraints import Constraint, Custom
from exact_probe.model.instance import Instance
from exact_probe.model.policies import OnlineRoundingPolicy, OrderPolicy
from exact_probe.model.system import System

from .kinds import is_independent
from .policies import Path, paths, paths_of
from .schemes import accepted, samples
from .systems import listed_k
from .twins import Twin


def why_not(instance: Instance) -> str | None:
    """Returns why the algorithm does not apply, or None if it does."""
    if None in (listed_k(instance.inner), listed_k(instance.outer)):
        return "it applies only to matroids and matchings"
    return None


def guarantee(instance: Instance, b: Fraction) -> Fraction:
    """Returns b(1 − b)^K, the share of Σ w·p·y that is proven for a feasible y."""
    count = (listed_k(instance.inner) or 0) + (listed_k(instance.outer) or 0) + instance.has_deadlines
    return b * (1 - b) ** count


def spanned_chance(matroid: System, chances: Mapping[str, Fraction], sure: Iterable[str], e: str) -> Fraction:
    """Returns the chance that `e` is spanned by the others of `sure` and of a sample with these chances."""
    others = {f: q for f, q in (dict(chances) | dict.fromkeys(sure, Fraction(1))).items() if f != e}
    bases = ((chance, accepted(matroid, others, drawn)) for chance, drawn in samples(others))
    return sum((chance for chance, basis in bases if not is_independent(matroid, basis | {e})), Fraction(0))


def levels(matroid: System, chances: Mapping[str, Fraction], b: Fraction) -> list[frozenset[str]] | None:
    """Returns the levels of the stricter family for a sample, or None if one of them would be empty."""
    found = []
    left = {e: q for e, q in chances.items() if q}
    while left:
        later: set[str] = set()
        while e := next(
            (e for e in left if e not in later and spanned_chance(matroid, left, later, e) > b), None
        ):
            later.add(e)
        if later == set(left):
            return None
        found.append(frozenset(left) - later)
        left = {e: left[e] for e in left if e in later}
    return found


def stricter(matroid: System, listed: Sequence[Iterable[str]]) -> Constraint:
    """Returns the sets whose part in each level is independent after the later levels are contracted."""
    own = [frozenset(level) for level in listed]
    below = [frozenset[str]().union(*own[index + 1 :]) for index in range(len(own))]
    bases = [accepted(matroid, sorted(later), later) for later in below]

    def fits(ids: frozenset[str]) -> bool:
        return all(
            is_independent(matroid, ids & level | basis) for level, basis in zip(own, bases, strict=True)
        )

    return Custom(fits, frozenset[str]().union(*own))


def families(instance: Instance, policy: OnlineRoundingPolicy, side: str) -> list[Constraint]:
    """Returns the policy's stricter families on one side."""
    listed = getattr(instance, side)
    own = (family for family in policy.families if family.side == side)
    return [stricter(System(instance.ids, (listed[each.constraint],)), each.levels) for each in own]


@paths_of.register
def _paths(policy: OnlineRoundingPolicy, instance: Instance) -> Iterable[Path]:
    sides = ([*getattr(instance, side), *families(instance, policy, side)] for side in ("inner", "outer"))
    return paths(Instance.of_validated(instance.elements, *sides), OrderPolicy(policy.order, policy.sample))


ONLINE_ROUNDING = Twin(
    "online_rounding",
    None,
    below=("optimal",),
    keys=("policy", "y", "b", "guarantee", "guarantee_of"),
    why_not=why_not,
    policy_kinds=("order", "online_rounding"),
)
