"""Orders and trees, run one after another."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from ...base.schemas import HEADER, array, record, ref
from ...base.validation import each
from ...errors import InputError
from .base import Policy
from .orders import OrderPolicy
from .trees import TreePolicy


@dataclass(frozen=True, init=False, repr=False)
class SequencePolicy(Policy):
    """Runs each of `policies`, an order or a tree, once the one before has stopped.

    The rules count all probes so far. So an order passes over what is no longer allowed, and a tree must not
    reach such a probe.

    >>> SequencePolicy([TreePolicy([("a", None, None)]), {"kind": "order", "order": ["b"]}]).policies[1]
    OrderPolicy(order=['b'], sample={})
    """

    kind = "sequence"
    file_form = record(
        {"policies": array(ref("policy"), "Orders and trees.")},
        HEADER,
        "Run each policy after the one before.",
    )
    policies: tuple[OrderPolicy | TreePolicy, ...]

    def __init__(self, policies: Iterable[Policy | Mapping[str, Any]]) -> None:
        object.__setattr__(self, "policies", each("policies", _member, policies))

    def json_body(self) -> dict[str, Any]:
        return {"kind": self.kind, "policies": [policy.json_body() for policy in self.policies]}

    def named_ids(self) -> Iterable[tuple[str, Iterable[str]]]:
        for index, policy in enumerate(self.policies):
            yield from ((f"policies[{index}]: {place}", ids) for place, ids in policy.named_ids())


def _member(value: object) -> OrderPolicy | TreePolicy:
    policy = value if isinstance(value, Policy) else Policy.from_json(value)
    if not isinstance(policy, OrderPolicy | TreePolicy):
        raise InputError(f'its kind is "{policy.kind}"; a sequence holds only orders and trees')
    return policy
