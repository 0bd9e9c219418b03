"""Where a search looks: the kinds, the size, and whether there are weights and deadlines."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, TypeAlias

from exact_probe import InputError, Instance, NotApplicable
from exact_probe.applications import Auction
from exact_probe.base.validation import Json, field, items, one_of, whole
from exact_probe.model.constraints import KINDS

from ..statements import Subject
from ..statements.hypotheses import equal_weights, some_deadline
from .claims import Claim, OfStatement
from .file_forms import members, sides

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

Kinds: TypeAlias = tuple[str, ...] | None  # None leaves the side to the search

_MOST_ELEMENTS = 1000
_MOST_CONSTRAINTS = 20
_STANDS_FOR = {kind: {kind} for kind in KINDS} | {
    "matroid": {kind for kind in KINDS if KINDS[kind].is_matroid},
    "patience": {"matching"},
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
    """The subjects of the class `about` with one constraint for each entry of `inner` and `outer`."""

    about: type[Subject]
    inner: Kinds
    outer: Kinds
    most: int
    unweighted: bool
    deadlines: bool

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
        if self.deadlines != any("deadline" in member for member in members(data)):
            return None
        if self.inner and self.outer and "patience" in self.outer:
            _share_graph(inner[self.inner.index("matching")], outer[self.outer.index("patience")])
        try:
            return self.about.from_json(data)
        except InputError:
            return None


def domain_of(
    claim: Claim,
    inner: Iterable[str] | None,
    outer: Iterable[str] | None,
    most: int | None,
    unweighted: bool,
    deadlines: bool,
) -> Domain:
    """Returns the domain that was asked for. A statement's hypotheses settle what was left open."""
    inside, outside = field("inner", kinds, inner), field("outer", kinds, outer)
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
    size = (
        (6 if claim.about is Instance else 3) if most is None else field("max_elements", element_count, most)
    )
    return Domain(claim.about, inside, outside, size, bool(unweighted), bool(deadlines))


def kinds(listed: object) -> Kinds:
    """Returns the kinds in a list, or in comma-separated text. "none" alone means no constraint."""
    if listed is None:
        return None
    entries = (
        [entry.strip() for entry in listed.lower().split(",")] if isinstance(listed, str) else items(listed)
    )
    if entries in (["none"], [""]):
        return ()
    if "none" in entries:
        raise InputError('"none" must stand alone')
    if len(entries) > _MOST_CONSTRAINTS:
        raise InputError(f"there are {len(entries):,} kinds; the limit is {_MOST_CONSTRAINTS}")
    try:
        return tuple(one_of("kind", entry, _STANDS_FOR) for entry in entries)
    except InputError as error:
        raise InputError(f"{error.cause} (the kinds are {', '.join(_STANDS_FOR)} and none)") from None


def element_count(value: object) -> int:
    """Returns a largest number of elements."""
    if (count := whole(value, 1)) > _MOST_ELEMENTS:
        raise InputError(f"it is above the limit of {_MOST_ELEMENTS:,}")
    return count


def _fit(constraints: Sequence[Json], wanted: Kinds) -> bool:
    return wanted is None or (
        len(constraints) == len(wanted)
        and all(one["kind"] in _STANDS_FOR[entry] for one, entry in zip(constraints, wanted, strict=True))
    )


def _share_graph(matching: Json, patience: Json) -> None:
    """Makes the two the classical pair: a plain matching on a simple graph, and a patience at each vertex."""
    matching.pop("capacity", None)
    matching.pop("capacities", None)
    seen = set()
    for ends in matching["edges"].values():
        if frozenset(ends) in seen:
            ends[1] = str(1 + max(int(v) for other in matching["edges"].values() for v in other))
        seen.add(frozenset(ends))
    patience["edges"] = matching["edges"]
