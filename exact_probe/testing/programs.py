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
from typing import IO, NamedTuple

from ..base.limits import check
from ..base.rationals import shown
from ..errors import InputError

MAX_OUTPUT_BYTES = 4 * 2**20
_KEPT_ERROR_BYTES = 1000
_CHUNK = 2**20  # at least what a pipe holds, so one read after the end takes all that is left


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
    # A file, unlike a pipe, cannot block on a program that ignores its input.
    with TemporaryFile() as feed:
        feed.write(given)
        feed.seek(0)
        try:
            pipe = subprocess.PIPE
            process = subprocess.Popen(
                command, 0, stdin=feed, stdout=pipe, stderr=pipe, start_new_session=True
            )
        except (OSError, ValueError) as error:
            why = (getattr(error, "strerror", None) or str(error)).lower()
            spaced = len(command) == 1 and " " in command[0]
            hint = "; no shell is used, so give each argument on its own" if spaced else ""
            raise InputError(f"cannot start {shown(command[0])}: {why}{hint}") from None
    with process:
        try:
            return _collect(process, timeout)
        finally:
            _kill(process)


def _collect(process: subprocess.Popen[bytes], timeout: float) -> Reply:
    """Reads until the program itself ends. A child that it leaves behind may hold the pipes open."""
    assert process.stdout and process.stderr
    for pipe in (process.stdout, process.stderr):
        os.set_blocking(pipe.fileno(), False)
    deadline = monotonic() + timeout
    output = errors = b""
    while True:
        check()
        code = process.poll()
        new, new_errors = _waiting(process.stdout), _waiting(process.stderr)
        output, errors = output + new, (errors + new_errors)[-_KEPT_ERROR_BYTES:]
        if len(output) > MAX_OUTPUT_BYTES:
            return Reply(b"", errors, f"it printed more than {MAX_OUTPUT_BYTES // 2**20} MiB")
        if code is not None:
            return Reply(output, errors, _ending(code))
        if monotonic() > deadline:
            return Reply(output, errors, f"it did not end within {timeout:g} s", timed_out=True)
        if not new and not new_errors:
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.01)


def _waiting(pipe: IO[bytes]) -> bytes:
    return pipe.read(_CHUNK) or b""


def _ending(code: int) -> str | None:
    if code < 0:
        return f"it was ended by signal {-code} ({signal.strsignal(-code)})"
    return f"it exited with code {code}" if code else None


def _kill(process: subprocess.Popen[bytes]) -> None:
    if sys.platform != "win32":
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()
