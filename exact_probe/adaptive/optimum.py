"""The optimal adaptive policy."""

from __future__ import annotations

from fractions import Fraction

from flint import fmpq

from ..errors import LimitReached
from ..instance import Instance
from ..limits import deep_recursion
from ..rationals import to_fraction
from ..results import Optimal
from ..states.space import Space
from ..validation import require_type
from .plans import Plan
from .search import Search


def optimal(instance: Instance) -> Optimal:
    """Returns the largest expected weight of any decision tree, and a tree that earns it.

    At a limit, LimitReached carries simple bounds; `solve` finds far better ones.

    >>> from exact_probe import load
    >>> best = optimal(load("examples/hiring.json"))
    >>> best.value, best.policy.next_probe(), best.policy.next_probe({"bo": False})
    (Fraction(84, 25), 'bo', 'ana')
    """
    require_type("instance", instance, Instance)
    # Probing an element that earns nothing only uses up room.
    elements = [element for element in instance.elements if element.p and element.w]
    try:
        space = Space.of(instance, [element.id for element in elements])
        search = Search(space, elements)
        with deep_recursion(4 * len(elements)):
            value = to_fraction(fmpq(search.value(space.start), search.scale))
            plan = Plan(space, [element.p for element in elements], search.choice)
    except LimitReached as reached:
        reached.lower, reached.upper = Fraction(0), instance._active_weight
        raise
    return Optimal(value, plan.tree)
