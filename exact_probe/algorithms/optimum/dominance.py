"""Exchange arguments: the elements of a part that need not be tried first, or need not be tried at all.

Elements are numbered by falling w, and then by falling p. An element is *private* to a bundle if no
other rule can still bind it. A running clock binds every element, so it turns all of this off.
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

_PLAIN_FROM = 8  # elements; in smaller parts, "take it or leave it" makes more states than it saves


class Exchanges:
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

    def narrow(self, part: int, bundles: Sequence[Bundle], private: int) -> tuple[int, int]:
        """Returns (tries, spare): some optimal policy starts with one of `tries`, or never probes `spare`."""
        space = self.space
        tries = live = part & space.elements
        fields = part ^ live
        heaviest = live & -live
        for own_fields, inner in space.matroids:
            if not fields & ~own_fields:
                # In a lone matroid greedy is best: by w it keeps the heaviest basis of the active
                # elements, and on the outer side it probes the basis of most expected weight.
                return heaviest if inner else 1 << max(members(live), key=self.gain.__getitem__), 0
        spare = 0
        for bundle in bundles:
            own = private & bundle.mentioned
            if not own:
                continue
            costless = not part & (bundle.uneven | bundle.probe_counts)
            if costless and first(own) == first(part & bundle.mentioned):
                # Only inner counts bind the bundle's heaviest element, so it goes first: its failure costs
                # nothing, and its success displaces at most one lighter element.
                return own & -own, 0
            if not part & bundle.uneven or (own & self.repeated).bit_count() > 1:
                useless, later = self.in_bundle(bundle, part & bundle.window, own)
                spare |= useless
                tries &= ~later
        if spare:
            return 0, spare
        if len(bundles) == 1 and private == live and bundles[0].ends_at_success(part):
            # The probes form one list, in which falling weight is best. So the heaviest is first, or out.
            return heaviest, heaviest
        if not fields & space.timed_or_inner and live.bit_count() >= _PLAIN_FROM:
            # No outcome changes what is allowed, so the order is of no account: take it or leave it.
            return heaviest, heaviest
        return tries, 0

    def _in_bundle(self, bundle: Bundle, piece: int, private: int) -> tuple[int, int]:
        """Returns the bundle's elements that are never needed, and those that need not come first."""
        rows = [row for row in bundle.rows if piece & row.field]
        later = 0
        # Private elements with the same p and sizes can swap roles, and the first probe is the surest
        # to be made. So the heavier of two such twins goes first.
        unsorted = private & self.repeated
        while unsorted:
            e = first(unsorted)
            twins = unsorted & self.same_p[e]
            for row in rows:
                twins &= row.of_size[row.sizes[e]]
            unsorted ^= twins
            later |= twins ^ 1 << e
        if rows[0].inner or piece & bundle.uneven:
            return 0, later
        probes = rows[0].room(piece)  # outer rows come first, so no more probes than this are made here
        if private.bit_count() < probes:
            return 0, later
        live = piece & self.space.elements
        outdone = self._outgained if len(rows) == 1 else self._outranked
        return outdone(live, private, probes), later

    def _outgained(self, live: int, private: int, probes: int) -> int:
        """With no inner row, a private element just earns its w·p, and one of the best is always unused."""
        richest = sorted(members(private), key=self.gain.__getitem__, reverse=True)[:probes]
        enough = self.gain[richest[-1]]
        return mask_of(e for e in members(live & ~mask_of(richest)) if self.gain[e] <= enough)

    def _outranked(self, live: int, private: int, probes: int) -> int:
        """Returns what lies below a chain of `probes` private elements, each at least the next in p and w.

        By induction on `probes`: the chain's last element can stand in for a first probe below it, and the
        rest of the chain makes both needless afterwards. Its higher p does no harm, since an optimal
        policy only makes probes whose success is worth at least their failure.
        """
        below = live
        for _ in range(probes):
            layer, below = below & private, 0
            while layer:
                e = first(layer)
                under = self.no_likelier[e] >> e + 1 << e + 1
                below |= under
                layer &= ~(under | 1 << e)
        return below & live
