"""A probing instance. It is validated here, once; the solvers trust it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

from ..base.display import clipped
from ..base.limits import checked
from ..base.rationals import Number, shown, text, to_fmpq, to_fraction
from ..base.sums import total_above
from ..base.validation import (
    MAX_ELEMENTS,
    Json,
    Label,
    by_label,
    chance,
    count_json,
    document,
    field,
    items,
    label,
    nonnegative,
    outcome,
    whole,
)
from ..errors import InputError, at
from .constraints import Constraint, Laminar
from .minors import contracted
from .problem import Problem, read_members
from .system import System


@dataclass(frozen=True, init=False, repr=False, slots=True)
class Element:
    """An element that is active with chance `p`, weighs `w`, and may be among the first `deadline` probes.

    >>> Element(7, p="25%")
    Element('7', p='1/4', w='1')
    """

    id: str
    p: Fraction
    w: Fraction
    deadline: int | None

    def __init__(self, id: Label, p: Number, w: Number = 1, deadline: int | None = None) -> None:
        put = object.__setattr__
        put(self, "id", field("id", label, id))
        try:
            put(self, "p", field("p", chance, p))
            put(self, "w", field("w", nonnegative, w))
            put(self, "deadline", None if deadline is None else field("deadline", _deadline, deadline))
        except InputError as error:
            error.place = (f"element {shown(self.id)}", *error.place)
            raise

    def __repr__(self) -> str:
        rest = (f"{key}={clipped(value)}" for key, value in self.to_json().items() if key != "id")
        return f"Element({clipped(self.id)}, {', '.join(rest)})"

    def to_json(self) -> Json:
        """Returns the element as it stands in an instance file."""
        deadline = {} if self.deadline is None else {"deadline": count_json(self.deadline)}
        return {"id": self.id, "p": text(self.p), "w": text(self.w), **deadline}


@dataclass(frozen=True, init=False, repr=False)
class Instance(Problem):
    """Elements, the `inner` constraints on what is kept, and the `outer` ones on what is probed.

    Elements and constraints may also be given in their file form.

    >>> from exact_probe import Uniform
    >>> hiring = Instance([Element("ana", 0.8, 3), {"id": "bo", "p": "3/5", "w": 4}], inner=[Uniform(1)])
    >>> hiring.ids, hiring.element("bo").p, hiring.inner.rank()
    (('ana', 'bo'), Fraction(3, 5), 1)
    """

    _lists = "elements", "inner", "outer"
    elements: tuple[Element, ...]
    inner: System
    outer: System
    name: str | None

    def __init__(
        self,
        elements: Iterable[Element | Mapping[str, Any]],
        inner: Iterable[Constraint | Mapping[str, Any]] = (),
        outer: Iterable[Constraint | Mapping[str, Any]] = (),
        name: str | None = None,
    ) -> None:
        listed = field("elements", items, elements)
        if len(listed) > MAX_ELEMENTS:
            raise InputError(f"there are {len(listed):,}; the limit is {MAX_ELEMENTS:,}", "elements")
        super().__init__(read_members(Element, listed, ("id", "p"), ("w", "deadline")), inner, outer, name)

    @classmethod
    def of_validated(
        cls, elements: Iterable[Element], inner: Iterable[Constraint] = (), outer: Iterable[Constraint] = ()
    ) -> Instance:
        """Returns an instance of constraints that were validated before."""
        instance = cls(elements)
        object.__setattr__(instance, "inner", System(instance.ids, tuple(inner)))
        object.__setattr__(instance, "outer", System(instance.ids, tuple(outer)))
        return instance

    @classmethod
    def from_json(cls, data: object) -> Instance:
        """Returns the instance that this parsed JSON describes."""
        if isinstance(data, Mapping) and "buyers" in data and "elements" not in data:
            raise InputError('this is an auction (it has "buyers"); use "exact-probe auction"')
        return cls(**document(data, ["elements"], ["inner", "outer", "name"]))

    @cached_property
    def has_deadlines(self) -> bool:
        """Whether any element has a deadline."""
        return any(element.deadline is not None for element in self.elements)

    def element(self, id: Label) -> Element:
        """Returns the element with this id."""
        return self.by_id[self.inner._subset([id])[0]]

    @cached_property
    def by_id(self) -> dict[str, Element]:
        return {element.id: element for element in self.elements}

    def after(self, outcomes: Mapping[Any, bool]) -> Instance:
        """Returns the instance that is left once these elements are probed, given whether each was active.

        It has the elements that may still be probed. Raises InputError if no order of the probes keeps the
        rules.

        >>> from exact_probe import load, optimal
        >>> rest = load("examples/hiring.json").after({"cy": False})
        >>> rest.ids, optimal(rest).value
        (('ana', 'bo'), Fraction(12, 5))
        """
        answers = by_label("outcomes", outcome, outcomes)
        with at("outcomes"):
            self.inner.require_known(answers)
        probed, kept = list(answers), [e for e, active in answers.items() if active]
        self._require_some_order(probed, kept)
        rest = [
            Element(e.id, e.p, e.w, e.deadline and e.deadline - len(probed))
            for e in checked(self.elements)
            if e.id not in answers and not self.why_forbidden(probed, kept, e.id)
        ]
        among = dict.fromkeys(e.id for e in rest)
        inner, outer = (
            [contracted(each, taken, among) for each in side]
            for side, taken in ((self.inner, kept), (self.outer, probed))
        )
        return Instance(rest, inner, outer, self.name)

    def _require_some_order(self, probed: Iterable[str], kept: Iterable[str]) -> None:
        """Builds an order from its end. Any probe that may be last will do, as the rest are only freer."""
        left, active = self.by_deadline(probed), set(kept)

        def why_not_last(e: str) -> str | None:
            before = [f for f in left if f != e]
            return self.why_forbidden(before, [f for f in before if f in active], e)

        while left:
            last = next((e for e in checked(reversed(left)) if not why_not_last(e)), None)
            if last is None:
                # The one that is due last shows the cause. Another might merely be too late in that place.
                *before, e = left
                others = ", ".join([*map(shown, before[:8]), *["…"][: len(before) > 8]])
                where = f"after {others}" if before else "first"
                cause = f"{shown(e)} cannot come {where}: {why_not_last(e)}"
                raise InputError(f"no order of these answers keeps the rules; {cause}")
            left.remove(last)

    def why_forbidden(self, probed: Collection[str], kept: Collection[str], e: str) -> str | None:
        """Returns why `e` may not be probed after these probes, of which `kept` were active, or else None."""
        deadline = self.by_id[e].deadline
        if e in probed:
            return "it was probed already"
        if deadline is not None and len(probed) >= deadline:
            return f"it would be probe number {len(probed) + 1}, and its deadline is {deadline}"
        for name, system, taken in (("outer", self.outer, probed), ("inner", self.inner, kept)):
            for index, constraint in enumerate(system):
                if not constraint.allows_ids([*taken, e]):
                    return f"it does not fit {name}[{index}] ({constraint.kind})"
        return None

    def by_deadline(self, ids: Iterable[str]) -> list[str]:
        """Returns the ids by rising deadline, with those that have none last. Ties keep their order here."""
        wanted = set(ids)
        elements = (e for e in self.elements if e.id in wanted)
        return [e.id for e in sorted(elements, key=lambda e: (e.deadline is None, e.deadline))]

    @cached_property
    def expected_weight_bound(self) -> Fraction:
        """At least the expected weight of all active elements, which no policy or relaxation can pass."""
        return to_fraction(total_above(to_fmpq(each.p) * to_fmpq(each.w) for each in self.elements))

    @cached_property
    def outer_with_chain(self) -> System:
        """The outer system, and last in it Section 5's laminar matroid if there are deadlines."""
        if not self.has_deadlines:
            return self.outer
        timed = [(e.deadline, e.id) for e in self.elements if e.deadline is not None]
        timed.sort(key=lambda entry: entry[0])
        due_by = {deadline: count for count, (deadline, _) in enumerate(timed, 1)}
        # A deadline that no more elements share than it allows can never bind.
        sets = (([e for _, e in timed[:count]], t) for t, count in checked(due_by.items()) if count > t)
        return System(self.ids, (*self.outer, Laminar(sets)))


def _deadline(value: object) -> int:
    return whole(value, 1)
