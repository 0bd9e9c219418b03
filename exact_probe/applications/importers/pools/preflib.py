"""Kidney pools from PrefLib: the graph in a .wmd file, and the patients in the .dat file beside it."""

from __future__ import annotations

from collections import Counter

from ....base.rationals import shown
from ....base.validation import chance, whole
from ....errors import InputError
from ....files.sniffing import PATIENTS
from ...markets.exchanges import Arc, Node, Pool
from ...summary import assumed
from ..headers import Column
from ..numerals import yes_or_no
from ..sources import Source, opened
from ..tables import Table
from .wmd import Graph, parse_graph

_COLUMNS = {
    "pair": Column(["Pair"], required=True),
    "altruist": Column(["Altruist", "Alturist"]),
    "degree": Column(["Out-Deg"]),
    "patient": Column(["Patient"]),
    "donor": Column(["Donor"]),
}
_PRA = {"pra": Column(["%Pra"], required=True)}


def read_pool(source: Source, needs_pra: bool) -> Pool:
    """Returns the pool of a .wmd file. Its nodes are named by their numbers from 1, in either layout."""
    graph = parse_graph(source.text)
    if dat := source.beside(".dat"):
        with opened(dat, source.encoding, [PATIENTS]) as patients:
            nodes, donors = _patients(Table(patients, _COLUMNS | (_PRA if needs_pra else {})), graph)
    elif needs_pra:
        raise InputError(
            "there is no .dat file beside it to give the chances; give every arc one with --p-arc"
        )
    else:
        altruists = _shown_altruists(graph)
        if altruists - graph.altruists:
            assumed("that a vertex is an altruist if every arc into it weighs 0")
        nodes, donors = [Node(str(n + 1), n in altruists) for n in range(graph.size)], {}
    return Pool(nodes, [Arc(u, v, weight, blood=donors.get(u)) for (u, v), weight in graph.arcs.items()])


def _shown_altruists(graph: Graph) -> set[int]:
    """Returns the vertices that are named as altruists, or that have arcs into them and only of weight 0."""
    patients = {patient for (_, patient), weight in graph.arcs.items() if weight}
    return graph.altruists | {target for _, target in graph.arcs} - patients


def _patients(table: Table, graph: Graph) -> tuple[list[Node], dict[int, str]]:
    """Returns the nodes, and the blood type of the donor at each."""
    pairs = table.numbers(table.found["pair"], whole)
    altruists = _altruists(table, pairs, graph)
    pras = table.optional_numbers(table.found.get("pra"), chance)
    bloods = table.texts(table.found.get("patient"))
    nodes = {}
    for row, pair, altruist, pra, blood in zip(table.rows, pairs, altruists, pras, bloods, strict=True):
        if pair in nodes:
            raise InputError(f"pair {pair} is listed twice", row.place)
        if not 1 <= pair <= graph.size:
            raise InputError(f"there is no pair {shown(pair)} in the pool of {graph.size}", row.place)
        if pra is None and not altruist and "pra" in table.found:
            raise InputError("the value is missing", *table.place(row, table.found["pra"]))
        nodes[pair] = Node(str(pair), altruist, pra, blood)
    if len(nodes) < graph.size:
        absent = next(pair for pair in range(1, graph.size + 1) if pair not in nodes)
        raise InputError(f"it has no row for pair {absent} of {graph.size}; is it cut short?")
    _note_other_degrees(table, pairs, graph, sum(altruists))
    donors = zip(pairs, table.texts(table.found.get("donor")), strict=True)
    return [nodes[pair] for pair in sorted(nodes)], {pair - 1: blood for pair, blood in donors}


def _altruists(table: Table, pairs: list[int], graph: Graph) -> list[bool]:
    if "altruist" not in table.found:
        signs = "the pool names it so, or if every arc into it weighs 0"
        table.note(f'there is no column "Altruist", so a vertex is one if {signs}')
        altruists = _shown_altruists(graph)
        return [pair - 1 in altruists for pair in pairs]
    marks = table.numbers(table.found["altruist"], yes_or_no)
    rows = zip(table.rows, pairs, marks, strict=True)
    denied = [row for row, pair, mark in rows if pair - 1 in graph.altruists and not mark]
    table.note("taken to be a pair, though the pool names it as an altruist", denied)
    return marks


def _note_other_degrees(table: Table, pairs: list[int], graph: Graph, altruists: int) -> None:
    degrees = Counter(donor + 1 for donor, _ in graph.arcs)
    stated = zip(table.rows, pairs, table.optional_numbers(table.found.get("degree"), whole), strict=True)
    # Out-Deg counts the steps to altruists, which some copies of the pools leave out.
    unlisted = 0 if not all(graph.arcs.values()) else altruists
    odd = [row for row, pair, n in stated if n not in (None, degrees[pair], degrees[pair] + unlisted)]
    table.note("Out-Deg differs from the arcs in the pool; is this the file of another pool?", odd)
