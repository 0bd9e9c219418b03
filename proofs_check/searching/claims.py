"""The three kinds of claim: a comparison of two quantities, a statement of the paper, and a function."""

from __future__ import annotations

import math
import numbers
import operator
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from exact_probe import InputError, NotApplicable
from exact_probe.base.rationals import printable, rational, text

from ..statements import Finding, Statement, Subject
from ..statements.findings import tightness
from .confirmation import PAIRS, confirm, confirm_all
from .results import Trial

RELATIONS = {">=": operator.ge, ">": operator.gt, "<=": operator.le, "<": operator.lt}

_FAR = 10**12  # the objective of an instance that gives no hint


class Claim(ABC):
    """Something that holds or fails on each subject of the class `about`."""

    about: type[Subject]
    # Whether judging takes the same steps in every run. A statement or a function may keep a cache.
    metered = False

    @property
    def reach(self) -> float:
        """The most members on which it is judged."""
        return math.inf

    @abstractmethod
    def judge(self, subject: Any) -> Trial:
        """Returns the solvers' verdict. Raises NotApplicable or TooLarge for a subject to skip."""

    def confirm(self, trial: Trial) -> None:
        """Guarantees that the verdict does not rest on a solver's mistake, or raises CertificateError."""
        confirm_all(trial.instance)


@dataclass(frozen=True)
class Comparison(Claim):
    """The claim that `left` stands in `relation` to `factor` times `right`."""

    left: str
    relation: str
    factor: Fraction
    right: str
    about: type[Subject]
    metered = True

    def __str__(self) -> str:
        return f"{self.left} {self.relation} {text(self.factor)} * {self.right}"

    @property
    def reach(self) -> int:
        return min(PAIRS[self.about][name].up_to for name in (self.left, self.right))

    def judge(self, subject: Subject) -> Trial:
        values = {name: PAIRS[self.about][name].solver(subject) for name in (self.left, self.right)}
        left, right = values[self.left], values[self.right]
        if not left and not right and "=" not in self.relation:
            raise NotApplicable("both sides are 0, which refutes every strict claim and tells nothing")
        holds = RELATIONS[self.relation](left, self.factor * right)
        ratio = left / right if right else None
        rank, objective = _placed(holds, ratio, rising="<" in self.relation)
        return Trial(
            subject, holds, f"{self.left} / {self.right}", ratio, self.factor, values, rank, objective
        )

    def confirm(self, trial: Trial) -> None:
        for name, value in trial.values.items():
            confirm(trial.instance, name, value)


class OfStatement(Claim):
    """The claim that every finding of a statement holds."""

    def __init__(self, statement: Statement) -> None:
        if statement.checker is None:
            raise InputError(
                f"{statement.id} is about a fixed family, so there is nothing to search; "
                f'check it with "proofs-check run --only {statement.id}"'
            )
        self.statement = statement
        self.about = statement.about

    def __str__(self) -> str:
        return self.statement.id

    @property
    def reach(self) -> float:
        return self.statement.up_to or math.inf

    def judge(self, subject: Subject) -> Trial:
        findings = self.statement.check(subject)
        worst = min(findings, key=tightness, default=Finding("nothing to check", True))
        # A bound of 1 is often met with equality by everything, which would hide the slope of the others.
        margins = [each.margin for each in findings if each.bound != 1 and each.margin is not None]
        objective = min(margins) if margins else _FAR if worst.margin is None else 10 * worst.margin
        return Trial(
            *(subject, worst.holds, worst.what, worst.ratio, worst.bound),
            _rank=tightness(worst),
            _objective=_as_float(objective),
            bound_rounded_down=worst.irrational,
        )


@dataclass(frozen=True)
class OfFunction(Claim):
    """The claim that a predicate is true, or that a ratio keeps `bound`: from above, if it is `rising`."""

    function: Callable[[Any], object]
    bound: Fraction | None
    rising: bool
    about: type[Subject]

    def __str__(self) -> str:
        name = printable(getattr(self.function, "__name__", type(self.function).__name__))
        return name if self.bound is None else f"{name} {'<=' if self.rising else '>='} {text(self.bound)}"

    def judge(self, subject: Subject) -> Trial:
        answer = self._answer(subject)
        if isinstance(answer, bool):
            return Trial(subject, answer, "the predicate", _rank=(answer,), _objective=_FAR)
        holds = self.bound is None or (answer <= self.bound if self.rising else answer >= self.bound)
        return Trial(
            subject, holds, "the ratio", answer, self.bound, {}, *_placed(holds, answer, self.rising)
        )

    def confirm(self, trial: Trial) -> None:
        super().confirm(trial)
        if self.judge(trial.instance) != trial:
            raise InputError(f"it gave two different answers on {trial.instance!r}", "claim")

    def _answer(self, subject: Subject) -> bool | Fraction:
        try:
            answer = self.function(subject)
        except ZeroDivisionError:
            raise NotApplicable("the function divides by zero") from None
        except Exception as error:
            error.add_note(f"The search was trying {subject!r}")
            raise
        if isinstance(answer, bool):
            if self.bound is not None:
                raise InputError(
                    "it returned True or False, but at_least and at_most are for a ratio", "claim"
                )
            return answer
        if not isinstance(answer, numbers.Rational):
            found = "None" if answer is None else type(answer).__name__
            raise InputError(f"it returned {found}; expected True, False or an exact number", "claim")
        return rational(answer)


def _placed(holds: bool, ratio: Fraction | None, rising: bool) -> tuple[tuple[bool, bool, Fraction], float]:
    """Returns the rank and the objective of a ratio that fails by falling, or else by `rising`."""
    if ratio is None:
        return (holds, True, Fraction(0)), _FAR
    signed = -ratio if rising else ratio
    return (holds, False, signed), _as_float(signed)


def _as_float(objective: Fraction | int) -> float:
    return float(max(-_FAR, min(objective, _FAR)))
