"""Hypothesis as a source of instances: steered by `target`, repeatable, and leaving no files."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Callable
from contextlib import ExitStack, suppress
from contextvars import Context, copy_context
from typing import TypeVar
from unittest import mock

import hypothesis
from hypothesis.strategies import SearchStrategy

T = TypeVar("T")

_DRAW_CONSTANT = "hypothesis.internal.conjecture.providers.HypothesisProvider._maybe_draw_constant"
# The patch and the filter of warnings are global, so two threads would undo them in the wrong order.
_ONE_AT_A_TIME = threading.RLock()


class _Stop(BaseException):
    """Hypothesis would take any ordinary exception for a failed test, and replay it."""


def draw(strategy: SearchStrategy[T], seed: int, count: int, visit: Callable[[T], float | None]) -> None:
    """Calls `visit` on up to `count` values, and seeks those on which it returns the least."""
    limited, errors = copy_context(), []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=count,
        phases=[hypothesis.Phase.generate, hypothesis.Phase.target],
        database=None,
        deadline=None,
        backend="hypothesis",
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(strategy)
    def steer(value: T) -> None:
        try:
            objective = limited.run(visit, value)
        except Exception as error:
            errors.append(error)
            raise _Stop from None
        if objective is not None:
            hypothesis.target(-objective)

    with _ONE_AT_A_TIME, _without_constants(), suppress(_Stop), warnings.catch_warnings():
        # Dask's threads use the `random` module, and Hypothesis would blame the strategy.
        warnings.filterwarnings("ignore", "Do not use the `random` module")
        Context().run(steer)  # an empty context has no time limit to strike inside a strategy
    if errors:
        raise errors[0]


def _without_constants() -> ExitStack:
    """Keeps Hypothesis from mixing in the constants of whichever modules are loaded.

    With them a seed may not repeat a run, and a cache appears in the user's folder. There is no setting
    against that, so this replaces a private method. A release without that method is left as it is.
    """
    stack = ExitStack()
    with suppress(ImportError, AttributeError):
        stack.enter_context(mock.patch(_DRAW_CONSTANT, lambda *_, **__: None))
    return stack
