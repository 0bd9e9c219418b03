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

    At a limit, LimitReached carries simple bounds; `solve` gives a plan with a proven gap.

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
        return optimum_of(search_of(instance))
    except LimitReached as reached:
        reached.lower, reached.upper = Fraction(0), instance.expected_weight_bound
        raise


def search_of(instance: Instance) -> Search:
    """Returns the search on the elements that can earn something. Probing another only uses up capacity."""
    return Search(instance, [element for element in instance.elements if element.p and element.w])


def optimum_of(search: Search) -> Optimal:
    """Returns the optimum. After a limit, another call goes on from the values that the search has found."""
    with search.stack_room():
        value = to_fraction(fmpq(search.value(search.space.start), search.scale))
        return Optimal(value, TreeBuilder(search.space, search.elements, search.first_step).tree)
