"""The audit of `selectability`: the scheme is run on every history, and the weights meet the best policy."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import cache, partial
from itertools import permutations
from typing import Any, NamedTuple

from flint import fmpq

from exact_probe.base.limits import deep_recursion
from exact_probe.base.rationals import ONE, ZERO, shown, to_fmpq, to_fraction, total, with_decimal
from exact_probe.base.validation import by_label, each, field, keys, kind_of, one_of, require_format

from ..definitions.contention import ARRIVALS, in_order, may_come_next, selectability
from ..definitions.systems import independent_sets
from .budget import LARGE
from .case import Bracket, Case, Refuted
from .reading import Claims, _claims, _index, _labels, _number

NAME = "selectability"

_NUMBERS = ("value", "status", "reason", "version", "lower", "upper")
_OTHERS = ("format", "$schema", "arrival", "order", "scheme", "weights", "selected")
_NOTHING: frozenset[str] = frozenset()

_Ways = Mapping[str, int | None]


class _Policy(NamedTuple):
    """A policy of a scheme. Its `parts` are ids, sets of ids or nodes, by its `kind`."""

    chance: Fraction
    kind: str
    parts: tuple[Any, ...]


def judge_selectability(case: Case, result: Mapping[str, Any]) -> Claims:
    """Judges both proofs and records the bounds that they give. Returns the numbers that are claimed."""
    require_format(result)
    given = {key: entry for key, entry in result.items() if entry is not None}
    arrival = field("arrival", lambda name: one_of("arrival", name, ARRIVALS), result["arrival"])
    claims = _claims("optimal", {key: given[key] for key in _NUMBERS if key in given})
    order = field("order", _labels, given["order"]) if "order" in given else None
    scheme = each("scheme", _policy, given["scheme"]) if "scheme" in given else None
    weights, selected = (
        by_label(k, _number, given[k]) if k in given else None for k in ("weights", "selected")
    )
    for key in (key for key in given if key not in (*_NUMBERS, *_OTHERS)):
        case.note(NAME, str(key), "unchecked", "the audit does not know this key")
    if claims.status == "not_applicable":
        case.note(NAME, "status", "false", "it does apply to this instance")

    case.known[NAME] = Bracket(Fraction(not any(e.p for e in case.instance.elements)), Fraction(1))
    if order is not None and not case.judge(NAME, "order", partial(_order, case, arrival, order)):
        order = None
    proofs = _Proofs(case, arrival, case.instance.ids if order is None else order)
    lower, upper = (claims.value if n is None else n for n in (claims.lower, claims.upper))
    if scheme is None:
        case.note(NAME, "scheme", "unchecked", "it is missing")
    elif (
        case.judge(NAME, "scheme", partial(proofs.from_below, scheme, lower), LARGE) and selected is not None
    ):
        case.judge(NAME, "selected", partial(proofs.same_chances, selected))
    if weights is None:
        case.note(NAME, "weights", "unchecked", "they are missing")
    else:
        case.judge(NAME, "weights", partial(proofs.from_above, weights, upper), LARGE)
    known = case.known[NAME]
    is_open = (lower or 0) > known.low or (upper is not None and upper < known.high)
    if is_open and all(finding.verdict != "false" for finding in case.findings):
        value = case.budget.attempt(LARGE, proofs.recomputed)
        case.narrow(NAME, value, value)
    return claims


def _order(case: Case, arrival: str, order: tuple[str, ...]) -> str:
    if arrival not in ("given", "worst"):
        raise Refuted(f'there is none if the arrival is "{arrival}"')
    if sorted(order) != sorted(case.instance.ids):
        raise Refuted("it does not list each element once")
    if arrival == "given" and order != tuple(case.instance.ids):
        raise Refuted("it is not the instance's order")
    return "it is the instance's order" if arrival == "given" else "it lists each element once"


class _Proofs:
    """The checks for one arrival. Under "worst", both proofs are about the printed `order`."""

    def __init__(self, case: Case, arrival: str, order: Sequence[str]) -> None:
        self.case, self.arrival, self.order = case, arrival, order
        self.p = {e: to_fmpq(case.elements[e].p) for e in order}
        self.selected: dict[str, Fraction] = {}

    def from_below(self, scheme: Sequence[_Policy], claimed: Fraction | None) -> str:
        """Refutes a scheme that is illegal, or selects some element too seldom."""
        if any(policy.chance < 0 for policy in scheme) or sum(policy.chance for policy in scheme) != 1:
            raise Refuted("the policies' chances are not a distribution")
        runs: dict[str, Callable[[Any], dict[str, fmpq]]] = {
            "subset": self._subset,
            "priority": self._priority,
            "online": self._online,
        }
        chances = dict.fromkeys(self.order, ZERO)
        for policy in scheme:
            for e, chance in runs[policy.kind](policy.parts).items():
                chances[e] += to_fmpq(policy.chance) * chance
        self.selected = {e: to_fraction(chances[e] / p) for e, p in self.p.items() if p}
        least = min(self.selected.values(), default=Fraction(1))
        if self.arrival != "worst" or all(policy.kind == "subset" for policy in scheme):
            self.case.narrow(NAME, low=least)
        if claimed is not None and least < claimed:
            raise Refuted(f"it proves only {with_decimal(least)}, not {with_decimal(claimed)}")
        return f"it is legal, and selects each active element with chance at least {with_decimal(least)}"

    def same_chances(self, claimed: Mapping[str, Fraction]) -> str:
        """Refutes chances that are not the scheme's."""
        for e in {**self.selected, **claimed}:
            if claimed.get(e) != self.selected.get(e):
                raise Refuted(f"the entry for {shown(e)} is not the scheme's")
        return "they are the scheme's"

    def from_above(self, weights: Mapping[str, Fraction], claimed: Fraction | None) -> str:
        """Refutes weights at which some policy earns more than the claimed share of Σ w·p.

        A scheme that selects each element with chance c·p earns c·Σ w·p, and so does one of its policies.
        """
        self.case.require_known(weights)
        if any(weight < 0 for weight in weights.values()):
            raise Refuted("a weight is negative")
        if not any(self.p.values()):
            return "no element can be active"
        # An element that earns nothing is best declined, so the best policy need not know of it.
        w = {e: to_fmpq(weights[e]) for e in self.order if weights.get(e) and self.p[e]}
        if not w:
            raise Refuted("Σ w·p is 0")
        with deep_recursion(3 * len(w)):
            earned = self._best_offline(w) if self.arrival == "offline" else self._best_online(w)
        share = to_fraction(earned / total(w[e] * self.p[e] for e in w))
        self.case.narrow(NAME, high=share)
        if claimed is not None and share > claimed:
            raise Refuted(f"they prove only {with_decimal(share)}, not {with_decimal(claimed)}")
        return f"no policy earns more than {with_decimal(share)} of Σ w·p"

    def recomputed(self) -> Fraction:
        """Returns the value by its definition. The plain simplex counts no work, so it is charged first."""
        instance, budget = self.case.instance, self.case.budget
        ids = [e for e in self.order if self.p[e]]
        size = len(independent_sets(instance.inner, ids))
        if self.arrival in ("offline", "random"):
            budget.spend(size**2 * 8 ** len(ids) // 2)
            return selectability(instance, self.arrival)
        values = []
        for order in permutations(ids) if self.arrival == "worst" else [tuple(ids)]:
            budget.spend(5 * (size * len(ids)) ** 2 // 2)
            values.append(in_order(instance, order))
            if self.arrival == "worst":
                # One harder order refutes the claim, even if the rest are out of reach.
                self.case.narrow(NAME, high=values[-1])
        return min(values)

    def _require_independent(self, ids: frozenset[str]) -> None:
        if not self.case.instance.inner.is_independent(ids):
            raise Refuted(f"a policy selects {', '.join(map(shown, sorted(ids)))}, which is not independent")

    def _subset(self, ids: Sequence[str]) -> dict[str, fmpq]:
        self.case.require_known(ids)
        self._require_independent(frozenset(ids))
        return {e: self.p[e] for e in ids}

    def _priority(self, sets: Sequence[frozenset[str]]) -> dict[str, fmpq]:
        """Returns each element's chance to be in the first listed set that is wholly active."""
        if self.arrival != "offline":
            raise Refuted("a policy looks at elements that have not arrived")
        for some in sets:
            self.case.require_known(some)
            self._require_independent(some)
        chances: dict[str, fmpq] = defaultdict(fmpq)
        for mass, active in self._active_sets(sorted(_NOTHING.union(*sets))):
            self.case.budget.spend(len(sets) // 16)
            for e in next(filter(active.issuperset, sets), _NOTHING):
                chances[e] += mass
        return chances

    def _online(self, nodes: Sequence[tuple[_Ways, _Ways]]) -> dict[str, fmpq]:
        """Returns each element's chance to be selected, over every order and outcome."""
        named = {e for node in nodes for ways in node for e in ways}
        self.case.require_known(sorted(named))
        if any(
            to is not None and not 0 <= to < len(nodes) for n in nodes for ways in n for to in ways.values()
        ):
            raise Refuted("a policy goes to a node that it does not have")
        order = [e for e in self.order if e in named]  # no other element moves the policy
        chances: dict[str, fmpq] = defaultdict(fmpq)
        level: dict[tuple[int | None, frozenset[str], frozenset[str]], fmpq] = {(0, _NOTHING, _NOTHING): ONE}
        for _ in order:
            before, level = level, defaultdict(fmpq)
            for (at, arrived, chosen), mass in before.items():
                if at is None or not mass:
                    continue
                select, decline = nodes[at]
                coming = may_come_next(order, arrived, random=self.arrival == "random")
                self.case.budget.spend_on(mass, 5 * len(coming) + len(order) // 4)
                for e in coming:
                    share = mass / len(coming)
                    if e in select and (active := share * self.p[e]):
                        self._require_independent(chosen | {e})
                        chances[e] += active
                        level[select[e], arrived | {e}, chosen | {e}] += active
                        share -= active
                    level[decline.get(e, at), arrived | {e}, chosen] += share
        return chances

    def _best_online(self, w: Mapping[str, fmpq]) -> fmpq:
        @cache
        def best(arrived: frozenset[str], chosen: frozenset[str]) -> fmpq:
            values = []
            for e in may_come_next(list(w), arrived, random=self.arrival == "random"):
                value = best(arrived | {e}, chosen)
                if self.case.instance.inner.is_independent(chosen | {e}):
                    value += self.p[e] * max(w[e] + best(arrived | {e}, chosen | {e}) - value, ZERO)
                self.case.budget.spend_on(value, 5 + len(w) // 4)
                values.append(value)
            return total(values) / max(len(values), 1)

        return best(_NOTHING, _NOTHING)

    def _best_offline(self, w: Mapping[str, fmpq]) -> fmpq:
        @cache
        def heaviest(active: frozenset[str]) -> fmpq:
            if self.case.instance.inner.is_independent(active):
                return total(w[e] for e in active)
            return max(heaviest(active - {e}) for e in active)

        return total(mass * heaviest(active) for mass, active in self._active_sets(list(w)))

    def _active_sets(self, ids: Sequence[str]) -> list[tuple[fmpq, frozenset[str]]]:
        self.case.budget.spend(10 << len(ids))
        sets = [(ONE, _NOTHING)]
        for e in ids:
            p = self.p[e]
            sets = [each for mass, some in sets for each in ((mass * p, some | {e}), (mass - mass * p, some))]
        return sets


def _policy(value: object) -> _Policy:
    readers: dict[str, tuple[str, Callable[[Any], Any]]] = {
        "subset": ("elements", lambda e: _labels([e])[0]),
        "priority": ("sets", lambda ids: frozenset(_labels(ids))),
        "online": ("nodes", _node),
    }
    kind = kind_of(value, readers)
    key, read = readers[kind]
    fields = keys(value, ("chance", "kind", key))
    return _Policy(field("chance", _number, fields["chance"]), kind, each(key, read, fields[key]))


def _node(value: object) -> tuple[_Ways, _Ways]:
    fields = keys(value, ("select", "pass"))
    return by_label("select", _index, fields["select"]), by_label("pass", _index, fields["pass"])
