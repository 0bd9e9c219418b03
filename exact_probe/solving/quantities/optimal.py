"""The optimum, or a plan with a proven gap."""

from collections.abc import Iterable, Iterator

from ...algorithms.lp import lp
from ...algorithms.plans.planner import Planner
from ...model.policies import DeadlineOrderPolicy, OrderPolicy, TreePolicy
from ...model.results import Optimal, Unfinished
from ..quantity import Bounds, Job, Quantity


def _planner(job: Job) -> Planner:
    shared = job.options.get("relaxation", "natural") == "natural"
    return Planner(
        job.instance, job.options.get("gap"), lambda: job.result("lp") if shared else lp(job.instance)
    )


def _bounds(job: Job) -> Iterator[Bounds]:
    planner = job.plan("optimal")
    planner.quick_bounds()
    yield Bounds(planner.bracket.lower, planner.bracket.upper)


def _witnessed(job: Job, reason: str, others: Iterable[Bounds]) -> Optimal | Unfinished:
    """Returns the plan and the proof, unless another quantity has come upon a better one."""
    planner: Planner = job.plan("optimal")
    for lower, _, policy in others:
        coins = isinstance(policy, OrderPolicy) and policy.sample
        if lower and isinstance(policy, OrderPolicy | TreePolicy | DeadlineOrderPolicy) and not coins:
            planner.bracket.offer_policy(lower, policy)
    if "lp" in job.results:
        planner.bracket.offer_relaxation(job.results["lp"])
    return planner.result(reason)


OPTIMAL = Quantity(
    "optimal",
    "The best decision tree.",
    lambda job: job.plan("optimal").run(),
    plan=_planner,
    bounds=_bounds,
    witnessed=_witnessed,
    shown="default",
    row=1,
    turn=90,
    head_start=(15, lambda job: job.plan("optimal").head_start()),
    time_shares=3,
    searched_up_to=30,
)
