"""Components that differ only in their names have the same value."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import lru_cache

from ...base.bits import members
from ...engines.states.rules import Bundle
from ...engines.states.space import Space
from ...model.instance import Element


class Symmetry:
    """Canonical forms (lemma "symmetry"). Equal forms are isomorphic, but isomorphic ones may differ."""

    def __init__(self, space: Space, elements: Sequence[Element]) -> None:
        kinds: dict[Hashable, int] = {}
        self.kind = [kinds.setdefault((element.p, element.w), len(kinds) + 1) for element in elements]
        self.elements = space.elements
        counting = not space.tracked and not any(bundle.uneven for bundle in space.bundles)
        # With few repeated elements, canonical forms would cost more than they save.
        self.useful = counting and 2 * len(kinds) <= len(elements)
        self.colours: dict[Hashable, int] = {}
        self.colour = lru_cache(2**16)(self._colour)

    def canonical_form(self, component: int, bundles: Sequence[Bundle], private: int) -> Hashable:
        """Returns the bundles' colours in order, and each shared element's kind and places in that order."""
        coloured = sorted(
            self.colour(bundle, component & bundle.window, private & bundle.mentioned) for bundle in bundles
        )
        base = len(bundles) + 1
        places: dict[int, int] = {}
        for place, (_, shared) in enumerate(coloured, 1):
            for e in shared:
                places[e] = places.get(e, 0) * base + place
        edges = sorted((self.kind[e], where) for e, where in places.items())
        return tuple(colour for colour, _ in coloured), tuple(edges)

    def _colour(self, bundle: Bundle, local: int, private: int) -> tuple[int, tuple[int, ...]]:
        """Returns a number for the bundle's capacities and its elements' kinds, and its shared elements."""
        shared = tuple(members(local & self.elements & ~private))
        residuals = tuple((row.inner, row.residual(local)) for row in bundle.rows if local & row.field)
        kinds = (tuple(sorted(self.kind[e] for e in some)) for some in (members(private), shared))
        return self.colours.setdefault((residuals, *kinds), len(self.colours)), shared
