"""The paper's definitions, literally and slowly: the second implementation, which judges the solvers.

It takes from `exact_probe` only the data of instances and policies, each constraint's independence test
and file form, and the check of the time limit. Everything takes exponential time, and suits up to about
seven elements.

>>> from exact_probe import load
>>> optimal(load("examples/hiring.json"))
Fraction(84, 25)
"""

from .auctions import Mechanism, optimal_mechanism, posted, posted_lp
from .policies import Chances, Path, evaluate, greedy, greedy_policy, nonadaptive, paths
from .probing import may_probe, meets_chain, optimal, outer_with_chain
from .relaxations import Row, chain_rows, inequalities, is_feasible, loops, lp, rank_rows, written_rows
from .schemes import accepted, accepted_chance, c_in, c_out, is_safe, safe_chance, samples, survival_chance
from .simplex import maximize
from .systems import exact_k, independent_sets, is_matroid, listed_k, maximal_sets, rank, span, subsets

__all__ = [
    "Chances",
    "Mechanism",
    "Path",
    "Row",
    "accepted",
    "accepted_chance",
    "c_in",
    "c_out",
    "chain_rows",
    "evaluate",
    "exact_k",
    "greedy",
    "greedy_policy",
    "independent_sets",
    "inequalities",
    "is_feasible",
    "is_matroid",
    "is_safe",
    "listed_k",
    "loops",
    "lp",
    "maximal_sets",
    "maximize",
    "may_probe",
    "meets_chain",
    "nonadaptive",
    "optimal",
    "optimal_mechanism",
    "outer_with_chain",
    "paths",
    "posted",
    "posted_lp",
    "rank",
    "rank_rows",
    "safe_chance",
    "samples",
    "span",
    "subsets",
    "survival_chance",
    "written_rows",
]
