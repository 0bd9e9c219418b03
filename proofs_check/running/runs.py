"""`run`: the statements on the built-in corpus or on the user's own subjects, under one limit."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress

from exact_probe import InputError, Instance, NotApplicable, limit
from exact_probe.applications import Auction
from exact_probe.base.limits import check
from exact_probe.base.rationals import printable
from exact_probe.base.validation import items, some_of
from exact_probe.errors import at
from exact_probe.model.results import Unfinished
from exact_probe.solving.scheduling import share_time

from ..statements import STATEMENTS
from ..statements.findings import Finding, tightness
from ..statements.statement import Statement, Subject, TooLarge
from .corpus import corpus
from .verdicts import Check, Run, Skip, Verdict


def run(
    subjects: Subject | Iterable[Subject] | Mapping[str, Subject] | None = None,
    *,
    only: Iterable[str] | None = None,
    time_limit: float | None = None,
) -> Run:
    """Returns a verdict for each statement, or for the ids in `only`.

    `subjects` are instances and auctions, which a mapping gives names. Without them, the statements are
    checked on the built-in corpus and their own witnesses, and SymPy settles their algebra. The checks
    share `time_limit` seconds, and what does not finish is listed as skipped.

    >>> from exact_probe import load
    >>> verdicts = run(load("examples/hiring.json"), only=["theorem-1.1", "lemma-3.5"])
    >>> verdicts["lemma-3.5"].verdict, verdicts["theorem-1.1"].skipped[0].reason
    ('holds', 'its weights differ')
    """
    wanted = some_of("only", "statement", list(STATEMENTS) if only is None else only, STATEMENTS)
    named = None if subjects is None else _named(subjects)
    with limit(time_limit):
        return run_statements([each for each in STATEMENTS.values() if each.id in wanted], named)


def run_statements(statements: Iterable[Statement], subjects: Mapping[str, Subject] | None = None) -> Run:
    """Returns the verdicts of any statements, within the enclosing limit."""
    plan = [
        (each, [_Job(each)] if subjects is None else [_Job(each, *entry) for entry in subjects.items()])
        for each in statements
    ]
    jobs = {f"{each.id} on {printable(job.name)}": job for each, own in plan for job in own}
    for title, result in share_time(jobs).items():
        if isinstance(result, Unfinished):
            jobs[title].skipped.append(Skip(jobs[title].name, "limit", result.reason))
    return Run({each.id: _verdict(each, own) for each, own in plan})


class _Job:
    """A statement on one subject, or on all that is built in. It keeps what it finishes before a limit."""

    def __init__(
        self, statement: Statement, name: str = "the corpus", subject: Subject | None = None
    ) -> None:
        self.statement = statement
        self.name = name
        self.subject = subject
        self.checks: list[Check] = []
        self.skipped: list[Skip] = []
        self.algebra: dict[str, bool] = {}

    def __call__(self) -> None:
        self.checks = []
        if self.subject is None:
            self._built_in()
            return
        try:
            self._record(self.name, self.subject, self.statement.check(self.subject))
        except (NotApplicable, TooLarge) as why:
            status = "too_large" if isinstance(why, TooLarge) else "not_applicable"
            self.skipped.append(Skip(self.name, status, str(why)))

    def _built_in(self) -> None:
        statement = self.statement
        for subject, findings in statement.witnesses() if statement.witnesses else ():
            check()
            self._record(subject.name or "a witness", subject, findings)
        for subject in statement.picks(corpus()) if statement.checker else ():
            check()
            with suppress(NotApplicable, TooLarge):
                self._record(subject.name or "", subject, statement.check(subject))
        for step in statement.algebra:
            check()
            self.algebra[step.words] = step.settle()

    def _record(self, name: str, subject: Subject, findings: Iterable[Finding]) -> None:
        tightest: dict[str, Finding] = {}
        for finding in sorted(findings, key=tightness):
            tightest.setdefault(finding.what, finding)
        self.checks.append(Check(name, subject, tuple(tightest.values())))


def _verdict(statement: Statement, jobs: list[_Job]) -> Verdict:
    return Verdict(
        statement,
        tuple(check for job in jobs for check in job.checks),
        tuple(skip for job in jobs for skip in job.skipped),
        {step: shown for job in jobs for step, shown in job.algebra.items()},
    )


def _named(subjects: object) -> dict[str, Subject]:
    with at("subjects"):
        if isinstance(subjects, Mapping):
            named = {str(name): subject for name, subject in subjects.items()}
        else:
            listed = [subjects] if isinstance(subjects, Instance | Auction) else items(subjects)
            named = {f"subjects[{index}]": subject for index, subject in enumerate(listed)}
        for subject in named.values():
            if not isinstance(subject, Instance | Auction):
                raise InputError(f"expected Instance or Auction, found {type(subject).__name__}")
    return named
