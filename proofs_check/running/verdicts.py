"""What a run returns: for each statement, what was checked, what was not, and the verdict."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from exact_probe.base.rationals import text
from exact_probe.base.validation import FORMAT, Json

from ..statements.appendix import CurvePoint, curve
from ..statements.findings import Finding, tightness
from ..statements.statement import Statement, Subject


class Check(NamedTuple):
    """A `subject` that met the hypotheses, and its tightest `findings` of each kind, tightest first."""

    name: str
    subject: Subject
    findings: tuple[Finding, ...]

    @property
    def holds(self) -> bool:
        return all(finding.holds for finding in self.findings)


class Skip(NamedTuple):
    """Something that was not checked. `status` is "not_applicable", "too_large" or "limit"."""

    name: str
    status: str
    reason: str


@dataclass(frozen=True, repr=False)
class Verdict:
    """A statement's `checks` on single subjects, and whether SymPy settled each step of its `algebra`."""

    statement: Statement
    checks: tuple[Check, ...]
    skipped: tuple[Skip, ...]
    algebra: Mapping[str, bool]

    def __repr__(self) -> str:
        return f"Verdict({self.statement.id!r}, {self.verdict!r}, checked={self.checked})"

    @property
    def checked(self) -> int:
        """The number of subjects that met the hypotheses and were checked to the end."""
        return len(self.checks)

    @property
    def failures(self) -> list[Check]:
        """The subjects on which the statement fails, smallest first."""
        return sorted(
            (check for check in self.checks if not check.holds), key=lambda check: len(check.subject.ids)
        )

    @property
    def verdict(self) -> str:
        """One of "holds", "holds_as_amended", "fails", and "not_applicable" if nothing was checked."""
        if self.failures or not all(self.algebra.values()):
            return "fails"
        if not self.checks:
            return "not_applicable"
        return "holds_as_amended" if self.statement.amendment else "holds"

    @property
    def tightest(self) -> Check | None:
        """The smallest of the subjects that come nearest to the bound. None if no ratio was seen."""
        rated = [c for c in self.checks if c.findings and (not c.holds or c.findings[0].margin is not None)]
        return min(
            rated, key=lambda check: (tightness(check.findings[0]), len(check.subject.ids)), default=None
        )

    @property
    def curve(self) -> list[CurvePoint]:
        """For an appendix, (n, simple, rounding): the shares of the LP that the two roundings earn."""
        return curve(check.findings for check in self.checks)

    def json_body(self) -> Json:
        statement, tightest = self.statement, self.tightest
        return {
            "id": statement.id,
            "verdict": self.verdict,
            "checked": self.checked,
            "claim": statement.claim,
            "bound": statement.bound or None,
            "amendment": statement.amendment or None,
            "note": statement.note or None,
            "flaw": statement.flaw,
            "later": statement.later,
            "tightest": tightest and {"name": tightest.name, **tightest.findings[0].json_body()},
            "failures": [
                {"name": check.name, **finding.json_body()}
                for check in self.failures
                for finding in check.findings
                if not finding.holds
            ],
            "curve": [
                {"n": n, "simple": text(simple), "rounding": text(kept)} for n, simple, kept in self.curve
            ],
            "skipped": [skip._asdict() for skip in self.skipped],
            "for_all_parameters": [{"step": step, "shown": shown} for step, shown in self.algebra.items()],
        }


@dataclass(frozen=True, repr=False)
class Run(Mapping[str, Verdict]):
    """Maps the id of each statement asked for to its Verdict."""

    _verdicts: Mapping[str, Verdict]

    def __getitem__(self, id: str) -> Verdict:
        return self._verdicts[id]

    def __iter__(self) -> Iterator[str]:
        return iter(self._verdicts)

    def __len__(self) -> int:
        return len(self._verdicts)

    def __repr__(self) -> str:
        return f"Run({list(self.values())})"

    @property
    def failed(self) -> bool:
        """Whether any statement fails."""
        return any(each.verdict == "fails" for each in self.values())

    @property
    def limited(self) -> bool:
        """Whether time or memory ran out, or all that met the hypotheses was too large to check."""
        statuses = {skip.status for each in self.values() for skip in each.skipped}
        return "limit" in statuses or (
            "too_large" in statuses and not any(each.checks for each in self.values())
        )

    def to_json(self) -> Json:
        """Returns the output of `run --json`."""
        return {"format": FORMAT, "statements": [each.json_body() for each in self.values()]}
