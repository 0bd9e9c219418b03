"""Kidney pools from PrefLib: the graph in a .wmd file, and the patients in the .dat file beside it."""

from __future__ import annotations

import os
import warnings
from collections import Counter
from fractions import Fraction

from ...base.rationals import Number, shown
from ...base.validation import chance, field, whole
from ...errors import InputError, at
from ...files.text import Path, name_of, read_text
from ...model.instance import Instance
from ..markets.matches import Match, build_market, people_of, with_default
from .headers import Column
from .tables import Table
from .wmd import Pool, parse_pool

_COLUMNS = {
    "pair": Column(["Pair"], required=True),
    "pra": Column(["%Pra"], required=True),
    "altruist": Column(["Altruist", "Alturist"]),
    "degree": Column(["Out-Deg"]),
}


def read_preflib(path: Path, *, patience: int | None = None, p: Number | None = None) -> Instance:
    """Returns the instance of a pool's two-way swaps, in which a pair is tested at most `patience` times.

    A swap's chance is the product of 1 − %Pra over its patients, from the .dat file beside the pool.
    Where there is none, as on standard input ("-"), every swap has the chance `p`.

    >>> read_preflib("examples/pool.wmd", patience=2).elements[0]
    Element('1-2', p='209/400', w='2')
    """
    most = None if patience is None else field("patience", whole, patience)
    fallback = None if p is None else field("p", chance, p)
    with at(name_of(path)):
        pool = parse_pool(read_text(path))
    swaps = sorted((u, v) for u, v in pool.arcs if u < v and (v, u) in pool.arcs)
    if dat := _beside(path):
        with at(name_of(dat)):
            passes = _crossmatch_chances(Table(dat, _COLUMNS), pool)
        chances = [passes[u] * passes[v] for u, v in swaps]
        if fallback is not None:
            fix = "to use --p, give the pool on standard input"
            warnings.warn(f"--p is not used: the chances come from {name_of(dat)}; {fix}", stacklevel=2)
    elif fallback is not None:
        chances = [fallback] * len(swaps)
    else:
        cause = "there is no .dat file beside it to give the chances; give every swap one with --p"
        raise InputError(cause, name_of(path))
    matches = [
        Match(f"swap {u}-{v}", str(u), str(v), both, pool.arcs[u, v] + pool.arcs[v, u])
        for (u, v), both in zip(swaps, chances, strict=True)
    ]
    return build_market(matches, {} if most is None else with_default({}, people_of(matches), most), {}, None)


def _beside(path: Path) -> str | None:
    if os.fspath(path) == "-":
        return None
    stem = os.path.splitext(path)[0]
    return next(filter(os.path.lexists, (f"{stem}.dat", f"{stem}.DAT")), None)


def _crossmatch_chances(table: Table, pool: Pool) -> dict[int, Fraction]:
    """Returns the chance that each vertex can take a kidney. An altruist has no patient to reject one."""
    pairs = table.numbers(table.found["pair"], whole)
    altruists = _altruists(table, pairs, pool)
    pras = table.optional_numbers(table.found["pra"], chance)
    passes = {}
    for row, pair, altruist, pra in zip(table.rows, pairs, altruists, pras, strict=True):
        if pair in passes:
            raise InputError(f"pair {pair} is listed twice", row.place)
        if not 1 <= pair <= pool.size:
            raise InputError(f"there is no pair {shown(pair)} in the pool of {pool.size}", row.place)
        if pra is None and not altruist:
            raise InputError("the value is missing", *table.place(row, table.found["pra"]))
        passes[pair] = Fraction(1) if altruist or pra is None else 1 - pra
    if len(passes) < pool.size:
        absent = next(pair for pair in range(1, pool.size + 1) if pair not in passes)
        raise InputError(f"it has no row for pair {absent} of {pool.size}; is it cut short?")
    _note_other_degrees(table, pairs, pool)
    return passes


def _altruists(table: Table, pairs: list[int], pool: Pool) -> list[bool]:
    if "altruist" in table.found:
        return table.numbers(table.found["altruist"], _yes)
    table.note('there is no column "Altruist", so a vertex is one if every arc into it weighs 0')
    patients = {patient for (_, patient), weight in pool.arcs.items() if weight}
    return [pair not in patients for pair in pairs]


def _note_other_degrees(table: Table, pairs: list[int], pool: Pool) -> None:
    degrees = Counter(donor for donor, _ in pool.arcs)
    stated = zip(table.rows, pairs, table.optional_numbers(table.found.get("degree"), whole), strict=True)
    odd = [row for row, pair, degree in stated if degree not in (None, degrees[pair])]
    table.note("Out-Deg differs from the arcs in the pool; is this the file of another pool?", odd)


def _yes(cell: str) -> bool:
    answer = {"1": True, "true": True, "yes": True, "0": False, "false": False, "no": False}.get(
        cell.lower().removesuffix(".0")
    )
    if answer is None:
        raise InputError(f"{shown(cell)} is neither 0 nor 1")
    return answer
