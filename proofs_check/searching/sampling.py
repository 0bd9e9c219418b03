"""Hypothesis as a source of instances: repeatable, and leaving no files."""

from __future__ import annotations

import threading
import warnings
from contextlib import ExitStack, suppress
from contextvars import Context
from typing import TypeVar
from unittest import mock

import hypothesis
from hypothesis.strategies import SearchStrategy

T = TypeVar("T")

_DRAW_CONSTANT = "hypothesis.internal.conjecture.providers.HypothesisProvider._maybe_draw_constant"
# The patch and the filter of warnings are global, so two threads would undo them in the wrong order.
_ONE_AT_A_TIME = threading.RLock()


def draw(strategy: SearchStrategy[T], seed: int, count: int) -> list[T]:
    """Returns up to `count` values."""
    drawn: list[T] = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=count,
        phases=[hypothesis.Phase.generate],
        database=None,
        deadline=None,
        backend="hypothesis",
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(strategy)
    def keep(value: T) -> None:
        drawn.append(value)

    with _ONE_AT_A_TIME, _without_constants(), warnings.catch_warnings():
        # Dask's threads use the `random` module, and Hypothesis would blame the strategy.
        warnings.filterwarnings("ignore", "Do not use the `random` module")
        Context().run(keep)  # an empty context has no time limit to strike inside a strategy
    return drawn


def _without_constants() -> ExitStack:
    """Keeps Hypothesis from mixing in the constants of whichever modules are loaded.

    With them a seed may not repeat a run, and a cache appears in the user's folder. There is no setting
    against that, so this replaces a private method. A release without that method is left as it is.
    """
    stack = ExitStack()
    with suppress(ImportError, AttributeError):
        stack.enter_context(mock.patch(_DRAW_CONSTANT, lambda *_, **__: None))
    return stack
