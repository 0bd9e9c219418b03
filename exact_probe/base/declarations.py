"""Finding what a package's modules declare, so that adding a kind or a quantity is adding a file."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from importlib import import_module
from pkgutil import iter_modules
from typing import Any


def declared(package: str, first: Iterable[str] = ()) -> list[Any]:
    """Returns all that a package's modules define or import: the `first` modules, then the others by name."""
    names = [*first, *(each.name for each in iter_modules(sys.modules[package].__path__))]
    return [thing for name in names for thing in vars(import_module(f"{package}.{name}")).values()]
