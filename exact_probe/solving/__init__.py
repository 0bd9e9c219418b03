"""The table of quantities, and the one runner that computes them under a limit."""
