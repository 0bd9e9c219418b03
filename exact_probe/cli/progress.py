"""Long work in a command: its limits, a line of progress on a terminal, and a graceful Ctrl-C."""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from time import monotonic
from typing import TYPE_CHECKING, Any

import click

from ..base.limits import limit, running, watched
from ..errors import InputError, LimitReached
from ..files.documents import save
from ..files.text import name_of
from ..model.results import policy_to_follow
from .frame import INTERRUPTED, LIMIT

if TYPE_CHECKING:
    from rich.status import Status

_QUIET_FOR = 0.5  # seconds before progress appears
_READING = 10  # seconds


class Work:
    """One command's clock. Make it first, so that reading the input counts against the time limit."""

    def __init__(self, seconds: float | None = None, megabytes: float | None = None) -> None:
        self.started = monotonic()
        self.seconds = seconds
        self.megabytes = megabytes
        self.interrupted = False
        self.label = ""
        self._status: Status | None = None
        self._cleanup = ExitStack()

    @contextmanager
    def limited(self, *signals: str) -> Iterator[None]:
        """Runs the block under the limits. A first Ctrl-C acts as a limit; a second ends it at once.

        The named `signals` act as Ctrl-C too, where the system has them and they are not ignored.
        """
        left = None if self.seconds is None else max(0.0, self.seconds - (monotonic() - self.started))
        with self._cleanup, limit(left, megabytes=self.megabytes), watched(self._look):
            others = [getattr(signal, name) for name in signals if hasattr(signal, name)]
            for number in (
                signal.SIGINT,
                *(one for one in others if signal.getsignal(one) == signal.SIG_DFL),
            ):
                if threading.current_thread() is threading.main_thread():
                    self._cleanup.callback(signal.signal, number, signal.signal(number, self._interrupt))
            self._cleanup.callback(setattr, self, "_status", None)
            yield

    @contextmanager
    def or_else(self, loss: str) -> Iterator[None]:
        """Runs a block that has nothing to show at a limit, and then ends the command with this `loss`."""
        try:
            with self.limited():
                yield
        except LimitReached as reached:
            raise (KeyboardInterrupt if self.interrupted else LimitReached(f"{loss}: {reached}")) from None

    def save_policy(self, name: str, result: Any, path: str) -> None:
        """Writes the policy of a result, and says so if that is only the best one found."""
        status = getattr(result, "status", None)
        try:
            # An optimal tree is built only now, when the other quantities may have used up the time.
            with self.reading():
                # A run that was stopped before it found anything must not replace an earlier plan.
                found_nothing = name == "optimal" and status == "limit" and not result.lower
                if (found_nothing and os.path.isfile(path)) or (policy := policy_to_follow(result)) is None:
                    why = result.reason if status else "it has no policy"
                    raise (LimitReached if status == "limit" else InputError)(f"{name}: {why}")
        except (LimitReached, InputError) as error:
            raise type(error)(f"{name_of(path)} was not written: {error}") from None
        save(policy, path)
        best = "an optimal policy" if status is None else "the best policy found, which is not proven optimal"
        what = best if name in ("optimal", "posted") else f"the policy of {name}"
        click.echo(f"exact-probe: {name_of(path)} holds {what}", err=True)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Reads input under the time limit, but with some seconds at least: bounds need an instance."""
        with limit(self.seconds and max(self.seconds, _READING)):
            yield

    def exit_code(self, limited: bool) -> int:
        """Returns the exit code of a command that printed what it had."""
        return (INTERRUPTED if self.interrupted else LIMIT) if limited else 0

    def _interrupt(self, *_: object) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        self.interrupted = True

    def _look(self) -> None:
        if self.interrupted:
            raise LimitReached("it was interrupted", kind="interrupted")
        elapsed = monotonic() - self.started
        # While it shows progress, Rich stands in for standard error, and may deny being a terminal.
        if self._status is not None or (elapsed > _QUIET_FOR and sys.stderr.isatty()):
            from rich.console import Console
            from rich.text import Text

            if self._status is None:
                self._status = self._cleanup.enter_context(Console(stderr=True).status(""))
            of = "" if self.seconds is None else f" of {self.seconds:g}"
            self._status.update(Text(f"{self.label or running.get() or 'working'}: {elapsed:.0f}{of} s"))
