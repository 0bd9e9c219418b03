"""`exact-probe import`."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import click

from ..base.validation import chance, field
from ..files.documents import Document, dumps
from .frame import F
from .progress import Work

_decimal_option = click.option(
    "--decimal", type=click.Choice([".", ","]), help="The decimal mark, where the file does not show it."
)
_encoding_option = click.option(
    "--encoding", metavar="NAME", help="The encoding, such as cp1251, of a file that is not Unicode."
)
_header_option = click.option(
    "--header/--no-header", default=None, help="Whether the first row is a header, where it does not show."
)


def _pool_options(function: F) -> F:
    options = (
        click.argument("file"),
        click.option("--patience", type=click.IntRange(0), metavar="N", help="The most tests for each node."),
        click.option(
            "--max-cycle",
            type=click.IntRange(2, 3),
            metavar="2|3",
            help="The most nodes in a cycle or chain; by default 2.",
        ),
        click.option("--p-arc", metavar="P", help="The chance of every arc, in place of the file's."),
        _encoding_option,
    )
    for option in reversed(options):
        function = option(function)
    return function


@click.group("import")
def command() -> None:
    """Turn a kidney pool, matches, candidates or bids into JSON.

    The JSON goes to standard output. What was read, assumed and left out goes to standard error.
    """


@command.command()
@_pool_options
def kidney(file: str, p_arc: str | None, **options: Any) -> None:
    """Print the instance of a kidney pool.

    FILE, or - for standard input, is PrefLib's .wmd with its .dat beside it, kep_solver's JSON or XML, or
    kidney_solver's .input with its .ndds beside it. A node is a recipient with their donors, or an altruist.
    Each cycle or chain of nodes is an element, and no two that are tested share an arc. An arc's chance is
    --p-arc, or else the file's own, or else 1 - the recipient's PRA.
    """
    from ..applications.importers.kidney import read_kidney

    _print(lambda: read_kidney(file, p_arc=_chance("--p-arc", p_arc), **options))


@command.command()
@_pool_options
@click.option("--p", metavar="P", help="The chance of every swap, for a pool with no .dat file.")
def preflib(file: str, p: str | None, p_arc: str | None, **options: Any) -> None:
    """Print the instance of a PrefLib kidney pool.

    This is "import kidney" for a .wmd file, with the further flag --p.
    """
    from ..applications.importers.kidney import read_preflib

    _print(lambda: read_preflib(file, p=_chance("--p", p), p_arc=_chance("--p-arc", p_arc), **options))


@command.command()
@click.argument("file")
@click.option("--patience", type=click.IntRange(0), metavar="N", help="The most probes for each person.")
@click.option("--people", metavar="FILE", help="A table that gives people their own patience and deadline.")
@click.option("--u", metavar="COLUMN", help="One person of a match.")
@click.option("--v", metavar="COLUMN", help="The other person.")
@click.option("--p", metavar="COLUMN|P", help="The chance that the match succeeds, or one chance for all.")
@click.option("--w", metavar="COLUMN", help="Its weight; by default 1.")
@click.option("--deadline", metavar="COLUMN", help="The last probe at which it can be tried.")
@click.option("--distance", metavar="COLUMN", help="Its distance, for nested patience.")
@click.option("--person", metavar="COLUMN", help="The names in --people.")
@click.option("--person-patience", metavar="COLUMN", help="The patience in --people.")
@click.option("--person-deadline", metavar="COLUMN", help="The deadlines in --people.")
@click.option(
    "--matrix", is_flag=True, help="FILE has one side's names down, the other's across, and chances."
)
@click.option(
    "--two-sided/--one-sided", default=None, help="Whether the two columns are different sets of people."
)
@click.option(
    "--directed/--undirected",
    default=None,
    help="Whether a row is only one side's yes, so that a match needs two.",
)
@_header_option
@_decimal_option
@_encoding_option
def edges(file: str, **options: Any) -> None:
    """Print the instance of a table of possible matches.

    FILE, or - for standard input, has the columns u, v and p, and perhaps w and deadline, or is a Matrix
    Market file. Usual names such as from, to, probability and weight need no flag. With no header, the
    columns are u, v, p and w, and a COLUMN is a number. In --people, a column such as "patience from 50"
    limits the probes at a distance of 50 or more.
    """
    from ..applications.importers.edges import read_edges

    columns = _columns(options, "u v p w deadline distance person person_patience person_deadline")
    _print(lambda: read_edges(file, columns=columns, **options))


@command.command()
@click.argument("file")
@click.option("--seats", type=click.IntRange(0), required=True, metavar="N", help="The most who are hired.")
@click.option("--offers", type=click.IntRange(0), metavar="N", help="The most offers; by default no limit.")
@click.option("--name", metavar="COLUMN", help="The candidate.")
@click.option("--p", metavar="COLUMN|P", help="The chance to accept, or one chance for all.")
@click.option("--score", "--w", metavar="COLUMN", help="What hiring them is worth; by default 1.")
@click.option("--deadline", metavar="COLUMN", help="The last offer that they wait for, counted from 1.")
@_header_option
@_decimal_option
@_encoding_option
def candidates(file: str, **options: Any) -> None:
    """Print the instance of a list of candidates.

    FILE, or - for standard input, has a name and a chance to accept for each, and perhaps a score and a
    deadline. Usual headings need no flag. Offers go out one at a time, and whoever accepts is hired.
    """
    from ..applications.importers.candidates import read_candidates

    columns = _columns(options, "name p score deadline")
    _print(lambda: read_candidates(file, columns=columns, **options))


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
@_encoding_option
def bids(file: str, bidder: tuple[str, ...], **options: Any) -> None:
    """Print the auction of a table of past bids.

    FILE, or - for standard input, has a header and a row for each bid. Each buyer's value is drawn from
    the bids, rounded down to a few price levels. A bid is only a lower bound on a value.
    """
    from ..applications.importers.bids import read_bids

    _print(lambda: read_bids(file, bidder=[name for names in bidder for name in names.split(",")], **options))


def _chance(flag: str, given: str | None) -> Fraction | None:
    return None if given is None else field(flag, chance, given)


def _columns(options: dict[str, Any], roles: str) -> dict[str, str]:
    """Takes the flags that name columns out of the options, and returns those that were given."""
    return {role: heading for role in roles.split() if (heading := options.pop(role)) is not None}


def _print(read: Callable[[], Document]) -> None:
    """Prints what `read` returns, and then its notes and its summary. A failure prints only its error."""
    from ..applications.summary import summarised

    work = Work()
    work.label = "importing"
    with (
        warnings.catch_warnings(record=True) as notes,
        summarised() as summary,
        work.or_else("nothing was imported"),
    ):
        warnings.simplefilter("always", UserWarning)
        printed = dumps(read().to_json())
    sys.stdout.write(printed)
    sys.stdout.flush()
    for note in notes:
        click.echo(f"exact-probe: note: {note.message}", err=True)
    click.echo(f"exact-probe: {summary}", err=True)
