"""The prophet, who sees which elements are active before choosing any."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import combinations
from math import lcm
from typing import NamedTuple

from flint import fmpq

from ...base.bits import members
from ...base.limits import check, checked, without_bounds
from ...base.rationals import to_fmpq, to_fraction, total
from ...base.validation import require_type
from ...engines.evaluation.policies import evaluate
from ...engines.states.space import Space
from ...model.instance import Element, Instance
from ...model.policies import OrderPolicy
from ...model.results import Value


def prophet(instance: Instance) -> Value:
    """Returns the expected weight of the heaviest active set that both sides and the deadlines allow.

    Time: that of `evaluate` on one order for a component that is a matroid, and otherwise exponential: a
    complete graph of 9 vertices takes seconds. Source: the omniscient optimum of stochastic matching.

    >>> from exact_probe import load
    >>> prophet(load("examples/hiring.json")).value
    Fraction(5383, 1250)
    """
    require_type("instance", instance, Instance)
    return Value(expected_heaviest(in_hindsight(instance), instance.ids))


def in_hindsight(instance: Instance) -> Instance:
    """Returns the instance in which every constraint, and the deadlines' chain, binds only what is kept."""
    elements = (Element(e.id, e.p, e.w) for e in instance.elements)
    return Instance.of_validated(elements, [*instance.inner, *instance.outer_with_chain])


def by_weight(instance: Instance, ids: Iterable[str]) -> list[str]:
    """Returns those of `ids` that can earn something, by falling weight."""
    useful = (e for e in map(instance.by_id.__getitem__, ids) if e.p and e.w)
    return [e.id for e in sorted(useful, key=lambda e: (to_fmpq(e.w), to_fmpq(e.p)), reverse=True)]


def expected_heaviest(hindsight: Instance, ids: Iterable[str]) -> Fraction:
    """Returns the expected weight of the heaviest active subset of `ids` that the inner side allows.

    The instance must have no outer side and no deadlines.
    """
    space = Space.of(hindsight, by_weight(hindsight, ids))
    elements = [hindsight.by_id[e] for e in space.ids]
    in_matroids, components = space.split(space.start)
    values = []
    for component in components:
        if _is_matroid(space, component):
            in_matroids |= component & space.elements
        else:
            values.append(_by_losses(_diagram(space, component, elements)))
    # In a matroid, greedy by falling weight finds the heaviest subset, and it needs no look ahead.
    with without_bounds():
        greedy = evaluate(hindsight, OrderPolicy(space.ids[e] for e in members(in_matroids)))
    return greedy.value + to_fraction(total(values))


def _is_matroid(space: Space, component: int) -> bool:
    """Returns whether one matroid is all that binds a component, or its rows count over a laminar family."""
    if any(not component & ~space.elements & ~fields for fields, _ in space.matroids):
        return True
    bundles = space.bundles_of(component)
    if any(component & rule.field for rule in space.tracked) or any(each.uneven for each in bundles):
        return False
    pairs = combinations([each.mentioned & component for each in bundles], 2)
    return all(one & other in (0, one, other) for one, other in checked(pairs))


class _Layer(NamedTuple):
    """An element's layer in the decision diagram of the independent sets.

    For each node, `skip` and `take` give a node of the next layer, or -1 if the element does not fit, and
    `most` the weight of the heaviest way to it. Node 0 of every layer is reached by taking nothing.
    """

    p: Fraction
    weight: int
    skip: list[int]
    take: list[int]
    most: list[int]


class _Diagram(NamedTuple):
    """The `layers` from the root down, with each weight as a whole number over `unit`."""

    layers: list[_Layer]
    unit: int


def _diagram(space: Space, component: int, elements: Sequence[Element]) -> _Diagram:
    order = _row_by_row(space, component)
    unit = lcm(*(elements[e].w.denominator for e in order))
    layers = []
    nodes, most = {component: 0}, [0]
    for e in reversed(order):
        weight = int(elements[e].w * unit)
        layer = _Layer(elements[e].p, weight, [], [], most)
        below: dict[int, int] = {}
        for state in checked(nodes):
            layer.skip.append(below.setdefault(space.reduce(state & ~(1 << e)), len(below)))
            fits = state >> e & 1
            layer.take.append(
                below.setdefault(space.reduce(space.after(state, e)[0]), len(below)) if fits else -1
            )
        nodes, most = below, [0] * len(below)
        for skip, take, so_far in zip(layer.skip, layer.take, layer.most, strict=True):
            most[skip] = max(most[skip], so_far)
            if take >= 0:
                most[take] = max(most[take], so_far + weight)
        layers.append(layer)
    return _Diagram(layers, unit)


def _row_by_row(space: Space, component: int) -> list[int]:
    """Returns an order that finishes one row at a time, so that few are half done: in a graph, a vertex."""
    left = component & space.elements
    rows = [each.mentioned & left for each in space.bundles_of(component)]
    order: list[int] = []
    while rows := [row for row in checked(rows) if row & left]:
        nearest = min(rows, key=lambda row: (row & left == row, (row & left).bit_count()))
        order += members(nearest & left)
        left &= ~nearest
    return [*order, *members(left)]


def _by_losses(diagram: _Diagram) -> fmpq:
    """Returns the expected weight of the heaviest path of active elements from the root.

    The outcomes are revealed from the bottom layer up. Of those below a layer, all that matters above is the
    weight of the heaviest path down from each of its nodes. Node 0 has the most, which is earned for sure,
    so a state keeps only each node's loss against node 0, and equal states merge. A loss of more than the
    heaviest way to a node rules that node out, so it is cut to that weight.
    """
    masses: dict[tuple[int, ...], int] = {(0,): 1}
    earned, scale = 0, 1  # `earned` and the masses are over `scale`
    never = 1 + sum(layer.weight for layer in diagram.layers)
    for p, weight, skip, take, most in reversed(diagram.layers):
        hit, miss = p.numerator, p.denominator - p.numerator
        earned, scale = earned * p.denominator, scale * p.denominator
        after: dict[tuple[int, ...], int] = defaultdict(int)
        nodes = list(zip(skip, take, most, strict=True))
        while masses:
            check()
            losses, mass = masses.popitem()
            if miss:
                after[tuple([s if (s := losses[i]) < cap else cap for i, _, cap in nodes])] += mass * miss
            losses += (never,)
            gain = max(0, weight - losses[take[0]])
            earned += mass * hit * gain
            least = [(s if (s := losses[i]) < (t := losses[j] - weight) else t) + gain for i, j, _ in nodes]
            after[tuple(map(min, least, most))] += mass * hit
        masses = after
    return fmpq(earned, scale * diagram.unit)
