"""One run of a user's function. It follows a script of outcomes, and records each step that it takes."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, NoReturn, TypeAlias

from ..base.rationals import shown
from ..engines.evaluation.trees import told
from ..errors import ExactProbeError, InputError, LimitReached

# The chance of each outcome, or the number of outcomes if they are equally likely.
Odds: TypeAlias = int | tuple[Fraction, ...]

ONLY_OURS = "it may depend only on the prober and the rng of the current call"


class ReplayError(InputError):
    """The function has no exact value as it is written."""


class ForbiddenProbe(ReplayError):
    """The function probed `element` against the rules, after the `history` of (id, active)."""

    element: str
    history: tuple[tuple[str, bool], ...]


class NotRepeatable(ReplayError):
    """The function depends on something other than its probes' outcomes and its draws."""


class Stop(BaseException):
    """Unwinds a failed run, past the user's `except Exception`."""

    def __init__(self, error: ExactProbeError) -> None:
        self.error = error


class Step(NamedTuple):
    """A `probe` (active is outcome 0) or, with None, a draw."""

    probe: str | None
    odds: Odds
    outcome: int

    @property
    def chance(self) -> Fraction:
        return Fraction(1, self.odds) if isinstance(self.odds, int) else self.odds[self.outcome]

    def following(self) -> Step | None:
        """Returns this step with its next possible outcome, if it has one."""
        later = possible(self.odds)
        position = later.index(self.outcome) + 1
        return self._replace(outcome=later[position]) if later[position:] else None


def possible(odds: Odds) -> Sequence[int]:
    """Returns the outcomes whose chance is not 0."""
    return range(odds) if isinstance(odds, int) else [n for n, chance in enumerate(odds) if chance]


def count(odds: Odds) -> int:
    """Returns the number of possible outcomes, which can be too large for `len`."""
    return odds if isinstance(odds, int) else len(possible(odds))


class Run:
    """Past its `script`, a run takes the possible outcome at position `onward`; with None it must end there.

    `failures` is shared by all runs of a replay. What enters it stays, even if the function catches Stop.
    """

    def __init__(
        self, script: Sequence[Step], onward: int | None, max_draws: int, failures: list[ExactProbeError]
    ) -> None:
        self.script = script
        self.onward = onward
        self.max_draws = max_draws
        self.failures = failures
        self.steps: list[Step] = []
        self.history: list[tuple[str, bool]] = []
        self.over = False

    def __reduce__(self) -> NoReturn:
        self.refuse("the prober and the rng cannot be copied")

    def fail(self, error: ExactProbeError) -> NoReturn:
        """Ends the run, and with it the replay."""
        self.failures.append(error)
        raise Stop(error)

    def refuse(self, cause: str) -> NoReturn:
        """Ends the run over something that cannot be made exact."""
        self.fail(ReplayError(cause))

    def require_live(self) -> None:
        """Ends a run that has failed already, or that reaches for the objects of an earlier one."""
        if self.failures:
            raise Stop(self.failures[0])
        if self.over:
            kept = "the function kept a prober, an rng or a draw from an earlier call"
            self.fail(NotRepeatable(f"{kept}; {ONLY_OURS}"))

    def probe(self, e: str, odds: Odds) -> bool:
        """Returns whether `e` is active on this path."""
        active = self._take(e, odds) == 0
        self.history.append((e, active))
        return active

    def draw(self, odds: Odds) -> int:
        """Returns the outcome of a draw on this path."""
        self.require_live()
        if count(odds) == 1:
            return possible(odds)[0]
        if len(self.steps) - len(self.history) >= self.max_draws:
            cause = f"the function drew more than {self.max_draws:,} times in one call (max_draws)"
            self.fail(LimitReached(f"{cause}; a loop that draws until it succeeds has no last path"))
        return self._take(None, odds)

    def finish(self) -> None:
        """Fails if the function returned before its script ended."""
        if len(self.steps) < len(self.script):
            self._diverge("returned")

    def _take(self, probe: str | None, odds: Odds) -> int:
        if len(self.steps) < len(self.script):
            step = self.script[len(self.steps)]
            if step.probe != probe or step.odds != odds:
                self._diverge("drew with other chances" if probe is step.probe else _did(probe))
        elif self.onward is None:
            self._diverge(_did(probe))
        else:
            step = Step(probe, odds, possible(odds)[self.onward])
        self.steps.append(step)
        return step.outcome

    def _diverge(self, now: str) -> NoReturn:
        left = self.script[len(self.steps) :]
        before = _did(left[0].probe) if left else "returned"
        where = told(self.history) if self.history else "before any probe"
        cause = f"{where}, with the same draws, it {before} in one call and {now} in another"
        self.fail(NotRepeatable(f"the function is not repeatable: {cause}; {ONLY_OURS}"))


def _did(probe: str | None) -> str:
    return "drew" if probe is None else f"probed {shown(probe)}"
