"""Greedy (Section 2), and greedy with deadlines (Algorithm 5.1)."""

from __future__ import annotations

from fractions import Fraction

from ..base.validation import require_type
from ..engines.evaluation.policies import evaluate
from ..model.instance import Instance
from ..model.policies import DeadlineOrderPolicy, OrderPolicy
from ..model.results import Greedy, GreedyPlan


def greedy(instance: Instance) -> Greedy:
    """Returns the exact value of probing by falling p, with the policy and guarantee of `greedy_plan`.

    Time: n steps over the distinct states that the order reaches, of which there may be exponentially many.
    Source: Section 2 and Algorithm 5.1 of Gupta and Nagarajan (IPCO 2013).

    >>> from exact_probe import Element, Instance, Uniform
    >>> result = greedy(Instance([Element("a", "1/3"), Element("b", "1/2")], [Uniform(1)], [Uniform(2)]))
    >>> result.value, result.policy.order, result.guarantee
    (Fraction(2, 3), ('b', 'a'), Fraction(1, 2))
    """
    return greedy_with_value(instance, greedy_plan(instance))


def greedy_with_value(instance: Instance, plan: GreedyPlan) -> Greedy:
    """Returns the plan with its exact value."""
    return Greedy(plan.policy, plan.guarantee, evaluate(instance, plan.policy).value)


def greedy_plan(instance: Instance) -> GreedyPlan:
    """Returns greedy's policy and guarantee in polynomial time, without its value.

    With equal weights it earns 1/(k_in + k_out) of the optimum (Theorem 1.1), or with deadlines
    1/(2(k_in + k_out + 1)) (Theorem 5.1). Here k is the listed k, or else a proven bound on the exact k.

    Time: O(n log n) for the order, and polynomial for the bound on k with the built-in kinds. Source:
    Sections 2 and 5 of Gupta and Nagarajan (IPCO 2013).
    """
    require_type("instance", instance, Instance)
    order = [element.id for element in sorted(instance.elements, key=lambda element: element.p, reverse=True)]
    policy = DeadlineOrderPolicy(order) if instance.has_deadlines else OrderPolicy(order)
    if len({element.w for element in instance.elements}) > 1:
        return GreedyPlan(policy, None)
    k = instance.inner.k_bound() + instance.outer.k_bound()
    return GreedyPlan(policy, 1 / (2 * (k + 1)) if instance.has_deadlines else 1 / max(k, Fraction(1)))
