"""The prophet."""

from collections.abc import Iterator
from fractions import Fraction

from ...algorithms.lp import lp
from ...algorithms.quick_bounds import guided_order, row_prices, sure_order
from ...model.results import Split, Value
from ..quantity import Bounds, Job, Quantity


def _bounds(job: Job) -> Iterator[Bounds]:
    from ...algorithms.benchmarks.prophet import in_hindsight

    # What a policy keeps here, the prophet can keep. And the prophet's chances to keep are a point of its LP.
    hindsight = in_hindsight(job.instance)
    yield Bounds(sure_order(hindsight)[0], Split(row_prices(hindsight)).bound)
    relaxation = lp(hindsight)
    yield Bounds(upper=relaxation.value)
    yield Bounds(guided_order(hindsight, relaxation.y)[0])
    yield Bounds(guided_order(hindsight, dict.fromkeys(hindsight.ids, Fraction(1)))[0])


def _compute(job: Job) -> Value:
    from ...algorithms.benchmarks.prophet import prophet

    return prophet(job.instance)


PROPHET = Quantity(
    "prophet",
    "The heaviest allowed set of active elements, in hindsight.",
    _compute,
    above=("optimal",),
    bounds=_bounds,
    bounds_unasked=False,
    row=10,
    turn=60,
    searched_up_to=20,
)
