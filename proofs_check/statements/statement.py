"""A statement: its hypotheses, its checker, and its fixed witnesses."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any, Literal, SupportsIndex, TypeAlias

from exact_probe import Instance, LimitReached, NotApplicable
from exact_probe.applications import Auction

from .algebra import Step
from .findings import Finding

Subject: TypeAlias = Instance | Auction
# Returns why a subject does not meet it, or None if it does.
Hypothesis: TypeAlias = Callable[[Any], str | None]
Checker: TypeAlias = Callable[..., Iterable[Finding]]
Case: TypeAlias = tuple[Subject, Iterable[Finding]]
Witnesses: TypeAlias = Callable[..., Iterator[Case]]
Picks: TypeAlias = Callable[[Sequence[Subject]], Iterable[Subject]]
Flaw: TypeAlias = Literal["false", "gap", "variant"]

ALL_SUBSETS_UP_TO = 14  # elements whose subsets can all be listed


class TooLarge(LimitReached):
    """The subject meets the hypotheses, but is beyond what the checker enumerates."""


@dataclass(frozen=True, repr=False)
class Statement:
    """The `claim` with this `id`, whose ratios must keep `bound`.

    `checker` takes one subject of the class `about`, and is None for a statement about a fixed family.
    `witnesses` yields fixed subjects with their findings. `amendment` says how the printed text must change.
    The printed text has a `flaw` if it is "false", if it is true with a "gap" in its proof, or if it is
    established only for a "variant" of its algorithm. A `later` statement is not the paper's own.
    `picks` takes the built-in corpus to the subjects to check: fewer, or adapted to meet the hypotheses.
    """

    id: str
    claim: str
    bound: str = ""
    checker: Checker | None = None
    about: type[Instance] | type[Auction] = Instance
    needs: tuple[Hypothesis, ...] = ()
    up_to: int | None = None  # the most elements, or buyers, that the checker enumerates
    witnesses: Witnesses | None = None
    algebra: tuple[Step, ...] = ()
    amendment: str = ""
    note: str = ""
    flaw: Flaw | None = None
    later: bool = False
    picks: Picks = tuple

    def __repr__(self) -> str:
        return f"Statement({self.id!r})"

    def __reduce_ex__(self, protocol: SupportsIndex) -> str | tuple[Any, ...]:
        # A checker cannot be pickled by its name, which the decorator has given to the statement.
        return (_listed, (self.id,)) if _listed(self.id) is self else super().__reduce_ex__(protocol)

    def why_not(self, subject: Subject) -> str | None:
        """Returns the first hypothesis that the subject does not meet, in words, or None."""
        if self.checker is None:
            return "the statement is about a fixed family"
        if not isinstance(subject, self.about):
            return f"the statement is about {'auctions' if self.about is Auction else 'probing instances'}"
        return next(filter(None, (need(subject) for need in self.needs)), None)

    def check(self, subject: Subject) -> list[Finding]:
        """Returns the findings on one subject. Raises NotApplicable or TooLarge with the reason."""
        if reason := self.why_not(subject):
            raise NotApplicable(reason)
        if self.up_to is not None:
            require_at_most(self.up_to, len(subject.ids), "buyers" if self.about is Auction else "elements")
        assert self.checker is not None
        findings: list[Finding] = []
        try:
            findings.extend(self.checker(subject))
        except LimitReached:
            # A failure stands, whatever was still to come.
            if all(finding.holds for finding in findings):
                raise
        return findings


def _listed(id: str) -> Statement | None:
    listed: Statement | None = sys.modules[__name__.rpartition(".")[0]].STATEMENTS.get(id)
    return listed


def statement(id: str, claim: str, bound: str = "", **options: Any) -> Callable[[Checker], Statement]:
    """Returns a decorator that makes a Statement of a function from one subject to its findings."""
    return lambda checker: Statement(id, claim, bound, checker, **options)


def family(id: str, claim: str, bound: str = "", **options: Any) -> Callable[[Witnesses], Statement]:
    """Returns a decorator that makes a Statement of a function that yields (subject, findings) pairs."""
    return lambda witnesses: Statement(id, claim, bound, witnesses=witnesses, **options)


def some(count: int) -> Picks:
    """Returns the pick of so many subjects, always the same ones, for a slow checker."""
    return lambda subjects: Random(0).sample(subjects, min(count, len(subjects)))


def require_at_most(most: int, count: int, noun: str) -> None:
    """Raises TooLarge if there are more than `most`."""
    if count > most:
        raise TooLarge(f"it has {count:,} {noun}, and this check enumerates up to {most:,}")
