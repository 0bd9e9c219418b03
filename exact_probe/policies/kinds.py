"""The four kinds of policy, as plain data keyed by the user's own ids."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, NamedTuple, TypeAlias

from ..display import Displayed
from ..errors import InputError, at
from ..rationals import Number, shown, text
from ..validation import (
    FORMAT,
    Json,
    Label,
    by_label,
    chance,
    distinct_labels,
    document,
    each,
    field,
    keys,
    kind_of,
    label,
    record,
    require_format,
    whole,
)

Mixture: TypeAlias = tuple[tuple[Fraction, tuple[str, ...]], ...]
MixtureInput: TypeAlias = Iterable[tuple[Number, Iterable[Label]] | Mapping[str, Any]]

_put = object.__setattr__


class Policy(Displayed):
    """The base of the four kinds of policy. `evaluate` gives the exact value of any of them."""

    kind: ClassVar[str]

    @staticmethod
    def from_json(data: object) -> Policy:
        """Returns the policy that this parsed JSON describes."""
        require_format(data)
        kind, required, optional = _KINDS[kind_of(data, _KINDS)]
        fields = document(data, ("kind", *required), optional)
        del fields["kind"]
        return kind(**fields)

    def to_json(self) -> Json:
        """Returns the policy's file, ready for `json.dump`."""
        return {"format": FORMAT, **self._json()}

    def _json(self) -> Json:
        raise NotImplementedError


@dataclass(frozen=True, init=False, repr=False)
class OrderPolicy(Policy):
    """Goes through `order`, and probes each allowed element with its chance in `sample` (default 1).

    >>> OrderPolicy(["a", "b"], sample={"b": "1/2"}).to_json()
    {'format': 1, 'kind': 'order', 'order': ['a', 'b'], 'sample': {'b': '1/2'}}
    """

    kind = "order"
    order: tuple[str, ...]
    sample: Mapping[str, Fraction]

    def __init__(self, order: Iterable[Label], sample: Mapping[Any, Number] | None = None) -> None:
        _put(self, "order", distinct_labels("order", order))
        _put(self, "sample", {} if sample is None else by_label("sample", chance, sample))

    def _json(self) -> Json:
        sample = {"sample": texts(self.sample)} if self.sample else {}
        return {"kind": self.kind, "order": list(self.order), **sample}


@dataclass(frozen=True, init=False, repr=False)
class DeadlineOrderPolicy(Policy):
    """Algorithm 5.1 in this `order`: an element past its deadline is only simulated, and earns nothing."""

    kind = "deadline_order"
    order: tuple[str, ...]

    def __init__(self, order: Iterable[Label]) -> None:
        _put(self, "order", distinct_labels("order", order))

    def _json(self) -> Json:
        return {"kind": self.kind, "order": list(self.order)}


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
    nodes: tuple[Node, ...]

    def __init__(self, nodes: Iterable[tuple[Label, int | None, int | None] | Mapping[str, Any]]) -> None:
        _put(self, "nodes", each("nodes", _node, nodes))
        for index, node in enumerate(self.nodes):
            for name, branch in (("active", node.active), ("inactive", node.inactive)):
                if branch is not None and branch >= len(self.nodes):
                    cause = f"{shown(branch)} is not a node; the last one is {len(self.nodes) - 1}"
                    raise InputError(cause, f"nodes[{index}]", name)

    def next_probe(self, outcomes: Mapping[Any, bool] | None = None) -> str | None:
        """Returns the id to probe next, or None to stop, given whether each probe so far was active."""
        left = by_label("outcomes", _outcome, {} if outcomes is None else outcomes)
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

    def _json(self) -> Json:
        return {"kind": self.kind, "nodes": [node._asdict() for node in self.nodes]}


@dataclass(frozen=True, init=False, repr=False)
class RoundingPolicy(Policy):
    """Algorithm 3.1: draws a `sample`, thins it in an `outer` order, and probes the rest in an `inner` one.

    Each side is a mixture of orders, given as (chance, order). With `drop_overflow`, the packing scheme
    comes before the outer order: a sampled element is dropped if, in one of its rows of an outer
    `packing`, the sampled sizes at least as large as its own overflow.
    """

    kind = "rounding"
    sample: Mapping[str, Fraction]
    outer: Mixture
    inner: Mixture
    drop_overflow: bool

    def __init__(
        self,
        sample: Mapping[Any, Number],
        outer: MixtureInput,
        inner: MixtureInput,
        *,
        drop_overflow: bool = False,
    ) -> None:
        _put(self, "sample", by_label("sample", chance, sample))
        _put(self, "outer", self._mixture("outer", outer))
        _put(self, "inner", self._mixture("inner", inner))
        _put(self, "drop_overflow", bool(drop_overflow))

    def _mixture(self, name: str, value: object) -> Mixture:
        mixture = each(name, self._entry, value)
        if (mass := sum(share for share, _ in mixture)) != 1:
            raise InputError(f"the chances add up to {shown(mass)}, not 1", name)
        return mixture

    def _entry(self, value: object) -> tuple[Fraction, tuple[str, ...]]:
        share, listed = record(value, "chance", "order")
        order = distinct_labels("order", listed)
        present = set(order)
        for e, sampled in self.sample.items():
            if sampled and e not in present:
                raise InputError(f"{shown(e)} can be sampled, but is missing", "order")
        return field("chance", chance, share), order

    def _json(self) -> Json:
        outer, inner = (
            [{"chance": text(share), "order": list(order)} for share, order in mixture]
            for mixture in (self.outer, self.inner)
        )
        scheme = {"kind": "drop_overflow", "orders": outer} if self.drop_overflow else outer
        return {"kind": self.kind, "sample": texts(self.sample), "outer": scheme, "inner": inner}


def texts(numbers: Mapping[str, Fraction]) -> dict[str, str]:
    """Returns a mapping of numbers in its JSON form."""
    return {e: text(number) for e, number in numbers.items()}


def _outcome(value: object) -> bool:
    if value not in (True, False):
        raise InputError(f"{shown(value)} is not True or False")
    return bool(value)


def _node(value: object) -> Node:
    if isinstance(value, tuple) and len(value) == len(Node._fields):
        value = dict(zip(Node._fields, value, strict=True))
    fields = keys(value, ["probe"], ["active", "inactive"])
    active, inactive = (
        None if fields.get(name) is None else field(name, whole, fields[name]) for name in Node._fields[1:]
    )
    return Node(field("probe", label, fields["probe"]), active, inactive)


def _rounding(outer: Any, inner: Any, sample: Any = None) -> RoundingPolicy:
    dropping = isinstance(outer, Mapping)
    if dropping:
        with at("outer"):
            kind_of(outer, ["drop_overflow"])
            outer = keys(outer, ["kind", "orders"])["orders"]
    return RoundingPolicy({} if sample is None else sample, outer, inner, drop_overflow=dropping)


_KINDS: dict[str, tuple[Callable[..., Policy], list[str], list[str]]] = {
    "order": (OrderPolicy, ["order"], ["sample"]),
    "deadline_order": (DeadlineOrderPolicy, ["order"], []),
    "tree": (TreePolicy, ["nodes"], []),
    "rounding": (_rounding, ["outer", "inner"], ["sample"]),
}
