"""The kinds of policy, as plain data keyed by the user's own ids."""

from .base import POLICY_KINDS, Policy
from .orders import DeadlineOrderPolicy, OrderPolicy
from .rounding import Mixture, RoundingPolicy
from .trees import Node, TreePolicy

__all__ = [
    "POLICY_KINDS",
    "DeadlineOrderPolicy",
    "Mixture",
    "Node",
    "OrderPolicy",
    "Policy",
    "RoundingPolicy",
    "TreePolicy",
]
