"""Sets of element positions, held as the bits of an integer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from .limits import check

_MANY_COMPONENTS = 50  # below this, a look at the clock costs more than the loop


def mask_of(positions: Iterable[int]) -> int:
    """Returns the set of these positions."""
    mask = 0
    for position in positions:
        mask |= 1 << position
    return mask


def members(mask: int) -> Iterator[int]:
    """Yields the positions in a set, rising."""
    while mask:
        lowest = mask & -mask
        yield lowest.bit_length() - 1
        mask ^= lowest


def first(mask: int) -> int:
    """Returns the lowest position in a set that is not empty."""
    return (mask & -mask).bit_length() - 1


def joined(sets: Iterable[int]) -> list[int]:
    """Returns the unions of the sets that are linked by overlaps."""
    components: list[int] = []
    seen = 0
    for mask in filter(None, sets):
        if mask & seen:
            if len(components) > _MANY_COMPONENTS:
                check()
            apart = []
            for component in components:
                if component & mask:
                    mask |= component
                else:
                    apart.append(component)
            components = apart
        components.append(mask)
        seen |= mask
    return components


def union(masks: Iterable[int]) -> int:
    """Returns the union of the sets."""
    whole = 0
    for mask in masks:
        whole |= mask
    return whole
