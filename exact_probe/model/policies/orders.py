"""Policies that go down a list."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ...base.rationals import Number, texts
from ...base.schemas import HEADER, mapping, or_null, record, ref
from ...base.validation import Json, Label, by_label, chance, distinct_labels
from .base import Policy

ORDER = ref("ids", "The elements, in the order of their turns.")
SAMPLE = or_null(mapping(ref("chance"), "Each element's chance to be tried; 1 by default."))


@dataclass(frozen=True, init=False, repr=False)
class OrderPolicy(Policy):
    """Goes through `order`, and probes each allowed element with its chance in `sample` (default 1).

    >>> OrderPolicy(["a", "b"], sample={"b": "1/2"}).to_json()
    {'format': 1, 'kind': 'order', 'order': ['a', 'b'], 'sample': {'b': '1/2'}}
    """

    kind = "order"
    file_form = record(
        {"order": ORDER},
        HEADER | {"sample": SAMPLE},
        "Go through the order, and probe each element that is allowed.",
    )
    order: tuple[str, ...]
    sample: Mapping[str, Fraction]

    def __init__(self, order: Iterable[Label], sample: Mapping[Any, Number] | None = None) -> None:
        object.__setattr__(self, "order", distinct_labels("order", order))
        object.__setattr__(self, "sample", {} if sample is None else by_label("sample", chance, sample))

    def json_body(self) -> Json:
        sample = {"sample": texts(self.sample)} if self.sample else {}
        return {"kind": self.kind, "order": list(self.order), **sample}

    def named_ids(self) -> Iterable[tuple[str, Iterable[str]]]:
        return ("order", self.order), ("sample", self.sample)


@dataclass(frozen=True, init=False, repr=False)
class DeadlineOrderPolicy(Policy):
    """Algorithm 5.1 in this `order`: an element past its deadline is only simulated, and earns nothing."""

    kind = "deadline_order"
    file_form = record({"order": ORDER}, HEADER, "Algorithm 5.1 in this order.")
    order: tuple[str, ...]

    def __init__(self, order: Iterable[Label]) -> None:
        object.__setattr__(self, "order", distinct_labels("order", order))

    def named_ids(self) -> Iterable[tuple[str, Iterable[str]]]:
        return [("order", self.order)]
