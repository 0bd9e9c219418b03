"""A kidney pool in any of its formats, as the instance of its cycles and chains."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from functools import cache

from ...base.rationals import Number, short, shown
from ...base.validation import chance, field, whole
from ...errors import InputError
from ...files.sniffing import KEP_JSON, KEP_XML, KIDNEY_SOLVER, PREFLIB, Format
from ...files.text import Path, name_of
from ...model.instance import Instance
from ..markets.exchanges import Arc, Cycle, Cycles, Pool, all_pass, build_exchange, transplants
from ..summary import assumed, counted, left_out, listed, was_read
from .pools import kep_solver, kidney_solver, preflib
from .sources import Source, opened

# Each is told whether the recipients' PRA is needed.
_READERS: dict[Format, Callable[[Source, bool], Pool]] = {
    PREFLIB: preflib.read_pool,
    KEP_JSON: kep_solver.read_json_pool,
    KEP_XML: kep_solver.read_xml_pool,
    KIDNEY_SOLVER: kidney_solver.read_pool,
}


def read_kidney(
    path: Path,
    *,
    patience: int | None = None,
    max_cycle: int | None = None,
    p_arc: Number | None = None,
    encoding: str | None = None,
) -> Instance:
    """Returns the instance of the cycles and chains in a pool of PrefLib, kep_solver or kidney_solver.

    An element is a cycle on at most `max_cycle` nodes, which is 2 or 3. By default it is 2, with a warning
    if that leaves any out. A node is a recipient with their donors, or an altruist, and is in at most
    `patience` tests. No two tested cycles share an arc. An arc's chance is `p_arc`, or else the file's own
    for that arc, or else 1 − the recipient's PRA.

    >>> read_kidney("examples/pool.wmd", patience=2, max_cycle=3, p_arc="1/2").elements[-1]
    Element('5-7-6', p='1/4', w='2')
    """
    return _read(path, _READERS, patience, max_cycle, p_arc, encoding)


def read_preflib(
    path: Path,
    *,
    patience: int | None = None,
    p: Number | None = None,
    max_cycle: int | None = 2,
    p_arc: Number | None = None,
    encoding: str | None = None,
) -> Instance:
    """Returns what `read_kidney` does, for a PrefLib pool only.

    Where no .dat file is beside the pool, as on standard input ("-"), `p` is the chance of every swap.

    >>> read_preflib("examples/pool.wmd", patience=2).elements[0]
    Element('1-2', p='209/400', w='2')
    """
    if p is not None and (p_arc is not None or max_cycle not in (None, 2)):
        raise InputError("it is the chance of a two-way swap; give only --p-arc, the chance of an arc", "--p")
    return _read(path, [PREFLIB], patience, max_cycle, p_arc, encoding, _optional("p", chance, p))


def _read(
    path: Path,
    formats: Collection[Format],
    patience: int | None,
    max_cycle: int | None,
    p_arc: Number | None,
    encoding: str | None,
    p_swap: Fraction | None = None,
) -> Instance:
    most = None if patience is None else field("patience", whole, patience)
    longest = 2 if max_cycle is None else field("max_cycle", _length, max_cycle)
    every_arc = _optional("p_arc", chance, p_arc)
    with opened(path, encoding, formats) as source:
        if p_swap is not None and (dat := source.beside(".dat")):
            source.note(f"--p is not used: the chances come from {name_of(dat)}; --p-arc overrides them")
            p_swap = None
        pool = _pool(source, formats, every_arc is None and p_swap is None)
        found = Cycles(pool)
        cycles = found.up_to(longest)
        chances = _chances(pool, every_arc) if p_swap is None else lambda _: p_swap
        instance = build_exchange(pool, cycles, chances, most)
        _tell_size(source, pool, cycles)
        _tell_unused(source, pool, cycles, found.count(3) if longest == 2 else 0, max_cycle is None)
        _note_blood_types(source, pool)
    if p_swap is not None:
        assumed(f"a chance of {short(p_swap)} for each swap")
    if most is None:
        assumed("no limit on tests (see --patience)")
    if hopeless := sum(not element.p for element in instance.elements):
        left_out(f"the chance is 0 for {counted(hopeless, 'cycle or chain', 'cycles and chains')}")
    return instance


def _optional(name: str, read: Callable[[object], Fraction], value: object) -> Fraction | None:
    return None if value is None else field(name, read, value)


def _length(value: object) -> int:
    if (length := whole(value)) not in (2, 3):
        raise InputError(f"{shown(value)} is neither 2 nor 3")
    return length


def _pool(source: Source, formats: Collection[Format], needs_pra: bool) -> Pool:
    found = source.format or _unmarked_format(source)
    if found not in formats:
        raise InputError(found.advice())
    pool = _READERS[found](source, needs_pra)
    loops = [pool.nodes[arc.source].name for arc in pool.arcs if arc.source == arc.target]
    if loops:
        source.note(f"left out, as no exchange: a donor's gift to their own recipient, at {listed(loops)}")
    # A step to an altruist only closes a chain, which it does whether or not the file lists it.
    closing = [arc for arc in pool.arcs if pool.nodes[arc.target].altruist and arc.weight]
    if closing:
        source.note(f"an altruist takes no kidney, so the weight of {_named(pool, closing)} is not counted")
    arcs = [arc for arc in pool.arcs if arc.source != arc.target and not pool.nodes[arc.target].altruist]
    return Pool(pool.nodes, arcs)


def _unmarked_format(source: Source) -> Format:
    """Returns the format of a file that lacks the usual marks, so that its reader can say what is wrong."""
    by_first_sign = {"{": KEP_JSON, "[": KEP_JSON, "/": KEP_JSON, "<": KEP_XML}.get(source.text.lstrip()[0])
    by_first_rows = KIDNEY_SOLVER if kidney_solver.starts_pool(source.text) else None
    return by_first_sign or by_first_rows or source.suspected or PREFLIB


def _chances(pool: Pool, every_arc: Fraction | None) -> Callable[[Cycle], Fraction]:
    @cache
    def of_arc(position: int) -> Fraction:
        arc = pool.arcs[position]
        if arc.chance is not None:
            return arc.chance
        recipient = pool.nodes[arc.target]
        if recipient.pra is None:
            cause = f"there is no chance for {_named(pool, [arc])}, and no PRA for its recipient"
            raise InputError(f"{cause}; give every arc one chance with --p-arc")
        return 1 - recipient.pra

    if every_arc is not None:
        assumed(f"a chance of {short(every_arc)} for each arc")
    elif any(node.pra is not None for node in pool.nodes):
        assumed("a chance of 1 - PRA for each arc")
    return all_pass(of_arc if every_arc is None else lambda _: every_arc)


def _tell_size(source: Source, pool: Pool, cycles: Sequence[Cycle]) -> None:
    altruists = sum(node.altruist for node in pool.nodes)
    chains = sum(None in cycle.arcs for cycle in cycles)
    swaps = sum(None not in cycle.arcs and len(cycle.arcs) == 2 for cycle in cycles)
    kinds = {"swap": swaps, "three-way cycle": len(cycles) - chains - swaps, "chain": chains}
    made = listed([counted(count, kind) for kind, count in kinds.items() if count]) or "no cycle"
    was_read(counted(len(pool.nodes) - altruists, "recipient"))
    was_read(counted(altruists, "altruist"))
    was_read(f"{counted(len(pool.arcs), 'arc')}, which make {made}")
    source.note_garbled(node.name for node in pool.nodes)


def _tell_unused(source: Source, pool: Pool, cycles: Sequence[Cycle], longer: int, unasked: bool) -> None:
    """Tells of the arcs that are in no element, and of the `longer` cycles that are no elements."""
    unused = len(pool.arcs) - len({arc for cycle in cycles for arc in transplants(cycle)})
    more = counted(longer, "cycle or chain", "cycles and chains")
    fix = f"--max-cycle 3 would add {more} of three"
    if unused and not cycles:
        every = "the only arc is" if unused == 1 else f"all {unused:,} arcs are"
        source.note(f"{every} unused, so there is nothing to test" + f"; {fix}" * bool(longer))
        return
    if unused:
        left_out(f"{counted(unused, 'arc is', 'arcs are')} unused")
    if longer:
        left_out(fix, or_note=f"{name_of(source.path)}: {fix}" if unasked else None)


def _note_blood_types(source: Source, pool: Pool) -> None:
    clashes = [arc for arc in pool.arcs if not _can_give(arc.blood, pool.nodes[arc.target].blood)]
    if clashes:
        contradict = counted(len(clashes), "arc contradicts", "arcs contradict")
        source.note(f"{contradict} the blood types, but the file is trusted: {_named(pool, clashes)}")


@cache
def _can_give(donor: str | None, recipient: str | None) -> bool:
    """Returns False if both ABO types are known, and the donor has an antigen that the recipient lacks."""
    antigens = {"O": set(), "0": set(), "A": {"A"}, "B": {"B"}, "AB": {"A", "B"}}
    given, had = ((blood or "").upper().strip(" +-") for blood in (donor, recipient))
    return given not in antigens or had not in antigens or antigens[given] <= antigens[had]


def _named(pool: Pool, arcs: Sequence[Arc]) -> str:
    ends = [shown(f"{pool.nodes[arc.source].name} to {pool.nodes[arc.target].name}") for arc in arcs]
    return f"the arc{'s' * (len(arcs) > 1)} {listed(ends, 3)}"
