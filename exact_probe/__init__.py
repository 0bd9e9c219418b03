"""The exact, checked reference for stochastic probing (Gupta and Nagarajan, IPCO 2013).

>>> import exact_probe as ep
>>> people = [ep.Element("ana", 0.8, 3), ep.Element("bo", "3/5", 4), ep.Element("cy", "1%", 98)]
>>> ep.optimal(ep.Instance(people, inner=[ep.Uniform(1)], outer=[ep.Uniform(2)])).value
Fraction(84, 25)
"""

import sys
from importlib import import_module
from types import ModuleType

from .base import display, rationals, version

__version__ = version.VERSION


def __getattr__(name: str) -> object:
    """Names load on first use: commands must start fast, and the audit must run without the solvers."""
    import lazy_loader

    lazy = lazy_loader.attach_stub(__name__, __file__)
    globals().update(zip(("__getattr__", "__dir__", "__all__"), lazy, strict=True))
    return getattr(sys.modules[__name__], name)


def __dir__() -> list[str]:
    return list(sys.modules[__name__].__all__)


# The model is shown in Jupyter by a layer above it, which only this module may name.
display.load_notebook = lambda: import_module(".output.notebook", __name__)

# A released example imports from these two paths, and users have copies of it.
sys.modules[f"{__name__}.rationals"] = rationals
_mixtures = sys.modules[f"{__name__}.schemes.mixtures"] = ModuleType(f"{__name__}.schemes.mixtures")
_mixtures.best_mixture = lambda *args, **options: import_module(
    ".algorithms.rounding.mixtures", __name__
).best_mixture(*args, **options)
