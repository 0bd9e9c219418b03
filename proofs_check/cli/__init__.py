"""The `proofs-check` command."""

from __future__ import annotations

import click

from exact_probe.cli import frame

_COMMANDS = {name: f"{__name__}.{name}" for name in ("run", "audit", "search")}


class _RunByDefault(frame.Commands):
    """Takes anything that does not start with a subcommand, or with a request for help, as `run`."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        named = args and args[0] in (*_COMMANDS, "-h", "--help", "--version")
        return super().parse_args(ctx, args if named else ["run", *args])


@click.group(cls=_RunByDefault, modules=_COMMANDS)
@click.version_option(package_name="exact-probe")
def command() -> None:
    """Check the statements of Gupta and Nagarajan's paper exactly. Without a command, this is `run`."""


def main() -> None:
    """Runs the command and exits."""
    frame.run(command, "proofs-check")
