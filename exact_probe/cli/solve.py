"""`exact-probe solve`."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

import click

from ..algorithms.lp import RELAXATIONS
from ..algorithms.rounding.rounding import SCHEMES
from ..base.rationals import shown
from ..base.validation import Json, field, gap_share, one_of, sampling_rate
from ..engines.evaluation.policies import next_probe
from ..errors import InputError, NotApplicable
from ..files.documents import load, load_point
from ..files.text import require_outputs
from ..model.instance import Instance
from ..model.results import Unfinished, policy_to_follow
from ..solving.quantities import QUANTITIES
from ..solving.solve import SHOWN_BY_ALL, SHOWN_BY_DEFAULT, TAKING_Y, falls_short, solve
from .frame import gap_option, limit_options, names, print_json, table_options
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
@gap_option
@click.option("--policy", metavar="OUT", help="Write the best policy found, optimal or not, to this file.")
@click.option("--policy-of", metavar="NAME", help="With --policy: write this quantity's policy instead.")
def command(file: str, as_json: bool, policy: str | None, policy_of: str | None, **given: Any) -> int:
    """Compute the optimum, the LP, greedy and rounding.

    FILE is an instance, or - for standard input. Where the optimum is out of reach you get a plan, with a
    proven gap to the best. At a limit the exit code is 3, unless --gap was met.
    """
    work = Work(given["time_limit"], given["memory_limit"])
    if policy_of is not None and policy is None:
        raise click.UsageError("--policy-of needs --policy OUT, the file to write")
    owner = field("--policy-of", lambda name: one_of("name", name, QUANTITIES), policy_of or "optimal")
    require_outputs({"--policy": policy}, [file, given["y"]])
    instance, options = read_input(file, given, work)
    asked = options["only"] or SHOWN_BY_DEFAULT
    if policy is not None and owner not in asked:
        options["only"] = [*asked, owner]
    with work.limited():
        report = solve(instance, time_limit=None, **options)
    printed = report.restricted_to(asked)
    if as_json:
        print_json(printed.to_json())
    else:
        from ..output.tables import report_table
        from .terminal import print_table

        table = report_table(printed)
        if getattr(printed.get("optimal"), "proof", None):
            # The plan is what the reader came for, so it stands first.
            table.notes[isinstance(printed["optimal"], Unfinished) : 0] = _first_probes(
                instance, printed["optimal"]
            )
        print_table(table, instance.name)
    if policy is not None:
        work.save_policy(owner, report[owner], policy)
    return work.exit_code(report.limited if work.interrupted else falls_short(report, options["gap"]))


def read_input(file: str, given: Json, work: Work) -> tuple[Instance, Json]:
    """Returns the instance, and the arguments of `solve` that the options give. `sweep` reads them too."""
    options = {name: given[name] for name in ("relaxation", "scheme")}
    options["only"] = SHOWN_BY_ALL if given["everything"] else None
    if given["only"] is not None:
        if given["everything"]:
            raise click.UsageError("--only and --all exclude each other")
        options["only"] = names("--only", given["only"], QUANTITIES)
    if file == given["y"] == "-":
        raise click.UsageError("only one of FILE and --y can be standard input")
    for name, read in (("b", sampling_rate), ("gap", gap_share)):
        options[name] = None if given[name] is None else field(f"--{name}", read, given[name])
    with work.reading():
        instance = load(file)
        options["y"] = None if given["y"] is None else load_point(given["y"], instance)
    return instance, options


def _first_probes(instance: Instance, result: object) -> list[str]:
    """Returns the plan's first steps in words, as far as no coin decides them."""
    policy = policy_to_follow(result)
    assert policy is not None
    if (start := next_probe(instance, policy)) is None:
        return []
    cases: dict[str, str] = {}  # for each second step, when it is taken
    for active, word in ((True, "active"), (False, "inactive")):
        with suppress(InputError, NotApplicable):
            then = next_probe(instance, policy, {start: active})
            step = "stop" if then is None else f"then {shown(then)}"
            cases[step] = "whatever the answer" if step in cases else f"if it is {word}"
    return [
        "; ".join([f"Probe {shown(start)} first", *(f"{when}, {step}" for step, when in cases.items())])
        + ".",
        '--policy writes the whole plan, and "exact-probe next" takes the answers as they come.',
    ]
