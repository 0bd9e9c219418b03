"""Judges: the paper's definitions taken literally, and a checker for each of its statements."""
