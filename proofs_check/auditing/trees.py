"""The chances of a large tree, and whether a sequence's values add, without going through histories."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from graphlib import CycleError, TopologicalSorter

from flint import fmpq

from exact_probe.base.rationals import ONE, shown, to_fmpq, to_fraction
from exact_probe.model.policies import Policy, SequencePolicy, TreePolicy

from .case import Case, Refuted, Rule
from .sides import Side, mask_of, members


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


def tree_chances(case: Case, tree: TreePolicy) -> dict[str, Fraction]:
    """Returns each element's chance to be probed by a tree. Refutes an illegal one.

    Each rule is judged alone, on all the paths to a node at once. A probe is legal on each of them just when
    it fits the largest load that any puts on each row, is in time on the longest, has been made on none, and
    passes `_Rowless.allows`.
    """
    ids = sorted(named(tree))
    inner, outer = (Side(case, rules, ids) for rules in case.listed.values())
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
    order = _parents_first(case, tree)
    ahead: dict[int, int] = defaultdict(int)  # the elements that are probed at a node or below it
    for index in reversed(order):
        ahead[index] = 1 << position[tree.nodes[index].probe]
        for following, _, _ in _branches(case, tree, index):
            ahead[index] |= ahead[following]
    rowless = [
        (side is inner, _Rowless(side, rule, mentioned, ahead))
        for side in (inner, outer)
        for mentioned, rule in side.rowless
    ]
    # For each node that is waiting: the chance to reach it, and the most of each load, probes and elements.
    reached: dict[int, tuple[fmpq, list[int], int, int]] = {0: (ONE, [0] * len(rows), 0, 0)}
    probed: dict[str, fmpq] = defaultdict(fmpq)
    for index in order:
        chance, loads, time, seen = reached.pop(index)
        case.budget.spend_on(chance, 15)
        case.budget.spend(len(rows) // 5)
        element = case.elements[tree.nodes[index].probe]
        e = position[element.id]
        fits = all(loads[row] + size <= capacity for row, _, size, capacity in columns[e])
        fits = fits and all(rule.allows(index, e) for _, rule in rowless)
        if not fits or seen >> e & 1 or time >= (element.deadline or time + 1):
            raise _illegal(tree, index)
        probed[element.id] += chance
        for following, active, share in _branches(case, tree, index):
            after = list(loads)
            for row, is_inner, size, _ in columns[e]:
                after[row] += size * (active or not is_inner)
            for is_inner, rule in rowless:
                rule.follow(index, following, (active or not is_inner) << e)
            before, most, latest, others = reached.get(following, (0, after, 0, 0))
            reached[following] = (
                before + chance * share,
                list(map(max, most, after)),
                max(latest, time + 1),
                others | seen | 1 << e,
            )
    return {e: to_fraction(chance) for e, chance in probed.items()}


class _Rowless:
    """A rule without rows. For each path to a node, it keeps what was taken together with what lies `ahead`.

    All that the path goes on to take lies within that set. So an element that is in none of the set's
    circuits, its minimal dependent subsets, can never cause a refusal. Without those, many paths merge.
    """

    def __init__(self, side: Side, rule: Rule, mentioned: int, ahead: dict[int, int]) -> None:
        self.side, self.twin, self.ahead = side, rule.twin, ahead
        self.in_circuits = cache(self._in_circuits)
        self.sets: dict[int, set[int]] = defaultdict(set, {0: {ahead[0] & mentioned}})

    def allows(self, index: int, e: int) -> bool:
        """Returns whether `e` may be probed at the node, on every path to it."""
        taken = (each & ~self.ahead[index] for each in self.sets[index] if each >> e & 1)
        return all(self._fits(each | 1 << e) for each in taken)

    def follow(self, index: int, following: int, taken: int) -> None:
        """Hands a node's sets down a branch, on which the elements `taken` are added."""
        self.side.spend(3 * len(self.sets[index]))
        passed = self.ahead[index] & ~self.ahead[following] & ~taken
        self.sets[following].update(self.in_circuits(each & ~passed) for each in self.sets[index])

    def _in_circuits(self, subset: int) -> int:
        """Returns a part of the set that holds all of its circuits."""
        if self._fits(subset):
            return 0
        if not self.twin.is_matroid:
            return subset
        # In a matroid, those are the elements that some basis leaves out, and one exchange shows it.
        basis = 0
        for e in members(subset):
            basis |= self._fits(basis | 1 << e) << e
        others = list(members(subset & ~basis))
        exchanged = (e for e in members(basis) if any(self._fits(basis ^ 1 << e | 1 << f) for f in others))
        return subset & ~basis | mask_of(exchanged)

    def _fits(self, subset: int) -> bool:
        self.side.spend(10 + subset.bit_count())
        return self.twin.is_independent(frozenset(self.side.named(subset)))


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
