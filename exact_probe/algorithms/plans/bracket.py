"""What is proven of the optimum so far, each bound with its witness."""

from __future__ import annotations

from fractions import Fraction

from ...base.limits import running
from ...base.rationals import interval
from ...model.instance import Instance
from ...model.policies import OrderPolicy, Policy
from ...model.results import Dual, Relaxation, Split


class Bracket:
    """A `policy` that earns at least `lower`, and a `proof` that none earns more than `upper`."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.lower = Fraction(0)
        self.policy: Policy = OrderPolicy(())
        self.proof = Split(Dual((), {e.id: e.p * e.w for e in instance.elements if e.p and e.w}))
        self.upper = self.proof.bound

    def offer_policy(self, lower: Fraction, policy: Policy) -> None:
        """Keeps the policy if what it earns at least is the most so far."""
        if lower > self.lower:
            self.lower, self.policy = lower, policy
            self._show()

    def offer_proof(self, proof: Split) -> None:
        """Keeps the proof if its bound is the least so far."""
        if (upper := proof.bound) < self.upper:
            self.upper, self.proof = upper, proof
            self._show()

    def offer_relaxation(self, relaxation: Relaxation) -> None:
        """Keeps an LP's dual as the proof if its bound is the least so far."""
        if relaxation.dual:
            self.offer_proof(Split(relaxation.dual, (), relaxation.relaxation))

    def is_within(self, gap: Fraction) -> bool:
        """Returns whether upper <= (1 + gap)·lower."""
        return self.upper <= (1 + gap) * self.lower

    def _show(self) -> None:
        # Only inside a run that shows progress, which restores the name afterwards.
        if running.get():
            running.set(f"optimal, from {interval(self.lower, self.upper)}")
