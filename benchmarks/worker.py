"""`python -m benchmarks.worker SOLVER FILE` prints a value, and the seconds of solving alone."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable
from fractions import Fraction
from time import perf_counter

import exact_probe as ep


def prepare(solver: str, instance: ep.Instance) -> Callable[[], Fraction]:
    """Returns the part that is timed."""
    if solver == "storm":
        from . import storm

        return storm.prepare(instance)
    if solver in ("definitions", "oracle"):
        # Both see the inner matroid only through its independence test.
        tests = [ep.Custom(each.is_independent, is_matroid=True) for each in instance.inner]
        instance = ep.Instance(instance.elements, tests, instance.outer)
    if solver == "definitions":
        from proofs_check import definitions

        return lambda: definitions.optimal(instance)
    if solver == "plans":
        # Rounding's plan includes the LP. The value returned is its guarantee.
        return lambda: (ep.greedy_plan(instance), ep.rounding_plan(instance))[1].guarantee
    solve = getattr(ep, "optimal" if solver == "oracle" else solver)
    return lambda: solve(instance).value


if __name__ == "__main__":
    work = prepare(sys.argv[1], ep.load(sys.argv[2]))
    started = perf_counter()
    value = work()
    print(json.dumps({"value": ep.fraction_text(value), "seconds": perf_counter() - started}))
