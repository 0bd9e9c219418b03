"""The kinds of policy, as plain data keyed by the user's own ids."""

from .base import POLICY_KINDS, Policy
from .online_rounding import OnlineRoundingPolicy, StricterFamily
from .orders import DeadlineOrderPolicy, OrderPolicy
from .random_order import RandomOrderPolicy
from .rounding import MIXTURE, Mixture, RoundingPolicy
from .sequence import SequencePolicy
from .trees import Node, TreePolicy

__all__ = [
    "MIXTURE",
    "POLICY_KINDS",
    "DeadlineOrderPolicy",
    "Mixture",
    "Node",
    "OnlineRoundingPolicy",
    "OrderPolicy",
    "Policy",
    "RandomOrderPolicy",
    "RoundingPolicy",
    "SequencePolicy",
    "StricterFamily",
    "TreePolicy",
]
