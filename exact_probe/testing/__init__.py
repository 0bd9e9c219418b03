"""Ground truth for other people's code. The Hypothesis strategies are in `exact_probe.testing.strategies`."""
