"""A worker's side: it takes a packed round, and returns the packed log or the claim's error."""

from __future__ import annotations

import os
import pickle
import sys
import threading
import traceback
from contextlib import suppress
from queue import SimpleQueue

import cloudpickle

from exact_probe import InputError, LimitReached, limit
from exact_probe.base.limits import watched

from .rounds import Round, play

# Threads gain nothing here, and Hypothesis has global state.
_ONE_AT_A_TIME = threading.Lock()


def packed(round: Round, seconds: float) -> bytes:
    """Returns the request to play a round. Lambdas and closures travel too."""
    try:
        return bytes(cloudpickle.dumps((round, seconds)))
    except Exception as error:
        raise _unsendable(error) from None


def serve(request: bytes) -> bytes:
    """Returns the reply to a request."""
    try:
        round, seconds = pickle.loads(request)
    except Exception as error:
        return pickle.dumps(_unsendable(error))
    try:
        with limit(seconds), _ONE_AT_A_TIME:
            return pickle.dumps(play(round))
    except Exception as error:
        told = "".join(traceback.format_exception(error))
        error.add_note(f"In a worker:\n{told}")
        with suppress(Exception):
            pickle.loads(reply := bytes(cloudpickle.dumps(error)))
            return reply
        return pickle.dumps(RuntimeError(told))


def main() -> None:
    """Serves the requests on standard input. Its end also ends the round under way, so none is orphaned."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # a claim may print
    requests: SimpleQueue[bytes | None] = SimpleQueue()
    ended = threading.Event()

    def listen() -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        ended.set()
        requests.put(None)

    def watch() -> None:
        if ended.is_set():
            raise LimitReached("it was interrupted")

    threading.Thread(target=listen, daemon=True).start()
    with watched(watch), suppress(BrokenPipeError), replies:
        while request := requests.get():
            reply = serve(request)
            sys.stdout.flush()
            pickle.dump(reply, replies)
            replies.flush()


def _unsendable(error: Exception) -> InputError:
    return InputError(f"it cannot be sent to a worker ({error}); search without workers", "claim")
