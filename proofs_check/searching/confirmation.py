"""Each quantity twice: by its solver, which steers the search, and by the definitions, which confirm it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import exact_probe as ep
from exact_probe import Instance, NotApplicable
from exact_probe.applications import Auction
from exact_probe.applications.auctions.quantities import AUCTION_QUANTITIES, auction_job
from exact_probe.base.rationals import text
from exact_probe.errors import CertificateError
from exact_probe.files.documents import dumps
from exact_probe.solving.quantities import QUANTITIES
from exact_probe.solving.quantity import Job, Quantity
from exact_probe.solving.solve import SHOWN_BY_DEFAULT

from .. import definitions as plain
from ..auditing import audit
from ..definitions.twins import twins
from ..statements import Subject


class Pair(NamedTuple):
    """Beyond `up_to` elements or buyers it is not tried. A size, unlike a time, is the same everywhere."""

    solver: Callable[[Any], Fraction]
    definition: Callable[[Any], Fraction]
    up_to: int


def _pairs(
    job: Callable[[Any], Job], declared: Mapping[str, Quantity], plainly: Mapping[str, Any]
) -> dict[str, Pair]:
    def pair(name: str) -> Pair:
        def of_policy(subject: Subject) -> Fraction:
            run = job(subject)
            return plain.evaluate(run.instance, run.result(name).policy).value

        return Pair(
            lambda it: job(it).result(name).value, plainly[name] or of_policy, declared[name].searched_up_to
        )

    return {name: pair(name) for name in declared if name in plainly}


_OF_AUCTIONS = {
    "mechanism": lambda it: plain.optimal_mechanism(it).value,
    "posted": plain.posted,
    "lp": plain.posted_lp,
    "rounding": None,
}
PAIRS: Mapping[type[Subject], Mapping[str, Pair]] = {
    Instance: _pairs(
        lambda it: Job(it, QUANTITIES), QUANTITIES, {name: each.value for name, each in twins().items()}
    ),
    Auction: _pairs(auction_job, AUCTION_QUANTITIES, _OF_AUCTIONS),
}

PLAIN_UP_TO = 7  # elements; beyond them the audit's own searches are asked before the plain definitions
_ALL_UP_TO = 6  # elements on which every quantity is confirmed although no claim names it
_PROOFS = ("policy", "relaxation", "y", "dual", "covers")


def confirm_all(subject: Subject) -> None:
    """Guarantees that solvers and definitions agree on `subject`, for a claim that may use any of them."""
    size = len(subject.ids)
    for name, quantity in PAIRS[type(subject)].items():
        if size <= quantity.up_to and (size <= _ALL_UP_TO or name in (*SHOWN_BY_DEFAULT, "posted")):
            with suppress(NotApplicable):
                confirm(subject, name, quantity.solver(subject))
    if isinstance(subject, Instance) and size <= PLAIN_UP_TO:
        _require_equal(subject, "the rank LP", ep.lp(subject, "rank").value, plain.lp(subject, "rank"))


def confirm(subject: Subject, name: str, value: Fraction) -> None:
    """Guarantees that the audit or the definitions give this value, or raises CertificateError."""
    if isinstance(subject, Instance) and len(subject.ids) > PLAIN_UP_TO:
        solved = ep.solve(subject, [name], time_limit=None).to_json()[name]
        claims = {key: solved[key] for key in _PROOFS if key in solved} | {"value": text(value)}
        for ruling in audit(subject, {name: claims}, effort=math.inf).findings:
            if ruling.verdict == "false":
                raise _bug(subject, f"the audit rejects the {ruling.claim} of {name}: {ruling.detail}")
            if (ruling.quantity, ruling.claim, ruling.verdict) == (name, "value", "confirmed"):
                return
    _require_equal(subject, name, value, PAIRS[type(subject)][name].definition(subject))


def _require_equal(subject: Subject, name: str, solved: Fraction, defined: Fraction) -> None:
    if solved != defined:
        raise _bug(
            subject, f"for {name} the solver gives {text(solved)}, but the definitions give {text(defined)}"
        )


def _bug(subject: Subject, cause: str) -> CertificateError:
    report = f"Please report it with this file:\n{dumps(subject.to_json())}"
    return CertificateError(f"BUG in exact-probe, and no counterexample: {cause}. {report}")
