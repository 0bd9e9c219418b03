"""What `selectability` returns: the best contention resolution scheme, with a proof from each side."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from ..base.display import Displayed
from ..base.rationals import text, texts
from ..base.validation import FORMAT, Json
from .results import Unfinished, versioned_body

ARRIVALS = ("offline", "given", "random", "worst")


@dataclass(frozen=True, repr=False)
class SchemePolicy(Displayed):
    """A deterministic policy that a scheme draws with this `chance`.

    `selected` is the policy's chance to select each element, given that the element is active.
    """

    chance: Fraction
    selected: Mapping[str, Fraction]
    _form: Callable[[], Json] = field(repr=False, compare=False)

    def to_json(self) -> Json:
        """Returns the policy's chance and its decisions, in the form that docs/selectability.md explains."""
        return {"chance": text(self.chance), **self._form()}


@dataclass(frozen=True, repr=False)
class _Proven(Displayed):
    arrival: str
    order: tuple[str, ...] | None
    selected: Mapping[str, Fraction]
    weights: Mapping[str, Fraction]
    scheme: tuple[SchemePolicy, ...] = field(repr=False)

    def _json(self, numbers: Json) -> Json:
        order = {} if self.order is None else {"order": list(self.order)}
        scheme = {"scheme": [policy.to_json() for policy in self.scheme]} if self.scheme else {}
        by_id = {"selected": texts(self.selected), "weights": texts(self.weights)}
        return {"format": FORMAT, "arrival": self.arrival, **numbers, **order, **by_id, **scheme}


@dataclass(frozen=True, repr=False)
class Selectability(_Proven):
    """The `value` c of the best scheme for this `arrival`, in this `order` if there is one.

    The `scheme` is a mixture of policies. It proves c from below, as each element's chance to be `selected`
    when active is at least c. The `weights` prove c from above: Σ w·p is 1, and no policy earns more than c.
    """

    value: Fraction

    def to_json(self) -> Json:
        """Returns the output of `selectability --json`."""
        return self._json({"value": text(self.value)})


@dataclass(frozen=True, repr=False)
class SelectabilityBounds(_Proven):
    """What a limit left: the `bounds`, and the proofs of both, as in Selectability."""

    bounds: Unfinished

    def to_json(self) -> Json:
        """Returns the output of `selectability --json` at a limit."""
        return self._json(versioned_body(self.bounds))
