"""The best tree of probes without commitment."""

from ...algorithms.benchmarks.noncommittal import noncommittal
from ..quantity import Quantity
from .noncommittal_set import bounds_without_commitment, ceilings

NONCOMMITTAL = Quantity(
    "noncommittal",
    "The best tree of probes, of whose finds the heaviest allowed ones are kept.",
    lambda job: noncommittal(job.instance),
    below=ceilings,
    above=("optimal",),
    bounds=bounds_without_commitment,
    bounds_unasked=False,
    row=11,
    turn=95,
)
