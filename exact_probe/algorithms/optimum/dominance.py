"""Dominance rules: the elements that need not be probed first, or need not be probed at all.

Elements are numbered by falling w, and then by falling p. An element is *private* to a bundle if no
other rule can still bind it. A running clock binds every element, so it turns all of this off.
The lemmas that the comments name are proved in docs/internals.md.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import groupby

from ...base.bits import first, mask_of, members
from ...base.limits import checked
from ...base.rationals import to_fmpq
from ...engines.states.rules import Bundle
from ...engines.states.space import Space
from ...model.instance import Element

_PLAIN_FROM = 8  # elements; in smaller components, "take it or leave it" makes more states than it saves


class Dominance:
    """Narrows the search for a best first probe."""

    def __init__(self, space: Space, elements: Sequence[Element], gain: Sequence[int]) -> None:
        self.space = space
        self.gain = gain
        self.same_p = [0] * len(elements)
        self.no_likelier = [0] * len(elements)
        self.repeated = seen = 0
        p = [to_fmpq(element.p) for element in elements]
        for _, group in checked(groupby(sorted(range(len(p)), key=p.__getitem__), key=p.__getitem__)):
            equal = mask_of(group)
            seen |= equal
            self.repeated |= equal if equal & equal - 1 else 0
            for e in members(equal):
                self.same_p[e], self.no_likelier[e] = equal, seen
        self.in_bundle = lru_cache(2**16)(self._in_bundle)

    def narrow(self, component: int, bundles: Sequence[Bundle], private: int) -> tuple[int, int]:
        """Returns (candidates, dominated): a best policy starts with a candidate or skips the dominated."""
        space = self.space
        candidates = live = component & space.elements
        fields = component ^ live
        heaviest = live & -live
        for own_fields, inner in space.matroids:
            if not fields & ~own_fields:
                # Lemma "lone matroid": greedy is best, by w on the inner side and by p·w on the outer.
                return heaviest if inner else 1 << max(members(live), key=self.gain.__getitem__), 0
        dominated = 0
        for bundle in bundles:
            own = private & bundle.mentioned
            if not own:
                continue
            costless = not component & (bundle.uneven | bundle.probe_counts)
            if costless and first(own) == first(component & bundle.mentioned):
                # Lemma "costless probe": only an inner count binds the bundle's heaviest element.
                return own & -own, 0
            if not component & bundle.uneven or (own & self.repeated).bit_count() > 1:
                needless, later = self.in_bundle(bundle, component & bundle.window, own)
                dominated |= needless
                candidates &= ~later
        if dominated:
            return 0, dominated
        if len(bundles) == 1 and private == live and bundles[0].ends_at_success(component):
            # Lemma "one success": the heaviest element is probed first, or never.
            return heaviest, heaviest
        if not fields & space.timed_or_inner and live.bit_count() >= _PLAIN_FROM:
            # Lemma "no inner rule": any one element is probed first, or never.
            return heaviest, heaviest
        return candidates, 0

    def _in_bundle(self, bundle: Bundle, local: int, private: int) -> tuple[int, int]:
        """Returns the bundle's elements that are never needed, and those that need not come first."""
        rows = [row for row in bundle.rows if local & row.field]
        later = 0
        # Lemma "twins": of private elements with the same p and sizes, only the heaviest can go first.
        unsorted = private & self.repeated
        while unsorted:
            e = first(unsorted)
            twins = unsorted & self.same_p[e]
            for row in rows:
                twins &= row.of_size[row.sizes[e]]
            unsorted ^= twins
            later |= twins ^ 1 << e
        if rows[0].inner or local & bundle.uneven:
            return 0, later
        probes = rows[0].residual(local)  # outer rows come first, so no more probes than this are made here
        if private.bit_count() < probes:
            return 0, later
        live = local & self.space.elements
        outdone = self._outgained if len(rows) == 1 else self._outranked
        return outdone(live, private, probes), later

    def _outgained(self, live: int, private: int, probes: int) -> int:
        """Returns the elements whose p·w is no more than that of `probes` private ones (lemma "gains")."""
        richest = sorted(members(private), key=self.gain.__getitem__, reverse=True)[:probes]
        enough = self.gain[richest[-1]]
        return mask_of(e for e in members(live & ~mask_of(richest)) if self.gain[e] <= enough)

    def _outranked(self, live: int, private: int, probes: int) -> int:
        """Returns what lies below `probes` private elements that fall in both p and w (lemma "chain")."""
        below = live
        for _ in range(probes):
            layer, below = below & private, 0
            while layer:
                e = first(layer)
                under = self.no_likelier[e] >> e + 1 << e + 1
                below |= under
                layer &= ~(under | 1 << e)
        return below & live
