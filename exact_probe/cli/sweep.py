"""`exact-probe sweep`."""

from __future__ import annotations

from typing import Any

import click

from ..base.validation import field
from ..errors import InputError, at
from ..files.text import require_outputs
from ..output.sweeps import plot_format, plot_sweep, sweep_table
from ..solving.solve import falls_short
from ..solving.sweep import Rows, read_ratio
from ..solving.variations import read_values
from ..solving.workers import worker_count
from . import solve
from .frame import print_json, worker_options
from .progress import Work


@click.command("sweep", params=[each for each in solve.command.params if "policy" not in str(each.name)])
@click.option(
    "--vary", required=True, multiple=True, metavar="WHAT=VALUES", help="The parameter, and its values."
)
@click.option("--ratio", multiple=True, metavar="A/B", help="Add a column such as optimal/lp.")
@click.option("--plot", metavar="OUT", help="Write a picture to this .png, .svg or .pdf file.")
@worker_options
def command(
    file: str,
    vary: tuple[str, ...],
    ratio: tuple[str, ...],
    plot: str | None,
    as_json: bool,
    workers: int,
    scheduler: str | None,
    **given: Any,
) -> int:
    """Solve an instance at each value of one parameter.

    WHAT is p, w or deadline (of every element), b, or a path in FILE such as outer[0].capacity. VALUES is
    a list such as 1,2,3 or a range such as 0.1:0.9:0.05. The rows share the time limit.
    """
    work = Work(given["time_limit"], given["memory_limit"])
    with at("--vary"):
        what, _, listed = (part.strip() for part in vary[0].rpartition("="))
        if not what or len(vary) > 1:
            raise InputError("give one parameter with its values, such as p=0.1:0.9:0.1")
        values = read_values(listed)
    ratios = [field("--ratio", read_ratio, one) for listed in ratio for one in listed.split(",")]
    count = field("--workers", worker_count, workers)
    require_outputs({"--plot": plot}, [file, given["y"]])
    if plot is not None:
        field("--plot", plot_format, plot)
    instance, options = solve.read_input(file, given, work)
    with at("--vary"):
        rows = Rows(instance, what, values, ratios, options)
    rows.on_change = lambda done: setattr(work, "label", f"{done} of {len(values)} rows")
    rows.on_change(0)
    with work.limited():
        result = rows.run(count if scheduler is None else workers, scheduler)
    # The plot comes first: a reader who leaves the pipe must not cost it.
    try:
        if plot is not None:
            plot_sweep(result, plot, instance.name)
    finally:
        if as_json:
            print_json(result.to_json())
        else:
            from .terminal import print_table

            print_table(sweep_table(result), instance.name)
    return work.exit_code(
        any(falls_short(row.report, None if work.interrupted else options["gap"]) for row in result.rows)
    )
