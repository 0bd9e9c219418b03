"""`exact-probe schema`."""

from __future__ import annotations

import click

from ..applications.auctions.quantities import AUCTION_QUANTITIES
from ..files.schemas import NAMES, schema
from ..solving.quantities import QUANTITIES
from .frame import print_json


@click.command("schema")
@click.argument("name", type=click.Choice(NAMES), required=False)
def command(name: str | None) -> None:
    """Print a JSON Schema for editors.

    With no name, the schema takes every kind of file. Save it, and name it in a file's "$schema" key.
    """
    print_json(schema(name, {key: each.meaning for key, each in (AUCTION_QUANTITIES | QUANTITIES).items()}))
