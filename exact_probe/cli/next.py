"""`exact-probe next`."""

from __future__ import annotations

import csv
from collections.abc import Sequence
from fractions import Fraction

import click

from ..base.rationals import shown, text, with_decimal
from ..base.validation import FORMAT, field, gap_share
from ..engines.evaluation.policies import next_probe
from ..errors import InputError, at
from ..files.documents import load
from ..model.instance import Instance
from ..model.results import policy_to_follow, versioned_body
from ..output.tables import plan_words
from ..solving.solve import solve
from .frame import gap_option, json_option, limit_options, print_json
from .progress import Work


@click.command("next")
@click.argument("file")
@click.option("--active", multiple=True, metavar="IDS", help="The probes that succeeded, as one line of CSV.")
@click.option("--inactive", multiple=True, metavar="IDS", help="The probes that failed.")
@gap_option
@json_option
@limit_options
def command(
    file: str,
    active: Sequence[str],
    inactive: Sequence[str],
    gap: str | None,
    as_json: bool,
    time_limit: float,
    memory_limit: float,
) -> int:
    """Say what to probe now, given the answers so far.

    FILE is an instance, or - for standard input. The answers need not follow any plan, since the rest is
    planned anew. On a large instance, --gap 3% answers in seconds; without it the work goes on to the time
    limit, and the exit code is 3.
    """
    work = Work(time_limit, memory_limit)
    share = None if gap is None else field("--gap", gap_share, gap)
    with work.reading():
        instance = load(file)
        answers = _answers(instance, active, inactive)
        rest = instance.after(answers)
    with work.limited():
        report = solve(rest, "optimal", time_limit=None, gap=share)
    result = report["optimal"]
    with work.reading():
        policy = policy_to_follow(result)
    assert policy is not None
    probe = next_probe(rest, policy)
    earned = sum((instance.by_id[e].w for e, was_active in answers.items() if was_active), Fraction(0))
    if as_json:
        print_json(
            {"format": FORMAT, "probe": probe, "earned": text(earned), "remaining": versioned_body(result)}
        )
    else:
        from .terminal import console, literal

        if probe is not None:
            advice = f"Probe {shown(probe)} next."
        else:
            advice = (
                "No probe was found in time." if report.limited else "Stop: no probe can earn anything more."
            )
        lines = [advice, f"Earned so far: {with_decimal(earned)}."]
        for line in [*lines, f"From here on, {plan_words(result)}."] if probe else lines:
            console().print(literal(line), soft_wrap=True)
    return work.exit_code(report.limited)


def _answers(instance: Instance, active: Sequence[str], inactive: Sequence[str]) -> dict[str, bool]:
    answers: dict[str, bool] = {}
    for option, lines in (("--active", active), ("--inactive", inactive)):
        with at(option):
            try:
                cells = [
                    cell for row in csv.reader(lines, skipinitialspace=True, strict=True) for cell in row
                ]
            except csv.Error:
                raise InputError(
                    "it is not one line of CSV; put an id with a comma in double quotes"
                ) from None
            ids = [
                cell if cell in instance.by_id else cell.strip()
                for cell in cells
                if cell.strip() or cell in instance.by_id
            ]
            instance.inner.require_known(ids)
            for e in ids:
                if e in answers:
                    raise InputError(f"{shown(e)} has an answer already; each element is probed once")
                answers[e] = option == "--active"
    return answers
