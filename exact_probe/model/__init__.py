"""Instances, constraints, policies and results, as validated data."""
