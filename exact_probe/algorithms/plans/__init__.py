"""A policy with a proven gap, where the optimum is out of reach. docs/plans.md has the arguments.

Floats and random draws choose the policy and the split of the weights. Both bounds are then exact.
"""
