"""How a quantity's plain twin is declared. The audit and the search read these declarations."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from exact_probe.base.declarations import declared
from exact_probe.model.instance import Instance


@dataclass(frozen=True)
class Twin:
    """The definition of the quantity `name`. Where it does not apply, `why_not` gives the reason.

    An algorithm has no `value` of its own: that is what its printed policy earns. `below` and `above` say
    again what the solver's side declares, since a judge takes no theorem from the code that it judges. They
    only spare the audit some work, and a test holds the two sides equal. `keys` are those that a result has
    beside its value; an algorithm's are by default its policy alone. The policy must be of one of the
    `policy_kinds`, if any are named.
    """

    name: str
    value: Callable[[Instance], Fraction] | None
    below: tuple[str, ...] | Callable[[Instance], Iterable[str]] = ()
    above: tuple[str, ...] = ()
    keys: tuple[str, ...] = ()
    why_not: Callable[[Instance], str | None] = lambda instance: None
    policy_kinds: tuple[str, ...] = ()

    def relations(self, instance: Instance) -> list[tuple[str, str]]:
        """Returns pairs of quantities of which the first is never above the second."""
        below = self.below(instance) if callable(self.below) else self.below
        return [*((self.name, other) for other in below), *((other, self.name) for other in self.above)]


@cache
def twins() -> dict[str, Twin]:
    """Returns the twin of every quantity of an instance, from whichever module of the definitions has it."""
    return {each.name: each for each in declared(__package__) if isinstance(each, Twin)}
