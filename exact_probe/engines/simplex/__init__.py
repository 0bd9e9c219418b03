"""An exact LP solver that knows nothing of probing."""

from .program import Infeasible, LinearProgram, Solution, Unbounded

__all__ = ["Infeasible", "LinearProgram", "Solution", "Unbounded"]
