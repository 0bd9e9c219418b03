"""The search for counterexamples.

A search is a numbered sequence of short rounds. Each is fixed by the seed, its number and the rounds well
before it, and they are merged in order. So neither the clock nor the workers decide what is found.
"""

from .driver import search
from .results import SearchResult, Trial

__all__ = ["SearchResult", "Trial", "search"]
