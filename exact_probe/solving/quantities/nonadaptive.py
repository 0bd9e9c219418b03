"""The best order."""

from collections.abc import Iterator

from ...algorithms.nonadaptive import nonadaptive
from ...algorithms.quick_bounds import guided_order, sure_order
from ..quantity import Bounds, Job, Quantity


def _bounds(job: Job) -> Iterator[Bounds]:
    lower, policy = sure_order(job.instance)
    yield Bounds(lower, policy=policy)
    lower, policy = guided_order(job.instance, job.result("lp").y)
    yield Bounds(lower, policy=policy)


NONADAPTIVE = Quantity(
    "nonadaptive",
    "The best fixed order.",
    lambda job: nonadaptive(job.instance),
    below=("optimal",),
    bounds=_bounds,
    limit_has_bounds=True,
    shown="--all",
    row=2,
    searched_up_to=20,
)
