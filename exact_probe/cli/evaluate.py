"""`exact-probe evaluate`."""

from __future__ import annotations

import click

from ..base.rationals import interval
from ..base.validation import FORMAT
from ..base.version import VERSION
from ..engines.evaluation.policies import evaluate
from ..errors import LimitReached, at
from ..files.documents import load, load_policy
from ..files.text import name_of
from ..model.results import Report, Unfinished, versioned_body
from ..output.tables import evaluation_table, report_table
from .frame import limit_options, print_json, table_format, table_options
from .progress import Work


@click.command("evaluate")
@click.argument("file")
@click.argument("policy")
@table_options
@limit_options
def command(file: str, policy: str, as_json: bool, time_limit: float, memory_limit: float) -> int:
    """Compute the exact value of a policy.

    It prints the chance that POLICY probes and chooses each element of the instance FILE. Either
    may be - for standard input.
    """
    work = Work(time_limit, memory_limit)
    if file == policy == "-":
        raise click.UsageError("only one of FILE and POLICY can be standard input")
    with work.reading():
        instance, loaded = load(file), load_policy(policy)
    try:
        with work.limited(), at(name_of(policy)):
            evaluation = evaluate(instance, loaded)
    except LimitReached as reached:
        bounds = Unfinished("limit", str(reached), reached.lower, reached.upper)
        if as_json:
            print_json({"format": FORMAT, **versioned_body(bounds)})
        elif table_format() != "text":
            from .terminal import print_table

            print_table(report_table(Report({"value": bounds})), instance.name)
        else:
            proven = f"{reached}; the bounds are proven; exact-probe {VERSION}"
            click.echo(f"value: {interval(bounds.lower, bounds.upper)} ({proven})")
        return work.exit_code(limited=True)
    if as_json:
        print_json(evaluation.to_json())
    else:
        from .terminal import print_table

        print_table(evaluation_table(evaluation), instance.name)
    return 0
