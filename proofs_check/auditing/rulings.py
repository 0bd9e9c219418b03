"""What an audit returns: a verdict on each claim of a result."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Literal, TypeAlias

from exact_probe.base.validation import FORMAT, Json

Grade: TypeAlias = Literal["false", "unchecked", "bracketed", "confirmed"]
GRADES: tuple[Grade, ...] = ("false", "unchecked", "bracketed", "confirmed")


@dataclass(frozen=True)
class Ruling:
    """The `verdict` on the key `claim` of one `quantity`, and in `detail` the reason for it.

    "confirmed" and "false" are proven. A "bracketed" number lies within proven bounds that do not
    settle it, and an "unchecked" claim was out of reach, is missing, or rests on an unverified promise.
    """

    quantity: str
    claim: str
    verdict: Grade
    detail: str


@dataclass(frozen=True)
class Audit:
    """The `findings` on a result. It is `limited` if a time or memory limit cut a check short."""

    findings: tuple[Ruling, ...]
    limited: bool = False

    @property
    def verdict(self) -> Grade:
        """The weakest verdict on any claim: "confirmed" only if every one of them is."""
        return min((each.verdict for each in self.findings), key=GRADES.index, default="unchecked")

    def to_json(self) -> Json:
        """Returns the output of `audit --json`."""
        findings = [asdict(each) for each in self.findings]
        return {"format": FORMAT, "verdict": self.verdict, "limited": self.limited, "findings": findings}
