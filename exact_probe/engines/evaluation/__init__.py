"""The exact value of a policy, from a distribution over merged states."""
