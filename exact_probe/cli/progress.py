"""Long work in a command: its limits, a line of progress on a terminal, and a graceful Ctrl-C."""

from __future__ import annotations

import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from time import monotonic
from typing import TYPE_CHECKING, Any

from ..base.limits import limit, running, watched
from ..errors import LimitReached
from ..files.documents import save
from ..files.text import name_of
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

    def save_policy(self, result: Any, path: str) -> None:
        """Writes the policy of a result, which at a limit is the best one found."""
        with self.or_else(f"{name_of(path)} was not written"):
            if (policy := result.policy) is None:
                raise LimitReached("no policy was found in time")
        save(policy, path)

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
