"""`proofs-check run`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping

import click

from exact_probe import InputError, Instance, save
from exact_probe.applications import Auction, probing_instance
from exact_probe.cli.frame import (
    CHECK_FAILED,
    SECONDS,
    memory_option,
    names,
    print_json,
    say,
    table_format,
    table_options,
    time_option,
)
from exact_probe.cli.progress import Work
from exact_probe.files.documents import read_document
from exact_probe.files.text import name_of, require_outputs, require_writable, write_text
from exact_probe.output.plots import require_matplotlib
from exact_probe.output.tables import TextTable

from ..report import words
from ..running.runs import run
from ..running.verdicts import Run
from ..statements import STATEMENTS, Subject


@click.command("run")
@click.argument("files", nargs=-1, metavar="[FILE]...")
@click.option("--only", metavar="IDS", help="A comma-separated list of statements, such as lemma-2.3.")
@table_options
@click.option("--report", metavar="OUT.html", help="Also write one self-contained page, with plots.")
@click.option("--save", "folder", metavar="DIR", help="Write the tightest and the failing instances here.")
@time_option(" with files, else none")
@memory_option
def command(
    files: tuple[str, ...],
    only: str | None,
    as_json: bool,
    report: str | None,
    folder: str | None,
    time_limit: float | None,
    memory_limit: float,
) -> int:
    """Check the statements of the paper, and of later ones.

    Each FILE is an instance or an auction, or - for standard input; without any, a built-in corpus is
    used. The exit code is 1 if a statement fails, and 3 if a limit left some check unfinished.
    """
    work = Work(time_limit or (SECONDS if files else None), memory_limit)
    ids = None if only is None else names("--only", only, STATEMENTS)
    if report is not None:
        require_outputs({"--report": report}, files)
        require_matplotlib("--report")
    if folder is not None:
        _require_folder(folder)
    subjects = {name_of(file): read_document(file, _subject) for file in dict.fromkeys(files)}
    with work.limited():
        verdicts = run(subjects or None, only=ids)
    if as_json:
        print_json(verdicts.to_json())
    else:
        _print(verdicts, name_tightest=len(subjects) > 1)
    if folder is not None:
        _save(verdicts, folder, files)
    if report is not None:
        from ..report.page import page

        write_text(report, page(verdicts, list(subjects)))
    return CHECK_FAILED if verdicts.failed else work.exit_code(verdicts.limited)


def _subject(data: object) -> Subject:
    is_auction = isinstance(data, Mapping) and "buyers" in data and "elements" not in data
    return Auction.from_json(data) if is_auction else Instance.from_json(data)


def _require_folder(folder: str) -> None:
    if not os.path.isdir(folder):
        if not folder or os.path.lexists(folder):
            raise InputError(f'"{name_of(folder)}" is not a folder', "--save")
        require_writable(folder)
    elif not os.access(folder, os.W_OK):
        raise InputError(f"{name_of(folder)} is read-only", "--save")


def _save(verdicts: Run, folder: str, files: Iterable[str]) -> None:
    os.makedirs(folder, exist_ok=True)
    for name, subject in _saved(verdicts):
        path = os.path.join(folder, f"{name}.json")
        try:
            require_outputs({"--save": path}, files)
        except InputError as error:
            if error.place != ("--save",):
                raise
            click.echo(f"proofs-check: {name_of(path)} is an input, and is left as it is", err=True)
        else:
            save(subject, path)


def _saved(verdicts: Run) -> Iterator[tuple[str, Subject]]:
    """Yields each file's name and content. An auction comes with its instance, which `solve` reads."""
    for id, verdict in verdicts.items():
        checks = {f"{id}.failing-{n}": check for n, check in enumerate(verdict.failures, 1)}
        for name, check in (checks | ({id: verdict.tightest} if verdict.tightest else {})).items():
            if isinstance(check.subject, Auction):
                yield f"{name}.auction", check.subject
                yield name, probing_instance(check.subject)
            else:
                yield name, check.subject


def _print(verdicts: Run, *, name_tightest: bool) -> None:
    from exact_probe.cli.terminal import print_table

    columns = slice(None if name_tightest else -1)
    notes = []
    for heading, lines in words.sections(verdicts).items():
        notes += [heading, *(f"  {line}" for line in lines), ""]
    notes += words.summary(verdicts)
    tables = {None: [*verdicts.values()]} if table_format() == "csv" else words.tables(verdicts)
    for place, (title, own) in enumerate(tables.items(), 1):
        if place > 1:
            say()
        rows = [words.row(verdict)[columns] for verdict in own]
        print_table(TextTable(words.HEADER[columns], rows, notes if place == len(tables) else []), title)
