"""An independence system: the intersection of a list of constraints on a ground set."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

from ..base.display import clipped_list
from ..base.limits import check, checked
from ..base.rationals import shown
from ..base.validation import Label, each, items, label, unknown
from ..errors import InputError, at
from .constraints import Constraint, Custom, Matching, as_constraint
from .constraints.base import Builtin

# A user's own kind is tested for its promises at the door, up to this many elements.
_VERIFIED_UP_TO = 10
# A guarantee uses the exact k, which takes exponential time, up to this many elements.
_EXACT_K_UP_TO = 8


class MatroidWitness(NamedTuple):
    """Two independent sets, where no element of the `larger` can be added to the `smaller`."""

    smaller: frozenset[str]
    larger: frozenset[str]


@dataclass(frozen=True, repr=False)
class System:
    """The subsets of `ground` that are independent in each of `constraints`.

    `instance.inner` and `instance.outer` are systems. Iterating over one gives its constraints.

    >>> from exact_probe import Element, Instance, Matching
    >>> path = Matching({"a": (1, 2), "b": (2, 3), "c": (3, 4)})
    >>> system = Instance([Element(e, p=1) for e in "abc"], inner=[path]).inner
    >>> system.rank(), sorted(system.span(["a"])), system.exact_k()
    (2, ['a', 'b'], Fraction(2, 1))
    """

    ground: tuple[str, ...]
    constraints: tuple[Constraint, ...]

    def __repr__(self) -> str:
        return f"System(ground={clipped_list(self.ground)}, constraints={clipped_list(self.constraints)})"

    def __iter__(self) -> Iterator[Constraint]:
        return iter(self.constraints)

    def __len__(self) -> int:
        return len(self.constraints)

    def __getitem__(self, index: int) -> Constraint:
        return self.constraints[index]

    def is_independent(self, ids: Iterable[Label]) -> bool:
        """Returns whether every constraint allows the set."""
        return self.allows_ids(self._subset(ids))

    def rank(self, ids: Iterable[Label] | None = None) -> int:
        """Returns the size of a largest independent subset of `ids`, or of the ground set."""
        return self.rank_of_ids(self.ground if ids is None else self._subset(ids))

    def span(self, ids: Iterable[Label]) -> frozenset[str]:
        """Returns the elements that do not raise the rank of `ids`."""
        subset = self._subset(ids)
        rank = self.rank_of_ids(subset)
        return frozenset(e for e in self.ground if e in subset or self.rank_of_ids([*subset, e]) == rank)

    def exact_k(self) -> Fraction:
        """Returns the largest ratio, over subsets, of a maximum to a maximal independent subset."""
        if self.is_listed_matroid:
            return Fraction(1)
        ratios = (Fraction(self.rank_of_ids(closed), len(ids)) for ids, closed in self._maximal_in())
        return max(ratios, default=Fraction(1))

    def listed_k(self) -> int | None:
        """Returns the most that one element counts, at 1 a matroid and 2 a matching; None with other kinds.

        It is 0 for an empty list, and otherwise at least 1.
        """
        if not self.has_listed_k:
            return None
        count = self.heaviest_load(lambda each: 1 if each.is_matroid else 2)
        return max(int(count), 1) if self.constraints else 0

    def is_matroid(self) -> bool:
        """Returns whether the system is a matroid. If not, `matroid_witness` shows why."""
        return self.matroid_witness() is None

    def matroid_witness(self) -> MatroidWitness | None:
        """Returns a smallest pair of sets that breaks the exchange axiom, or None for a matroid."""
        return None if self.is_listed_matroid else self._exchange_failure()

    # The rest is the interface to the other layers, and not public. These methods trust their arguments.

    def allows_ids(self, ids: Iterable[str]) -> bool:
        subset = frozenset(ids)
        return all(each.allows_ids(subset) for each in self.constraints)

    def rank_of_ids(self, ids: Sequence[str]) -> int:
        if len(self) == 1:
            mentioned = self[0].mentioned_among(ids)
            if (rank := self[0].rank_of_ids(mentioned)) is not None:
                return rank + len(ids) - len(mentioned)
        return len(self._largest(ids))

    def maximal_in_order(self, order: Iterable[str]) -> list[str]:
        """Returns the maximal independent set that takes each element in turn if it can."""
        taken: list[str] = []
        for e in order:
            check()
            if self.allows_ids([*taken, e]):
                taken.append(e)
        return taken

    def k_bound(self) -> Fraction:
        """Returns a proven bound on the exact k that is cheap to find: the listed k, where there is one."""
        if (listed := self.listed_k()) is not None:
            return Fraction(listed)
        if len(self.constrained) <= _EXACT_K_UP_TO:
            return self.exact_k()
        return max(self.heaviest_load(self.own_k_bound), Fraction(1))

    def own_k_bound(self, constraint: Constraint) -> Fraction:
        alone = System(tuple(sorted(self._scope(constraint))), (constraint,))
        if alone.listed_k() is not None or len(alone.constrained) <= _EXACT_K_UP_TO:
            return alone.k_bound()
        # k is at most the rank, and at most the count of others that one element can displace.
        # In one row that count is at most largest/smallest, rounded up.
        ids = alone.constrained
        displaced = dict.fromkeys(ids, 0)
        for row in checked(constraint.rows_on(ids) or ()):
            sizes = {e: size for e, size in row.sizes.items() if 0 < size <= row.capacity}
            most = -(-max(sizes.values(), default=0) // min(sizes.values(), default=1))
            displaced |= {e: displaced[e] + most for e in sizes}
        rank = constraint.rank_of_ids(ids) or len(ids)
        return Fraction(min(rank, max(displaced.values()) or rank))

    @cached_property
    def constrained(self) -> list[str]:
        """The elements that some constraint mentions."""
        mentioned = {e for each in self for e in self._scope(each)}
        return [e for e in self.ground if e in mentioned]

    def heaviest_load(self, weight: Callable[[Constraint], Fraction | int]) -> Fraction:
        """Returns the largest total weight of the constraints that mention any one element."""
        totals: dict[str, Fraction | int] = defaultdict(int)
        for constraint in checked(self):
            own = weight(constraint)
            for e in self._scope(constraint):
                totals[e] += own
        return Fraction(max(totals.values(), default=0))

    def _scope(self, constraint: Constraint) -> Iterable[str]:
        """Returns what a constraint mentions, in no order, without a pass over the ground set."""
        mentioned = constraint.mentioned_ids
        return self.ground if mentioned is None else mentioned & self._known

    def _largest(self, ids: Sequence[str]) -> list[str]:
        """Returns a largest independent subset, by branch and bound."""
        if self.allows_ids(ids):
            return list(ids)
        best: list[str] = []
        stack: list[tuple[list[str], list[str]]] = [([], [e for e in ids if self.allows_ids([e])])]
        while stack:
            check()
            taken, open_ = stack.pop()
            if len(taken) + len(open_) <= len(best):
                continue
            if not open_:
                best = taken
                continue
            more = [*taken, open_[0]]
            stack.append((taken, open_[1:]))
            stack.append((more, [e for e in open_[1:] if self.allows_ids([*more, e])]))
        return best

    @property
    def has_listed_k(self) -> bool:
        return all(each.is_matroid or isinstance(each, Matching) for each in self)

    @property
    def is_listed_matroid(self) -> bool:
        return (k := self.listed_k()) is not None and k <= 1

    def bases(self) -> list[tuple[str, ...]]:
        """Returns every maximal independent set of the constrained elements, in exponential time."""
        everything = sum(self.allows_ids([e]) for e in self.constrained)
        return [ids for ids, closed in self._maximal_in() if len(closed) == everything] or [()]

    def _maximal_in(self) -> Iterator[tuple[tuple[str, ...], list[str]]]:
        """Yields each non-empty independent set, small to large, with the most that it is maximal in."""
        ids = [e for e in self.constrained if self.allows_ids([e])]
        position = {e: index for index, e in enumerate(ids)}
        queue: list[tuple[str, ...]] = [(e,) for e in ids]
        for taken in queue:
            check()
            fits = {e: e not in taken and self.allows_ids([*taken, e]) for e in ids}
            yield taken, [e for e in ids if not fits[e]]
            queue.extend((*taken, e) for e in ids[position[taken[-1]] + 1 :] if fits[e])

    def _exchange_failure(self) -> MatroidWitness | None:
        for ids, closed in self._maximal_in():
            if self.rank_of_ids(closed) > len(ids):
                larger = next(c for c in combinations(closed, len(ids) + 1) if self.allows_ids(c))
                return MatroidWitness(frozenset(ids), frozenset(larger))
        return None

    @cached_property
    def _known(self) -> frozenset[str]:
        return frozenset(self.ground)

    def _subset(self, ids: Iterable[Label]) -> list[str]:
        subset = list(dict.fromkeys(map(label, items(ids))))
        self.require_known(subset)
        return subset

    def require_known(self, ids: Iterable[str], noun: str = "element") -> None:
        for e in ids:
            if e not in self._known:
                raise InputError(unknown(noun, e, self.ground))


def build_system(
    name: str,
    ground: tuple[str, ...],
    listed: Iterable[Constraint | Mapping[str, Any]],
    noun: str = "element",
) -> System:
    """Returns the validated system of the list called `name`, whose constraints may be in file form."""
    system = System(ground, each(name, as_constraint, listed))
    for index, constraint in enumerate(system):
        with at(f"{name}[{index}]"), at(constraint.kind):
            if isinstance(constraint, Builtin):
                system.require_known(constraint._named(), noun)
            else:
                system.require_known(sorted(constraint.mentioned_ids or ()), noun)
                _require_promises(constraint, constraint.mentioned_among(ground))
    return system


def _require_promises(constraint: Constraint, ids: Sequence[str]) -> None:
    """Raises InputError if a user's small constraint is not downward closed, or not the matroid it claims."""
    if not constraint.allows_ids(()):
        raise InputError("the empty set must be independent")
    if len(ids) > _VERIFIED_UP_TO:
        return
    subsets = (frozenset(some) for size in range(len(ids) + 1) for some in combinations(ids, size))
    allowed = {subset: constraint.allows_ids(subset) for subset in subsets}
    for subset in filter(allowed.get, allowed):
        for e in sorted(subset):
            if not allowed[subset - {e}]:
                cause = f"{_braces(subset)} is independent, but its subset {_braces(subset - {e})} is not"
                raise InputError(f"it is not downward closed: {cause}")
    unclaimed = System(tuple(ids), (Custom(allowed.__getitem__),))
    if constraint.is_matroid and (witness := unclaimed.matroid_witness()):
        cause = f"nothing in {_braces(witness.larger)} can be added to {_braces(witness.smaller)}"
        raise InputError(f"is_matroid is set, but {cause}")


def _braces(ids: Iterable[str]) -> str:
    return "{" + ", ".join(map(shown, sorted(ids))) + "}"
