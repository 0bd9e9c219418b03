"""Later papers: three better ways to round the LP."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction

import exact_probe as ep
from exact_probe import Element, Instance, Laminar, Matching, OnlineRoundingPolicy, System
from exact_probe.applications import matching_market

from .. import definitions as plain
from ..definitions import iterative_rounding as stepwise
from ..definitions import online_rounding as online
from ..definitions import random_order as shuffled
from ..definitions.relaxations import natural_rows
from . import recomputed
from .findings import Finding, at_least
from .hypotheses import edges_of, inner_matching
from .recomputed import objective
from .rounding import crowded_points
from .statement import Case, Subject, some, statement

_LISTED_UP_TO = 10  # elements


@statement(
    "iterative-rounding",
    "After Adamczyk, Sviridenko and Ward: each step of iterative rounding, and so the whole, earns "
    "a = 1/(k + max(l, 1)) of the LP that is left.",
    "1/(k + max(l, 1))",
    needs=(stepwise.why_not,),
    up_to=_LISTED_UP_TO,
    later=True,
    picks=some(200),
)
def iterative_rounding(
    instance: Instance, *, share: Callable[[Instance], Fraction] = stepwise.guarantee
) -> Iterator[Finding]:
    result, steps, a = ep.iterative_rounding(instance), stepwise.Steps(instance), share(instance)
    value = plain.evaluate(instance, result.policy).value
    yield recomputed.agrees("value of iterative_rounding", result.value, value)
    yield Finding("the solver promises no more than the theorem", result.guarantee <= a)
    yield at_least("iterative rounding / LP", value, a, of=(yield from recomputed.lp(instance)).value)
    reached = {
        (before := frozenset(path.probed[:count]), before & path.chosen, e): None
        for path in plain.paths(instance, result.policy)
        for count, e in enumerate([*path.probed, None])
    }
    for probed, chosen, e in reached:
        left, y = steps.solved(probed, chosen)
        if e is None or not left:
            yield Finding("it stops just when the LP that is left is 0", e is None and not left)
            continue
        mean = sum(y[f] * steps.figure(probed, chosen, f) for f in y if y[f]) / sum(y.values(), Fraction(0))
        yield at_least("the mean figure under y / the LP left", mean, a, of=left)
        yield at_least("the probe's figure / the LP left", steps.figure(probed, chosen, e), a, of=left)


def _hard_to_protect() -> Iterator[Case]:
    # Its rival f blocks e with a chance just below b, and the other two can block it as well.
    y = {"f": Fraction(49, 50), "g": Fraction(1, 2), "h": Fraction(1, 2), "e": Fraction(1, 50)}
    nested = Laminar([(["e", "f"], 1), (list(y), 2)])
    instance = Instance([Element(e, 1) for e in y], [nested], name="a matroid that needs two levels")
    yield instance, _online_at(instance, y, Fraction(1))
    # Only the urgent element has weight, and it is lost unless it goes first.
    elements = [*(Element(i, 1, 0) for i in range(4)), Element("urgent", 1, deadline=1)]
    instance = Instance(elements, name="an urgent element, listed last")
    yield instance, _online_at(instance, dict.fromkeys(instance.ids, Fraction(1)), Fraction(1))


@statement(
    "online-rounding",
    "After Feldman, Svensson and Zenklusen: in each matroid's stricter family an element fits with chance "
    "1 − b, so online rounding earns b(1 − b)^K of the LP, with any weights and deadlines.",
    "1 − b; b(1 − b)^K",
    needs=(online.why_not,),
    up_to=_LISTED_UP_TO,
    witnesses=_hard_to_protect,
    later=True,
    picks=some(150),
)
def online_rounding(instance: Instance, *, loss: Fraction = Fraction(1)) -> Iterator[Finding]:
    lp = yield from recomputed.lp(instance)
    for y in (lp.y, *crowded_points(instance)):
        yield from _online_at(instance, y, loss)


def _online_at(instance: Instance, y: Mapping[str, Fraction], loss: Fraction) -> Iterator[Finding]:
    result = ep.online_rounding(instance, y=y)
    policy, b = result.policy, result.b
    value, probed, _ = plain.evaluate(instance, policy)
    sample = {e: q for e in policy.order if (q := policy.sample.get(e, Fraction(1)))}
    guarantee = online.guarantee(instance, b)
    yield recomputed.agrees("value of online_rounding", result.value, value)
    yield Finding("the sample is b·y", b > 0 and sample == {e: b * y[e] for e in y if y[e]})
    yield Finding("the solver promises no more than the theorem", (result.guarantee or 0) <= guarantee)
    yield at_least("online rounding / Σ w·p·y", value, guarantee, of=objective(instance, y))
    for e in sample:
        yield at_least("the chance to be probed / y", probed[e], guarantee, of=y.get(e, 0))
    for side in ("inner", "outer"):
        drawn = {e: q * (instance.element(e).p if side == "inner" else 1) for e, q in sample.items()}
        for family in _stricter_families(instance, policy, side):
            ids = [e for e in family.ground if drawn.get(e)]
            for e in ids:
                # Placed last, a safe element fits whatever the others did, and so in any order.
                last = ((Fraction(1), (*(f for f in ids if f != e), e)),)
                yield at_least(
                    "the chance to fit a family", plain.safe_chance(family, last, drawn, e), 1 - loss * b
                )


def _stricter_families(instance: Instance, policy: ep.Policy, side: str) -> Iterator[System]:
    """Yields what the policy allows of each matroid of a side. A matching has a matroid at each vertex."""
    levels = policy.families if isinstance(policy, OnlineRoundingPolicy) else ()
    for index, constraint in enumerate(getattr(instance, side)):
        alone = System(instance.ids, (constraint,))
        if isinstance(constraint, Matching):
            for star, most in natural_rows(alone):
                yield System(tuple(star), (ep.Uniform(int(most)),))
        else:
            own = (online.stricter(alone, each.levels) for each in levels if each[:2] == (side, index))
            yield System(instance.ids, (constraint, *own))


def _matching_with_patience(instance: Instance) -> str | None:
    if shuffled.guarantee(instance) is None:
        return "it is not a matching without deadlines, in which every patience is at least 2"
    return None


def _with_and_without_patience(corpus: Sequence[Subject]) -> Iterator[Instance]:
    matchings = [each for each in corpus if isinstance(each, Instance) and not inner_matching(each)]
    for index, each in enumerate(matchings[::2]):
        outer = [Matching({e: sorted(ends) for e, ends in edges_of(each).items()}, 2)][: index % 2]
        yield Instance(
            each.elements, each.inner, outer, f"{each.name}, with {'patience 2' if outer else 'no patience'}"
        )


def _crowded_edge() -> Iterator[Case]:
    """Only the middle edge has weight, and at each of its ends the other edges take nearly all of x."""
    rows = [("u", "v", 1, 1), *((end, f"{end}{i}", "1/2", 0) for end in "uv" for i in (1, 2))]
    for patience in (None, 2):
        instance = matching_market(rows, patience=patience, name=f"a crowded edge, with patience {patience}")
        y = dict.fromkeys(instance.ids, Fraction(99, 100)) | {"u-v": Fraction(1, 100)}
        yield (
            instance,
            [Finding("y is feasible", plain.is_feasible(instance, y)), *_shuffled_at(instance, y, 1)],
        )


@statement(
    "random-order",
    "After Brubach, Grammel, Ma and Srinivasan: on a matching, rounding in a random order earns 0.432 of the "
    "LP, and 0.382 if there is patience, of at least 2.",
    "0.432; 0.382",
    needs=(_matching_with_patience,),
    up_to=_LISTED_UP_TO,
    witnesses=_crowded_edge,
    later=True,
    picks=_with_and_without_patience,
)
def random_order(instance: Instance, *, factor: Fraction | int = 1) -> Iterator[Finding]:
    lp = yield from recomputed.lp(instance)
    for y in (lp.y, *crowded_points(instance)):
        yield from _shuffled_at(instance, y, factor)


def _shuffled_at(instance: Instance, y: Mapping[str, Fraction], factor: Fraction | int) -> Iterator[Finding]:
    value = recomputed.followed(instance, shuffled.policy_for(instance, y)).value
    result, share = ep.random_order(instance, y=y), factor * (shuffled.guarantee(instance) or Fraction(0))
    yield recomputed.agrees("value of random_order", result.value, value)
    yield Finding("the solver promises no more than the theorem", (result.guarantee or 0) <= share)
    what = f"random order / Σ w·p·y, {'with' if instance.outer else 'without'} patience"
    yield at_least(what, value, share, of=objective(instance, y))
