"""The statements by id: the paper's own in its order, and then those of later papers.

To add one, write a function from one instance to its findings, under `@statement(id, claim, bound, ...)`,
in any module of this folder. Its constant or its algorithm is a keyword, so that a test can see it fail.

>>> from proofs_check.families import tight_greedy
>>> tightest(STATEMENTS["theorem-1.1"].check(tight_greedy(1, 2))).ratio
Fraction(1, 3)
"""

from collections.abc import Mapping
from types import MappingProxyType

from exact_probe.base.declarations import declared

from .findings import Finding, tightest
from .statement import Statement, Subject, TooLarge

__all__ = ["STATEMENTS", "Finding", "Statement", "Subject", "TooLarge", "tightest"]

# The paper's order, and then the later papers. The statements of any other module here follow.
_SECTIONS = (
    *("introduction", "unweighted", "markets"),
    *("relaxations", "schemes", "flows", "packing", "rounding", "correlated"),
    *("auctions", "deadlines", "appendix"),
    *("benchmarks", "lp_roundings", "selectability"),
)

STATEMENTS: Mapping[str, Statement] = MappingProxyType(
    {each.id: each for each in declared(__name__, _SECTIONS) if isinstance(each, Statement)}
)
