"""Decision trees."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...base.rationals import shown
from ...base.schemas import HEADER, array, or_null, record, ref
from ...base.validation import Json, Label, by_label, each, field, keys, label, outcome, whole
from ...errors import InputError
from .base import Policy

_NEXT = "The index of the node that follows if it is {}, or null to stop."
_NODE = record(
    {"probe": ref("label", "The element to probe.")},
    {name: or_null(ref("count", _NEXT.format(name))) for name in ("active", "inactive")},
)


class Node(NamedTuple):
    """A step of a tree: the id to `probe`, and for each outcome the next node's index, or None to stop."""

    probe: str
    active: int | None = None
    inactive: int | None = None


@dataclass(frozen=True, init=False, repr=False)
class TreePolicy(Policy):
    """A decision tree that starts at `nodes[0]`. Nodes may be shared; with none, it stops at once.

    >>> tree = TreePolicy([("ana", None, 1), ("bo", None, None)])
    >>> tree.next_probe(), tree.next_probe({"ana": False}), tree.next_probe({"ana": True})
    ('ana', 'bo', None)
    """

    kind = "tree"
    file_form = record(
        {"nodes": array(_NODE, "The nodes, which may be shared. The first is the root.")},
        HEADER,
        "A decision tree.",
    )
    nodes: tuple[Node, ...]

    def __init__(self, nodes: Iterable[tuple[Label, int | None, int | None] | Mapping[str, Any]]) -> None:
        object.__setattr__(self, "nodes", each("nodes", _node, nodes))
        for index, node in enumerate(self.nodes):
            for name, branch in (("active", node.active), ("inactive", node.inactive)):
                if branch is not None and branch >= len(self.nodes):
                    cause = f"{shown(branch)} is not a node; the last one is {len(self.nodes) - 1}"
                    raise InputError(cause, f"nodes[{index}]", name)

    def next_probe(self, outcomes: Mapping[Any, bool] | None = None) -> str | None:
        """Returns the id to probe next, or None to stop, given whether each probe so far was active."""
        left = by_label("outcomes", outcome, {} if outcomes is None else outcomes)
        index = 0 if self.nodes else None
        while index is not None and self.nodes[index].probe in left:
            node = self.nodes[index]
            index = node.active if left.pop(node.probe) else node.inactive
        probe = None if index is None else self.nodes[index].probe
        if left:
            instead = "stops" if probe is None else f"probes {shown(probe)}"
            raise InputError(f"the policy {instead} before it probes {shown(next(iter(left)))}", "outcomes")
        return probe

    def paths(self) -> Iterator[dict[str, bool]]:
        """Yields the outcomes, in probing order, along each way from the root to a stop."""
        stack: list[tuple[int | None, dict[str, bool]]] = [(0 if self.nodes else None, {})]
        while stack:
            index, outcomes = stack.pop()
            if index is None:
                yield outcomes
                continue
            probe, active, inactive = self.nodes[index]
            if probe in outcomes:
                raise InputError(f"{shown(probe)} is probed twice on one path", f"nodes[{index}]")
            stack += [(inactive, {**outcomes, probe: False}), (active, {**outcomes, probe: True})]

    def json_body(self) -> Json:
        return {"kind": self.kind, "nodes": [node._asdict() for node in self.nodes]}

    def named_ids(self) -> Iterable[tuple[str, Iterable[str]]]:
        return ((f"nodes[{index}]", [node.probe]) for index, node in enumerate(self.nodes))


def _node(value: object) -> Node:
    if isinstance(value, tuple) and len(value) == len(Node._fields):
        value = dict(zip(Node._fields, value, strict=True))
    fields = keys(value, ["probe"], ["active", "inactive"])
    active, inactive = (
        None if fields.get(name) is None else field(name, whole, fields[name]) for name in Node._fields[1:]
    )
    return Node(field("probe", label, fields["probe"]), active, inactive)
