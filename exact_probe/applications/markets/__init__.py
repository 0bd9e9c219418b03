"""Matching markets, such as dating and kidney exchange."""
