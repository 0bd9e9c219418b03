"""The rules of probing, and the best decision tree."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from functools import cache

from exact_probe.base.limits import check
from exact_probe.model.constraints import Custom
from exact_probe.model.instance import Element, Instance
from exact_probe.model.system import System

from .kinds import is_independent
from .twins import Twin


def may_probe(instance: Instance, probed: frozenset[str], chosen: frozenset[str], e: Element) -> bool:
    """Returns whether the rules allow a probe of `e` after this history."""
    return (
        e.id not in probed
        and (e.deadline is None or len(probed) + 1 <= e.deadline)
        and is_independent(instance.outer, probed | {e.id})
        and is_independent(instance.inner, chosen | {e.id})
    )


def optimal(instance: Instance) -> Fraction:
    """Returns the largest expected weight of any decision tree."""

    @cache
    def best(probed: frozenset[str], chosen: frozenset[str]) -> Fraction:
        check()
        values = [Fraction(0)]  # stop
        for e in instance.elements:
            if may_probe(instance, probed, chosen, e):
                active = e.w + best(probed | {e.id}, chosen | {e.id})
                inactive = best(probed | {e.id}, chosen)
                values.append(e.p * active + (1 - e.p) * inactive)
        return max(values)

    return best(frozenset(), frozenset())


def meets_chain(instance: Instance, ids: Iterable[str]) -> bool:
    """Returns whether, for each t, at most t of `ids` are due by t: the laminar matroid of Section 5."""
    due = sorted(deadline for e in ids if (deadline := instance.element(e).deadline) is not None)
    return all(count <= deadline for count, deadline in enumerate(due, 1))


def outer_with_chain(instance: Instance) -> System:
    """Returns the outer system, cut down by the laminar matroid of Section 5 if there are deadlines."""
    if not instance.has_deadlines:
        return instance.outer
    timed = [e.id for e in instance.elements if e.deadline is not None]
    chain = Custom(lambda ids: meets_chain(instance, ids), timed, is_matroid=True)
    return System(instance.ids, (*instance.outer, chain))


OPTIMAL = Twin("optimal", optimal)
