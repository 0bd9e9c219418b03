"""Matplotlib figures that look the same everywhere."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

from ..errors import InputError

_SETTINGS = threading.RLock()  # Matplotlib has one set for all threads


def require_matplotlib(place: str) -> None:
    """Raises InputError at once if a plot could not be made after long work."""
    if find_spec("matplotlib") is None:
        raise InputError("plots need Matplotlib: pip install 'exact-probe[plots]'", place)


@contextmanager
def own_style(settings: Mapping[Any, Any]) -> Iterator[None]:
    """Gives the block Matplotlib's defaults with these settings, whatever the user's matplotlibrc says."""
    import matplotlib

    with _SETTINGS, matplotlib.rc_context():
        matplotlib.rcdefaults()
        matplotlib.rcParams.update(settings)
        yield
