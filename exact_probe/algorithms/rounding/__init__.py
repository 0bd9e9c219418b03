"""Contention resolution schemes, their measurement, and Algorithm 3.1."""
