"""Strategies for the tests that compare two implementations: every kind of side, and every kind of policy."""

from fractions import Fraction

from hypothesis import strategies as st

import exact_probe as ep
from exact_probe.model.constraints import KINDS
from exact_probe.testing import strategies as public
from proofs_check import definitions as plain

# Besides the built-in kinds: a user's own, with and without the promise of a matroid, and any mix.
FAMILIES = [*KINDS, "custom", "custom matroid", "mixed", "deadlines"]
POLICIES = ["order", "deadline_order", "tree", "sequence", "rounding"]

coins = st.sampled_from([Fraction(q) for q in ("1", "1/2", "0", "1/3", "3/4", "1/2")])


def hidden(constraint, is_matroid=False):
    """Returns the constraint as a user's own kind, which shows nothing but its test."""
    return ep.Custom(constraint.is_independent, constraint.elements, is_matroid=is_matroid)


@st.composite
def instances(draw, family=None, most=6, deadlines=True):
    """Draws an instance with the family on one side or on both, now and then in an intersection."""
    family = family or draw(st.sampled_from(FAMILIES))
    sizes = {"min_elements": draw(st.sampled_from([0, 3, most - 1, most - 1])), "max_elements": most}
    sizes["unweighted"] = draw(st.sampled_from([False, False, True]))
    if family in ("mixed", "deadlines"):
        return draw(public.instances(deadlines=deadlines and family == "deadlines", **sizes))
    other = st.sampled_from(list(KINDS))
    kind = {"custom": draw(other), "custom matroid": "matroid"}.get(family, family)
    sides = [[kind, *draw(st.lists(other, max_size=1))], draw(st.lists(other | st.just(kind), max_size=1))]
    inner, outer = draw(st.permutations(sides))
    instance = draw(public.instances(inner=inner, outer=outer, **sizes))
    if family in KINDS:
        return instance
    promise = family == "custom matroid"
    own = ([hidden(c, promise and c.is_matroid) for c in side] for side in (instance.inner, instance.outer))
    return ep.Instance(instance.elements, *own)


@st.composite
def policies(draw, instance, kind):
    """Draws a policy for the instance. A tree may be illegal."""
    ids = list(instance.ids)
    orders = st.permutations(ids)
    sample = {e: draw(coins) for e in ids}
    if kind == "order":
        return ep.OrderPolicy(draw(orders)[draw(st.integers(0, 1)) :], draw(st.sampled_from([None, sample])))
    if kind == "deadline_order":
        return ep.DeadlineOrderPolicy(draw(orders)[draw(st.integers(0, 1)) :])
    if kind == "sequence":
        kinds = draw(st.lists(st.sampled_from(["order", "order", "tree"]), max_size=3))
        parts = (_on_some(draw, instance) for _ in kinds)
        return ep.SequencePolicy(draw(policies(part, own)) for part, own in zip(parts, kinds, strict=True))
    if kind == "tree":
        return draw(_trees(instance))
    mixtures = orders.map(lambda order: [(1, order)]) | st.tuples(coins, orders, orders).map(
        lambda drawn: [(drawn[0], drawn[1]), (1 - drawn[0], drawn[2])]
    )
    outer = draw(mixtures)
    inner = draw(st.just(outer) | mixtures)
    return ep.RoundingPolicy(sample, outer, inner, drop_overflow=draw(st.booleans()))


def _on_some(draw, instance):
    return ep.Instance.of_validated(
        [e for e in instance.elements if draw(st.booleans())], instance.inner, instance.outer
    )


@st.composite
def _trees(draw, instance):
    """Grows a legal tree, then may point one branch at any node, which shares it or breaks a rule."""
    random = draw(st.randoms(use_true_random=True, note_method_calls=False))
    nodes = []

    def grow(probed, chosen):
        allowed = [e.id for e in instance.elements if plain.may_probe(instance, probed, chosen, e)]
        if not allowed or random.random() < len(probed) / 8:
            return None
        e, index = random.choice(allowed), len(nodes)
        nodes.append(None)
        nodes[index] = [e, grow(probed | {e}, chosen | {e}), grow(probed | {e}, chosen)]
        return index

    grow(frozenset(), frozenset())
    if nodes and draw(st.booleans()):
        random.choice(nodes)[random.choice([1, 2])] = random.randrange(len(nodes))
    if nodes and draw(st.booleans()):
        random.choice(nodes)[0] = random.choice(instance.ids)
    return ep.TreePolicy(map(tuple, nodes))
