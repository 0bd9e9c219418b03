"""`exact-probe import`."""

from __future__ import annotations

import warnings
from collections.abc import Callable

import click

from ..files.documents import Document
from ..validation import chance, field
from .frame import print_json


@click.group("import")
def command() -> None:
    """Turn a kidney pool, possible matches or past bids into JSON."""


@command.command()
@click.argument("file")
@click.option("--patience", type=click.IntRange(0), metavar="N", help="The most tests for each pair.")
@click.option("--p", metavar="P", help="The chance of every swap, for a pool with no .dat file.")
def preflib(file: str, patience: int | None, p: str | None) -> None:
    """Print the instance of a PrefLib kidney pool.

    FILE is a .wmd file in either layout, or - for standard input. Each two-way swap is an element. Its
    chance comes from the .dat file beside the pool, or else from --p.
    """
    from ..files.preflib import read_preflib

    _print(lambda: read_preflib(file, patience=patience, p=None if p is None else field("--p", chance, p)))


def _print(read: Callable[[], Document]) -> None:
    """Prints what `read` returns, after its notes on standard error. A failure prints only its error."""
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always", UserWarning)
        document = read()
    for note in notes:
        click.echo(f"exact-probe: note: {note.message}", err=True)
    print_json(document.to_json())
