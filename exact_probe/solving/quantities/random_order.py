"""Rounding in a random order."""

from collections.abc import Iterator

from ...model.results import RandomOrder, RandomOrderPlan
from ..quantity import Bounds, Job, Quantity
from .lp import point_of


def _bounds(job: Job) -> Iterator[Bounds]:
    from ...algorithms.random_order import lower_bound

    yield Bounds()
    for slices in (1, 4, 16, 64):
        yield Bounds(lower_bound(job.instance, job.plan("random_order").policy, slices))


def _plan(job: Job) -> RandomOrderPlan:
    from ...algorithms.random_order import plan_at

    return plan_at(job.instance, point_of(job))


def _compute(job: Job) -> RandomOrder:
    from ...algorithms.random_order import with_value

    return with_value(job.instance, job.plan("random_order"))


RANDOM_ORDER = Quantity(
    "random_order",
    "The LP's point, rounded in a uniformly random order.",
    _compute,
    below=("optimal",),
    plan=_plan,
    guarantee_of=("lp",),
    takes_y=True,
    bounds=_bounds,
    bounds_unasked=False,
    limit_has_bounds=True,
    row=6,
    turn=40,
    searched_up_to=20,
)
