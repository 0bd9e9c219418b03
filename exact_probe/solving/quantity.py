"""How a quantity is declared, and what one run of several quantities shares."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal, NamedTuple, TypeAlias

from ..base.limits import without_bounds
from ..model.instance import Instance
from ..model.policies import Policy
from ..model.results import Standing, Value

# Names of other quantities, or a function that gives them where they depend on the instance or the options.
Others: TypeAlias = tuple[str, ...] | Callable[["Job"], Iterable[str]]


class Bounds(NamedTuple):
    """Proven bounds on a quantity, and a policy that earns at least `lower`. Any of them may be None."""

    lower: Fraction | None = None
    upper: Fraction | None = None
    policy: Policy | None = None


@dataclass(frozen=True, eq=False)
class Quantity:
    """A number from 0 that `solve` can compute. Only the first three fields are needed.

    With no more than that, it is computed when named, bounds nothing, and is bounded by nothing.
    """

    name: str
    meaning: str
    # Returns a Fraction or a result with a `value`, or raises NotApplicable.
    compute: Callable[[Job], Any]
    # It is never above the quantities that it lies `below`, and never below those that it lies `above`.
    below: Others = ()
    above: Others = ()
    # For an algorithm: its policy and guarantee without the value, and what that guarantee is a share of.
    plan: Callable[[Job], Any] | None = None
    guarantee_of: Others = ()
    # Whether it rounds the caller's own y if there is one. Its guarantee is then a share of no quantity.
    takes_y: bool = False
    # After any limit: yields ever better bounds. The first must be quick, since Ctrl-C waits for it.
    bounds: Callable[[Job], Iterator[Bounds]] | None = None
    bounds_unasked: bool = True  # whether they are worth their time when only other quantities are wanted
    # Where each bound must come with its own policy or proof: returns the result without a value, given the
    # reason and the bounds of the quantities below. Other quantities then tighten it in no other way.
    witnessed: Callable[[Job, str, Iterable[Bounds]], Any] | None = None
    # Whether a LimitReached from `compute` carries bounds on this very quantity.
    limit_has_bounds: bool = False
    # Whether `solve` gives it by "default", under "--all", or only when it is "named".
    shown: Literal["default", "--all", "named"] = "named"
    row: int = 100  # its place in a table
    turn: int = 100  # quick quantities go first, and leave their time to the others
    # Work toward it that is worth doing in an earlier turn, so that Ctrl-C finds something: (turn, work).
    head_start: tuple[int, Callable[[Job], object]] | None = None
    time_shares: int = 1  # against one for each quantity that is still to come
    searched_up_to: int = 16  # elements or buyers on which a search for counterexamples computes it


@dataclass(repr=False, eq=False)
class Job:
    """One run on an instance or an auction: the caller's `options`, and the results and plans so far."""

    subject: Any
    quantities: Mapping[str, Quantity]
    options: Mapping[str, Any] = field(default_factory=dict)
    reduction: Callable[[Any], Instance] = lambda subject: subject
    results: dict[str, Any] = field(default_factory=dict)
    plans: dict[str, Any] = field(default_factory=dict)
    _instance: Instance | None = None

    @property
    def instance(self) -> Instance:
        """The subject as a probing instance."""
        self._instance = self._instance or self.reduction(self.subject)
        return self._instance

    def compute(self, name: str) -> Any:
        """Returns a quantity's result, which is computed once. A limit carries its own bounds, or none."""
        if name not in self.results:
            quantity = self.quantities[name]
            with nullcontext() if quantity.limit_has_bounds else without_bounds():
                result = quantity.compute(self)
            self.results[name] = Value(Fraction(result)) if isinstance(result, Fraction | int) else result
        return self.results[name]

    def result(self, name: str) -> Any:
        """Returns a result for the use of another quantity, which must not take its bounds at a limit."""
        with without_bounds():
            return self.compute(name)

    def plan(self, name: str) -> Any:
        """Returns an algorithm's plan, which is built once and outlives a limit."""
        if name not in self.plans and (build := self.quantities[name].plan):
            self.plans[name] = build(self)
        return self.plans[name]

    def standing(self, name: str) -> Standing:
        """Returns the declared relations of a quantity, as they are on this subject."""
        quantity = self.quantities[name]
        own_y = quantity.takes_y and self.options.get("y")
        others = (quantity.below, quantity.above, () if own_y else quantity.guarantee_of)
        return Standing(*(tuple(each(self) if callable(each) else each) for each in others))


def table_of(things: Iterable[object]) -> dict[str, Quantity]:
    """Returns the quantities among the things, by name and in the order of their rows."""
    found = (thing for thing in things if isinstance(thing, Quantity))
    return {each.name: each for each in sorted(found, key=lambda each: each.row)}
