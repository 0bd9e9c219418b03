"""The exact value of any policy, and its next probe."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import singledispatch
from typing import Any

from flint import fmpq

from ...base.limits import checked
from ...base.rationals import ZERO, shown, to_fmpq, to_fraction, total
from ...base.sums import total_below
from ...base.validation import by_label, outcome, require_type
from ...errors import InputError, LimitReached, at
from ...model.instance import Instance
from ...model.policies import (
    OnlineRoundingPolicy,
    OrderPolicy,
    Policy,
    RandomOrderPolicy,
    RoundingPolicy,
    SequencePolicy,
    TreePolicy,
)
from ...model.results import Evaluation
from .online_rounding import as_order
from .random_order import propagate_random_order
from .rounding import propagate_rounding
from .samples import propagate_sample
from .sequences import game_of_run, runs
from .steps import game_of, next_in_game, propagate_game
from .trees import propagate_tree, told, why_forbidden


def evaluate(instance: Instance, policy: Policy) -> Evaluation:
    """Returns the policy's exact expected weight, and each element's chances to be probed and chosen.

    At a limit, LimitReached carries the weight counted so far as its `lower` bound.

    Time: one step for each distinct state that the policy reaches. Their number is exponential in the
    elements at worst. Source: the model is Section 1 of Gupta and Nagarajan (IPCO 2013).

    >>> from exact_probe import Element, Instance, OrderPolicy, Uniform
    >>> one_seat = Instance([Element("a", "1/2", 2), Element("b", "1/3", 3)], inner=[Uniform(1)])
    >>> evaluate(one_seat, OrderPolicy(["a", "b"]))
    Evaluation(value=3/2, probed={'a': 1, 'b': 1/2}, chosen={'a': 1/2, 'b': 1/6})
    """
    _require_fit(instance, policy)
    probed = dict.fromkeys(instance.ids, ZERO)
    try:
        propagate(policy, instance, probed)
        value = total(checked(_earnings(instance, probed)))
    except LimitReached as reached:
        reached.lower, reached.upper = (
            to_fraction(total_below(_earnings(instance, probed))),
            instance.expected_weight_bound,
        )
        reached.policy = policy
        raise
    return Evaluation(
        to_fraction(value),
        {e: to_fraction(chance) for e, chance in probed.items()},
        {each.id: to_fraction(probed[each.id] * to_fmpq(each.p)) for each in instance.elements},
    )


def _earnings(instance: Instance, probed: Mapping[str, fmpq]) -> Iterable[fmpq]:
    return (probed[each.id] * to_fmpq(each.p) * to_fmpq(each.w) for each in instance.elements)


def next_probe(instance: Instance, policy: Policy, outcomes: Mapping[Any, bool] | None = None) -> str | None:
    """Returns the id that the policy probes next, or None to stop, given whether each probe was active.

    The outcomes must be those of the policy's own probes so far. Raises NotApplicable where a coin decides.

    >>> from exact_probe import OrderPolicy, load
    >>> hiring, order = load("examples/hiring.json"), OrderPolicy(["bo", "ana", "cy"])
    >>> next_probe(hiring, order, {"bo": False}), next_probe(hiring, order, {"bo": True})
    ('ana', None)
    """
    _require_fit(instance, policy)
    seen = by_label("outcomes", outcome, {} if outcomes is None else outcomes)
    probe, left = next_in_game(game_of(policy, instance), seen)
    if left:
        instead = "stops" if probe is None else f"probes {shown(probe)}"
        raise InputError(f"the policy {instead} before it probes {shown(left[0])}", "outcomes")
    if probe is not None and (why := why_forbidden(instance, list(seen.items()), probe)):
        raise InputError(f"{shown(probe)} may not be probed {told(list(seen.items()))}: {why}", "policy")
    return probe


def _require_fit(instance: Instance, policy: Policy) -> None:
    require_type("instance", instance, Instance)
    require_type("policy", policy, Policy)
    policy.require_fit(instance)


@singledispatch
def propagate(policy: Policy, instance: Instance, probed: dict[str, fmpq]) -> None:
    """Adds each element's chance to be probed: by the kind's steps, unless it registers a quicker way."""
    propagate_game(game_of(policy, instance), probed)


@propagate.register
def _order(policy: OrderPolicy, instance: Instance, probed: dict[str, fmpq]) -> None:
    propagate_sample(instance, {e: to_fmpq(policy.sample.get(e, 1)) for e in policy.order}, probed)


propagate.register(RandomOrderPolicy, propagate_random_order)


@propagate.register
def _online_rounding(policy: OnlineRoundingPolicy, instance: Instance, probed: dict[str, fmpq]) -> None:
    propagate(*as_order(policy, instance), probed)


@propagate.register
def _sequence(sequence: SequencePolicy, instance: Instance, probed: dict[str, fmpq]) -> None:
    for run in runs(sequence, instance):
        if len(run) > 1:
            propagate_game(game_of_run(sequence, run, instance), probed)
        else:
            with at(f"policies[{run[0]}]"):
                propagate(sequence.policies[run[0]], instance, probed)


@propagate.register
def _tree(policy: TreePolicy, instance: Instance, probed: dict[str, fmpq]) -> None:
    propagate_tree(instance, policy, probed)


@propagate.register
def _rounding(policy: RoundingPolicy, instance: Instance, probed: dict[str, fmpq]) -> None:
    if policy.drop_overflow or (instance.inner and instance.outer):
        propagate_rounding(instance, policy, probed)
        return
    # With one side free, the other side's orders are all there is.
    for share, order in policy.inner if instance.inner else policy.outer:
        sample = {e: to_fmpq(policy.sample.get(e, 0)) for e in order}
        propagate_sample(instance, sample, probed, to_fmpq(share))


def unfolded_tree(policy: Policy, instance: Instance, most: float) -> TreePolicy | None:
    """Returns the tree of a policy that tosses no coins, or None if it has over `most` nodes."""
    game = game_of(policy, instance)
    positions = [] if game.start is None else [game.start]
    numbers = dict.fromkeys(positions, 0)
    nodes = []
    for position in checked(positions):
        if len(positions) > most:
            return None
        _, e, moves = game.step(position)
        for move in moves:
            if move.to is not None and numbers.setdefault(move.to, len(positions)) == len(positions):
                positions.append(move.to)
        branches = {move.outcome: numbers.get(move.to) for move in moves}
        nodes.append((e, branches.get("active"), branches.get("inactive")))
    return TreePolicy(nodes)
