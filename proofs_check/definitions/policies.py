"""What a policy does on each sample path, and so what it earns."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from fractions import Fraction
from functools import singledispatch
from typing import NamedTuple

from exact_probe.base.limits import check
from exact_probe.base.rationals import shown
from exact_probe.errors import InputError, NotApplicable
from exact_probe.model.instance import Element, Instance
from exact_probe.model.policies import (
    DeadlineOrderPolicy,
    OrderPolicy,
    Policy,
    RoundingPolicy,
    SequencePolicy,
    TreePolicy,
)

from .kinds import is_independent
from .probing import may_probe, meets_chain
from .schemes import survivors
from .twins import Twin


class Path(NamedTuple):
    """One run of a policy and its `chance`: Q in order as `probed`, S as `chosen`, and B as `simulated`.

    Only Algorithm 5.1 simulates. Its real probes are Q − B, and its real choices S − B.
    """

    chance: Fraction = Fraction(1)
    probed: tuple[str, ...] = ()
    chosen: frozenset[str] = frozenset()
    simulated: frozenset[str] = frozenset()

    def allows(self, instance: Instance, e: Element) -> bool:
        """Returns whether `e` may be probed next."""
        return may_probe(instance, frozenset(self.probed), self.chosen, e)

    def times(self, chance: Fraction) -> Path:
        """Returns the path after a coin that falls with this chance."""
        return self._replace(chance=self.chance * chance)

    def outcomes(self, e: Element) -> tuple[Path, Path]:
        """Returns the path after a probe that finds `e` active, and after one that does not."""
        after = self._replace(probed=(*self.probed, e.id))
        return after._replace(chosen=self.chosen | {e.id}).times(e.p), after.times(1 - e.p)


_START = Path()


class Chances(NamedTuple):
    """A policy's expected weight, and each element's chance to be really `probed` and `chosen`."""

    value: Fraction
    probed: dict[str, Fraction]
    chosen: dict[str, Fraction]


def evaluate(instance: Instance, policy: Policy) -> Chances:
    """Returns the averages over all sample paths. A tree that makes a forbidden probe raises InputError."""
    probed, chosen = dict.fromkeys(instance.ids, Fraction(0)), dict.fromkeys(instance.ids, Fraction(0))
    for path in paths(instance, policy):
        for e in set(path.probed) - path.simulated:
            probed[e] += path.chance
        for e in path.chosen - path.simulated:
            chosen[e] += path.chance
    return Chances(sum((e.w * chosen[e.id] for e in instance.elements), Fraction(0)), probed, chosen)


def paths(instance: Instance, policy: Policy) -> Iterable[Path]:
    """Returns the policy's sample paths of positive chance. Two may differ only in the policy's own coins."""
    return paths_of(policy, instance)


@singledispatch
def paths_of(policy: Policy, instance: Instance, *start: Path) -> Iterable[Path]:
    """Returns the sample paths. Each kind registers its function; an order and a tree also take a `start`."""
    raise NotImplementedError


def greedy_policy(instance: Instance) -> OrderPolicy | DeadlineOrderPolicy:
    """Returns the order by falling p, ties in the input's order; with any deadline, Algorithm 5.1."""
    order = [e.id for e in sorted(instance.elements, key=lambda e: -e.p)]
    return DeadlineOrderPolicy(order) if instance.has_deadlines else OrderPolicy(order)


def greedy(instance: Instance) -> Fraction:
    """Returns greedy's expected weight."""
    return evaluate(instance, greedy_policy(instance)).value


def nonadaptive(instance: Instance) -> Fraction:
    """Returns the largest expected weight of a permutation, each element probed when it is allowed."""

    def best(now: list[Path], left: list[Element]) -> Fraction:
        values = [Fraction(0)]
        for e in left:
            # What no path allows now, none will allow later, so its place in the order does not matter.
            if reached := sum(path.chance for path in now if path.allows(instance, e)):
                rest = [f for f in left if f is not e]
                values.append(reached * e.p * e.w + (best(offer(instance, now, e), rest) if rest else 0))
        return max(values)

    return best([Path()], list(instance.elements))


def offer(instance: Instance, before: list[Path], e: Element, coin: Fraction | int = 1) -> list[Path]:
    """Returns the paths after `e` is probed, with chance `coin`, wherever it is allowed."""
    after = []
    for path in before:
        check()
        if not path.allows(instance, e):
            after.append(path)
        elif coin == 1:
            after += path.outcomes(e)
        else:
            after += [*path.times(Fraction(coin)).outcomes(e), path.times(1 - Fraction(coin))]
    return [path for path in after if path.chance]


@paths_of.register
def _order_paths(policy: OrderPolicy, instance: Instance, start: Path = _START) -> list[Path]:
    now = [start]
    for e in policy.order:
        now = offer(instance, now, instance.element(e), policy.sample.get(e, 1))
    return now


@paths_of.register
def _deadline_paths(policy: DeadlineOrderPolicy, instance: Instance) -> list[Path]:
    """Algorithm 5.1."""
    now = [Path()]
    for e in map(instance.element, policy.order):
        after = []
        for path in now:
            check()
            more = [*path.probed, e.id]
            fits_outer = is_independent(instance.outer, more) and meets_chain(instance, more)
            time = len(path.probed) - len(path.simulated) + 1
            if not (fits_outer and is_independent(instance.inner, path.chosen | {e.id})):
                after.append(path)
            elif e.deadline is None or time <= e.deadline:
                after += path.outcomes(e)
            else:
                after += path._replace(simulated=path.simulated | {e.id}).outcomes(e)
        now = [path for path in after if path.chance]
    return now


@paths_of.register
def _rounding_paths(policy: RoundingPolicy, instance: Instance) -> Iterator[Path]:
    """Algorithm 3.1."""
    if instance.has_deadlines:
        raise NotApplicable("Algorithm 3.1 is not defined with deadlines")
    for kept, chance in survivors(instance, policy).items():
        for share, order in policy.inner:
            if share:
                for path in paths(instance, OrderPolicy(e for e in order if e in kept)):
                    yield path.times(chance * share)


@paths_of.register
def _tree_paths(tree: TreePolicy, instance: Instance, start: Path = _START) -> Iterator[Path]:
    stack: list[tuple[int | None, Path]] = [(0 if tree.nodes else None, start)]
    while stack:
        check()
        index, path = stack.pop()
        if index is None:
            yield path
            continue
        node = tree.nodes[index]
        e = instance.element(node.probe)
        if not path.allows(instance, e):
            history = [f"{shown(f)} {'active' if f in path.chosen else 'inactive'}" for f in path.probed]
            when = f"after {', '.join(history)}" if history else "at the start"
            raise InputError(f"{shown(e.id)} may not be probed {when}", f"nodes[{index}]")
        branches = zip((node.active, node.inactive), path.outcomes(e), strict=True)
        stack += [(branch, after) for branch, after in branches if after.chance]


@paths_of.register
def _sequence_paths(sequence: SequencePolicy, instance: Instance) -> list[Path]:
    now = [_START]
    for policy in sequence.policies:
        now = [after for path in now for after in paths_of(policy, instance, path)]
    return now


NONADAPTIVE = Twin("nonadaptive", nonadaptive, below=("optimal",), policy_kinds=("order",))
# Algorithm 5.1 tosses coins of its own, so with deadlines greedy is no permutation.
GREEDY = Twin(
    "greedy", greedy, below=lambda it: ("optimal",) if it.has_deadlines else ("optimal", "nonadaptive")
)
ROUNDING = Twin(
    "rounding",
    None,
    below=("optimal",),
    why_not=lambda it: "rounding does not apply with deadlines" if it.has_deadlines else None,
    policy_kinds=("rounding",),
)
