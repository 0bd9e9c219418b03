"""The best set of probes without commitment."""

from collections.abc import Iterator

from ...algorithms.quick_bounds import row_prices, sure_order
from ...model.results import ProbeSet, Split
from ..quantity import Bounds, Job, Quantity
from .lp import LP, natural_point


def bounds_without_commitment(job: Job) -> Iterator[Bounds]:
    """Yields bounds that hold for the best set of probes and for the best tree of them."""
    from ...algorithms.benchmarks.noncommittal import guided_set_bound

    yield Bounds(sure_order(job.instance)[0], Split(row_prices(job.instance)).bound)
    yield Bounds(guided_set_bound(job.instance, natural_point(job)))


def ceilings(job: Job) -> tuple[str, ...]:
    """Returns the quantities above both. The LP is one of them wherever it is above the optimum."""
    return ("prophet", LP.name) if job.standing(LP.name).above else ("prophet",)


def _compute(job: Job) -> ProbeSet:
    from ...algorithms.benchmarks.noncommittal import noncommittal_set

    return noncommittal_set(job.instance)


NONCOMMITTAL_SET = Quantity(
    "noncommittal_set",
    "The best set of probes, of whose finds the heaviest allowed ones are kept.",
    _compute,
    below=lambda job: ("noncommittal", *ceilings(job)),
    bounds=bounds_without_commitment,
    bounds_unasked=False,
    row=12,
    turn=50,
)
