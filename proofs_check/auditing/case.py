"""One audit in progress: the instance, what is proven of it so far, and the findings."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from copy import copy
from fractions import Fraction
from functools import cached_property
from math import inf, prod
from typing import NamedTuple, cast

from exact_probe.base.rationals import ONE, shown, to_fmpq, to_fraction, total
from exact_probe.model.constraints import Constraint
from exact_probe.model.instance import Instance

from ..definitions.kinds import twin_of
from ..definitions.probing import outer_with_chain
from ..definitions.relaxations import chain_rows
from ..definitions.rows import Row
from .budget import USUAL, Budget, Metered
from .promises import Promises
from .reading import KEYS
from .rulings import Grade, Ruling

UNBOUNDED = cast(Fraction, inf)


class Refuted(Exception):
    """A claim is false, for the reason given."""


class Undecided(Exception):
    """The result says too little to settle a claim, for the reason given."""


class Bracket(NamedTuple):
    """Proven bounds on a number."""

    low: Fraction
    high: Fraction


class Rule:
    """One listed constraint as a system of its own, with the ids that it mentions and its rows, if any."""

    def __init__(self, case: Case, constraint: Constraint, *, is_chain: bool = False) -> None:
        self.case = case
        self.constraint = constraint
        self.is_chain = is_chain
        self.twin = twin_of(constraint)
        self.ids = frozenset(self.twin.scope(case.instance.ids))
        self.system = case.system([self])

    @cached_property
    def rows(self) -> list[Row] | None:
        """The rows that a set fits exactly when it is independent, without their zero sizes."""
        instance = self.case.instance
        if self.is_chain:
            self.case.budget.spend(len(self.ids) * len({e.deadline for e in instance.elements}) // 2)
            return chain_rows(instance)
        rows = self.twin.rows_on(instance.ids)
        return rows and [Row({e: size for e, size in sizes.items() if size}, most) for sizes, most in rows]


class Case:
    """The `instance` with metered systems, its `rules` by side, and the `known` bounds on each quantity."""

    def __init__(self, instance: Instance, effort: float) -> None:
        self.budget = Budget(effort)
        self.instance = copy(instance)
        self.elements = {e.id: e for e in instance.elements}
        self.promises = Promises(self.budget, instance.ids)
        self.listed: dict[str, list[Rule]] = {}
        for side in ("inner", "outer"):
            places = enumerate(getattr(instance, side))
            self.listed[side] = [Rule(self, self.promises.examined(f"{side}[{n}]", one)) for n, one in places]
            object.__setattr__(self.instance, side, self.system(self.listed[side]))
        chain = outer_with_chain(instance).constraints[len(instance.outer) :]
        self.rules = self.listed | {
            "outer": self.listed["outer"] + [Rule(self, one, is_chain=True) for one in chain]
        }
        everything = self.worth(dict.fromkeys(instance.ids, Fraction(1)))
        self.known = dict.fromkeys(KEYS, Bracket(Fraction(0), UNBOUNDED))
        # Any other quantity gets its upper bound from those that it lies below, or from its definition.
        self.known |= dict.fromkeys(("optimal", "lp"), Bracket(Fraction(0), everything))
        self.earned: dict[str, Bracket] = {}  # by each quantity's own policy
        self.findings: list[Ruling] = []

    def system(self, rules: Iterable[Rule], ground: Iterable[str] | None = None) -> Metered:
        """Returns the intersection of the rules, on all elements or on some."""
        ids = self.instance.ids if ground is None else tuple(ground)
        return Metered(ids, tuple(rule.constraint for rule in rules), self.budget)

    def worth(self, y: Mapping[str, Fraction]) -> Fraction:
        """Returns Σ w·p·y."""
        return sum_of_products((share, self.elements[e].w, self.elements[e].p) for e, share in y.items())

    def require_known(self, ids: Iterable[str]) -> None:
        """Refutes a claim that names something other than an element."""
        for e in ids:
            if e not in self.elements:
                raise Refuted(f"{shown(e)} is not an element of the instance")

    def narrow(self, quantity: str, low: Fraction | None = None, high: Fraction | None = None) -> None:
        """Records proven bounds on a quantity."""
        old = self.known[quantity]
        self.known[quantity] = Bracket(
            old.low if low is None else max(low, old.low), old.high if high is None else min(high, old.high)
        )

    def is_settled(self, quantity: str) -> bool:
        """Returns whether the quantity's bounds meet."""
        return self.known[quantity].low == self.known[quantity].high

    def is_confirmed(self, quantity: str, claim: str) -> bool:
        """Returns whether a claim has been confirmed."""
        return any(
            (each.quantity, each.claim, each.verdict) == (quantity, claim, "confirmed")
            for each in self.findings
        )

    def note(self, quantity: str, claim: str, verdict: Grade, detail: str) -> None:
        """Records a finding."""
        self.findings.append(Ruling(quantity, claim, verdict, detail))

    def judge(self, quantity: str, claim: str, examine: Callable[[], str], allowance: int = USUAL) -> bool:
        """Returns whether the claim is confirmed. `examine` says why it is, or raises why not."""
        try:
            reason = self.budget.attempt(allowance, examine)
        except Refuted as refuted:
            self.note(quantity, claim, "false", str(refuted))
            return False
        except Undecided as undecided:
            self.note(quantity, claim, "unchecked", str(undecided))
            return False
        self.note(quantity, claim, "confirmed" if reason else "unchecked", reason or "too large to check")
        return bool(reason)


def sum_of_products(terms: Iterable[Iterable[Fraction]]) -> Fraction:
    """Returns the sum of the terms' products. FLINT keeps this quick when the numbers are long."""
    return to_fraction(total(prod(map(to_fmpq, factors), start=ONE) for factors in terms))
