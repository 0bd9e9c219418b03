"""What both commands share: loading subcommands on demand, exit codes, and common options."""

from __future__ import annotations

import atexit
import errno
import gc
import io
import os
import sys
import warnings
from collections.abc import Callable, Collection, Mapping
from functools import partial
from importlib import import_module
from typing import Any, NoReturn, TypeVar

import click

from ..base.rationals import unabridged
from ..base.validation import one_of, unknown
from ..errors import ExactProbeError, InputError, LimitReached, NotApplicable, at

F = TypeVar("F", bound=Callable[..., Any])

CHECK_FAILED, BAD_INPUT, LIMIT, INTERRUPTED = 1, 2, 3, 130
SECONDS = 60  # the default time limit

_PLAIN = str.maketrans("≈−·├└│─", "~-*|`|-") | str.maketrans({"≥": ">=", "≤": "<=", "…": "..."})


class Commands(click.Group):
    """A group whose subcommands are the `command` of a module each, imported only when called."""

    def __init__(self, *args: Any, modules: Mapping[str, str], **options: Any) -> None:
        options.setdefault("context_settings", {"help_option_names": ["-h", "--help"]})
        super().__init__(*args, **options)
        self.modules = modules

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.modules)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(self.modules[cmd_name]).command if cmd_name in self.modules else None

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if args[0] not in self.modules and not ctx.resilient_parsing:
            ctx.fail(unknown("command", args[0], self.modules))
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except BrokenPipeError as error:
            # Click would turn this into exit code 1.
            raise SystemExit from error


def run(command: click.Command, name: str) -> NoReturn:
    """Runs a command, and turns each of our errors into one message and its exit code."""
    # Large instances make millions of small objects and few cycles, so collect seldom, and not at exit.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: click.echo(f"{name}: note: {message}", err=True)
            # On Windows Click expands wildcards and variables, which suits only names of files.
            expand = sys.argv[1:2] not in (["conform"], ["search"], ["sweep"])
            code = command.main(prog_name=name, standalone_mode=False, windows_expand_args=expand)
        sys.stdout.flush()
    except click.ClickException as error:
        error.show()
        code = BAD_INPUT
    except (click.Abort, KeyboardInterrupt):
        code = _fail(name, "interrupted", INTERRUPTED)
    except (InputError, NotApplicable) as error:
        code = _fail(name, error, BAD_INPUT)
    except (LimitReached, MemoryError) as error:
        code = _fail(name, str(error) or "the memory limit was reached", LIMIT)
    except ExactProbeError as error:
        code = _fail(name, error, CHECK_FAILED)
    except SystemExit as stop:
        # Rich exits with 1 when the reader of a pipe leaves, but 1 means that a check failed.
        code = _lost_output(name, stop.__context__) if isinstance(stop.__context__, OSError) else stop.code
    except OSError as error:
        code = _lost_output(name, error)
    sys.exit(code or 0)


def _lost_output(name: str, error: OSError) -> int:
    # Python flushes standard output again on its way out, and would complain again.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    closed = isinstance(error, BrokenPipeError) or (sys.platform == "win32" and error.errno == errno.EINVAL)
    return 0 if closed else _fail(name, error, BAD_INPUT)


def _fail(name: str, message: object, code: int) -> int:
    click.echo(f"{name}: {message}", err=True)
    return code


def print_json(data: object) -> None:
    """Writes JSON to standard output."""
    from ..files.documents import dumps  # the model then loads after `run` has calmed the collector

    sys.stdout.write(dumps(data))


def print_utf8(words: str) -> None:
    """Writes a format that is UTF-8, whatever the encoding of standard output is."""
    if unicode_output():
        sys.stdout.write(words)
    else:
        sys.stdout.buffer.write(words.encode())


def unicode_output() -> bool:
    """Returns whether standard output can take any sign."""
    return "utf" in (sys.stdout.encoding or "utf-8").lower()


def for_output(words: str) -> str:
    """Returns the text, with our signs in ASCII if standard output may lack them."""
    return words if unicode_output() else words.translate(_PLAIN)


def names(option: str, listed: str, known: Collection[str]) -> list[str]:
    """Returns the names in an option's comma-separated list, each of which must be known."""
    with at(option):
        return [one_of("name", name.strip(), known) for name in listed.split(",")]


class Positive(click.types.FloatParamType):
    """A finite amount above zero, such as a limit."""

    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        amount: float = super().convert(value, param, ctx)
        if not amount > 0:
            self.fail(f"{value} is not a number above 0", param, ctx)
        return amount


def json_option(function: F) -> F:
    """Adds --json, passed as `as_json`."""
    words = "Print JSON, with every fraction whole."
    return click.option("--json", "as_json", is_flag=True, is_eager=True, help=words)(function)


def table_options(function: F) -> F:
    """Adds --json, and --format, which is not passed: `print_table` and `say` ask for it."""
    option = click.option(
        "--format",
        type=click.Choice(["text", "csv", "latex"]),
        default="text",
        expose_value=False,
        callback=_keep_format,
        help="Print tables for a spreadsheet (csv) or a paper (latex).",
    )
    return json_option(option(function))


def _keep_format(ctx: click.Context, _: click.Parameter, format: str) -> None:
    if format != "text" and ctx.params.get("as_json") is True:
        raise click.UsageError("--json and --format exclude each other")
    ctx.meta["format"] = format
    ctx.call_on_close(partial(unabridged.reset, unabridged.set(format == "csv")))


def table_format() -> str:
    """Returns the running command's --format."""
    ctx = click.get_current_context(silent=True)
    return str(ctx.meta.get("format", "text")) if ctx else "text"


def say(words: str = "") -> None:
    """Prints a line beside the tables. It goes to standard error if they are for another program."""
    if table_format() == "text":
        click.echo(words)
    elif words:
        click.echo(words.lstrip("\n"), err=True)


def gap_option(function: F) -> F:
    """Adds --gap."""
    words = "Stop once a plan is proven within this share of the best, such as 3%."
    return click.option("--gap", metavar="G", help=words)(function)


def limit_options(function: F) -> F:
    """Adds --time-limit and --memory-limit."""
    return time_option()(memory_option(function))


def worker_options(function: F) -> F:
    """Adds --workers and --scheduler."""
    count = click.option(
        "--workers", default=1, metavar="N", help="Processes to use; 0 is one for each core."
    )
    address = click.option("--scheduler", metavar="ADDRESS", help="Use the Dask cluster at this address.")
    return count(address(function))


def time_option(depends: str | None = None) -> Callable[[F], F]:
    """Adds --time-limit. If its default `depends` on other arguments, as these words say, it passes None."""
    return click.option(
        "--time-limit",
        type=Positive(),
        default=None if depends else SECONDS,
        metavar="S",
        help=f"Seconds for the whole command.  [default: {SECONDS}{depends or ''}]",
    )


def memory_option(function: F) -> F:
    """Adds --memory-limit."""
    words = "Megabytes for the whole process."
    return click.option(
        "--memory-limit", type=Positive(), default=4096, show_default=True, metavar="MB", help=words
    )(function)
