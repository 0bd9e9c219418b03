"""The natural and the rank relaxation, with every inequality written out."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction

from exact_probe.base.validation import one_of
from exact_probe.model.instance import Instance
from exact_probe.model.system import System

from .kinds import is_independent, twin_of
from .probing import outer_with_chain
from .rows import Row, count_row
from .simplex import maximize
from .systems import subsets
from .twins import Twin


def lp(instance: Instance, relaxation: str = "natural") -> Fraction:
    """Returns the largest Σ w·p·y over the "natural" or the "rank" relaxation."""
    return maximize({e.id: e.w * e.p for e in instance.elements}, inequalities(instance, relaxation))[0]


def is_feasible(instance: Instance, y: Mapping[str, Fraction], relaxation: str = "natural") -> bool:
    """Returns whether the point lies in the "natural" or the "rank" relaxation."""
    rows = inequalities(instance, relaxation)
    return all(share >= 0 for share in y.values()) and all(row.load(y) <= row.bound for row in rows)


def inequalities(instance: Instance, relaxation: str = "natural") -> list[Row]:
    """Returns every inequality of the relaxation but y >= 0, each written on y."""
    if one_of("relaxation", relaxation, ("natural", "rank")) == "rank":
        inner, outer = rank_rows(instance.inner), rank_rows(outer_with_chain(instance))
    else:
        inner, outer = natural_rows(instance.inner), natural_rows(instance.outer) + chain_rows(instance)
    p = {e.id: e.p for e in instance.elements}
    on_y = [Row({e: size * p[e] for e, size in row.sizes.items()}, row.bound) for row in inner]
    return [*on_y, *outer, *(count_row([e], 1) for e in instance.ids), count_row(loops(instance), 0)]


def loops(instance: Instance) -> list[str]:
    """Returns the elements that are dependent on their own, on either side."""
    sides = (instance.inner, instance.outer)
    return [e for e in instance.ids if not all(is_independent(side, [e]) for side in sides)]


def rank_rows(system: System) -> list[Row]:
    """Returns z(T) <= rank(T) for each dependent T. The independent ones follow from z <= 1."""
    ranks: dict[frozenset[str], int] = {}
    for subset in subsets(system.ground):
        independent = is_independent(system, subset)
        ranks[subset] = len(subset) if independent else max(ranks[subset - {e}] for e in subset)
    return [count_row(sorted(subset), rank) for subset, rank in ranks.items() if rank < len(subset)]


def natural_rows(system: System) -> list[Row]:
    """Returns the rows of each listed constraint: those that it writes, or else its rank inequalities."""
    rows: list[Row] = []
    for constraint in system:
        twin = twin_of(constraint)
        written = None if twin.is_matroid else twin.rows_on(system.ground)
        alone = System(twin.scope(system.ground), (constraint,))
        rows += rank_rows(alone) if written is None else written
    return rows


def chain_rows(instance: Instance) -> list[Row]:
    """Returns Section 5's rows: at most t probes of the elements that are due by t."""
    due = {e.id: e.deadline for e in instance.elements if e.deadline is not None}
    return [count_row([e for e in due if due[e] <= t], t) for t in sorted(set(due.values()))]


LP = Twin("lp", lp, above=("optimal",))
