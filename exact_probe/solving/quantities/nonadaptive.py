"""The best order."""

from collections.abc import Iterator

from ...algorithms.nonadaptive import nonadaptive
from ...algorithms.quick_bounds import guided_bound, sure_weight
from ..quantity import Bounds, Job, Quantity


def _bounds(job: Job) -> Iterator[Bounds]:
    yield Bounds(sure_weight(job.instance))
    yield Bounds(guided_bound(job.instance, job.result("lp").y))


NONADAPTIVE = Quantity(
    "nonadaptive",
    "The best fixed order.",
    lambda job: nonadaptive(job.instance),
    below=("optimal",),
    bounds=_bounds,
    limit_has_bounds=True,
    shown="--all",
    row=2,
    searched_up_to=9,
)
