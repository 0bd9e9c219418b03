"""`exact-probe vectors`, and the filters that it shares with `conform`."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import click

from ..base.validation import Json
from ..errors import InputError
from ..files.documents import dumps
from ..files.text import write_text
from ..model.constraints import KINDS
from ..testing.vectors import FLAGS, select, vector_file
from .frame import F, names


def filter_options(function: F) -> F:
    """Adds the options that `filtered` reads. Each takes a comma-separated list."""
    for flag, name, words in (
        ("--id", "ids", "Only these vectors."),
        ("--skip", "skip", "No vectors with any of these flags."),
        ("--flag", "flags", "Only vectors with one of these flags."),
        ("--kind", "kinds", "Only vectors built from these kinds of constraint alone."),
    ):
        function = click.option(flag, name, multiple=True, metavar="NAMES", help=words)(function)
    return function


def filtered(
    kinds: Sequence[str], flags: Sequence[str], skip: Sequence[str], ids: Sequence[str]
) -> list[Json]:
    """Returns the vectors that pass every filter, of which there must be some."""
    vectors = select(
        kinds=listed("--kind", kinds, KINDS),
        flags=listed("--flag", flags, FLAGS),
        skip=listed("--skip", skip, FLAGS),
        every=bool(ids),
    )
    if ids:
        named = listed("--id", ids, [vector["id"] for vector in select(every=True)])
        vectors = [vector for vector in vectors if vector["id"] in named]
    if not vectors:
        raise InputError("no vector passes all of these filters")
    return vectors


def listed(option: str, values: Sequence[str], known: Collection[str]) -> list[str]:
    """Returns the names from every use of an option."""
    return [name for value in values for name in names(option, value, known)]


@click.command("vectors")
@filter_options
@click.option("--out", default="-", metavar="FILE", help="Write to this file.")
def command(out: str, **filters: Sequence[str]) -> None:
    """Print the test vectors, for other implementations.

    Each has a stable id, flags that say what it probes, an instance, and the expected values.
    """
    write_text(out, dumps(vector_file(filtered(**filters))))
