"""What a user's own kind promises: that it is downward closed and, if it says so, a matroid."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from exact_probe.base.rationals import shown
from exact_probe.errors import NotApplicable
from exact_probe.model.constraints import Constraint, Custom

from ..definitions.kinds import Kind, twin_of
from .budget import LARGE, Budget
from .rulings import Ruling


class Promises:
    """The promises met so far that are `unverified`, and those that are `broken`, each in words."""

    def __init__(self, budget: Budget, ground: Sequence[str]) -> None:
        self.budget, self.ground = budget, ground
        self.unverified: list[str] = []
        self.broken: list[str] = []

    def examined(self, place: str, constraint: Constraint) -> Constraint:
        """Returns the constraint, without its claim to be a matroid if that is false.

        One that is not downward closed raises NotApplicable, since no quantity is defined then.
        """
        twin = twin_of(constraint)
        if not twin.is_users_own:
            return constraint
        kept = self.budget.attempt(LARGE, partial(self._keeps_promises, place, twin))
        if kept is None:
            self.unverified.append(f"{place} is {'a matroid' if twin.is_matroid else 'downward closed'}")
        elif not kept:
            self.broken.append(f"{place} is no matroid, although it says so")
            return Custom(twin.is_independent, twin.ids)
        return constraint

    def qualified(self, ruling: Ruling) -> Ruling:
        """Returns the ruling as it stands, given the promises.

        A false claim stays false: were the promise untrue instead, the instance would be no valid one.
        """
        verdict, detail = ruling.verdict, ruling.detail
        if self.unverified:
            verdict = "false" if verdict == "false" else "unchecked"
            detail += f"; this rests on the unverified promise that {' and '.join(self.unverified)}"
        if self.broken and verdict == "false":
            detail += f"; {' and '.join(self.broken)}"
        return Ruling(ruling.quantity, ruling.claim, verdict, detail)

    def _keeps_promises(self, place: str, twin: Kind) -> bool:
        """Tests every subset. Sets are masks of positions in `ids`."""
        ids = twin.scope(self.ground)
        self.budget.require((10 + len(ids)) << len(ids))
        bits = [1 << index for index in range(len(ids))]
        if not twin.is_independent(frozenset()):
            raise NotApplicable(f"{place} does not allow the empty set")
        fits = {0: 0}  # for each independent set, the elements that can be added to it
        for subset in range(1, 1 << len(ids)):
            self.budget.spend(10 + len(ids))
            members = {e: bit for e, bit in zip(ids, bits, strict=True) if subset & bit}
            if twin.is_independent(frozenset(members)):
                fits[subset] = 0
                for e, bit in members.items():
                    if subset ^ bit not in fits:
                        cause = f"it allows {{{', '.join(map(shown, members))}}}, but not without {shown(e)}"
                        raise NotApplicable(f"{place} is not downward closed: {cause}")
                    fits[subset ^ bit] |= bit
        return not twin.is_matroid or self._exchanges(fits, bits)

    def _exchanges(self, fits: dict[int, int], bits: list[int]) -> bool:
        """Returns whether, whenever K + a and K + b + c are independent, so is K + a + b or K + a + c.

        That implies the whole exchange axiom. Take I and a larger J, with the fewest elements in I − J, such
        that nothing of J can be added to I. Then I − J holds some a. The sets I − a, and next I − a + b,
        have fewer, so they take some b and c from J. With K = I − a, the condition adds b or c to I.
        """
        for subset, addable in fits.items():
            self.budget.spend(len(bits) * (1 + addable.bit_count()) // 8)
            for a in (bit for bit in bits if addable & bit):
                blocked = addable & ~fits[subset | a] & ~a
                if blocked and any(fits[subset | b] & blocked for b in bits if blocked & b):
                    return False
        return True
