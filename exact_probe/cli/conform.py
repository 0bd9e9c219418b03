"""`exact-probe conform`."""

from __future__ import annotations

import json
from collections.abc import Sequence
from itertools import count

import click

from ..base.rationals import printable, short
from ..base.validation import field, nonnegative
from ..errors import InputError
from ..output.tables import TextTable
from ..testing.conformance import MISSING, Failure, Verdict, conform
from ..testing.programs import Reply, run_program
from ..testing.vectors import VECTOR_QUANTITIES
from .frame import CHECK_FAILED, Positive, print_json, say, table_options
from .progress import Work
from .vectors import filter_options, filtered, listed

_SHOWN_ERROR_LINES = 8


@click.command("conform", context_settings={"allow_interspersed_args": False})
@click.option(
    "--only", multiple=True, metavar="NAMES", help=f"Judge these of {', '.join(VECTOR_QUANTITIES)}."
)
@filter_options
@click.option("--tolerance", default="0", metavar="T", help="Allow an error of T times max(1, expected).")
@click.option(
    "--timeout", type=Positive(), default=10, show_default=True, metavar="S", help="Seconds for a run."
)
@click.option(
    "--max-timeouts",
    type=click.IntRange(min=1),
    default=3,
    show_default=True,
    metavar="N",
    help="Give up after this many.",
)
@table_options
@click.argument("program", nargs=-1, required=True, metavar="-- COMMAND...")
def command(
    program: Sequence[str],
    only: Sequence[str],
    tolerance: str,
    timeout: float,
    max_timeouts: int,
    as_json: bool,
    **filters: Sequence[str],
) -> int:
    """Test another implementation against the vectors.

    Each run of COMMAND gets one instance on standard input, and must exit 0 and print the JSON of
    `solve`, such as {"optimal": {"value": "84/25"}}. It must give optimal, greedy and lp, or those
    that --only names; nonadaptive is judged too if it is there. The exit code is 1 if any vector fails.
    """
    work, started = Work(), count(1)
    judged, vectors = _quantities(only), filtered(**filters)
    slack = field("--tolerance", nonnegative, tolerance)

    def run(given: bytes) -> Reply:
        work.label = f"vector {next(started)} of {len(vectors)}"
        return run_program(program, given, timeout)

    # The program has its own session, and would run on if a request to end did not come here.
    with work.limited("SIGTERM", "SIGHUP"):
        verdict = conform(run, vectors, only=judged, tolerance=slack, max_timeouts=max_timeouts)
    if as_json:
        print_json(verdict.to_json())
    else:
        _print_verdict(verdict, work.interrupted)
    if verdict.failures and not work.interrupted:
        return CHECK_FAILED
    return work.exit_code(limited=verdict.stopped is not None)


def _quantities(only: Sequence[str]) -> list[str]:
    if "rounding" in (named := listed("--only", only, [*VECTOR_QUANTITIES, "rounding"])):
        raise InputError(
            '"rounding" has no vectors: its value depends on the choice of y and schemes', "--only"
        )
    return named


def _print_verdict(verdict: Verdict, interrupted: bool) -> None:
    failed, ran = len(verdict.failures), len(verdict.ran)
    say(f"{ran - failed} of {verdict.total} vectors passed" + (f"; {failed} failed." if failed else "."))
    if verdict.stopped:
        hint = "" if interrupted else " (see --timeout and --max-timeouts)"
        say(f"{verdict.total - ran} were not run: {verdict.stopped}{hint}.")
    if not failed:
        return
    from .terminal import print_table

    say()
    print_table(
        TextTable(
            ["flag", "failed", "of"], [[flag, *map(short, counts)] for flag, *counts in verdict.by_flag()], []
        )
    )
    say()
    _print_failure(verdict.failures[0])
    if any(MISSING in failure.problems.values() for failure in verdict.failures):
        say("\nA missing quantity is a failure. Name those that the program computes with --only.")


def _print_failure(failure: Failure) -> None:
    say(f"The smallest failure is {failure.vector['id']} ({', '.join(failure.vector['flags'])}):")
    for name, cause in failure.problems.items():
        say(f"  {name}: {printable(cause)}")
    for line in failure.errors.strip().splitlines()[-_SHOWN_ERROR_LINES:]:
        say(f"  stderr: {printable(line)}")
    say(f"  input: {json.dumps(failure.vector['instance'])}")
