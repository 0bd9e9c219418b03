"""Rounding by online contention resolution."""

from ...model.results import OnlineRounding, OnlineRoundingPlan
from ..quantity import Job, Quantity
from .lp import point_of


def _plan(job: Job) -> OnlineRoundingPlan:
    from ...algorithms.online_rounding import listed_ks, plan_at

    listed_ks(job.instance)  # where it does not apply, say so before the LP is solved
    return plan_at(job.instance, point_of(job), job.options.get("b"))


def _compute(job: Job) -> OnlineRounding:
    from ...algorithms.online_rounding import with_value

    return with_value(job.instance, job.plan("online_rounding"))


ONLINE_ROUNDING = Quantity(
    "online_rounding",
    "The LP's point, rounded by online contention resolution in the order of the deadlines.",
    _compute,
    below=("optimal",),
    plan=_plan,
    guarantee_of=("lp",),
    takes_y=True,
    limit_has_bounds=True,
    row=8,
    turn=25,
    searched_up_to=20,
)
