"""The base of results and policies."""

from __future__ import annotations

from dataclasses import FrozenInstanceError, dataclass, field, fields
from typing import Any, dataclass_transform

from .display import Displayed


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
class Frozen(Displayed):
    """A subclass acts as a frozen dataclass. Sharing these methods saves compiling them at each start."""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        dataclass(init="__init__" not in vars(cls), repr=False, eq=False)(cls)

    def __setattr__(self: Any, name: str, value: object) -> None:
        if name in vars(self) or name not in self.__dataclass_fields__:  # only `__init__` gets past this
            raise FrozenInstanceError(f"cannot assign to field {name!r}")
        vars(self)[name] = value

    def __delattr__(self, name: str) -> None:
        raise FrozenInstanceError(f"cannot delete field {name!r}")

    def _compared(self: Any) -> tuple[Any, ...]:
        return tuple(getattr(self, each.name) for each in fields(self) if each.compare)

    def __eq__(self, other: Any) -> bool:
        return self._compared() == other._compared() if type(other) is type(self) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._compared())
