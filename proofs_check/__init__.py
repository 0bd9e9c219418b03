"""Judges: the paper's definitions taken literally, and a checker for each of its statements.

>>> import proofs_check
>>> proofs_check.run(proofs_check.families.tight_greedy(2, 1), only="theorem-1.1")
Run([Verdict('theorem-1.1', 'holds', checked=1)])
"""

from typing import TYPE_CHECKING

from exact_probe.lazy import on_demand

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
    "definitions": ".definitions",
    "families": ".families",
    "run": ".running",
    "search": ".searching",
}

if TYPE_CHECKING:
    from . import definitions, families
    from .auditing import Audit, audit
    from .running import run
    from .searching import SearchResult, Trial, search
    from .statements import STATEMENTS, Finding, Statement
    from .verdicts import Run, Verdict
else:
    __getattr__, __dir__ = on_demand(__name__, _LAZY)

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
