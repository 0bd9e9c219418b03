"""Rounding in a random order."""

from collections.abc import Iterator

from ...algorithms.random_order import lower_bound, plan_at, with_value
from ..quantity import Bounds, Job, Quantity
from .lp import point_of


def _bounds(job: Job) -> Iterator[Bounds]:
    yield Bounds()
    for slices in (1, 4, 16, 64):
        yield Bounds(lower_bound(job.instance, job.plan("random_order").policy, slices))


RANDOM_ORDER = Quantity(
    "random_order",
    "The LP's point, rounded in a uniformly random order.",
    lambda job: with_value(job.instance, job.plan("random_order")),
    below=("optimal",),
    plan=lambda job: plan_at(job.instance, point_of(job)),
    guarantee_of=("lp",),
    takes_y=True,
    bounds=_bounds,
    bounds_unasked=False,
    limit_has_bounds=True,
    row=6,
    turn=40,
    searched_up_to=7,
)
