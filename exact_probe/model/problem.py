"""What an instance and an auction share: members with ids, two lists of constraints on them, and a name."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any, ClassVar, TypeVar

from ..base.display import clipped, clipped_list
from ..base.rationals import shown
from ..base.validation import FORMAT, Json, each, field, keys, label, require_distinct
from ..errors import InputError
from .system import build_system

T = TypeVar("T")


class Problem:
    """The base of a frozen dataclass with a `name` and three lists, which its file form has too."""

    _lists: ClassVar[tuple[str, str, str]]  # the members, and then the two lists of constraints
    name: str | None

    def __init__(self, members: tuple[Any, ...], first: Any, second: Any, name: object) -> None:
        plural, *sides = self._lists
        vars(self)[plural] = members
        require_distinct(plural, self.ids)
        for side, listed in zip(sides, (first, second), strict=True):
            vars(self)[side] = build_system(side, self.ids, listed, noun=plural.removesuffix("s"))
        vars(self)["name"] = None if name is None or name == "" else field("name", label, name)

    @cached_property
    def ids(self) -> tuple[str, ...]:
        """The ids of the elements or buyers, in their order."""
        return tuple(member.id for member in getattr(self, self._lists[0]))

    def to_json(self) -> Json:
        """Returns the file form, ready for `json.dump`."""
        lists = {key: [one.to_json() for one in getattr(self, key)] for key in self._lists}
        return {"format": FORMAT, **({} if self.name is None else {"name": self.name}), **lists}

    def __repr__(self) -> str:
        members, *sides = self._lists
        parts = [
            clipped_list(getattr(self, members)),
            *(f"{key}={clipped_list(getattr(self, key))}" for key in sides),
        ]
        name = "" if self.name is None else f", name={clipped(self.name)}"
        return f"{type(self).__name__}({', '.join(parts)}{name})"


def read_members(
    kind: type[T], values: object, required: Collection[str], optional: Collection[str] = ()
) -> tuple[T, ...]:
    """Returns the elements or buyers of a list, in which any may stand in its file form."""
    noun = kind.__name__.lower()

    def read(value: object) -> T:
        try:
            return value if isinstance(value, kind) else kind(**keys(value, required, optional))
        except InputError as error:
            if not error.place and isinstance(value, Mapping) and "id" in value:
                error.place = (f"{noun} {shown(value['id'])}",)
            raise

    return each(f"{noun}s", read, values)
