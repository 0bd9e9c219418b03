"""Selectability: the best contention resolution scheme, as one LP over all that a scheme may do."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Sequence
from fractions import Fraction
from itertools import permutations

from exact_probe.base.validation import one_of
from exact_probe.model.instance import Instance

from .schemes import samples
from .simplex import maximize
from .systems import independent_sets

ARRIVALS = ("offline", "given", "random", "worst")

_Terms = dict[Hashable, Fraction]
_Rows = list[tuple[_Terms, Fraction]]
_History = tuple[frozenset[str], frozenset[str]]
_CONSTANT = "constant"
_ONE, _ZERO = Fraction(1), Fraction(0)


def selectability(instance: Instance, arrival: str = "given") -> Fraction:
    """Returns the largest c such that a scheme selects each element with p > 0 with chance c·p."""
    ids = [e.id for e in instance.elements if e.p]
    if one_of("arrival", arrival, ARRIVALS) == "worst":
        return min(in_order(instance, order) for order in permutations(ids))
    if arrival == "offline":
        return _largest_c(instance, *_offline(instance, ids))
    return _largest_c(instance, *_online(instance, ids, random=arrival == "random"))


def in_order(instance: Instance, order: Sequence[str]) -> Fraction:
    """Returns the selectability when the elements with p > 0 come in this order."""
    return _largest_c(instance, *_online(instance, order, random=False))


def may_come_next(order: Sequence[str], arrived: frozenset[str], *, random: bool) -> list[str]:
    """Returns the elements that are equally likely to come next."""
    waiting = [e for e in order if e not in arrived]
    return waiting if random else waiting[:1]


def _largest_c(instance: Instance, rows: _Rows, selected: dict[str, _Terms]) -> Fraction:
    """Maximises c, where the terms in `selected` add up to the chance that an element is selected."""
    for e in instance.elements:
        if e.p:
            rows.append(({"c": e.p} | {name: -size for name, size in selected[e.id].items()}, _ZERO))
    c: _Terms = {"c": _ONE}
    return maximize(c, [*rows, (c, _ONE)])[0]


def _offline(instance: Instance, ids: Sequence[str]) -> tuple[_Rows, dict[str, _Terms]]:
    """A variable is the chance that just these elements are active, and just those are selected."""
    rows: _Rows = []
    selected: dict[str, _Terms] = defaultdict(dict)
    for chance, active in samples({e: instance.element(e).p for e in ids}):
        choices = independent_sets(instance.inner, active)
        rows.append(({(active, chosen): _ONE for chosen in choices}, chance))
        for chosen in choices:
            for e in chosen:
                selected[e][active, chosen] = _ONE
    return rows, selected


def _online(instance: Instance, order: Sequence[str], *, random: bool) -> tuple[_Rows, dict[str, _Terms]]:
    """A history is the elements that have arrived, with those that were selected.

    The variable (history, e) is the chance that the history happens, e comes next, and the scheme wants e
    if it is active. It is at most the chance of the first two, which is linear in the earlier variables.
    """
    rows: _Rows = []
    selected: dict[str, _Terms] = defaultdict(dict)
    level: dict[_History, _Terms] = {(frozenset(), frozenset()): {_CONSTANT: _ONE}}
    for _ in order:
        before, level = level, defaultdict(lambda: defaultdict(Fraction))
        for history, terms in before.items():
            arrived, chosen = history
            coming = may_come_next(order, arrived, random=random)
            share = {name: size / len(coming) for name, size in terms.items()}
            for e in coming:
                passed, p = level[arrived | {e}, chosen], instance.element(e).p
                for name, size in share.items():
                    passed[name] += size
                if instance.inner.is_independent(chosen | {e}):
                    earlier = {name: -size for name, size in share.items() if name != _CONSTANT}
                    rows.append((earlier | {(history, e): _ONE}, share.get(_CONSTANT, _ZERO)))
                    selected[e][history, e] = level[arrived | {e}, chosen | {e}][history, e] = p
                    passed[history, e] = -p
    return rows, selected
