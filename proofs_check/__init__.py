"""Judges: the paper's definitions taken literally, and a checker for each of its statements.

>>> import proofs_check
>>> proofs_check.run(proofs_check.families.tight_greedy(2, 1), only="theorem-1.1")
Run([Verdict('theorem-1.1', 'holds', checked=1)])
"""

from importlib import import_module
from typing import TYPE_CHECKING

# These load on first use, since the audit must run without the solvers.
_LAZY = {
    "STATEMENTS": ".statements",
    "Audit": ".auditing",
    "Finding": ".statements",
    "Run": ".verdicts",
    "SearchResult": ".searching",
    "Statement": ".statements",
    "Trial": ".searching",
    "Verdict": ".verdicts",
    "audit": ".auditing",
    "run": ".running",
    "search": ".searching",
}
_MODULES = ("definitions", "families")

if TYPE_CHECKING:
    from . import definitions, families
    from .auditing import Audit, audit
    from .running import run
    from .searching import SearchResult, Trial, search
    from .statements import STATEMENTS, Finding, Statement
    from .verdicts import Run, Verdict
else:

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return import_module(f".{name}", __name__)
        if name not in _LAZY:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_LAZY[name], __name__), name)

    def __dir__() -> list[str]:
        return list(__all__)


__all__ = [
    "STATEMENTS",
    "Audit",
    "Finding",
    "Run",
    "SearchResult",
    "Statement",
    "Trial",
    "Verdict",
    "audit",
    "definitions",
    "families",
    "run",
    "search",
]
