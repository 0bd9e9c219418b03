"""Finding what a package's modules declare, so that adding a kind or a quantity is adding a file."""

from __future__ import annotations

import sys
from importlib import import_module
from pkgutil import iter_modules
from typing import Any


def declared(package: str) -> list[Any]:
    """Returns all that the modules of a package define or import, by module name and then in order."""
    modules = (
        import_module(f"{package}.{each.name}") for each in iter_modules(sys.modules[package].__path__)
    )
    return [thing for module in modules for thing in vars(module).values()]
