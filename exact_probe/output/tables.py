"""Results as rows of text for a person. The terminal and Jupyter both show these."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

from ..base.rationals import decimal, interval, percent, short, shown, with_decimal
from ..base.version import VERSION
from ..model.results import (
    Evaluation,
    OnlineRounding,
    Optimal,
    ProbeSet,
    Report,
    Rounding,
    Standing,
    Unfinished,
    may_change,
)

_MOST_PROBES = 20  # that a note lists


class TextTable(NamedTuple):
    """Plain text: a header, rows, and notes to stand below.

    The `facts` name the figures in the notes that must stay with the rows in CSV and LaTeX.
    """

    header: list[str]
    rows: list[list[str]]
    notes: list[str]
    facts: tuple[tuple[str, str], ...] = ()


def report_table(report: Report, best: str = "optimal", noun: str = "optimum") -> TextTable:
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
        elif result.proof:
            cells = [f"({result.status.replace('_', ' ')})", interval(result.lower, result.upper), ""]
            table.notes.append(f"{name}: {plan_words(result)}; {result.reason}.")
        elif result.status == "limit":
            cells = ["(limit)", interval(result.lower, result.upper), ""]
            table.notes.append(f"{name}: {result.reason}; the bounds are proven.")
        else:
            cells = ["(not applicable)", "", ""]
            table.notes.append(f"{name}: {result.reason}.")
        standing = report.standings.get(name, Standing())
        table.rows.append(
            [name, *cells, _guarantee(getattr(result, "plan", None) or result, standing, best, noun)]
        )
    if not whole:
        for row in (table.header, *table.rows):
            del row[3]
    for name, plan in report.items():
        if best == "optimal" and isinstance(plan, Rounding | OnlineRounding):
            point = "your y" if plan.guarantee_of == "y" else "the LP's point"
            table.notes.append(f"{name} samples b = {short(plan.b)} of {point}.")
        elif isinstance(plan, ProbeSet):
            listed = [*map(shown, plan.probes[:_MOST_PROBES]), *["…"][: len(plan.probes) > _MOST_PROBES]]
            table.notes.append(f"{name} probes {', '.join(listed) or 'nothing'}.")
    if (
        best == "optimal"
        and getattr(report.get("rounding"), "status", None) != "not_applicable"
        and "rounding" in report
    ):
        table.notes.append("rounding is the paper's algorithm for the worst case, and not a plan to use.")
    if changing := [name for name, result in report.items() if may_change(result)]:
        table.notes.append(
            f"{', '.join(changing)} may change between releases; this is exact-probe {VERSION}."
        )
        table = table._replace(facts=(("version", VERSION),))
    if any("…" in cell for row in table.rows for cell in row):
        table.notes.append("… marks digits left out; --json prints every fraction whole.")
    return table


def plan_words(result: Optimal | Unfinished) -> str:
    """Returns what the optimum's plan earns, and how near that is to the best, both rounded down."""
    if isinstance(result, Optimal):
        return f"this plan earns {with_decimal(result.value)}, the best possible"
    lower = result.lower or Fraction(0)
    share = decimal(100 * lower / (result.upper or 1), 3, "ROUND_FLOOR")
    digits = max(4, len(str(min(int(lower), 10**11))))  # a whole number needs no exponent
    return f"this plan earns {decimal(lower, digits, 'ROUND_FLOOR')}, at least {share}% of the best possible"


def evaluation_table(evaluation: Evaluation) -> TextTable:
    """Returns a row for each element: its chances to be probed and to be chosen."""
    rows = [
        [e, short(probed), decimal(probed), short(evaluation.chosen[e]), decimal(evaluation.chosen[e])]
        for e, probed in evaluation.probed.items()
    ]
    value = with_decimal(evaluation.value)
    return TextTable(["element", "probed", "", "chosen", ""], rows, [f"value: {value}"], (("value", value),))


def _guarantee(result: object, standing: Standing, best: str, noun: str) -> str:
    if getattr(result, "relaxation", None) == "approximate":
        return "feasible point only"
    if not hasattr(result, "guarantee"):
        return f"≥ {noun}" if best in standing.above and hasattr(result, "value") else ""
    if result.guarantee is None:
        return "none: weights differ" if best in standing.guarantee_of else "none"
    share, of = result.guarantee, next(iter(standing.guarantee_of), "Σ w·p·y")
    spelled = short(share) if share.denominator < 100 else decimal(share, 3, "ROUND_FLOOR")
    return f"≥ {spelled} of {noun if of == best else of}"
