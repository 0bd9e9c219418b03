"""An order that keeps to stricter families than the instance's matroids."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from ...base.rationals import Number, shown, texts
from ...base.schemas import HEADER, array, record, ref
from ...base.validation import (
    Json,
    Label,
    by_label,
    chance,
    distinct_labels,
    each,
    field,
    fields_of,
    items,
    one_of,
    whole,
)
from ...errors import InputError
from ..instance import Instance
from .base import Policy
from .orders import ORDER, SAMPLE

_SIDES = ("inner", "outer")
_FAMILY = record(
    {
        "side": {"description": "The list that holds the matroid.", "type": "string", "enum": list(_SIDES)},
        "constraint": ref("count", "The matroid's index in that list."),
        "levels": array(ref("ids"), "Each must stay independent after all later ones are contracted."),
    }
)


class StricterFamily(NamedTuple):
    """Some of the independent sets of the matroid with the index `constraint` on a `side`.

    A set belongs if its part in each of the `levels` is independent after all later levels are contracted.
    """

    side: str
    constraint: int
    levels: tuple[tuple[str, ...], ...]


@dataclass(frozen=True, init=False, repr=False)
class OnlineRoundingPolicy(Policy):
    """An `OrderPolicy` that also passes over each element that does not fit one of the stricter `families`.

    >>> OnlineRoundingPolicy(["a", "b"], [("inner", 0, [["a"], ["b"]])]).families
    (StricterFamily(side='inner', constraint=0, levels=(('a',), ('b',))),)
    """

    kind = "online_rounding"
    file_form = record(
        {"order": ORDER, "families": array(_FAMILY, "The stricter families of some matroids.")},
        HEADER | {"sample": SAMPLE},
        "Go through the order, and probe each element that is allowed and fits each stricter family.",
    )
    order: tuple[str, ...]
    families: tuple[StricterFamily, ...]
    sample: Mapping[str, Fraction]

    def __init__(
        self,
        order: Iterable[Label],
        families: Iterable[tuple[str, int, Iterable[Iterable[Label]]] | Mapping[str, Any]],
        sample: Mapping[Any, Number] | None = None,
    ) -> None:
        object.__setattr__(self, "order", distinct_labels("order", order))
        object.__setattr__(self, "families", each("families", _family, families))
        object.__setattr__(self, "sample", {} if sample is None else by_label("sample", chance, sample))

    def json_body(self) -> Json:
        families = [one._asdict() | {"levels": list(map(list, one.levels))} for one in self.families]
        order = list(self.order)
        return {"kind": self.kind, "order": order, "sample": texts(self.sample), "families": families}

    def named_ids(self) -> Iterable[tuple[str, Iterable[str]]]:
        yield from (("order", self.order), ("sample", self.sample))
        for index, family in enumerate(self.families):
            yield f"families[{index}]", [e for level in family.levels for e in level]

    def require_fit(self, instance: Instance) -> None:
        super().require_fit(instance)
        for index, (side, place, _) in enumerate(self.families):
            listed = getattr(instance, side)
            if place >= len(listed) or not listed[place].is_matroid:
                cause = f"{side}[{shown(place)}] is not a matroid of the instance"
                raise InputError(cause, f"families[{index}]")


def _family(value: object) -> StricterFamily:
    side, constraint, listed = fields_of(value, *StricterFamily._fields)
    numbered = enumerate(field("levels", items, listed))
    levels = tuple(distinct_labels(f"levels[{index}]", level) for index, level in numbered)
    home: dict[str, int] = {}
    for index, level in enumerate(levels):
        for e in level:
            if home.setdefault(e, index) != index:
                raise InputError(f"{shown(e)} is also in levels[{home[e]}]", f"levels[{index}]")
    return StricterFamily(one_of("side", side, _SIDES), field("constraint", whole, constraint), levels)
