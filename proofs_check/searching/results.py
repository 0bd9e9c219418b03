"""What a search returns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TypeAlias

from exact_probe.base.display import Displayed
from exact_probe.base.rationals import text, texts
from exact_probe.base.validation import FORMAT, Json

from ..statements import Subject

Rank: TypeAlias = tuple[bool | Fraction, ...]

FEW_TRIES = 1000


@dataclass(frozen=True, repr=False)
class Trial(Displayed):
    """Whether the claim `holds` on `instance`, which is an auction if the claim is about auctions.

    `ratio` is the value of `what`, to be held against `bound`; either may be None. `values` has the
    quantities that the claim names.
    """

    instance: Subject
    holds: bool
    what: str
    ratio: Fraction | None = None
    bound: Fraction | None = None
    values: Mapping[str, Fraction] = field(default_factory=dict)
    # The lower, the nearer to failing: exactly for the report, and as a float to steer by.
    _rank: Rank = field(default=(), repr=False)
    _objective: float = field(default=0.0, repr=False)
    bound_rounded_down: bool = field(default=False, repr=False)  # since it is irrational

    def json_body(self) -> Json:
        return {
            "holds": self.holds,
            "what": self.what,
            "ratio": None if self.ratio is None else text(self.ratio),
            "bound_rounded_down" if self.bound_rounded_down else "bound": (
                None if self.bound is None else text(self.bound)
            ),
            "values": texts(self.values),
            "instance": self.instance.to_json(),
        }


@dataclass(frozen=True, repr=False)
class SearchResult(Displayed):
    """The `tightest` of the instances `tried`: the smallest counterexample found, if there is one.

    `stopped` is "counterexample", "tries", "time", "memory", "interrupted" or "workers_lost". A limit or
    an interrupt can leave `tightest` not fully `shrunk`, or not `confirmed` by the definitions. The `skipped`
    instances were not applicable or too costly, and are not among those tried. `sizes` counts the
    tries by their number of elements or buyers, of which up to `max_elements` were asked for.
    """

    claim: str
    seed: int
    stopped: str
    tried: int
    skipped: int
    tightest: Trial | None
    shrunk: bool
    confirmed: bool
    lost_workers: int
    sizes: Mapping[int, int] = field(default_factory=dict)
    max_elements: int = 0

    @property
    def weak(self) -> bool:
        """Whether it found nothing in under 1,000 tries, or under 100 on the largest sizes asked for."""
        large = sum(count for size, count in self.sizes.items() if size > 0.8 * self.max_elements)
        return self.verdict == "not_refuted" and (self.tried < FEW_TRIES or large < FEW_TRIES / 10)

    @property
    def witness(self) -> Subject | None:
        """The counterexample, if one was found and confirmed."""
        best = self.tightest
        return best.instance if best and not best.holds and self.confirmed else None

    @property
    def verdict(self) -> str:
        """One of "refuted", "not_refuted", and "unconfirmed" for a failure with no time to confirm it.

        It is "not_tried" if no worker ever answered.
        """
        if self.stopped == "workers_lost" and not self.tried:
            return "not_tried"
        if self.tightest is None or self.tightest.holds:
            return "not_refuted"
        return "refuted" if self.confirmed else "unconfirmed"

    def to_json(self) -> Json:
        """Returns the output of `search --json`."""
        first = {"format": FORMAT, "claim": self.claim, "verdict": self.verdict, "weak": self.weak}
        return first | self.json_body()
