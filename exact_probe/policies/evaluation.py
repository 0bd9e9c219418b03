"""The exact value of any policy."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from flint import fmpq

from ..errors import InputError, LimitReached, at
from ..instance import Instance
from ..limits import checked
from ..rationals import ZERO, to_fmpq, to_fraction, total
from ..results import Evaluation
from ..sums import total_below
from ..validation import require_type
from .kinds import DeadlineOrderPolicy, OrderPolicy, Policy, RoundingPolicy, TreePolicy
from .sweeps import sweep_deadline_order, sweep_sample


def evaluate(instance: Instance, policy: Policy) -> Evaluation:
    """Returns the policy's exact expected weight, and each element's chances to be probed and chosen.

    At a limit, LimitReached carries the weight counted so far as its `lower` bound.

    >>> from exact_probe import Element, Instance, OrderPolicy, Uniform
    >>> one_seat = Instance([Element("a", "1/2", 2), Element("b", "1/3", 3)], inner=[Uniform(1)])
    >>> evaluate(one_seat, OrderPolicy(["a", "b"]))
    Evaluation(value=3/2, probed={'a': 1, 'b': 1/2}, chosen={'a': 1/2, 'b': 1/6})
    """
    require_type("instance", instance, Instance)
    require_type("policy", policy, Policy)
    probed = dict.fromkeys(instance.ids, ZERO)
    try:
        _sweep(instance, policy, probed)
        value = total(checked(_earnings(instance, probed)))
    except LimitReached as reached:
        reached.lower, reached.upper = (
            to_fraction(total_below(_earnings(instance, probed))),
            instance._weight_ceiling,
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


def _sweep(instance: Instance, policy: Policy, probed: dict[str, fmpq]) -> None:
    def require_known(place: str, ids: Iterable[str]) -> None:
        with at(place):
            instance.inner._require_known(ids)

    if isinstance(policy, TreePolicy):
        from .trees import sweep_tree

        for index, node in enumerate(policy.nodes):
            require_known(f"nodes[{index}]", [node.probe])
        sweep_tree(instance, policy, probed)
    elif isinstance(policy, RoundingPolicy):
        from .two_orders import sweep_rounding

        if instance.has_deadlines:
            raise InputError("a rounding policy does not apply to an instance with deadlines", "kind")
        require_known("sample", policy.sample)
        for name, mixture in (("outer", policy.outer), ("inner", policy.inner)):
            for index, (_, order) in enumerate(mixture):
                require_known(f"{name}[{index}]", order)
        if policy.drop_overflow or (instance.inner and instance.outer):
            sweep_rounding(instance, policy, probed)
        else:
            # With one side free, the other side's orders are all there is.
            for share, order in policy.inner if instance.inner else policy.outer:
                sample = {e: to_fmpq(policy.sample.get(e, 0)) for e in order}
                sweep_sample(instance, sample, probed, to_fmpq(share))
    elif isinstance(policy, DeadlineOrderPolicy):
        require_known("order", policy.order)
        sweep_deadline_order(instance, policy.order, probed)
    else:
        assert isinstance(policy, OrderPolicy)
        require_known("order", policy.order)
        require_known("sample", policy.sample)
        sweep_sample(instance, {e: to_fmpq(policy.sample.get(e, 1)) for e in policy.order}, probed)
