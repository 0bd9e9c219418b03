"""A Bayesian single-parameter auction (Section 4). It is validated here, once; the solvers trust it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from ...base.display import clipped
from ...base.limits import check
from ...base.rationals import Number, shown, text, to_fmpq, to_fraction, total, with_decimal
from ...base.validation import MAX_ELEMENTS, Json, Label, chance, document, field, label, nonnegative
from ...errors import InputError, at
from ...files.documents import read_document
from ...files.text import Path
from ...model.constraints import Constraint
from ...model.problem import Problem, read_members
from ...model.system import System


@dataclass(frozen=True, init=False, repr=False)
class Buyer:
    """A buyer whose private value is drawn from `values`, given as {value: chance}.

    The attribute `values` is the support: it rises, and leaves out any value of chance 0.

    >>> Buyer("ana", {30: "25%", 10: 0.75})
    Buyer('ana', {'10': '3/4', '30': '1/4'})
    """

    id: str
    values: Mapping[Fraction, Fraction]

    def __init__(self, id: Label, values: Mapping[Any, Number]) -> None:
        object.__setattr__(self, "id", field("id", label, id))
        with at(f"buyer {shown(self.id)}"):
            object.__setattr__(self, "values", _distribution(values))

    def __repr__(self) -> str:
        return f"Buyer({clipped(self.id)}, {clipped(self.to_json()['values'])})"

    def __hash__(self) -> int:
        return hash((self.id, *self.values.items()))

    def to_json(self) -> Json:
        """Returns the buyer as it stands in an auction file."""
        return {"id": self.id, "values": {text(value): text(share) for value, share in self.values.items()}}

    @cached_property
    def _accepts(self) -> dict[Fraction, Fraction]:
        """For each price in the support, rising, the chance that the value is at least that."""
        accepts, left = {}, to_fmpq(1)
        for price, share in self.values.items():
            check()
            accepts[price] = to_fraction(left)
            left -= to_fmpq(share)
        return accepts


@dataclass(frozen=True, init=False, repr=False)
class Auction(Problem):
    """Buyers, the `feasible` constraints on who is served, and those on who gets `offers`.

    Constraints name buyers by their ids. Buyers and constraints may also be given in their file form.

    >>> from exact_probe import Uniform
    >>> sale = Auction([Buyer("a", {10: "1/2", 30: "1/2"}), Buyer("b", {20: 1})], feasible=[Uniform(1)])
    >>> sale.ids, sale.feasible.rank()
    (('a', 'b'), 1)
    """

    _lists = "buyers", "feasible", "offers"
    buyers: tuple[Buyer, ...]
    feasible: System
    offers: System
    name: str | None

    def __init__(
        self,
        buyers: Iterable[Buyer | Mapping[str, Any]],
        feasible: Iterable[Constraint | Mapping[str, Any]] = (),
        offers: Iterable[Constraint | Mapping[str, Any]] = (),
        name: str | None = None,
    ) -> None:
        listed = read_members(Buyer, buyers, ("id", "values"))
        if (count := sum(len(buyer.values) for buyer in listed)) > MAX_ELEMENTS:
            raise InputError(f"they have {count:,} values in all; the limit is {MAX_ELEMENTS:,}", "buyers")
        super().__init__(listed, feasible, offers, name)

    @classmethod
    def from_json(cls, data: object) -> Auction:
        """Returns the auction that this parsed JSON describes."""
        if isinstance(data, Mapping) and "elements" in data and "buyers" not in data:
            raise InputError('this is a probing instance (it has "elements"); use "exact-probe solve"')
        return cls(**document(data, ["buyers"], ["feasible", "offers", "name"]))


def load_auction(path: Path) -> Auction:
    """Returns the auction in a JSON file, or on standard input for "-".

    >>> load_auction("examples/auction.json").ids
    ('ana', 'bo', 'cy', 'di')
    """
    return read_document(path, Auction.from_json)


def _distribution(values: object) -> dict[Fraction, Fraction]:
    if not isinstance(values, Mapping):
        raise InputError(f"expected an object from each value to its chance, found {shown(values)}", "values")
    if not values:
        raise InputError("there are none; give each value with its chance", "values")
    chances: dict[Fraction, Fraction] = {}
    spelled: dict[Fraction, object] = {}
    for written, share in values.items():
        check()
        with at(f"values[{shown(written)}]"):
            value = nonnegative(written)
            if value in spelled:
                raise InputError(f"this value is repeated; it first stands as {shown(spelled[value])}")
            spelled[value], chances[value] = written, chance(share)
    if (mass := to_fraction(total(map(to_fmpq, chances.values())))) != 1:
        hint = '; write them exactly, such as "1/3"' if 20 * abs(mass - 1) <= 1 else ""
        raise InputError(f"the chances add up to {with_decimal(mass)}, not 1{hint}", "values")
    return {value: chances[value] for value in sorted(chances) if chances[value]}
