"""Each quantity twice: by its solver, which steers the search, and by the definitions, which confirm it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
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

from .. import definitions as plain
from ..definitions.twins import twins
from ..statements import Subject


class Pair(NamedTuple):
    """Beyond `up_to` elements or buyers it is too costly. A size, unlike a time, is the same everywhere."""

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

_ORDERS_UP_TO = 6  # elements on which `nonadaptive` is confirmed although no claim names it


def confirm_all(subject: Subject) -> None:
    """Guarantees that solvers and definitions agree on `subject`, for a claim that may use any of them."""
    size = len(subject.ids)
    for name, quantity in PAIRS[type(subject)].items():
        if size <= (_ORDERS_UP_TO if name == "nonadaptive" else quantity.up_to):
            try:
                value = quantity.solver(subject)
            except NotApplicable:
                continue
            confirm(subject, [(name, value)])
    if isinstance(subject, Instance):
        _require_equal(subject, "the rank LP", ep.lp(subject, "rank").value, plain.lp(subject, "rank"))


def confirm(subject: Subject, values: Iterable[tuple[str, Fraction]]) -> None:
    """Guarantees that the definitions give these values, or raises CertificateError."""
    for name, value in values:
        _require_equal(subject, name, value, PAIRS[type(subject)][name].definition(subject))


def _require_equal(subject: Subject, name: str, solved: Fraction, defined: Fraction) -> None:
    if solved != defined:
        raise CertificateError(
            f"BUG in exact-probe, and no counterexample: for {name} the solver gives {text(solved)}, but the "
            f"definitions give {text(defined)}. Please report it with this file:\n{dumps(subject.to_json())}"
        )
