"""`proofs-check audit`."""

from __future__ import annotations

from collections import Counter

import click

from exact_probe.cli.frame import CHECK_FAILED, Positive, limit_options, print_json, table_options
from exact_probe.cli.progress import Work
from exact_probe.errors import at
from exact_probe.files.documents import load, read_document
from exact_probe.files.text import name_of
from exact_probe.output.tables import TextTable

from ..auditing import Audit, audit
from ..auditing.rulings import GRADES

_SUMMARIES = {
    "false": "The result is false",
    "unchecked": "Nothing false was found, but not all of the result is confirmed",
    "bracketed": "Nothing false was found, but some numbers are only bracketed",
    "confirmed": "The result is confirmed",
}


@click.command("audit")
@click.argument("file")
@click.argument("result")
@table_options
@click.option(
    "--effort",
    type=Positive(),
    default=1,
    show_default=True,
    metavar="X",
    help="Allow each check this many times its usual work.",
)
@limit_options
def command(
    file: str, result: str, as_json: bool, effort: float, time_limit: float, memory_limit: float
) -> int:
    """Confirm or reject a result, without the solvers.

    RESULT is the output of `exact-probe solve` or `selectability` with --json;
    either may be - for standard input. A
    false result is exit 1, and an unreadable one exit 2. What is too large to recompute is reported
    as bracketed or unchecked, and is no failure.
    """
    work = Work(time_limit, memory_limit)
    work.label = "audit"
    if file == result == "-":
        raise click.UsageError("only one of FILE and RESULT can be standard input")
    instance, claimed = load(file), read_document(result, lambda data: data)
    with work.limited(), at(name_of(result)):
        report = audit(instance, claimed, effort=effort)
    if as_json:
        print_json(report.to_json())
    else:
        from exact_probe.cli.terminal import print_table

        print_table(_table(report), instance.name)
    return CHECK_FAILED if report.verdict == "false" else work.exit_code(report.limited)


def _table(report: Audit) -> TextTable:
    rows = [[each.quantity, each.claim, each.verdict, each.detail] for each in report.findings]
    counts = Counter(each.verdict for each in report.findings)
    tally = ", ".join(f"{counts[verdict]} {verdict}" for verdict in GRADES if counts[verdict])
    notes = [f"{_SUMMARIES[report.verdict]}: {tally}."]
    if report.limited:
        notes.append("A limit cut some checks short.")
    return TextTable(["quantity", "claim", "verdict", "why"], rows, notes)
