"""Each quantity twice: by its solver, which steers the search, and by the definitions, which confirm it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

import exact_probe as ep
from exact_probe import Instance, NotApplicable
from exact_probe import applications as apps
from exact_probe.applications import Auction
from exact_probe.errors import CertificateError
from exact_probe.files.documents import dumps
from exact_probe.rationals import text

from .. import definitions as plain
from ..statements import Subject


class Quantity(NamedTuple):
    """Beyond `up_to` elements or buyers it is too costly. A size, unlike a time, is the same everywhere."""

    solver: Callable[[Any], Fraction]
    definition: Callable[[Any], Fraction]
    up_to: int


def _rounding(instance: Instance) -> Fraction:
    # It is the value of one policy, not a function of the instance.
    return plain.evaluate(instance, ep.rounding_plan(instance).policy).value


QUANTITIES: Mapping[type[Subject], Mapping[str, Quantity]] = {
    Instance: {
        "optimal": Quantity(lambda it: ep.optimal(it).value, plain.optimal, 14),
        "nonadaptive": Quantity(lambda it: ep.nonadaptive(it).value, plain.nonadaptive, 9),
        "lp": Quantity(lambda it: ep.lp(it).value, plain.lp, 14),
        "greedy": Quantity(lambda it: ep.greedy(it).value, plain.greedy, 14),
        "rounding": Quantity(lambda it: ep.rounding(it).value, _rounding, 14),
    },
    Auction: {
        "mechanism": Quantity(
            lambda it: apps.myerson(it).value, lambda it: plain.optimal_mechanism(it).value, 4
        ),
        "posted": Quantity(lambda it: apps.posted_prices(it).value, plain.posted, 8),
        "lp": Quantity(lambda it: ep.lp(apps.probing_instance(it)).value, plain.posted_lp, 8),
        "rounding": Quantity(
            lambda it: ep.rounding(apps.probing_instance(it)).value,
            lambda it: _rounding(apps.probing_instance(it)),
            8,
        ),
    },
}

_ORDERS_UP_TO = 6  # elements on which `nonadaptive` is confirmed although no claim names it


def confirm_all(subject: Subject) -> None:
    """Guarantees that solvers and definitions agree on `subject`, for a claim that may use any of them."""
    size = len(subject.ids)
    for name, quantity in QUANTITIES[type(subject)].items():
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
        _require_equal(subject, name, value, QUANTITIES[type(subject)][name].definition(subject))


def _require_equal(subject: Subject, name: str, solved: Fraction, defined: Fraction) -> None:
    if solved != defined:
        raise CertificateError(
            f"BUG in exact-probe, and no counterexample: for {name} the solver gives {text(solved)}, but the "
            f"definitions give {text(defined)}. Please report it with this file:\n{dumps(subject.to_json())}"
        )
