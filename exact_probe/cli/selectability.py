"""`exact-probe selectability`."""

from __future__ import annotations

import click

from ..algorithms.selectability.best import selectability_or_bounds
from ..files.documents import load
from ..model.selectability import ARRIVALS, SelectabilityBounds
from .frame import limit_options, print_json, say, table_options
from .progress import Work


@click.command("selectability")
@click.argument("file")
@click.option(
    "--arrival",
    type=click.Choice(ARRIVALS),
    default="given",
    show_default=True,
    help="All at once, in the file's order, in a random order, or in the hardest order.",
)
@table_options
@limit_options
def command(file: str, arrival: str, as_json: bool, time_limit: float, memory_limit: float) -> int:
    """Compute the best contention resolution scheme.

    The value is the largest c such that some scheme selects every element of FILE, when it is active,
    with chance at least c. Only the inner side and p count. Both proofs are printed: a mixture of
    policies, and the hardest weights. At a limit, the exit code is 3 and they prove bounds.
    """
    work = Work(time_limit, memory_limit)
    work.label = "selectability"
    with work.reading():
        instance = load(file)
    with work.limited():
        result = selectability_or_bounds(instance, arrival)
    if as_json:
        print_json(result.to_json())
    else:
        from ..output.selectability import scheme_table, selectability_table
        from .terminal import print_table

        print_table(selectability_table(instance, result), instance.name)
        if result.scheme:
            say()
            print_table(scheme_table(result), "the scheme: draw one of these policies")
    return work.exit_code(isinstance(result, SelectabilityBounds))
