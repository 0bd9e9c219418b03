"""Results as rows of text for a person. The terminal and Jupyter both show these."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from .rationals import decimal, short
from .results import Evaluation, Rounding, Unfinished


class TextTable(NamedTuple):
    """Plain text: a header, rows, and notes to stand below."""

    header: list[str]
    rows: list[list[str]]
    notes: list[str]


def report_table(report: Mapping[str, Any], best: str = "optimal", noun: str = "optimum") -> TextTable:
    """Returns a row for each quantity: its fraction, decimal, share of the quantity `best`, and guarantee."""
    whole = getattr(report.get(best), "value", None)
    table = TextTable(["quantity", "exact", "decimal", f"of {noun}", "guarantee"], [], [])
    for name, result in report.items():
        if not isinstance(result, Unfinished):
            cells = [
                short(result.value),
                decimal(result.value),
                percent(result.value / whole) if whole else "",
            ]
        elif result.status == "limit":
            cells = ["(limit)", interval(result.lower, result.upper), ""]
            table.notes.append(f"{name}: {result.reason}; the bounds are proven.")
        else:
            cells = ["(not applicable)", "", ""]
            table.notes.append(f"{name}: {result.reason}.")
        table.rows.append([name, *cells, _guarantee(name, getattr(result, "plan", None) or result, noun)])
    if not whole:
        for row in (table.header, *table.rows):
            del row[3]
    if best == "optimal" and isinstance(plan := report.get("rounding"), Rounding):
        table.notes.append(f"rounding samples b = {short(plan.b)} of the LP's point.")
    if any("…" in cell for row in table.rows for cell in row):
        table.notes.append("… marks digits left out; --json prints every fraction whole.")
    return table


def evaluation_table(evaluation: Evaluation) -> TextTable:
    """Returns a row for each element: its chances to be probed and to be chosen."""
    rows = [
        [e, short(probed), decimal(probed), short(evaluation.chosen[e]), decimal(evaluation.chosen[e])]
        for e, probed in evaluation.probed.items()
    ]
    return TextTable(["element", "probed", "", "chosen", ""], rows, [f"value: {both(evaluation.value)}"])


def both(value: Fraction) -> str:
    """Returns a fraction with its decimal beside it."""
    fraction, rounded = short(value), decimal(value)
    exact = decimal(value, rounding="ROUND_FLOOR") == decimal(value, rounding="ROUND_CEILING")
    return fraction if fraction == rounded else f"{fraction} {'=' if exact else '≈'} {rounded}"


def interval(lower: Fraction | None, upper: Fraction | None) -> str:
    """Returns bounds as decimals, rounded outward so that they stay true."""
    top = "?" if upper is None else decimal(upper, 5, "ROUND_CEILING")
    return f"{decimal(lower or 0, 5, 'ROUND_FLOOR')} to {top}"


def percent(share: Fraction) -> str:
    """Returns a share as a percentage. Only an exact 1 is shown as 100%."""
    shown = decimal(100 * share, 4)
    return f"{shown}%" if shown != "100" or share == 1 else "<100%" if share < 1 else ">100%"


def _guarantee(name: str, result: object, noun: str) -> str:
    if relaxation := getattr(result, "relaxation", None):
        return "feasible point only" if relaxation == "approximate" else f"≥ {noun}"
    if not hasattr(result, "guarantee"):
        return ""
    if result.guarantee is None:
        return "none: weights differ"
    share = result.guarantee
    spelled = short(share) if share.denominator < 1000 else decimal(share, 3, "ROUND_FLOOR")
    return f"≥ {spelled} of {noun if name == 'greedy' else 'lp'}"
