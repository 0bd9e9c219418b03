"""Iterative rounding."""

from ...model.results import IterativeRounding
from ..quantity import Job, Quantity
from .lp import natural_point


def _compute(job: Job) -> IterativeRounding:
    from ...algorithms.iterative_rounding import rounded_from, share_of

    share = share_of(job.instance)
    return rounded_from(job.instance, natural_point(job), share)


ITERATIVE_ROUNDING = Quantity(
    "iterative_rounding",
    "Probing by the LP of what is left, solved again after each probe.",
    _compute,
    below=("optimal",),
    guarantee_of=("lp",),
    limit_has_bounds=True,
    row=7,
    turn=45,
)
