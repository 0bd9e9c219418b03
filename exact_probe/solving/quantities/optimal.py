"""The optimum."""

from collections.abc import Iterator

from ...algorithms.optimum.optimal import optimal
from ...algorithms.quick_bounds import row_bound
from ..quantity import Bounds, Job, Quantity


def _bounds(job: Job) -> Iterator[Bounds]:
    yield Bounds(upper=row_bound(job.instance))


OPTIMAL = Quantity(
    "optimal",
    "The best decision tree.",
    lambda job: optimal(job.instance),
    bounds=_bounds,
    limit_has_bounds=True,
    shown="default",
    row=1,
    turn=90,
    searched_up_to=14,
)
