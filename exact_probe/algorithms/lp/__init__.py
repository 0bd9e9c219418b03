"""The three LP relaxations of a probing instance."""

from __future__ import annotations

from ...base.validation import one_of, require_type
from ...model.instance import Instance
from ...model.results import Relaxation
from .approximate import approximate_lp
from .cutting import natural_lp, rank_lp

RELAXATIONS = {"natural": natural_lp, "rank": rank_lp, "approximate": approximate_lp}


def lp(instance: Instance, relaxation: str = "natural") -> Relaxation:
    """Returns the exact value of a relaxation, with its point and proofs.

    "natural" takes each constraint's own inequalities (Section 3), and "rank" the rank inequalities of
    each whole side (Section 2); both bound the optimum from above. "approximate" is a feasible point
    worth at least 1/max(k_in, k_out) of "rank", and bounds nothing.

    Time: that of the exact simplex method, which is fast in practice but has no polynomial bound. Matroids
    add their rows as needed. The rank inequalities of anything else take time exponential in the support of
    y. Source: Sections 2 and 3 of Gupta and Nagarajan (IPCO 2013).

    >>> from exact_probe import load
    >>> lp(load("examples/hiring.json"))
    Relaxation(value=1612/395, relaxation='natural', y={'ana': 39/79, 'bo': 1, 'cy': 40/79})
    """
    require_type("instance", instance, Instance)
    return RELAXATIONS[one_of("relaxation", relaxation, RELAXATIONS)](instance)
