"""The LP relaxation."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from ...algorithms.lp import lp
from ...algorithms.points import Point
from ...algorithms.quick_bounds import row_prices
from ...model.results import Relaxation, Split
from ..quantity import Bounds, Job, Quantity


def _relaxation(job: Job) -> str:
    return str(job.options.get("relaxation", "natural"))


def natural_point(job: Job) -> Mapping[str, Fraction]:
    """Returns the point of the natural LP, whichever relaxation the job prints."""
    solved: Relaxation = job.result("lp") if _relaxation(job) == "natural" else lp(job.instance)
    return solved.y


def point_of(job: Job) -> Point:
    """Returns the point to round: the caller's own, or else the natural LP's."""
    return job.options.get("y") or Point(natural_point(job), "lp")


def _bounds(job: Job) -> Iterator[Bounds]:
    # A knapsack's row need not hold in the rank polytope.
    natural = _relaxation(job) == "natural"
    yield Bounds(
        upper=Split(row_prices(job.instance)).bound if natural else job.instance.expected_weight_bound
    )
    job.result("lp")


LP = Quantity(
    "lp",
    "The LP relaxation.",
    lambda job: lp(job.instance, _relaxation(job)),
    above=lambda job: () if _relaxation(job) == "approximate" else ("optimal",),
    bounds=_bounds,
    shown="default",
    row=3,
    turn=1,
    searched_up_to=40,
)
