"""The optimal adaptive policy."""

from __future__ import annotations

from fractions import Fraction

from flint import fmpq

from ...base.rationals import to_fraction
from ...base.validation import require_type
from ...errors import LimitReached
from ...model.instance import Instance
from ...model.results import Optimal
from .search import Search
from .trees import TreeBuilder


def optimal(instance: Instance) -> Optimal:
    """Returns the largest expected weight of any decision tree, and a tree that earns it.

    At a limit, LimitReached carries simple bounds; `solve` finds far better ones.

    Time: exponential. With n elements there are at most 3ⁿ states, each with n probes to try; merging and
    pruning leave far fewer. Source: the model is Section 1 of Gupta and Nagarajan (IPCO 2013);
    docs/internals.md has the Bellman equation and proves each reduction.

    >>> from exact_probe import load
    >>> best = optimal(load("examples/hiring.json"))
    >>> best.value, best.policy.next_probe(), best.policy.next_probe({"bo": False})
    (Fraction(84, 25), 'bo', 'ana')
    """
    require_type("instance", instance, Instance)
    try:
        # Probing an element that earns nothing only uses up capacity.
        search = Search(instance, [element for element in instance.elements if element.p and element.w])
        with search.stack_room():
            value = to_fraction(fmpq(search.value(search.space.start), search.scale))
            builder = TreeBuilder(search)
    except LimitReached as reached:
        reached.lower, reached.upper = Fraction(0), instance.expected_weight_bound
        raise
    return Optimal(value, builder.tree)
