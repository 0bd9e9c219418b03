"""What the relaxations share: the two sides of an instance, and the LP's point in the user's terms."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from ...base.rationals import ONE, to_fmpq, to_fraction
from ...model.instance import Instance
from ...model.system import System


class Side(NamedTuple):
    """A system whose polytope must hold the point scale·y: x = p·y inside, and y itself outside."""

    name: str
    system: System
    scale: Mapping[str, fmpq]


def sides_of(instance: Instance) -> tuple[Side, Side]:
    """Returns the inner side, and the outer one with the deadlines' chain."""
    return (
        Side("inner", instance.inner, {element.id: to_fmpq(element.p) for element in instance.elements}),
        Side("outer", instance.outer_with_chain, dict.fromkeys(instance.ids, ONE)),
    )


def gains_of(instance: Instance) -> dict[str, fmpq]:
    """Returns w·p of each element for which it is not 0. The others stay at y = 0."""
    gains = ((element.id, to_fmpq(element.w) * to_fmpq(element.p)) for element in instance.elements)
    return {e: gain for e, gain in gains if gain}


def point_of(instance: Instance, y: Mapping[str, fmpq]) -> dict[str, Fraction]:
    """Returns y for every element."""
    return dict.fromkeys(instance.ids, Fraction(0)) | {e: to_fraction(value) for e, value in y.items()}
