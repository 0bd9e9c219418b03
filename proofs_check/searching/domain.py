"""Where a search looks: the kinds, the size, and whether there are weights and deadlines."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeAlias

from exact_probe import InputError, NotApplicable
from exact_probe.applications import Auction
from exact_probe.base.validation import Json, field, items, one_of, require_type, whole
from exact_probe.model.constraints import KINDS

from ..statements import Subject
from ..statements.hypotheses import equal_weights, some_deadline
from .claims import Claim, Comparison, OfStatement
from .file_forms import labels, members, sides

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

Kinds: TypeAlias = tuple[str, ...] | None  # None leaves the side to the search

_MOST_ELEMENTS = 1000
_MOST_CONSTRAINTS = 20
STANDS_FOR = {kind: [kind] for kind in KINDS} | {
    "matroid": [kind for kind in KINDS if KINDS[kind].is_matroid],
    "patience": ["matching"],
}
# The inner and the outer kinds that these statements need, which chance would seldom give them.
_SIDES_OF: dict[str, tuple[Kinds, Kinds]] = {
    "stochastic-matching": (("matching",), ("patience",)),
    "dating-distance": (("matching",), ("laminar", "laminar")),
    "kidney-deadlines": (("matching",), ()),
    "hiring-order": (("uniform",), ("uniform",)),
    "noncommittal-gap": (("matroid",), None),
    "query-commit": (("matching",), ()),
    "random-order": (("matching",), ("patience",)),
    "matroid-selectability": (("matroid",), ()),
    "matching-selectability": (("matching",), ()),
}


@dataclass(frozen=True)
class Domain:
    """The subjects of the class `about` with one constraint for each entry of `inner` and `outer`.

    With `keep_structure` they differ from `start` only in their chances and weights, or their values.
    """

    about: type[Subject]
    inner: Kinds
    outer: Kinds
    most: int
    unweighted: bool
    deadlines: bool
    start: Subject | None = None
    keep_structure: bool = False

    def up_to(self, most: int) -> Domain:
        """Returns the part of the domain with at most this many elements."""
        return replace(self, most=min(most, self.most))

    def strategy(self) -> SearchStrategy[Subject]:
        """Returns a strategy for subjects whose file forms are ready for `build`."""
        from exact_probe.testing import strategies

        outer = self.outer and ["matching" if kind == "patience" else kind for kind in self.outer]
        if self.about is Auction:
            return strategies.auctions(feasible=self.inner, offers=outer, max_buyers=self.most)
        return strategies.instances(
            inner=self.inner,
            outer=outer,
            min_elements=max(1, min(self.most - 2, 8)),
            max_elements=self.most,
            unweighted=self.unweighted,
            deadlines=self.deadlines,
        )

    def build(self, data: Json) -> Subject | None:
        """Returns the subject of an edited file form, or None if it is invalid or outside the domain."""
        inner, outer = sides(data)
        if not (0 < len(members(data)) <= self.most and _fit(inner, self.inner) and _fit(outer, self.outer)):
            return None
        for element in members(data) if self.unweighted else ():
            element["w"] = "1"
        if self.deadlines != any(member.get("deadline") for member in members(data)):
            return None
        if self.keep_structure and self.start and _structure(data) != _structure(self.start.to_json()):
            return None
        if self.inner and self.outer and "patience" in self.outer:
            _share_graph(inner[self.inner.index("matching")], outer[self.outer.index("patience")])
        try:
            return self.about.from_json({key: data[key] for key in data if key != "name"})
        except InputError:
            return None


def domain_of(
    claim: Claim,
    inner: Iterable[str] | None,
    outer: Iterable[str] | None,
    most: int | None,
    unweighted: bool,
    deadlines: bool,
    start: Subject | None = None,
    keep_structure: bool = False,
) -> Domain:
    """Returns the domain that was asked for. The start, or else the hypotheses, settle what was left open."""
    inside, outside = field("inner", kinds, inner), field("outer", kinds, outer)
    usual = 3 if claim.about is Auction else 12 if isinstance(claim, Comparison) else 6
    size = usual if most is None else field("max_elements", element_count, most)
    if start is not None:
        require_type("start", start, claim.about)
        own, others = _kinds_of(data := start.to_json())
        inside, outside = own if inside is None else inside, others if outside is None else outside
        deadlines = deadlines or any("deadline" in member for member in members(data))
        size = len(start.ids) if keep_structure else max(size, len(start.ids)) if most is None else size
    elif keep_structure:
        raise InputError("there is no structure to keep without an instance to start from")
    if most is not None and size > (cap := max(claim.reach, len(start.ids) if start else 0)):
        warnings.warn(
            f"the solvers reach only the size {cap} on this claim, so none larger is tried", stacklevel=2
        )
    if isinstance(claim, OfStatement):
        if (needed := _SIDES_OF.get(claim.statement.id)) and inside in (None, needed[0]):
            inside, outside = needed[0], needed[1] if outside is None else outside
        unweighted = unweighted or equal_weights in claim.statement.needs
        deadlines = deadlines or some_deadline in claim.statement.needs
    if claim.about is Auction:
        if unweighted or deadlines:
            raise NotApplicable("the claim is about auctions, which have no weights and no deadlines")
        outside = outside or ()
    if "patience" in (inside or ()) or (outside or ()).count("patience") > ("matching" in (inside or ())):
        raise InputError('"patience" is one outer constraint on the graph of an inner "matching"')
    domain = Domain(claim.about, inside, outside, size, unweighted, bool(deadlines), start, keep_structure)
    if start and not domain.build(data):
        raise InputError("its size, kinds or deadlines are not those that the search is asked for", "start")
    return domain


def kinds(listed: object) -> Kinds:
    """Returns the kinds in a list, or in comma-separated text. "none" alone means no constraint."""
    if listed is None:
        return None
    entries = [one.strip() for one in listed.lower().split(",")] if isinstance(listed, str) else items(listed)
    if entries in (["none"], [""]):
        return ()
    if "none" in entries:
        raise InputError('"none" must stand alone')
    if len(entries) > _MOST_CONSTRAINTS:
        raise InputError(f"there are {len(entries):,} kinds; the limit is {_MOST_CONSTRAINTS}")
    try:
        return tuple(one_of("kind", entry, STANDS_FOR) for entry in entries)
    except InputError as error:
        raise InputError(f"{error.cause} (the kinds are {', '.join(STANDS_FOR)} and none)") from None


def element_count(value: object) -> int:
    """Returns a largest number of elements."""
    if (count := whole(value, 1)) > _MOST_ELEMENTS:
        raise InputError(f"it is above the limit of {_MOST_ELEMENTS:,}")
    return count


def _kinds_of(data: Json) -> tuple[Kinds, Kinds]:
    inner, outer = sides(data)
    own, others = (tuple(one["kind"] for one in side) for side in (inner, outer))
    if own == others == ("matching",):
        shared = deepcopy([*inner, *outer])
        _share_graph(*shared)
        others = ("patience",) if shared == inner + outer else others
    return own, others


def _structure(data: Json) -> object:
    return sides(data), [(one["id"], one.get("deadline")) for one in members(data)]


def _fit(constraints: Sequence[Json], wanted: Kinds) -> bool:
    return wanted is None or (
        len(constraints) == len(wanted)
        and all(one["kind"] in STANDS_FOR[entry] for one, entry in zip(constraints, wanted, strict=True))
    )


def _share_graph(matching: Json, patience: Json) -> None:
    """Makes the two the classical pair: a plain matching on a simple graph, and a patience at each vertex."""
    matching.pop("capacity", None)
    matching.pop("capacities", None)
    seen = set()
    for ends in matching["edges"].values():
        if frozenset(ends) in seen:
            ends[1] = labels(matching)[-1]
        seen.add(frozenset(ends))
    patience["edges"] = matching["edges"]
