"""Judging another implementation by the test vectors."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ..base.rationals import Numeral, rational, shown
from ..base.validation import FORMAT, Json, an_object
from ..errors import InputError, LimitReached, at
from ..files.documents import loads
from ..files.text import decode
from .programs import Reply
from .vectors import VECTOR_QUANTITIES

MISSING = "it is missing"
_OPTIONAL = "nonadaptive"  # `solve` prints it only when asked

# Programs get none of the leeway of people's files, such as "25%" or "0,5".
_PLAIN_NUMBER = re.compile(r"[+-]?(\d++/\d+|(\d++\.?\d*+|\.\d+)([eE][+-]?\d+)?)", re.ASCII)


class Failure(NamedTuple):
    """A failed vector. `problems` gives a cause for each wrong quantity, or for the "program" as a whole."""

    vector: Json
    problems: dict[str, str]
    errors: str

    def to_json(self) -> Json:
        return {**self.vector, "problems": self.problems, "stderr": self.errors}


@dataclass
class Verdict:
    """How a program did on `total` vectors. If some were not run, `stopped` says why."""

    total: int
    ran: list[Json] = field(default_factory=list)
    failures: list[Failure] = field(default_factory=list)  # the smallest first
    stopped: str | None = None

    def by_flag(self) -> list[tuple[str, int, int]]:
        """Returns (flag, failed, run) for each flag with a failure, the most often failed first."""
        ran = Counter(flag for vector in self.ran for flag in vector["flags"])
        failed = Counter(flag for failure in self.failures for flag in failure.vector["flags"])
        rows = ((flag, count, ran[flag]) for flag, count in failed.items())
        return sorted(rows, key=lambda row: (-Fraction(row[1], row[2]), -row[1], row[0]))

    def to_json(self) -> Json:
        """Returns the output of `conform --json`."""
        return {
            "format": FORMAT,
            "passed": len(self.ran) - len(self.failures),
            "failed": len(self.failures),
            "not_run": self.total - len(self.ran),
            "stopped": self.stopped,
            "flags": {flag: {"failed": failed, "run": ran} for flag, failed, ran in self.by_flag()},
            "failures": [failure.to_json() for failure in self.failures],
        }


def conform(
    program: Callable[[bytes], Reply],
    vectors: Sequence[Json],
    *,
    only: Collection[str] = (),
    tolerance: Fraction = Fraction(0),
    max_timeouts: int = 3,
) -> Verdict:
    """Returns the verdict on a program, whose values may be off by `tolerance` times max(1, expected).

    It must print each quantity in `only`. By default all are judged, but "nonadaptive" may be left out.
    """
    verdict = Verdict(len(vectors))
    timeouts = 0
    for vector in vectors:
        if timeouts >= max_timeouts:
            verdict.stopped = "the program timed out too often"
            break
        try:
            reply = program(json.dumps(vector["instance"]).encode() + b"\n")
        except LimitReached as reached:
            verdict.stopped = str(reached)
            break
        timeouts += reply.timed_out
        verdict.ran.append(vector)
        expected = {name: vector["expected"][name] for name in only or VECTOR_QUANTITIES}
        problems = dict(_problems(reply, expected, tolerance))
        if not only and problems.get(_OPTIONAL) == MISSING:
            del problems[_OPTIONAL]
        if problems:
            verdict.failures.append(Failure(vector, problems, reply.errors.decode(errors="replace")))
    verdict.failures.sort(key=lambda failure: _size(failure.vector["instance"]))
    return verdict


def _size(instance: Json) -> tuple[int, int]:
    return len(instance["elements"]), len(json.dumps(instance))


def _problems(reply: Reply, expected: dict[str, str], tolerance: Fraction) -> Iterator[tuple[str, str]]:
    try:
        answer = _answer(reply)
    except InputError as error:
        yield "program", str(error)
        return
    for name, spelling in expected.items():
        try:
            _require_close(answer, name, rational(spelling), tolerance)
        except InputError as error:
            yield name, str(error)


def _answer(reply: Reply) -> Json:
    if reply.fault:
        raise InputError(reply.fault)
    if not reply.output.strip():
        raise InputError("it printed nothing")
    with at("its output"):
        return dict(an_object(loads(decode(reply.output))))


def _require_close(answer: Json, name: str, expected: Fraction, tolerance: Fraction) -> None:
    if name not in answer:
        raise InputError(MISSING)
    if not isinstance(answer[name], dict):
        raise InputError(f'expected an object with a "value", found {shown(answer[name])}')
    if "value" not in answer[name]:
        raise InputError('it has no "value"')
    value = answer[name]["value"]
    if isinstance(value, str | Numeral) and not _PLAIN_NUMBER.fullmatch(str(value)):
        raise InputError(f"{shown(value)} is not a number")
    error, scale = abs(rational(value) - expected), max(Fraction(1), expected)
    if error > tolerance * scale:
        hint = " (close: see --tolerance)" if not tolerance and error * 10**6 < scale else ""
        raise InputError(f"expected {shown(expected)}, found {shown(value)}{hint}")
