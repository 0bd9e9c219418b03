"""Pictures of policies: a policy becomes a Diagram, which each format then writes."""

from __future__ import annotations

from collections.abc import Callable

from ...base.validation import field, one_of, require_type, whole
from ...model.instance import Instance
from ...model.policies import Policy, RoundingPolicy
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
    instance: Instance, policy: Policy | None = None, *, format: str = "text", depth: int | None = None
) -> str:
    """Returns a picture of the policy, or of an optimal one, as "text", "dot", "mermaid", "svg" or "tikz".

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
    from ...algorithms.optimum.optimal import optimal
    from ...engines.evaluation.policies import evaluate
    from ...engines.evaluation.steps import game_of
    from .unfolding import unfold

    require_type("instance", instance, Instance)
    write = FORMATS[one_of("format", format, FORMATS)]
    depth = None if depth is None else field("depth", whole, depth)
    policy = optimal(instance).policy if policy is None else policy
    # This also refuses a policy that names a stranger or makes a forbidden probe.
    value = evaluate(instance, policy).value
    if isinstance(policy, RoundingPolicy):
        diagrams = [stages(policy, value, most) for most in (depth, 4, 3, 2, 1)]
    else:
        tree = unfold(game_of(policy, instance), depth)
        diagrams = [tree, *map(tree.cut_at, range(0 if depth else tree.boxes[-1].level, 0, -1))]
    diagrams = [each._replace(title=name(instance.name or "")) for each in diagrams]
    words = write(first_to_fit(diagrams, format) if depth is None else diagrams[0])
    return _Image(words) if format == "svg" else _Picture(words)


class _Picture(str):
    """Text that a prompt shows as it is, without quotes."""

    def __repr__(self) -> str:
        return self.rstrip("\n")


class _Image(_Picture):
    def _repr_svg_(self) -> str:
        return str(self)
