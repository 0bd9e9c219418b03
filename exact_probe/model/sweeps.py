"""What a sweep returns: a report of `solve` for each value of one parameter."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..base.display import Displayed
from ..base.rationals import text
from ..base.validation import FORMAT, Json, encoded
from .results import Report, Unfinished, Value


@dataclass(frozen=True, repr=False)
class SweepRow(Displayed):
    """The `report` of `solve` with the parameter `at` one value, and `ratios` by names such as "optimal/lp".

    A ratio is a Value, or an Unfinished with proven bounds if either of its quantities has only bounds.
    """

    at: Fraction
    report: Report
    ratios: Mapping[str, Value | Unfinished]

    def json_body(self) -> Json:
        ratios = {"ratios": encoded(self.ratios)} if self.ratios else {}
        return {"at": text(self.at), **self.report.to_json(), **ratios}


@dataclass(frozen=True, repr=False)
class Sweep(Displayed):
    """The `rows` for the values of the parameter `vary`, in the order in which they were given."""

    vary: str
    rows: tuple[SweepRow, ...]

    @property
    def limited(self) -> bool:
        """Whether a time or memory limit left some quantity of some row without its value."""
        return any(row.report.limited for row in self.rows)

    def to_json(self) -> Json:
        """Returns the output of `sweep --json`."""
        return {"format": FORMAT, **self.json_body()}


def bounds_of(result: Any) -> tuple[Fraction, Fraction | None] | None:
    """Returns proven (lower, upper) bounds on a result, equal for a value, or None if it does not apply."""
    if not isinstance(result, Unfinished):
        return result.value, result.value
    return None if result.status == "not_applicable" else (result.lower or Fraction(0), result.upper)
