"""Ground truth for other people's code. The Hypothesis strategies are in `exact_probe.testing.strategies`."""

from .assertions import assert_ratio
from .exact_random import ExactRandom
from .prober import Prober
from .replaying import replay
from .runs import ForbiddenProbe, NotRepeatable, ReplayError

__all__ = [
    "ExactRandom",
    "ForbiddenProbe",
    "NotRepeatable",
    "Prober",
    "ReplayError",
    "assert_ratio",
    "replay",
]
