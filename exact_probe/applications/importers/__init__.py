"""Readers of the files that people keep: pools, tables of matches, and bids."""
