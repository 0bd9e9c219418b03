"""`exact-probe import`."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import Any

import click

from ..base.validation import chance, field
from ..files.documents import Document
from .frame import print_json

_decimal_option = click.option(
    "--decimal", type=click.Choice([".", ","]), help="The decimal mark, where the file does not show it."
)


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
    from ..applications.importers.preflib import read_preflib

    _print(lambda: read_preflib(file, patience=patience, p=None if p is None else field("--p", chance, p)))


@command.command()
@click.argument("file")
@click.option("--patience", type=click.IntRange(0), metavar="N", help="The most probes for each person.")
@click.option("--people", metavar="FILE", help="A table that gives people their own patience and deadline.")
@click.option("--u", metavar="COLUMN", help="One person of a match.")
@click.option("--v", metavar="COLUMN", help="The other person.")
@click.option("--p", metavar="COLUMN", help="The chance that the match succeeds.")
@click.option("--w", metavar="COLUMN", help="Its weight; by default 1.")
@click.option("--deadline", metavar="COLUMN", help="The last probe at which it can be tried.")
@click.option("--distance", metavar="COLUMN", help="Its distance, for nested patience.")
@click.option("--person", metavar="COLUMN", help="The names in --people.")
@click.option("--person-patience", metavar="COLUMN", help="The patience in --people.")
@click.option("--person-deadline", metavar="COLUMN", help="The deadlines in --people.")
@_decimal_option
def edges(
    file: str, patience: int | None, people: str | None, decimal: str | None, **named: str | None
) -> None:
    """Print the instance of a table of possible matches.

    FILE, or - for standard input, has a header and the columns u, v and p, and perhaps w and deadline.
    Usual names such as from, to, probability and weight need no flag. In --people, a column such as
    "patience from 50" limits the probes at a distance of 50 or more.
    """
    from ..applications.importers.edges import read_edges

    columns = {role: heading for role, heading in named.items() if heading is not None}
    _print(lambda: read_edges(file, patience=patience, people=people, columns=columns, decimal=decimal))


@command.command()
@click.argument("file")
@click.option("--value", metavar="COLUMN", help="The bids, unless they are called bid, value or amount.")
@click.option("--group-by", metavar="COLUMN", help="Make a kind of buyer for each name in this column.")
@click.option(
    "--bidder",
    metavar="COLUMNS",
    multiple=True,
    help="The comma-separated columns that identify one bidder in one sale, whose highest bid is kept.",
)
@click.option("--levels", type=click.IntRange(1), metavar="N", help="The most price levels; by default 10.")
@click.option(
    "--buyers",
    type=click.IntRange(1),
    metavar="N",
    help="Buyers in each group; by default 1, or 3 without groups.",
)
@click.option("--units", type=click.IntRange(1), default=1, metavar="N", help="Units for sale; by default 1.")
@_decimal_option
def bids(file: str, bidder: tuple[str, ...], **options: Any) -> None:
    """Print the auction of a table of past bids.

    FILE, or - for standard input, has a header and a row for each bid. Each buyer's value is drawn from
    the bids, rounded down to a few price levels. A bid is only a lower bound on a value.
    """
    from ..applications.importers.bids import read_bids

    _print(lambda: read_bids(file, bidder=[name for names in bidder for name in names.split(",")], **options))


def _print(read: Callable[[], Document]) -> None:
    """Prints what `read` returns, after its notes on standard error. A failure prints only its error."""
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always", UserWarning)
        document = read()
    for note in notes:
        click.echo(f"exact-probe: note: {note.message}", err=True)
    print_json(document.to_json())
