"""The errors that exact-probe raises, and how they name a place in the input.

This is the lowest layer. It stands beside the folders because tracebacks and pickles name its path.
"""

from __future__ import annotations

from fractions import Fraction
from types import TracebackType
from typing import Any


class ExactProbeError(Exception):
    """The base of every error that exact-probe raises on purpose."""


class InputError(ExactProbeError, ValueError):
    """Bad input. Its text gives the `place`, from the file inward, and then the `cause`."""

    def __init__(self, cause: str, *place: str) -> None:
        super().__init__(cause)
        self.cause = cause
        self.place = place

    def __str__(self) -> str:
        return ": ".join((*self.place, self.cause))


class NotApplicable(ExactProbeError):
    """The quantity is not defined for this input."""


class LimitReached(ExactProbeError):
    """Time or memory ran out. `lower` and `upper` are proven bounds; they and `policy` may be None.

    `kind` is "time", "memory", "interrupted" or "workers_lost", or "" for a limit on one function's own work.
    """

    lower: Fraction | None = None
    upper: Fraction | None = None
    policy: Any = None  # a Policy

    def __init__(self, *args: object, kind: str = "") -> None:
        super().__init__(*args)
        self.kind = kind


class CertificateError(ExactProbeError):
    """A result failed its own exact check and was withheld. This is a bug in exact-probe."""


class at:
    """Puts `place` in front of the place of any InputError raised in the block."""

    __slots__ = ("place",)

    def __init__(self, place: str) -> None:
        self.place = place

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, trace: TracebackType | None) -> None:
        if isinstance(error, InputError):
            error.place = (self.place, *error.place)
