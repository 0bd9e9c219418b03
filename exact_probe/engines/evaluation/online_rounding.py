"""An order with stricter families is a plain order on an instance with more constraints."""

from __future__ import annotations

from ...model.constraints import Constraint
from ...model.instance import Instance
from ...model.policies import OnlineRoundingPolicy, OrderPolicy
from .steps import Game, game_of


def as_order(policy: OnlineRoundingPolicy, instance: Instance) -> tuple[OrderPolicy, Instance]:
    """Returns the policy's order, and the instance with a matroid for each level of its families."""
    from ...model.minors import Minor

    sides: dict[str, list[Constraint]] = {"inner": list(instance.inner), "outer": list(instance.outer)}
    for side, index, levels in policy.families:
        matroid = sides[side][index]
        basis: list[str] = []  # of the later levels
        for level in reversed(levels):
            sides[side].append(Minor(matroid, basis, level))
            own = matroid.mentioned_among(level)
            spanned = matroid.greedy_circuits([*basis, *own])
            basis += [e for e in own if e not in spanned]
    return OrderPolicy(policy.order, policy.sample), Instance.of_validated(instance.elements, **sides)


@game_of.register
def _online_rounding(policy: OnlineRoundingPolicy, instance: Instance) -> Game:
    return game_of(*as_order(policy, instance))
