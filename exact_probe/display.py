"""How results and policies show themselves at a prompt and in Jupyter."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields
from fractions import Fraction
from itertools import islice
from typing import Any

from .rationals import short

_MOST = 8  # members of a collection that a repr shows


class Displayed:
    """Gives a dataclass a repr that stays short, and safe from Python's limit on digits."""

    def __repr__(self) -> str:
        this: Any = self
        parts = (f"{f.name}={_brief(getattr(self, f.name))}" for f in fields(this) if f.repr)
        return f"{type(self).__name__}({', '.join(parts)})"


def _brief(value: object) -> str:
    if isinstance(value, Fraction):
        return short(value, 30)
    if isinstance(value, Mapping):
        parts, brackets = [f"{key!r}: {_brief(entry)}" for key, entry in islice(value.items(), _MOST)], "{}"
    elif type(value) is tuple:
        parts, brackets = [_brief(entry) for entry in value[:_MOST]], "[]"
    else:
        return repr(value)
    more = [f"… {len(value) - _MOST} more"] if len(value) > _MOST else []
    return brackets[0] + ", ".join(parts + more) + brackets[1]
