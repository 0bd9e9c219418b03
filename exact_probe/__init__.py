"""The exact, checked reference for stochastic probing (Gupta and Nagarajan, IPCO 2013).

>>> import exact_probe as ep
>>> people = [ep.Element("ana", 0.8, 3), ep.Element("bo", "3/5", 4), ep.Element("cy", "1%", 98)]
>>> ep.optimal(ep.Instance(people, inner=[ep.Uniform(1)], outer=[ep.Uniform(2)])).value
Fraction(84, 25)
"""

from typing import TYPE_CHECKING

from .constraints import (
    Constraint,
    Custom,
    Explicit,
    Graphic,
    Knapsack,
    Laminar,
    Linear,
    Matching,
    Packing,
    Partition,
    Transversal,
    TreeFlow,
    Uniform,
)
from .errors import ExactProbeError, InputError, LimitReached, NotApplicable
from .files.documents import load, load_policy, save
from .instance import Element, Instance
from .lazy import on_demand
from .limits import limit
from .policies.kinds import DeadlineOrderPolicy, OrderPolicy, Policy, RoundingPolicy, TreePolicy
from .rationals import text as fraction_text
from .results import (
    Evaluation,
    Greedy,
    GreedyPlan,
    Nonadaptive,
    Optimal,
    Relaxation,
    Report,
    Rounding,
    RoundingPlan,
    Unfinished,
)
from .system import System

# The solvers load on first use: the audit must run without them, and the command must start fast.
_LAZY = {
    "adaptivity_gap": ".adaptive.orders",
    "draw": ".pictures",
    "evaluate": ".policies.evaluation",
    "greedy": ".policies.greedy",
    "greedy_plan": ".policies.greedy",
    "lp": ".relaxations",
    "nonadaptive": ".adaptive.orders",
    "optimal": ".adaptive.optimum",
    "rounding": ".schemes.rounding",
    "rounding_plan": ".schemes.rounding",
    "solve": ".solving",
}

if TYPE_CHECKING:
    from .adaptive.optimum import optimal
    from .adaptive.orders import adaptivity_gap, nonadaptive
    from .pictures import draw
    from .policies.evaluation import evaluate
    from .policies.greedy import greedy, greedy_plan
    from .relaxations import lp
    from .schemes.rounding import rounding, rounding_plan
    from .solving import solve
else:
    __getattr__, __dir__ = on_demand(__name__, _LAZY)


__all__ = [
    "Constraint",
    "Custom",
    "DeadlineOrderPolicy",
    "Element",
    "Evaluation",
    "ExactProbeError",
    "Explicit",
    "Graphic",
    "Greedy",
    "GreedyPlan",
    "InputError",
    "Instance",
    "Knapsack",
    "Laminar",
    "LimitReached",
    "Linear",
    "Matching",
    "Nonadaptive",
    "NotApplicable",
    "Optimal",
    "OrderPolicy",
    "Packing",
    "Partition",
    "Policy",
    "Relaxation",
    "Report",
    "Rounding",
    "RoundingPlan",
    "RoundingPolicy",
    "System",
    "Transversal",
    "TreeFlow",
    "TreePolicy",
    "Unfinished",
    "Uniform",
    "adaptivity_gap",
    "draw",
    "evaluate",
    "fraction_text",
    "greedy",
    "greedy_plan",
    "limit",
    "load",
    "load_policy",
    "lp",
    "nonadaptive",
    "optimal",
    "rounding",
    "rounding_plan",
    "save",
    "solve",
]
