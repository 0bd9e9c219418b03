"""Kidney pools from kep_solver: its JSON of versions 1 to 3, and its XML."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from ....base.limits import check
from ....base.rationals import Numeral, rational, shown
from ....base.validation import Json, an_object, chance, each, field, items, label, nonnegative, whole
from ....errors import InputError, at
from ....files.documents import loads
from ...markets.exchanges import Arc, Node, Pool
from ...summary import counted, left_out, quoted
from ..markup import Tag, parse_xml
from ..sources import Source

# The versions differ in their keys. All are read in any version, in any case.
_SPELLINGS = {
    "data": "donors",
    "sources": "paired_recipients",
    "matches": "outgoing_transplants",
    "bloodgroup": "bloodtype",
    "pra": "cpra",
    "dage": "age",
}
_NEWEST = 3


class _Donor(NamedTuple):
    recipient: str | None
    blood: str | None
    gifts: dict[str, Fraction]  # the score, by recipient


def read_json_pool(source: Source, needs_pra: bool) -> Pool:
    """Returns the pool of a JSON file."""
    return _Reader(source, needs_pra).pool(loads(source.text))


def read_xml_pool(source: Source, needs_pra: bool) -> Pool:
    """Returns the pool of an XML file, which is the JSON of version 1 in other signs, with no PRA."""
    entries = parse_xml(source.text).children
    return _Reader(source, needs_pra).pool({"donors": [_as_json(entry) for entry in entries]})


def _as_json(tag: Tag) -> Any:
    if tag.name in ("sources", "matches"):
        if not tag.children and tag.text:
            raise InputError(f"expected tags inside {shown(tag.name)}, found {shown(tag.text)}", tag.place)
        return [_as_json(child) for child in tag.children]
    if not tag.children and tag.name not in ("entry", "match"):
        return tag.text
    fields = {"id" if key == "donor_id" else key: value for key, value in tag.attributes.items()}
    for child in tag.children:
        if child.name in fields:
            raise InputError(f"the tag {shown(child.name)} is repeated", child.place)
        fields[child.name] = _as_json(child)
    return fields


class _Reader:
    """Reads one file, and remembers the keys that it passed over."""

    def __init__(self, source: Source, needs_pra: bool) -> None:
        self.source, self.needs_pra = source, needs_pra
        self.unused: dict[str, None] = {}

    def pool(self, data: object) -> Pool:
        top = self._fields(data, "schema", "donors", "recipients")
        if "donors" not in top:
            raise InputError('this is not a pool of kep_solver, which has the key "data" or "donors"')
        version = field("schema", whole, top.get("schema", 1))
        if version > _NEWEST:
            raise InputError(f"{shown(version)} is newer than this release reads ({_NEWEST})", "schema")
        donors, recipients = {}, {}
        for name, entry in _members("donor", top["donors"]):
            with at(f"donor {shown(name)}"):
                donors[name] = self._donor(entry)
        for name, entry in _members("recipient", top.get("recipients", [])):
            with at(f"recipient {shown(name)}"):
                recipients[name] = self._recipient(name, entry, version)
        pras = [node.pra for node in recipients.values() if node.pra]
        if version > 1 and pras and max(pras) <= Fraction(1, 100):
            self.source.note(f"cPRA is a percentage in version {version}, yet none is above 1")
        if self.unused:
            clause = f"the key{'s' * (len(self.unused) > 1)} {quoted(list(self.unused))}"
            clause += " is not used" if len(self.unused) == 1 else " are not used"
            left_out(clause, or_note=clause)
        return _pool(self.source, donors, recipients)

    def _fields(self, entry: object, *known: str) -> Json:
        fields: Json = {}
        for key, value in an_object(entry).items():
            name = _SPELLINGS.get(plain := key.strip().lower(), plain)
            if name not in known:
                self.unused[key] = None
            elif (
                value is not None
                and (first := fields.setdefault(name, value)) is not value
                and str(first) != str(value)
            ):
                raise InputError(f"{shown(key)} differs from an earlier key with the same meaning")
        return fields

    def _donor(self, entry: object) -> _Donor:
        known = "id", "paired_recipients", "outgoing_transplants", "bloodtype", "altruistic", "age"
        fields = self._fields(entry, *known)
        paired = each("its recipients", _name, fields.get("paired_recipients", []))
        if len(paired) > 1:
            raise InputError(f"it is paired with {quoted(paired)}, but a donor has at most one recipient")
        if str(fields.get("altruistic", not paired)).lower() not in (
            ("false", "0") if paired else ("true", "1")
        ):
            have = f"is paired with {shown(paired[0])}" if paired else "has no recipient"
            raise InputError(f'"altruistic" is {shown(fields["altruistic"])}, but the donor {have}')
        gifts: dict[str, Fraction] = {}
        for recipient, score in each("its matches", self._gift, fields.get("outgoing_transplants", [])):
            if recipient in gifts:
                raise InputError(f"the match with {shown(recipient)} is listed twice")
            gifts[recipient] = score
        return _Donor(paired[0] if paired else None, _blood(fields), gifts)

    def _gift(self, entry: object) -> tuple[str, Fraction]:
        fields = self._fields(entry, "recipient", "score")
        for key in ("recipient", "score"):
            if key not in fields:
                raise InputError(f'the key "{key}" is missing')
        return field("recipient", _name, fields["recipient"]), field("score", nonnegative, fields["score"])

    def _recipient(self, name: str, entry: object, version: int) -> Node:
        fields = self._fields(entry, "id", "cpra", "bloodtype")
        pra = None
        if self.needs_pra and "cpra" in fields:
            pra = field("PRA", _percentage if version > 1 else chance, fields["cpra"])
        return Node(name, pra=pra, blood=_blood(fields))


def _members(noun: str, listed: object) -> Iterator[tuple[str, Mapping[str, Any]]]:
    """Yields each donor or recipient with their id, from a list or from a map by id."""
    keyed = listed.items() if isinstance(listed, Mapping) else enumerate(field(f"{noun}s", items, listed))
    seen = set()
    for key, entry in keyed:
        check()
        with at(f"{noun}s[{shown(key)}]"):
            if "id" not in an_object(entry) and isinstance(key, int):
                raise InputError(f"the {noun} has no id")
            name = field("id", _name, entry.get("id", key))
            if name in seen:
                raise InputError(f"the {noun} {shown(name)} is listed twice")
        seen.add(name)
        yield name, entry


def _name(value: object) -> str:
    if isinstance(value, Numeral):
        # A table that has gaps writes its whole numbers as 1.0.
        return label(Numeral(value.spelling.removesuffix(".0")))
    return label(value.strip() if isinstance(value, str) else value)


def _blood(fields: Json) -> str | None:
    return blood if isinstance(blood := fields.get("bloodtype"), str) else None


def _percentage(value: object) -> Fraction:
    """Returns the fraction of which kep_solver wrote a hundred times.

    It multiplies in floats, so that 0.57 becomes 56.99999999999999. A number of that length is read as the
    shortest float that gives it, which undoes the error. Any shorter number is read as it stands.
    """
    if not 0 <= (percent := rational(value)) <= 100:
        raise InputError(f"{shown(value)} is not a percentage from 0 to 100")
    if isinstance(value, str) and value.rstrip().endswith("%"):
        return chance(value)
    written = float(percent)
    if rational(written) == percent != rational(f"{written:.15g}"):
        near = written / 100, math.nextafter(written / 100, 0), math.nextafter(written / 100, 1)
        if origins := [repr(fraction) for fraction in near if fraction * 100 == written]:
            return rational(min(origins, key=len))
    return percent / 100


def _pool(source: Source, donors: Mapping[str, _Donor], recipients: Mapping[str, Node]) -> Pool:
    """Returns the pool, in an order that does not depend on the file's, with the altruists first.

    A recipient's node has their id. Donors are numbered apart, so an altruist's has an A before theirs.
    """
    sizes = Counter(donor.recipient for donor in donors.values() if donor.recipient is not None)
    altruists = sorted((name for name, donor in donors.items() if donor.recipient is None), key=_in_order)
    prefix = "A"
    while any(prefix + name in sizes for name in altruists):
        prefix += "A"
    nodes = [Node(prefix + name, altruist=True) for name in altruists]
    nodes += [recipients.get(name, Node(name)) for name in sorted(sizes, key=_in_order)]
    position = {node.name: n for n, node in enumerate(nodes)}
    arcs = []
    for name in sorted(donors, key=_in_order):
        check()
        own, blood, gifts = donors[name]
        start, donor = position[own or prefix + name], name if own and sizes[own] > 1 else None
        targets = sorted((position[to], score) for to, score in gifts.items() if to in sizes)
        arcs += [Arc(start, target, score, None, blood, donor) for target, score in targets]
    named = [*recipients, *(to for donor in donors.values() for to in donor.gifts)]
    if alone := [name for name in dict.fromkeys(named) if name not in sizes]:
        lost = sum(len(donor.gifts) for donor in donors.values()) - len(arcs)
        source.note(f"left out with {counted(lost, 'arc')}, as recipients with no donor: {quoted(alone)}")
    return Pool(nodes, arcs)


def _in_order(name: str) -> tuple[list[str], str]:
    """Returns a key by which R2 comes before R10."""
    return [part.zfill(30) for part in re.findall(r"\d+|\D+", name)], name
