"""An instance as the searches for a plan see it: numbered elements, floats, and the rows of each."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ...base.limits import checked
from ...engines.states.space import Space
from ...model.constraints import Constraint, Packing
from ...model.constraints.base import Row
from ...model.instance import Instance
from ...model.results import DualRow


class BindingRow(NamedTuple):
    """A row that can overflow: in integers on numbered elements, and as its constraint has it `written`."""

    side: str
    constraint: int
    written: Row
    sizes: dict[int, int]
    capacity: int

    @property
    def counts(self) -> bool:
        """Whether every size is 1."""
        return max(self.sizes.values()) == 1


class Incidence:
    """The `elements` that can earn something, with `p` and `w` in floats. The weights are over `unit`.

    `loop_rows` price the others that have any w·p: those that may never be probed.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        sides = {"inner": instance.inner, "outer": instance.outer_with_chain}
        listed = [(side, index, each) for side in sides for index, each in enumerate(sides[side])]
        useful = {e.id: e for e in instance.elements if e.p and e.w}
        self.rowless: list[tuple[str, Constraint]] = []
        self.loop_rows: list[DualRow] = []
        written = []
        for side, index, constraint in checked(listed):
            if (rows := constraint.rows_on(instance.ids)) is None:
                self.rowless.append((side, constraint))
                loops = [
                    e for e in checked(constraint.mentioned_among(useful)) if not constraint.allows_ids([e])
                ]
            else:
                written += [(side, index, row) for row in rows]
                loops = [e for sizes, most in checked(rows) for e, size in sizes.items() if size > most]
            for loop in filter(None, (useful.pop(e, None) for e in loops)):
                price = loop.w if side == "inner" else loop.w * loop.p
                self.loop_rows.append(DualRow(side, index, {loop.id: Fraction(1)}, Fraction(0), price))
        self.elements = list(useful.values())
        self.position = {e: index for index, e in enumerate(useful)}
        self.unit = max((e.w for e in self.elements), default=Fraction(1))
        self.p = [float(e.p) for e in self.elements]
        self.w = [float(e.w / self.unit) for e in checked(self.elements)]
        self.gain = [p * w for p, w in zip(self.p, self.w, strict=True)]
        self.rows: list[BindingRow] = []
        self.rows_of: list[list[int]] = [[] for _ in self.elements]
        for side, index, row in checked(written):
            sizes, capacity = row.in_integers(useful)
            if sum(sizes.values()) > capacity:
                for e in sizes:
                    self.rows_of[self.position[e]].append(len(self.rows))
                numbered = {self.position[e]: size for e, size in sizes.items()}
                self.rows.append(BindingRow(side, index, row, numbered, capacity))

    def space(self, some: Sequence[int]) -> Space:
        """Returns the states of these elements alone, in this order, in a time that depends only on them."""
        elements = [self.elements[e] for e in some]
        touched: dict[int, dict[str, int]] = {}
        for e, element in zip(some, elements, strict=True):
            for row in self.rows_of[e]:
                touched.setdefault(row, {})[element.id] = self.rows[row].sizes[e]
        sides: dict[str, list[tuple[dict[str, int], int]]] = {"inner": [], "outer": []}
        for row, sizes in touched.items():
            side, index, _, _, capacity = self.rows[row]
            # The clock stands in for the deadlines' chain.
            if index < len(getattr(self.instance, side)) and sum(sizes.values()) > capacity:
                sides[side].append((sizes, capacity))
        inner, outer = (
            [Packing(rows), *(each for own, each in self.rowless if own == side)]
            for side, rows in sides.items()
        )
        return Space([e.id for e in elements], inner, outer, [e.deadline for e in elements])
