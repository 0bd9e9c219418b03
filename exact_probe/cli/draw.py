"""`exact-probe draw`."""

from __future__ import annotations

import os
import warnings
from contextlib import nullcontext

import click

from ..base.limits import seconds_left
from ..base.validation import field, gap_share
from ..errors import at
from ..files.documents import load, load_policy
from ..files.text import name_of, require_outputs, write_text
from ..model.results import Report
from ..output.pictures import FORMATS, draw
from ..solving.solve import solve
from .frame import for_output, gap_option, limit_options, print_utf8
from .progress import Work

_BY_EXTENSION = {".dot": "dot", ".gv": "dot", ".mmd": "mermaid", ".mermaid": "mermaid", ".svg": "svg"}
_NOT_OURS = (".png", ".pdf", ".jpg", ".jpeg", ".gif", ".eps", ".html", ".json")


@click.command("draw")
@click.argument("file")
@click.argument("policy", required=False)
@click.option("--format", type=click.Choice(list(FORMATS)), help="By default it follows --out, or is text.")
@click.option(
    "--depth", type=click.IntRange(0), metavar="N", help="Steps to show; by default as many as fit a page."
)
@click.option("--out", metavar="FILE", default="-", help="Write to this file (.txt, .dot, .mmd or .svg).")
@gap_option
@limit_options
def command(
    file: str,
    policy: str | None,
    format: str | None,
    depth: int | None,
    out: str,
    gap: str | None,
    time_limit: float,
    memory_limit: float,
) -> int:
    """Draw a policy as a tree, with chances and values.

    FILE is an instance. Without POLICY, its optimal policy is drawn, or else the best plan found. Either may
    be - for standard input.
    """
    work = Work(time_limit, memory_limit)
    if file == policy == "-":
        raise click.UsageError("only one of FILE and POLICY can be standard input")
    format = format or _format_of(out)
    share = None if gap is None else field("--gap", gap_share, gap)
    require_outputs({"--out": out}, [file, policy], stdout=True)
    with work.reading():
        instance, loaded = load(file), None if policy is None else load_policy(policy)
    report = Report({})
    if loaded is None:
        with work.limited():
            report = solve(instance, "optimal", time_limit=0.75 * seconds_left(), gap=share)
    code = work.exit_code(report.limited)
    work.interrupted = False  # a first Ctrl-C ends the search, and its best plan is still drawn
    with work.or_else("nothing was drawn"), nullcontext() if policy is None else at(name_of(policy)):
        picture = draw(instance, loaded or report["optimal"], format=format, depth=depth)
    if out != "-":
        write_text(out, picture)
    elif format == "text":
        write_text(out, for_output(picture))
    else:
        print_utf8(picture)
    return code


def _format_of(out: str) -> str:
    extension = os.path.splitext(out)[1].lower()
    if extension in _NOT_OURS:
        raise click.UsageError(
            f"cannot draw a {extension} file; use .svg, .dot, .mmd or .txt, or give --format"
        )
    if extension in (".tex", ".tikz"):
        warnings.warn(f"{name_of(out)} gets plain text; add --format tikz for LaTeX", stacklevel=1)
    return _BY_EXTENSION.get(extension, "text")
