"""The value of a large tree, or of a sequence of unrelated policies, without going through its histories."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter

from flint import fmpq

from exact_probe.base.rationals import ONE, shown, to_fmpq, to_fraction, total
from exact_probe.model.policies import Policy, SequencePolicy, TreePolicy

from .case import Case, Refuted
from .sides import Side


def named(policy: Policy) -> set[str]:
    """Returns every id that the policy names."""
    return {e for _, ids in policy.named_ids() for e in ids}


def are_unrelated(case: Case, sequence: SequencePolicy) -> bool:
    """Returns whether no policy can change what another may probe, so that their values add."""
    owners: dict[str, set[int]] = defaultdict(set)
    for index, policy in enumerate(sequence.policies):
        for e in named(policy):
            owners[e].add(index)
    # Sets of elements that must lie within one policy. A deadline counts every probe before it.
    tied = [[e] for e in owners]
    tied += [list(owners)] * any(case.elements[e].deadline for e in owners)
    for rule in (*case.listed["inner"], *case.listed["outer"]):
        if rule.rows is None:
            tied.append([e for e in rule.ids if e in owners])
        for sizes, bound in rule.rows or ():
            case.budget.spend(len(sizes))
            if sum(size for e, size in sizes.items() if e in owners) > bound:
                tied.append([e for e in sizes if e in owners])
    return all(len(set().union(*(owners[e] for e in ids))) <= 1 for ids in tied)


def tree_value(case: Case, tree: TreePolicy) -> Fraction | None:
    """Returns the expected weight of a tree, or None if a rule without rows bears on it. Refutes an illegal
    one.

    Each rule is a row of its own, so a probe is legal on every path to its node just when it is legal at the
    largest load that any of these paths puts on each row, at the longest path, and if no path has probed it.
    """
    ids = sorted(named(tree))
    inner, outer = (Side(case, rules, ids) for rules in case.listed.values())
    if any(mentioned for side in (inner, outer) for mentioned, _ in side.rowless):
        return None
    position = {e: index for index, e in enumerate(ids)}
    rows = [
        (side is inner, sizes, most)
        for side in (inner, outer)
        for _, sizes, most in side.rows
        if sum(sizes.values()) > most
    ]
    columns = defaultdict(list)
    for index, (is_inner, sizes, capacity) in enumerate(rows):
        for e, size in sizes.items():
            columns[e].append((index, is_inner, size, capacity))
    # For each node that is waiting: the chance to reach it, and the most of each load, probes and elements.
    reached: dict[int, tuple[fmpq, list[int], int, int]] = {0: (ONE, [0] * len(rows), 0, 0)}
    probed: dict[str, fmpq] = defaultdict(fmpq)
    for index in _parents_first(case, tree):
        chance, loads, time, seen = reached.pop(index)
        case.budget.spend_on(chance, 15)
        case.budget.spend(len(rows) // 5)
        element = case.elements[tree.nodes[index].probe]
        e = position[element.id]
        fits = all(loads[row] + size <= capacity for row, _, size, capacity in columns[e])
        if not fits or seen >> e & 1 or time >= (element.deadline or time + 1):
            raise _illegal(tree, index)
        probed[element.id] += chance
        for following, active, share in _branches(case, tree, index):
            after = list(loads)
            for row, is_inner, size, _ in columns[e]:
                after[row] += size * (active or not is_inner)
            before, most, latest, others = reached.get(following, (0, after, 0, 0))
            reached[following] = (
                before + chance * share,
                list(map(max, most, after)),
                max(latest, time + 1),
                others | seen | 1 << e,
            )
    return to_fraction(
        total(to_fmpq(case.elements[e].p * case.elements[e].w) * chance for e, chance in probed.items())
    )


def _branches(case: Case, tree: TreePolicy, index: int) -> Iterator[tuple[int, bool, fmpq]]:
    e, if_active, if_inactive = tree.nodes[index]
    p = to_fmpq(case.elements[e].p)
    for following, active, share in ((if_active, True, p), (if_inactive, False, 1 - p)):
        if following is not None and share:
            yield following, active, share


def _parents_first(case: Case, tree: TreePolicy) -> list[int]:
    """Returns the nodes that can be reached. A cycle among them would probe an element twice."""
    parents: dict[int, list[int]] = {0: []} if tree.nodes else {}
    found = list(parents)
    for index in found:
        case.budget.spend(10)
        for following, _, _ in _branches(case, tree, index):
            if following not in parents:
                found.append(following)
            parents.setdefault(following, []).append(index)
    try:
        return list(TopologicalSorter(parents).static_order())
    except CycleError as cycle:
        raise _illegal(tree, cycle.args[1][0]) from None


def _illegal(tree: TreePolicy, index: int) -> Refuted:
    return Refuted(
        f"nodes[{index}]: it can be reached when {shown(tree.nodes[index].probe)} may not be probed"
    )
