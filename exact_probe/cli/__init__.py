"""The `exact-probe` command. It parses, calls and prints, and holds no mathematics."""

from __future__ import annotations

import click

from .frame import Commands, run

_COMMANDS = {
    name: f"{__name__}.{module}"
    for name, module in {
        "solve": "solve",
        "next": "next",
        "sweep": "sweep",
        "evaluate": "evaluate",
        "draw": "draw",
        "auction": "auction",
        "selectability": "selectability",
        "import": "imports",
        "vectors": "vectors",
        "conform": "conform",
        "schema": "schema",
        "example": "example",
    }.items()
}


@click.group(cls=Commands, modules=_COMMANDS)
@click.version_option(package_name="exact-probe")
def command() -> None:
    """Exact answers for stochastic probing: the optimal policy, the LP, greedy and rounding."""


def main() -> None:
    """Runs the command and exits."""
    run(command, "exact-probe")
