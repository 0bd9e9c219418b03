"""The paper's definitions, literally and slowly: the second implementation, which judges the solvers.

It takes from `exact_probe` only the data of instances and policies, each constraint's file form, and the
check of the time limit. It has its own independence tests, in `constraints`, and a textbook `simplex`.
Everything takes exponential time, and suits up to about seven elements.

>>> from exact_probe import load
>>> optimal(load("examples/hiring.json"))
Fraction(84, 25)
"""

from . import online_rounding, random_order  # noqa: F401 (each gives the sample paths of its kind of policy)
from .auctions import Mechanism, optimal_mechanism, posted, posted_lp
from .benchmarks import noncommittal, noncommittal_set, prophet
from .contention import selectability
from .policies import Chances, Path, evaluate, greedy, nonadaptive, paths
from .probing import may_probe, optimal
from .relaxations import is_feasible, lp, rank_rows
from .rows import Row
from .schemes import accepted, c_in, c_out, safe_chance
from .systems import exact_k, is_matroid, listed_k, rank, span

__all__ = [
    "Chances",
    "Mechanism",
    "Path",
    "Row",
    "accepted",
    "c_in",
    "c_out",
    "evaluate",
    "exact_k",
    "greedy",
    "is_feasible",
    "is_matroid",
    "listed_k",
    "lp",
    "may_probe",
    "nonadaptive",
    "noncommittal",
    "noncommittal_set",
    "optimal",
    "optimal_mechanism",
    "paths",
    "posted",
    "posted_lp",
    "prophet",
    "rank",
    "rank_rows",
    "safe_chance",
    "selectability",
    "span",
]
