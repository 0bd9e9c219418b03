"""What every kind of policy has: a file form, and the ids that it names."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, ClassVar

from ...base.display import Displayed
from ...base.validation import FORMAT, Json, document, kind_of, require_format
from ...errors import at
from ..instance import Instance

POLICY_KINDS: dict[str, type[Policy]] = {}


class Policy(Displayed):
    """The base of every kind of policy. `evaluate` gives the exact value of any of them."""

    kind: ClassVar[str]
    file_form: ClassVar[Json]

    def __init_subclass__(cls) -> None:
        if "file_form" in vars(cls):
            POLICY_KINDS.setdefault(cls.kind, cls)

    @staticmethod
    def from_json(data: object) -> Policy:
        """Returns the policy that this parsed JSON describes."""
        require_format(data)
        kind = POLICY_KINDS[kind_of(data, POLICY_KINDS)]
        optional = [key for key in kind.file_form["properties"] if key not in ("format", "$schema")]
        fields = document(data, ("kind", *kind.file_form["required"]), optional)
        del fields["kind"]
        return kind._from_fields(**fields)

    def to_json(self) -> Json:
        """Returns the policy's file, ready for `json.dump`."""
        return {"format": FORMAT, **self.json_body()}

    # The rest is the interface to the other layers, and not public.

    def json_body(self) -> Json:
        """Returns the policy as it stands inside another file. By default its keys are its fields."""
        return {"kind": self.kind, **super().json_body()}

    def named_ids(self) -> Iterable[tuple[str, Iterable[str]]]:
        """Returns each place in the file form that names elements, with their ids."""
        raise NotImplementedError

    def require_fit(self, instance: Instance) -> None:
        """Raises InputError if the policy names what the instance lacks, or does not apply to it."""
        for place, ids in self.named_ids():
            with at(place):
                instance.inner.require_known(ids)

    @classmethod
    def _from_fields(cls, **fields: Any) -> Policy:
        return cls(**fields)
