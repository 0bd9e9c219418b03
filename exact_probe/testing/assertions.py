"""An assertion for pytest that an algorithm keeps its ratio."""

from __future__ import annotations

import sys
from contextlib import suppress
from fractions import Fraction
from itertools import count

from ..algorithms.lp import lp
from ..algorithms.optimum.optimal import optimal
from ..base.rationals import Number, short, with_decimal
from ..base.validation import field, nonnegative, one_of, require_type
from ..engines.evaluation.policies import evaluate
from ..errors import InputError
from ..files.documents import dumps
from ..model.instance import Instance
from ..model.policies import Policy
from .replaying import Algorithm, replay


def assert_ratio(
    instance: Instance, algorithm: Algorithm | Policy, ratio: Number, *, of: str = "optimal"
) -> None:
    """Guarantees that the algorithm earns at least `ratio` times the value of "optimal" or "lp".

    `algorithm` is a function for `replay`, or a policy. The AssertionError ends with the instance as a
    file that `exact-probe solve` reads, and any other error has that file as a note. In a Hypothesis
    test it also steers the draws toward the worst ratio.

    >>> from exact_probe import load
    >>> assert_ratio(load("examples/hiring.json"), lambda prober, rng: prober.probe("bo"), "3/4")
    ... # doctest: +ELLIPSIS
    Traceback (most recent call last):
    AssertionError: the algorithm earns 12/5 ..., less than 3/4 of optimal = 84/25 ...
    """
    __tracebackhide__ = True  # pytest then shows the caller's line
    require_type("instance", instance, Instance)
    share = field("ratio", nonnegative, ratio)
    one_of("benchmark", of, ("optimal", "lp"))
    try:
        earned = (
            evaluate(instance, algorithm) if isinstance(algorithm, Policy) else replay(instance, algorithm)
        )
    except Exception as error:
        error.add_note(_as_file(instance))
        raise
    best = lp(instance).value if of == "lp" else optimal(instance).value
    if best:
        _steer(earned.value / best)
    if earned.value < share * best:
        due = f"{short(share)} of {of} = {with_decimal(best)}"
        shortfall = f"the algorithm earns {with_decimal(earned.value)}, less than {due}"
        raise AssertionError(
            f"{shortfall}; its ratio is {with_decimal(earned.value / best)}\n{_as_file(instance)}"
        )


def _steer(ratio: Fraction) -> None:
    """Inside a Hypothesis test, asks it for instances with a lower ratio."""
    if (hypothesis := sys.modules.get("hypothesis")) and hypothesis.currently_in_test_context():
        for call in count(1):  # a label takes one value in each run of the test
            with suppress(hypothesis.errors.InvalidArgument):
                hypothesis.target(float(1 - ratio), label=f"loss in assert_ratio, call {call}")
                return


def _as_file(instance: Instance) -> str:
    try:
        return f"The instance:\n{dumps(instance.to_json())}"
    except InputError as error:
        return f"The instance, which is no file since {error}:\n{instance!r}"
