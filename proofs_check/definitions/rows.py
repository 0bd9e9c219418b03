"""Linear inequalities on the elements."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import NamedTuple

from exact_probe.base.rationals import rational


class Row(NamedTuple):
    """The inequality Σ sizes·z <= bound."""

    sizes: Mapping[str, Fraction]
    bound: Fraction

    def load(self, z: Mapping[str, Fraction]) -> Fraction:
        """Returns the left side at the point `z`."""
        return sum((size * z[e] for e, size in self.sizes.items() if z.get(e)), Fraction(0))


def count_row(ids: Iterable[str], most: object) -> Row:
    """Returns the row that allows at most this many of the ids."""
    return Row(dict.fromkeys(ids, Fraction(1)), rational(most))


def sized_row(sizes: Mapping[str, object], capacity: object) -> Row:
    """Returns the row of these sizes and this capacity, each written as in a file."""
    return Row({e: rational(size) for e, size in sizes.items()}, rational(capacity))
