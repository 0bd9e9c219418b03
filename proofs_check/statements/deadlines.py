"""Section 5: greedy with deadlines."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction

from exact_probe import Instance

from .. import definitions as plain
from ..definitions.policies import Path
from . import recomputed
from .findings import Finding, at_least
from .hypotheses import equal_weights, inner_matching, k_or_zero, no_outer, some_deadline
from .paths import Paths, greedy_paths, p_of
from .statement import statement


@statement(
    "theorem-5.1",
    "Algorithm 5.1 keeps every rule, and earns 1/(2(k_in + k_out + 1)) of the optimum.",
    "1/(2(k_in + k_out + 1))",
    needs=(some_deadline, equal_weights),
)
def theorem_5_1(instance: Instance, *, paths: Paths = plain.paths) -> Iterator[Finding]:
    guarantee = 1 / (2 * (k_or_zero(instance.inner) + k_or_zero(instance.outer) + 1))
    optimum = yield from recomputed.optimum(instance)
    greedy = yield from recomputed.greedy_value(instance)
    yield from _follow(instance, greedy_paths(instance, paths), greedy.value)
    yield Finding("the solver promises no more than the theorem", (greedy.guarantee or 0) <= guarantee)
    yield at_least("greedy / optimum", greedy.value, guarantee, of=optimum)


def _follow(instance: Instance, paths: Iterable[Path], value: Fraction) -> Iterator[Finding]:
    earned = Fraction(0)
    for path in paths:
        real = [e for e in path.probed if e not in path.simulated]
        histories = ((frozenset(real[:time]), instance.element(e)) for time, e in enumerate(real))
        legal = all(plain.may_probe(instance, before, path.chosen & before, e) for before, e in histories)
        yield Finding("every real probe is allowed", legal)
        earned += path.chance * sum(instance.element(e).w for e in path.chosen - path.simulated)
    yield Finding("the real probes earn greedy's value", value == earned)


@statement(
    "lemma-5.2",
    "On every sample path of Algorithm 5.1, the real probes carry half of p(Q).",
    "1/2",
    needs=(some_deadline,),
)
def lemma_5_2(instance: Instance, *, paths: Paths = plain.paths) -> Iterator[Finding]:
    for path in greedy_paths(instance, paths):
        real = [instance.element(e) for e in path.probed if e not in path.simulated]
        late = [instance.element(e) for e in sorted(path.simulated)]
        for e in late:
            assert e.deadline is not None
            likelier = sum(f.p >= e.p for f in real)
            as_urgent = sum(f.deadline is not None and f.deadline <= e.deadline for f in late)
            yield Finding("the two counts behind Hall's condition", likelier >= e.deadline >= as_urgent)
        whole = p_of(instance, path.probed)
        yield at_least("p(Q − B) / p(Q)", whole - p_of(instance, path.simulated), Fraction(1, 2), of=whole)


@statement(
    "kidney-deadlines",
    "On a matching with deadlines, Algorithm 5.1 earns 1/6 of the optimum.",
    "1/6",
    needs=(some_deadline, equal_weights, inner_matching, no_outer),
)
def kidney_deadlines(instance: Instance, *, share: Fraction = Fraction(1, 6)) -> Iterator[Finding]:
    optimum = yield from recomputed.optimum(instance)
    greedy = yield from recomputed.greedy_value(instance)
    yield at_least("greedy / optimum", greedy.value, share, of=optimum)
