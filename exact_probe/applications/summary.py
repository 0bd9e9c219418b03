"""What an import read, assumed and left out.

A doubt is a `note`, which is a warning. The plain facts go into one summary, if somebody is collecting it.
"""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from ..base.rationals import shown

_MOST_LISTED = 5


class Summary(NamedTuple):
    """The phrases of a summary. Each of `left_out` is a whole clause."""

    read: list[str]
    assumed: list[str]
    left_out: list[str]

    def __str__(self) -> str:
        assumed = [f"assumed {listed(list(dict.fromkeys(self.assumed)), None)}"] if self.assumed else []
        return "; ".join([f"read {listed(self.read, None)}", *assumed, *self.left_out])


_collecting: ContextVar[Summary | None] = ContextVar("summary", default=None)


@contextmanager
def summarised() -> Iterator[Summary]:
    """Yields the summary of the import that runs in the block."""
    token = _collecting.set(summary := Summary([], [], []))
    try:
        yield summary
    finally:
        _collecting.reset(token)


def note(words: str) -> None:
    """Warns of something that the user should look into."""
    warnings.warn(words, stacklevel=3)


def was_read(words: str) -> None:
    """Adds to the summary what the input held."""
    if summary := _collecting.get():
        summary.read.append(words)


def assumed(words: str) -> None:
    """Adds to the summary a default that stood in for something that the input does not say."""
    if summary := _collecting.get():
        summary.assumed.append(words)


def left_out(clause: str, *, or_note: str | None = None) -> None:
    """Adds to the summary what plays no part in the result. Where there is no summary, warns `or_note`."""
    if summary := _collecting.get():
        summary.left_out.append(clause)
    elif or_note:
        note(or_note)


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Returns a count with its noun.

    >>> counted(1, "arc"), counted(1200, "person", "people")
    ('1 arc', '1,200 people')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(phrases: Sequence[str], most: int | None = _MOST_LISTED) -> str:
    """Returns the phrases as a list in a sentence, with a count for those beyond the first `most`.

    >>> listed("abc"), listed("abcd", 2)
    ('a, b and c', 'a, b and 2 more')
    """
    if most is not None and len(phrases) > most:
        phrases = [*phrases[:most], f"{len(phrases) - most:,} more"]
    return f"{', '.join(phrases[:-1])} and {phrases[-1]}" if len(phrases) > 1 else "".join(phrases)


def quoted(names: Sequence[str]) -> str:
    """Returns the first few of the user's names, as a list in a sentence."""
    return listed([*map(shown, names[:_MOST_LISTED]), *names[_MOST_LISTED:]])
