"""How results and policies show themselves at a prompt and in Jupyter."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import Any, cast

from .rationals import short
from .validation import Json, encoded

MOST_SHOWN = 8  # members of a collection that a repr shows
_ROOM = 1000  # characters for each list in the repr of an instance

# Returns the module that draws for Jupyter. It lies above this one, so the package's root sets this.
load_notebook: Callable[[], Any] = NotImplemented


class Displayed:
    """Gives a dataclass its JSON, its look in Jupyter, and a repr that is short at any number of digits."""

    def __repr__(self) -> str:
        parts = (f"{name}={_brief(value)}" for name, value in shown_fields(self).items())
        return f"{type(self).__name__}({', '.join(parts)})"

    def json_body(self: Any) -> Json:
        """Returns the fields as they stand inside a JSON file, `value` first. Not public."""
        names = sorted((field.name for field in fields(self)), key=lambda name: name != "value")
        return {name: encoded(getattr(self, name)) for name in names}

    def _repr_html_(self) -> str | None:
        return cast("str | None", load_notebook().page(self))

    def _repr_svg_(self) -> str | None:
        return cast("str | None", load_notebook().image(self))


class _Deferred:
    def __repr__(self) -> str:
        return "<built on first use>"


def shown_fields(result: Any) -> dict[str, object]:
    """Returns the fields to show. A costly attribute is named, but showing it never computes it."""
    shown = {field.name: getattr(result, field.name) for field in fields(result) if field.repr}
    for name, attribute in vars(type(result)).items():
        if isinstance(attribute, cached_property) and not name.startswith("_"):
            shown[name] = vars(result).get(name, _Deferred())
    return shown


def clipped(value: object) -> str:
    """Returns the repr of part of an instance: whole if it is small, and otherwise its start."""
    words = repr(value)
    return words if len(words) <= _ROOM else f"{words[:_ROOM]}… {len(words) - _ROOM:,} more characters"


def clipped_list(members: Sequence[object]) -> str:
    """Returns the repr of a list, with as many whole members as there is room for."""
    parts: list[str] = []
    while len(parts) < len(members) and sum(map(len, parts)) < _ROOM:
        parts.append(repr(members[len(parts)]))
    more = [f"… {len(members) - len(parts):,} more"] if len(parts) < len(members) else []
    return f"[{', '.join(parts + more)}]"


def _brief(value: object) -> str:
    if isinstance(value, Fraction):
        return short(value, 30)
    if isinstance(value, Mapping):
        parts = [f"{key!r}: {_brief(entry)}" for key, entry in islice(value.items(), MOST_SHOWN)]
        brackets = "{}"
    elif type(value) is tuple:
        parts, brackets = [_brief(entry) for entry in value[:MOST_SHOWN]], "[]"
    else:
        return repr(value)
    more = [f"… {len(value) - MOST_SHOWN} more"] if len(value) > MOST_SHOWN else []
    return brackets[0] + ", ".join(parts + more) + brackets[1]
