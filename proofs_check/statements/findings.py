"""What a checker yields: exact comparisons, each with the ratio seen and the bound that it must keep."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction

from flint import arb, ctx, fmpq

from exact_probe.base.display import Displayed
from exact_probe.base.limits import check
from exact_probe.base.rationals import text, to_fmpq
from exact_probe.base.validation import Json

_PLACES = 10**15  # an irrational bound is reported rounded down to a multiple of 1/_PLACES
_PRECISION = threading.RLock()  # FLINT has one precision for all threads


@dataclass(frozen=True, repr=False)
class Finding(Displayed):
    """Whether `what` holds. An inequality also has its observed `ratio`, which must be at least `bound`.

    If the bound is `irrational`, balls decided `holds`, and `bound` is rounded down for display.
    """

    what: str
    holds: bool
    ratio: Fraction | None = None
    bound: Fraction | None = None
    irrational: bool = False

    @property
    def margin(self) -> Fraction | None:
        """The ratio over its bound: 1 is tight, and less is a failure. None if there is no positive bound."""
        return (
            None if self.ratio is None or self.bound is None or self.bound <= 0 else self.ratio / self.bound
        )

    def json_body(self) -> Json:
        data: Json = {"what": self.what, "holds": self.holds}
        if self.ratio is not None:
            data["ratio"] = text(self.ratio)
        if self.bound is not None:
            data["bound_rounded_down" if self.irrational else "bound"] = text(self.bound)
        return data


def at_least(what: str, value: Fraction | int, bound: Fraction | int, of: Fraction | int = 1) -> Finding:
    """Returns the finding that value >= bound·of. There is no ratio when `of` is 0.

    >>> at_least("greedy / optimum", Fraction(3), Fraction(1, 2), of=4).margin
    Fraction(3, 2)
    """
    holds = value >= bound * of
    return Finding(what, holds, Fraction(value) / of, Fraction(bound)) if of else Finding(what, holds)


def at_least_ball(what: str, value: Fraction, bound: Callable[[arb], arb], at: Fraction) -> Finding:
    """Returns the finding that value >= bound(at), an irrational number that is computed ever more closely.

    >>> at_least_ball("above e", Fraction(272, 100), arb.exp, at=Fraction(1)).holds
    True
    """
    bits = 128
    while True:
        check()
        with _PRECISION, ctx.workprec(bits):
            ball = bound(arb(to_fmpq(at)))
            gap = arb(to_fmpq(value)) - ball
            if gap > 0 or gap < 0:
                mantissa, exponent = ball.lower().man_exp()
                below = (mantissa * fmpq(2) ** exponent * _PLACES).floor()
                return Finding(what, bool(gap > 0), value, Fraction(int(below), _PLACES), irrational=True)
        bits *= 2


def tightness(finding: Finding) -> tuple[bool, bool, Fraction, bool]:
    """Returns a key that puts failures first, then small margins, and among those a bound other than 1."""
    margin = finding.margin
    return finding.holds, margin is None, margin or Fraction(0), finding.bound == 1


def tightest(findings: Iterable[Finding]) -> Finding | None:
    """Returns the worst failure, or else the finding nearest to its bound. None if there are no findings."""
    return min(findings, key=tightness, default=None)
