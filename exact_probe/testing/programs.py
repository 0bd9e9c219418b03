"""Running someone else's program once, whatever it does."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from tempfile import TemporaryFile
from time import monotonic
from typing import IO, Any, NamedTuple

from ..base.limits import check
from ..base.rationals import shown
from ..errors import InputError

MAX_OUTPUT_BYTES = 4 * 2**20
_KEPT_ERROR_BYTES = 1000
_MAX_ERROR_BYTES = 256 * 2**20


class Reply(NamedTuple):
    """A run's standard output, the end of its standard error, and what went wrong with it, if anything."""

    output: bytes
    errors: bytes = b""
    fault: str | None = None
    timed_out: bool = False


def run_program(command: Sequence[str], given: bytes, timeout: float) -> Reply:
    """Returns the program's reply to `given`, and leaves nothing of its process group running.

    No shell is involved. Raises InputError if the program cannot be started.
    """
    # Files, unlike pipes, cannot block: not on a program that ignores its input, and not on a child that it
    # leaves behind.
    with TemporaryFile() as feed, TemporaryFile() as out, TemporaryFile() as errors:
        feed.write(given)
        feed.seek(0)
        try:
            process = subprocess.Popen(command, stdin=feed, stdout=out, stderr=errors, start_new_session=True)
        except (OSError, ValueError) as error:
            why = (getattr(error, "strerror", None) or str(error)).lower()
            spaced = len(command) == 1 and " " in command[0]
            hint = "; no shell is used, so give each argument on its own" if spaced else ""
            raise InputError(f"cannot start {shown(command[0])}: {why}{hint}") from None
        try:
            fault, timed_out = _wait(process, timeout, {out: MAX_OUTPUT_BYTES, errors: _MAX_ERROR_BYTES})
        finally:
            _kill(process)
        return Reply(_last(out, MAX_OUTPUT_BYTES), _last(errors, _KEPT_ERROR_BYTES), fault, timed_out)


def _wait(process: subprocess.Popen[bytes], timeout: float, most: dict[Any, int]) -> tuple[str | None, bool]:
    """Returns the program's fault, if any, and whether it timed out. Each file may grow to `most` bytes."""
    deadline = monotonic() + timeout
    while monotonic() <= deadline:
        check()
        with suppress(subprocess.TimeoutExpired):
            process.wait(0.01)
        for file, size in most.items():
            if os.fstat(file.fileno()).st_size > size:
                return f"it printed more than {size // 2**20} MiB", False
        if process.returncode is not None:
            return _ending(process.returncode), False
    return f"it did not end within {timeout:g} s", True


def _last(file: IO[bytes], size: int) -> bytes:
    file.seek(max(0, file.seek(0, os.SEEK_END) - size))
    return file.read(size)


def _ending(code: int) -> str | None:
    if code < 0:
        return f"it was ended by signal {-code} ({signal.strsignal(-code)})"
    return f"it exited with code {code}" if code else None


def _kill(process: subprocess.Popen[bytes]) -> None:
    if sys.platform == "win32":
        import psutil

        # Windows has no process groups to end, so only the children of a program that still runs are found.
        with suppress(psutil.Error):
            for child in psutil.Process(process.pid).children(recursive=True):
                with suppress(psutil.Error):
                    child.kill()
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
    process.wait()
