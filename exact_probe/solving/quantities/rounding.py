"""Algorithm 3.1."""

from ...algorithms.points import Point
from ...algorithms.rounding.rounding import plan_at, require_no_deadlines, with_value
from ...model.results import RoundingPlan
from ..quantity import Job, Quantity


def _plan(job: Job) -> RoundingPlan:
    require_no_deadlines(job.instance)
    b, scheme = job.options.get("b"), job.options.get("scheme", "standard")
    return plan_at(job.instance, job.options.get("y") or Point(job.result("lp").y, "lp"), b, scheme)


ROUNDING = Quantity(
    "rounding",
    "Algorithm 3.1 on the LP's point.",
    lambda job: with_value(job.instance, job.plan("rounding")),
    below=("optimal",),
    plan=_plan,
    guarantee_of=("lp",),
    takes_y=True,
    limit_has_bounds=True,
    shown="default",
    row=5,
    turn=20,
    searched_up_to=20,
)
