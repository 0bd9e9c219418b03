"""Greedy."""

from collections.abc import Iterator

from ...algorithms.greedy import greedy_plan, greedy_with_value
from ...errors import LimitReached
from ..quantity import Bounds, Job, Quantity


def _bounds(job: Job) -> Iterator[Bounds]:
    yield Bounds()
    try:
        job.compute("greedy")
    except LimitReached as reached:
        yield Bounds(reached.lower, policy=reached.policy)


GREEDY = Quantity(
    "greedy",
    "Greedy, by falling p.",
    lambda job: greedy_with_value(job.instance, job.plan("greedy")),
    # With deadlines greedy simulates probes, so it is no order.
    below=lambda job: ("optimal",) if job.instance.has_deadlines else ("optimal", "nonadaptive"),
    plan=lambda job: greedy_plan(job.instance),
    guarantee_of=("optimal",),
    bounds=_bounds,
    limit_has_bounds=True,
    shown="default",
    row=4,
    turn=10,
    searched_up_to=40,
)
