"""`exact-probe solve`."""

from __future__ import annotations

import click

from ..algorithms.lp import RELAXATIONS
from ..algorithms.rounding.rounding import SCHEMES
from ..base.validation import field, sampling_rate
from ..files.documents import load, load_point
from ..files.text import require_outputs
from ..solving.quantities import QUANTITIES
from ..solving.solve import SHOWN_BY_ALL, SHOWN_BY_DEFAULT, TAKING_Y, solve
from .frame import limit_options, names, print_json, table_options
from .progress import Work


@click.command("solve")
@click.argument("file")
@click.option("--only", metavar="NAMES", help=f"A comma-separated list from {', '.join(QUANTITIES)}.")
@click.option("--all", "everything", is_flag=True, help="Add nonadaptive, the best fixed order.")
@table_options
@limit_options
@click.option(
    "--b", metavar="B", help="The sampling rate of rounding and online_rounding, above 0 and at most 1."
)
@click.option("--y", metavar="FILE", help=f"Your own point, as {{id: y}} in JSON, for {', '.join(TAKING_Y)}.")
@click.option("--relaxation", type=click.Choice(list(RELAXATIONS)), default="natural", show_default=True)
@click.option(
    "--scheme", type=click.Choice(SCHEMES), default="standard", help="mixture: the best mixture of orders."
)
@click.option("--policy", metavar="OUT", help="Write the optimal tree to this file.")
def command(
    file: str,
    only: str | None,
    everything: bool,
    as_json: bool,
    time_limit: float,
    memory_limit: float,
    b: str | None,
    y: str | None,
    relaxation: str,
    scheme: str,
    policy: str | None,
) -> int:
    """Compute the optimum, the LP, greedy and rounding.

    FILE is an instance, or - for standard input. At a limit, the exit code is 3 and what did not
    finish has proven bounds.
    """
    work = Work(time_limit, memory_limit)
    if only is not None and everything:
        raise click.UsageError("--only and --all exclude each other")
    if file == y == "-":
        raise click.UsageError("only one of FILE and --y can be standard input")
    asked = (
        list(SHOWN_BY_ALL if everything else SHOWN_BY_DEFAULT)
        if only is None
        else names("--only", only, QUANTITIES)
    )
    rate = None if b is None else field("--b", sampling_rate, b)
    require_outputs({"--policy": policy}, [file, y])
    with work.reading():
        instance = load(file)
        point = None if y is None else load_point(y, instance)
    with work.limited():
        needed = asked if policy is None else [*asked, "optimal"]
        report = solve(
            instance, needed, time_limit=None, b=rate, relaxation=relaxation, scheme=scheme, y=point
        )
    shown = report.restricted_to(asked)
    if as_json:
        print_json(shown.to_json())
    else:
        from ..output.tables import report_table
        from .terminal import print_table

        print_table(report_table(shown), instance.name)
    if policy is not None:
        work.save_policy(report["optimal"], policy)
    return work.exit_code(report.limited)
