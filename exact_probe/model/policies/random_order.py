"""The policy that takes the elements in a uniformly random order."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ...base.rationals import Number, texts
from ...base.schemas import HEADER, record
from ...base.validation import Json, by_label, chance
from .base import Policy
from .orders import SAMPLE


@dataclass(frozen=True, init=False, repr=False)
class RandomOrderPolicy(Policy):
    """In a uniformly random order, probes each allowed element with its chance in `sample` (default 1).

    >>> RandomOrderPolicy({"b": "1/2"}).to_json()
    {'format': 1, 'kind': 'random_order', 'sample': {'b': '1/2'}}
    """

    kind = "random_order"
    file_form = record(
        {}, HEADER | {"sample": SAMPLE}, "In a uniformly random order, probe each element that is allowed."
    )
    sample: Mapping[str, Fraction]

    def __init__(self, sample: Mapping[Any, Number] | None = None) -> None:
        object.__setattr__(self, "sample", {} if sample is None else by_label("sample", chance, sample))

    def json_body(self) -> Json:
        return {"kind": self.kind, "sample": texts(self.sample)}

    def named_ids(self) -> Iterable[tuple[str, Iterable[str]]]:
        return [("sample", self.sample)]
