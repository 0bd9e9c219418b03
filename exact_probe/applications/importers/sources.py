"""The one way into an importer: a file is decoded, and its format is told from its content."""

from __future__ import annotations

import os
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

from ...base.rationals import shown
from ...errors import InputError, at
from ...files.sniffing import Format, format_of, table_of
from ...files.text import Path, decode_as, name_of, read_bytes
from ..summary import assumed, note
from .records import Record


class Source(NamedTuple):
    """A file's text, with its `format` unless it is a plain table. `guessed` is about its encoding.

    `suspected` is the kind of table that its headings suggest, if that is for another command.
    """

    path: Path
    text: str
    format: Format | None
    encoding: str | None  # as the user named it
    guessed: bool
    suspected: Format | None
    quiet: bool = False  # for a second look, whose notes the user must not get

    def note(self, words: str) -> None:
        """Warns of something in this file."""
        if not self.quiet:
            note(f"{name_of(self.path)}: {words}")

    def note_rows(self, words: str, rows: Iterable[Record]) -> None:
        """Warns of something in these rows, if there are any."""
        if lines := list(dict.fromkeys(str(row.line) for row in rows)):
            more = f" and {len(lines) - 5:,} more" if len(lines) > 5 else ""
            self.note(f"line{'s' * (len(lines) > 1)} {', '.join(lines[:5])}{more}: {words}")

    def note_garbled(self, names: Iterable[str]) -> None:
        """Warns if a guess at the encoding decided how one of the names is spelled."""
        if self.guessed and (name := next((name for name in names if not name.isascii()), None)):
            guess = (
                f"it is not UTF-8, so its encoding was guessed to be Windows-1252, which gives {shown(name)}"
            )
            self.note(f"{guess}; name another with --encoding, such as cp1251")

    def beside(self, extension: str) -> str | None:
        """Returns the path of the file that has the same name with this extension, if there is one."""
        if os.fspath(self.path) == "-":
            return None
        stem = os.path.splitext(self.path)[0]
        return next(filter(os.path.lexists, (stem + extension, stem + extension.upper())), None)


@contextmanager
def opened(path: Path, encoding: str | None, formats: Collection[Format] = ()) -> Iterator[Source]:
    """Yields a file that is a plain table or in one of `formats`, and names it in any error of the block."""
    with at(name_of(path)):
        text, guessed = decode_as(read_bytes(path), encoding, "; name its encoding with --encoding")
        found = format_of(text)
        if found and found not in formats:
            raise InputError(found.advice())
        if guessed:
            assumed("the encoding Windows-1252 (see --encoding)")
        kind = table_of(text)
        yield Source(path, text, found, encoding, guessed, None if kind in formats else kind)
