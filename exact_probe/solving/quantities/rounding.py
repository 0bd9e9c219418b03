"""Algorithm 3.1."""

from ...algorithms.rounding.rounding import require_no_deadlines, rounding_plan, with_value
from ...model.results import RoundingPlan
from ..quantity import Job, Quantity


def _plan(job: Job) -> RoundingPlan:
    require_no_deadlines(job.instance)
    b, scheme = job.options.get("b"), job.options.get("scheme", "standard")
    return rounding_plan(job.instance, b=b, y=job.result("lp").y, scheme=scheme)


ROUNDING = Quantity(
    "rounding",
    "Algorithm 3.1 on the LP's point.",
    lambda job: with_value(job.instance, job.plan("rounding")),
    below=("optimal",),
    plan=_plan,
    guarantee_of=("lp",),
    limit_has_bounds=True,
    shown="default",
    row=5,
    turn=20,
    searched_up_to=14,
)
