"""Playing rounds on a Dask cluster."""

from __future__ import annotations

from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from exact_probe import InputError
from exact_probe.base.limits import seconds_left
from exact_probe.base.rationals import printable, shown

from .pools import Pending, Pool, unpacked
from .rounds import Log, Round
from .worker import packed, serve


class Cluster(Pool):
    """The workers of a Dask scheduler, which need the same releases of exact-probe and Hypothesis."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            cause = "a cluster needs Dask: pip install 'exact-probe[cluster]'"
            raise InputError(cause, "scheduler") from None

        class Quiet(Client):
            def __del__(self) -> None:
                """Dask's own hangs, and then prints a traceback, for a client that never connected."""

        try:
            self._client: Any = Quiet(address, timeout=_patience(), set_as_default=False)  # type: ignore[no-untyped-call]
        except Exception as error:  # Dask has no one error for a bad address, or a scheduler that is gone
            raise InputError(f"cannot reach {shown(address)}: {printable(str(error))}", "scheduler") from None
        self._width = 1

    def width(self) -> int:
        return self._width

    def submit(self, round: Round) -> Pending:
        request = packed(round, seconds_left())
        try:
            # Workers come and go. One round more than there are keeps them all busy.
            self._width = len(self._client.nthreads(callback_timeout=_patience())) + 1
            return _Remote(self._client.submit(serve, request, pure=False))
        except Exception:
            return _Remote(None)

    def close(self) -> None:
        with suppress(OSError):
            self._client.close(timeout=1)


class _Remote:
    """A round on the cluster. Without a future, it was lost from the start."""

    def __init__(self, future: Any) -> None:
        self._future = future

    def done(self) -> bool:
        return self._future is None or bool(self._future.done())

    def result(self) -> Log | Exception | None:
        from distributed import KilledWorker

        try:
            return None if self._future is None else unpacked(self._future.result(timeout=_patience()))
        except (KilledWorker, CancelledError, OSError):
            return None
        except ImportError as error:
            return InputError(f"a worker lacks what the search needs: {printable(str(error))}", "scheduler")


def _patience() -> float:
    """Returns the seconds to wait for the scheduler."""
    return max(1, min(seconds_left(), 5))
