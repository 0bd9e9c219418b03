"""Sets of element positions, held as the bits of an integer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from .limits import check

_MANY_PARTS = 50  # below this, a look at the clock costs more than the loop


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


def joined(pieces: Iterable[int]) -> list[int]:
    """Returns the unions of the pieces that are linked by overlaps."""
    parts: list[int] = []
    seen = 0
    for piece in filter(None, pieces):
        if piece & seen:
            if len(parts) > _MANY_PARTS:
                check()
            apart = []
            for part in parts:
                if part & piece:
                    piece |= part
                else:
                    apart.append(part)
            parts = apart
        parts.append(piece)
        seen |= piece
    return parts


def union(masks: Iterable[int]) -> int:
    """Returns the union of the sets."""
    whole = 0
    for mask in masks:
        whole |= mask
    return whole
