"""The best tree of probes without commitment."""

from ...model.results import Value
from ..quantity import Job, Quantity
from .noncommittal_set import bounds_without_commitment, ceilings


def _compute(job: Job) -> Value:
    from ...algorithms.benchmarks.noncommittal import noncommittal

    return noncommittal(job.instance)


NONCOMMITTAL = Quantity(
    "noncommittal",
    "The best tree of probes, of whose finds the heaviest allowed ones are kept.",
    _compute,
    below=ceilings,
    above=("optimal",),
    bounds=bounds_without_commitment,
    bounds_unasked=False,
    row=11,
    turn=95,
)
