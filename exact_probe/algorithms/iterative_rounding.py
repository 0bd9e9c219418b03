"""Iterative rounding: solve the LP of what is left, probe the best of its support, and repeat."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import NamedTuple

from ..base.bits import members
from ..base.limits import check
from ..base.validation import require_type
from ..engines.states.space import Space
from ..errors import LimitReached, NotApplicable
from ..model.instance import Instance
from ..model.minors import Minor
from ..model.results import IterativeRounding
from .lp import lp
from .online_rounding import listed_ks
from .optimum.trees import Probe, tree_of


def iterative_rounding(instance: Instance) -> IterativeRounding:
    """Returns the tree and exact value of an algorithm that earns a = 1/(k + max(l, 1)) of the natural LP.

    It solves the LP of what is left, probes the element of its support with the largest
    p·w + a·E[the LP left after it], and repeats. Here k and l are the two sides' listed k. Raises
    NotApplicable with deadlines, or unless every constraint is a matroid or a matching. At a limit,
    LimitReached carries bounds from the probes followed so far.

    Time: two LPs for each element of the support, in each state that the tree reaches; the states can be
    exponentially many. Source: after Adamczyk, Sviridenko and Ward.

    >>> from exact_probe import load
    >>> result = iterative_rounding(load("examples/hiring.json"))
    >>> result.value, result.guarantee, result.policy.next_probe()
    (Fraction(84, 25), Fraction(1, 2), 'bo')
    """
    require_type("instance", instance, Instance)
    share = share_of(instance)
    return rounded_from(instance, lp(instance).y, share)


def share_of(instance: Instance) -> Fraction:
    """Returns the algorithm's a, or raises NotApplicable."""
    if instance.has_deadlines:
        raise NotApplicable("it does not apply with deadlines")
    inner, outer = listed_ks(instance)
    return Fraction(1, inner + max(outer, 1))


class Choice(NamedTuple):
    """One step in a connected component, after one of the histories that lead to it.

    `lp` is the value of the component's LP and `y` its point. `figures` gives each element of the support
    its p·w + a·E[the component's LP left after it]. Their mean under y is at least a·`lp`.
    """

    probed: tuple[str, ...]
    chosen: tuple[str, ...]
    lp: Fraction
    y: Mapping[str, Fraction]
    figures: Mapping[str, Fraction]

    @property
    def probe(self) -> str:
        """The element with the largest figure, or of several the first."""
        return max(self.figures, key=self.figures.__getitem__)


def choices(instance: Instance) -> Iterator[Choice]:
    """Yields each step that the algorithm can reach. Raises NotApplicable where it does not apply."""
    share = share_of(instance)
    run = _Run(instance, lp(instance).y, share)
    run.follow()
    yield from run.choices.values()


def rounded_from(instance: Instance, y: Mapping[str, Fraction], share: Fraction) -> IterativeRounding:
    """Returns the algorithm's result, with `y` as the point of the first LP."""
    run = None
    try:
        run = _Run(instance, y, share)
        run.follow()
        tree = tree_of(run.most_gain_first(run.roots), run.probes(), float("inf"))
    except LimitReached as reached:
        if run:
            # From any state the algorithm earns between a·LP and the LP.
            reached.lower, reached.upper = run.earned + share * run.pending, run.earned + run.pending
        raise
    assert tree is not None
    return IterativeRounding(run.earned, tree, share)


class _Left(NamedTuple):
    """A component's LP: its `value` and point `y`, and a history that leads to it."""

    value: Fraction
    y: Mapping[str, Fraction]
    probed: tuple[str, ...]
    chosen: tuple[str, ...]


class _Run:
    """The algorithm on merged states.

    The LP is a sum over the connected components, so each component has its own best probe, and the turns
    that they take change no chance. The tree finishes one before the next, which keeps it small.
    """

    def __init__(self, instance: Instance, y: Mapping[str, Fraction], share: Fraction) -> None:
        self.instance = instance
        self.share = share
        self.space = Space.of(instance, [e.id for e in instance.elements if e.p and e.w])
        self.position = {e: index for index, e in enumerate(self.space.ids)}
        self.left: dict[int, _Left] = {}
        self.choices: dict[int, Choice] = {}
        self.roots = self.space.components(self.space.start)
        for root in self.roots:
            own = [instance.by_id[e] for e in self._ids(root)]
            value = sum((e.w * e.p * y[e.id] for e in own), Fraction(0))
            self.left[root] = _Left(value, {e.id: y[e.id] for e in own}, (), ())
        # What the probes followed so far earn, and the expected LP of the components that they leave.
        self.earned, self.pending = Fraction(0), sum((each.value for each in self.left.values()), Fraction(0))

    def follow(self) -> None:
        """Makes every choice that can be reached, in the large components first."""
        waiting: list[dict[int, Fraction]] = [{} for _ in range(len(self.position) + 1)]
        for root in self.roots:
            waiting[self._size(root)][root] = Fraction(1)
        for masses in reversed(waiting):
            for component, mass in masses.items():
                choice = self.choices[component] = self._choice(component)
                element = self.instance.by_id[choice.probe]
                pending = -choice.lp
                for chance, smaller in self._outcomes(component, element.id):
                    for each in smaller:
                        pending += chance * self.left[each].value
                        later = waiting[self._size(each)]
                        later[each] = later.get(each, 0) + mass * chance
                self.earned += mass * element.p * element.w
                self.pending += mass * pending

    def probes(self) -> dict[int, Probe]:
        """Returns each reached component's probe, with the components that its outcomes leave."""
        probes = {}
        for component, choice in self.choices.items():
            active, *inactive = (
                self.most_gain_first(smaller) for _, smaller in self._outcomes(component, choice.probe)
            )
            probes[component] = Probe(choice.probe, active, inactive[0] if inactive else None)
        return probes

    def most_gain_first(self, components: list[int]) -> tuple[int, ...]:
        """Returns the components in the order of their best figures in the LP of them all."""

        def gain(component: int) -> Fraction:
            choice = self.choices[component]
            return choice.figures[choice.probe] - self.share * choice.lp

        return tuple(sorted(components, key=gain, reverse=True))

    def _choice(self, component: int) -> Choice:
        value, y, probed, chosen = self.left[component]
        figures = {}
        for e in (e for e in y if y[e]):
            outcomes = self._outcomes(component, e)
            rest = sum(chance * self.left[each].value for chance, smaller in outcomes for each in smaller)
            figures[e] = self.instance.by_id[e].p * self.instance.by_id[e].w + self.share * rest
        return Choice(probed, chosen, value, y, figures)

    def _outcomes(self, component: int, e: str) -> list[tuple[Fraction, list[int]]]:
        """Returns the chance and the components, with their LPs solved, of success and of any failure."""
        check()
        before, p = self.left[component], self.instance.by_id[e].p
        states = self.space.after(component, self.position[e])
        outcomes = []
        for chance, state, chosen in zip(
            (p, 1 - p), states, ((*before.chosen, e), before.chosen), strict=True
        ):
            if chance:
                outcomes.append((chance, self.space.components(state)))
                for each in outcomes[-1][1]:
                    if each not in self.left:
                        self.left[each] = self._solved(self._ids(each), (*before.probed, e), chosen)
        return outcomes

    def _solved(self, ids: list[str], probed: tuple[str, ...], chosen: tuple[str, ...]) -> _Left:
        inner = [Minor(each, chosen, ids) for each in self.instance.inner]
        outer = [Minor(each, probed, ids) for each in self.instance.outer]
        solved = lp(Instance.of_validated((self.instance.by_id[e] for e in ids), inner, outer))
        return _Left(solved.value, solved.y, probed, chosen)

    def _ids(self, component: int) -> list[str]:
        return [self.space.ids[e] for e in members(component & self.space.elements)]

    def _size(self, component: int) -> int:
        return (component & self.space.elements).bit_count()
