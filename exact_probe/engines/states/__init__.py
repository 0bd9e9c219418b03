"""Merged states: what is left of an instance after some probes, with the history forgotten."""
