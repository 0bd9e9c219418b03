"""A run as plain text. The terminal and the page both show this."""

from __future__ import annotations

from collections import Counter
from fractions import Fraction

from exact_probe.base.rationals import decimal, short

from ..running.verdicts import Run, Verdict
from ..statements.findings import Finding

HEADER = ["statement", "verdict", "checked", "bound", "tightest", "on"]

_SHOWN_FAILURES = 5
# By the flaw of the printed text: the words for a statement that holds, and the heading of its explanation.
_FLAWS = {
    "false": ("false as printed; holds as amended", "False as printed"),
    "gap": ("holds; gap in its argument", "True, with a gap in the printed argument"),
    "variant": ("holds for a variant", "Established only for a variant of the algorithm"),
}
_NOT_CHECKED = {
    "not_applicable": "Not applicable",
    "too_large": "Too large to check",
    "limit": "Not finished",
}


def verdict_words(verdict: Verdict) -> str:
    """Returns the verdict, which tells a hypothesis that was not met from a check that was not made."""
    statuses = {skip.status for skip in verdict.skipped}
    if verdict.verdict == "not_applicable" and statuses - {"not_applicable"}:
        return "not checked"
    so_far = " so far" if "limit" in statuses and verdict.verdict != "fails" else ""
    if (flaw := verdict.statement.flaw) and verdict.verdict.startswith("holds"):
        return _FLAWS[flaw][0] + so_far
    return verdict.verdict.replace("_", " ") + so_far


def tables(run: Run) -> dict[str | None, list[Verdict]]:
    """Returns the verdicts of each table by its title. The paper's own come first, and need none."""
    parts = {
        title: [each for each in run.values() if each.statement.later == later]
        for title, later in ((None, False), ("The papers that followed", True))
    }
    return {title: verdicts for title, verdicts in parts.items() if verdicts}


def row(verdict: Verdict) -> list[str]:
    """Returns the cells under HEADER."""
    statement, tightest = verdict.statement, verdict.tightest
    seen = ["", ""] if tightest is None else [comparison(tightest.findings[0]), tightest.name]
    return [statement.id, verdict_words(verdict), short(verdict.checked), statement.bound, *seen]


def comparison(finding: Finding) -> str:
    """Returns a ratio beside its bound, with the sign that is true of their exact values."""
    ratio, bound = finding.ratio, finding.bound
    if ratio is None or bound is None:
        return ""
    sign = "<" if not finding.holds else "=" if ratio == bound and not finding.irrational else ">"
    digits = next((n for n in range(4, 13) if sign == "=" or decimal(ratio, n) != decimal(bound, n)), 12)
    return f"{_number(ratio, digits)} {sign} {_number(bound, digits)}"


def _number(value: Fraction, digits: int) -> str:
    if value < 1000 and value.denominator in (125, 250, 500, 1000):  # a constant in print, such as 0.573
        return decimal(value, 6)
    return short(value) if value.denominator < 1000 and value < 1000 else f"≈{decimal(value, digits)}"


def sections(run: Run) -> dict[str, list[str]]:
    """Returns the paragraphs that stand below the table, by heading."""
    checked = {id: each.statement for id, each in run.items() if each.checks}
    steps = [(id, step, shown) for id, each in run.items() for step, shown in each.algebra.items()]
    found = {
        "Failures": [line for each in run.values() for line in _failures(each)],
        **{
            heading: [
                f"{id}: {each.amendment or each.note}" for id, each in checked.items() if each.flaw == flaw
            ]
            for flaw, (_, heading) in _FLAWS.items()
        },
        "Notes": [
            f"{id}: {note}"
            for id, each in checked.items()
            if not each.flaw
            for note in filter(None, (each.amendment, each.note))
        ],
        "Simple roundings, as shares of the LP": [_falling(each) for each in run.values() if each.curve],
        "Shown for all parameters, by SymPy": [f"{id}: {step}." for id, step, shown in steps if shown],
        "Algebra that SymPy did not confirm": [f"{id}: {step}." for id, step, shown in steps if not shown],
        **{heading: _skipped(run, status) for status, heading in _NOT_CHECKED.items()},
    }
    return {heading: lines for heading, lines in found.items() if lines}


def summary(run: Run) -> list[str]:
    """Returns a line for each table with the count of each verdict, and one on what a check is worth."""
    lines = []
    for title, verdicts in tables(run).items():
        counts = Counter(map(verdict_words, verdicts)).most_common()
        lines.append(f"{title or 'The paper'}: {', '.join(f'{words} ({count})' for words, count in counts)}.")
    return [*lines, "Each was checked exactly on the instances counted, and on no others."]


def _falling(verdict: Verdict) -> str:
    first, last = verdict.curve[0], verdict.curve[-1]
    start, end, kept = (_number(share, 3) for share in (first.simple, last.simple, last.rounding))
    return (
        f"{verdict.statement.id}: from {start} at n = {first.n} to {end} at n = {last.n}, "
        f"where Algorithm 3.1 earns {kept} and guarantees 1/4."
    )


def _failures(verdict: Verdict) -> list[str]:
    id, failures = verdict.statement.id, verdict.failures
    lines = [
        f"{id} on {check.name}: {finding.what}: {comparison(finding) or 'false'}."
        for check in failures[:_SHOWN_FAILURES]
        for finding in check.findings
        if not finding.holds
    ]
    more = len(failures) - _SHOWN_FAILURES
    return lines + [f"{id} fails on {more:,} more; --json lists them."] * (more > 0)


def _skipped(run: Run, status: str) -> list[str]:
    ids: dict[str, dict[str, list[str]]] = {}
    for id, verdict in run.items():
        for skip in verdict.skipped:
            if skip.status == status:
                ids.setdefault(skip.name, {}).setdefault(skip.reason, []).append(id)
    return [f"{name}: {reason} ({', '.join(own)})." for name in ids for reason, own in ids[name].items()]
