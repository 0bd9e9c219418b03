"""Pictures of policies: a policy becomes a Diagram, which each format then writes."""

from __future__ import annotations

from collections.abc import Callable

from ...base.limits import limit, seconds_left
from ...base.validation import field, one_of, require_type, whole
from ...errors import LimitReached
from ...model.instance import Instance
from ...model.policies import Policy, RoundingPolicy
from ...model.results import Optimal, Unfinished, policy_to_follow
from ..tables import plan_words
from .diagram import Diagram, name
from .languages import as_dot, as_mermaid
from .outline import as_text
from .pages import first_to_fit
from .stages import stages
from .svg import as_svg
from .tikz import as_tikz

__all__ = ["draw"]

FORMATS: dict[str, Callable[[Diagram], str]] = {
    "text": as_text,
    "dot": as_dot,
    "mermaid": as_mermaid,
    "svg": as_svg,
    "tikz": as_tikz,
}


def draw(
    instance: Instance,
    policy: Policy | Optimal | Unfinished | None = None,
    *,
    format: str = "text",
    depth: int | None = None,
) -> str:
    """Returns a picture of the policy, or of an optimal one, as "text", "dot", "mermaid", "svg" or "tikz".

    If the optimum does not come within a minute, the best plan found is drawn, with its proven gap. The
    result "optimal" of `solve` may stand for its policy.

    It shows `depth` steps, by default as many as fit a page, and says what it cut. An order unfolds
    into its tree; a rounding policy is drawn as its stages. Jupyter shows an "svg" as an image.

    >>> from exact_probe import load
    >>> draw(load("examples/hiring.json"))
    three candidates, two offers, one seat
    <BLANKLINE>
    probe bo, value 84/25 = 3.36
    ├─ active 3/5 (+4): stop
    └─ inactive 2/5: probe ana, value 12/5 = 2.4
       ├─ active 4/5 (+3): stop
       └─ inactive 1/5: stop
    <BLANKLINE>
    A value is the expected weight still to come.
    """
    from ...engines.evaluation.policies import evaluate
    from ...engines.evaluation.steps import game_of
    from .unfolding import unfold

    require_type("instance", instance, Instance)
    write = FORMATS[one_of("format", format, FORMATS)]
    depth = None if depth is None else field("depth", whole, depth)
    given = _best_found(instance) if policy is None else policy
    policy = policy_to_follow(given) if isinstance(given, Optimal | Unfinished) else given
    require_type("policy", policy, Policy)
    assert policy is not None
    # This also refuses a policy that names a stranger or makes a forbidden probe.
    value = evaluate(instance, policy).value
    if isinstance(policy, RoundingPolicy):
        diagrams = [stages(policy, value, most) for most in (depth, 4, 3, 2, 1)]
    else:
        tree = unfold(game_of(policy, instance), depth)
        diagrams = [tree, *map(tree.cut_at, range(0 if depth else tree.boxes[-1].level, 0, -1))]
    gap = (
        [f"No optimum was found; {plan_words(given)}."]
        if isinstance(given, Unfinished) and given.proof
        else []
    )
    diagrams = [each._replace(title=name(instance.name or ""), notes=each.notes + gap) for each in diagrams]
    words = write(first_to_fit(diagrams, format) if depth is None else diagrams[0])
    return _Image(words) if format == "svg" else _Picture(words)


def _best_found(instance: Instance) -> Optimal | Unfinished:
    """Returns the optimum or a plan, and leaves some of the enclosing limit for the picture."""
    from ...algorithms.lp import lp
    from ...algorithms.plans.planner import Planner

    planner = Planner(instance, None, lambda: lp(instance))
    try:
        with limit(0.7 * seconds_left() if seconds_left() < float("inf") else 60):
            return planner.run()
    except LimitReached as reached:
        return planner.result(str(reached))


class _Picture(str):
    """Text that a prompt shows as it is, without quotes."""

    def __repr__(self) -> str:
        return self.rstrip("\n")


class _Image(_Picture):
    def _repr_svg_(self) -> str:
        return str(self)
