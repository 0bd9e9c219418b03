"""The policy of Algorithm 3.1."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from ...base.rationals import Number, shown, text, texts
from ...base.schemas import HEADER, array, by_kind, mapping, or_null, record, ref
from ...base.validation import (
    Json,
    Label,
    by_label,
    chance,
    distinct_labels,
    each,
    field,
    fields_of,
    keys,
    kind_of,
)
from ...errors import InputError, at
from ..instance import Instance
from .base import Policy
from .orders import ORDER

Mixture: TypeAlias = tuple[tuple[Fraction, tuple[str, ...]], ...]
MixtureInput: TypeAlias = Iterable[tuple[Number, Iterable[Label]] | Mapping[str, Any]]

MIXTURE = array(
    record({"chance": ref("chance"), "order": ORDER}),
    "Orders, with chances that add up to 1. Each lists every element that can be sampled.",
    minItems=1,
)
_DROP = record({"orders": ref("mixture")}, {}, "First drop what overflows a row of an outer packing.")


@dataclass(frozen=True, init=False, repr=False)
class RoundingPolicy(Policy):
    """Algorithm 3.1: draws a `sample`, thins it in an `outer` order, and probes the rest in an `inner` one.

    Each side is a mixture of orders, given as (chance, order). With `drop_overflow`, the packing scheme
    comes before the outer order: a sampled element is dropped if, in one of its rows of an outer
    `packing`, the sampled sizes at least as large as its own overflow.
    """

    kind = "rounding"
    file_form = record(
        {
            "outer": {"anyOf": [ref("mixture"), by_kind({"drop_overflow": _DROP}, "Another outer scheme.")]},
            "inner": ref("mixture"),
        },
        HEADER
        | {"sample": or_null(mapping(ref("chance"), "Each element's chance to be drawn; 0 by default."))},
        "Algorithm 3.1: sample, thin in an outer order, and probe in an inner order.",
    )
    sample: Mapping[str, Fraction]
    outer: Mixture
    inner: Mixture
    drop_overflow: bool

    def __init__(
        self,
        sample: Mapping[Any, Number],
        outer: MixtureInput,
        inner: MixtureInput,
        *,
        drop_overflow: bool = False,
    ) -> None:
        object.__setattr__(self, "sample", by_label("sample", chance, sample))
        object.__setattr__(self, "outer", self._mixture("outer", outer))
        object.__setattr__(self, "inner", self._mixture("inner", inner))
        object.__setattr__(self, "drop_overflow", bool(drop_overflow))

    def _mixture(self, name: str, value: object) -> Mixture:
        mixture = each(name, self._entry, value)
        if (mass := sum(share for share, _ in mixture)) != 1:
            raise InputError(f"the chances add up to {shown(mass)}, not 1", name)
        return mixture

    def _entry(self, value: object) -> tuple[Fraction, tuple[str, ...]]:
        share, listed = fields_of(value, "chance", "order")
        order = distinct_labels("order", listed)
        present = set(order)
        for e, sampled in self.sample.items():
            if sampled and e not in present:
                raise InputError(f"{shown(e)} can be sampled, but is missing", "order")
        return field("chance", chance, share), order

    def json_body(self) -> Json:
        outer, inner = (
            [{"chance": text(share), "order": list(order)} for share, order in mixture]
            for mixture in (self.outer, self.inner)
        )
        scheme = {"kind": "drop_overflow", "orders": outer} if self.drop_overflow else outer
        return {"kind": self.kind, "sample": texts(self.sample), "outer": scheme, "inner": inner}

    def named_ids(self) -> Iterable[tuple[str, Iterable[str]]]:
        yield "sample", self.sample
        for name, mixture in (("outer", self.outer), ("inner", self.inner)):
            yield from ((f"{name}[{index}]", order) for index, (_, order) in enumerate(mixture))

    def require_fit(self, instance: Instance) -> None:
        if instance.has_deadlines:
            raise InputError("a rounding policy does not apply to an instance with deadlines", "kind")
        super().require_fit(instance)

    @classmethod
    def _from_fields(cls, outer: Any = None, inner: Any = None, sample: Any = None, **_: Any) -> Policy:
        dropping = isinstance(outer, Mapping)
        if dropping:
            with at("outer"):
                kind_of(outer, ["drop_overflow"])
                outer = keys(outer, ["kind", "orders"])["orders"]
        return RoundingPolicy({} if sample is None else sample, outer, inner, drop_overflow=dropping)
