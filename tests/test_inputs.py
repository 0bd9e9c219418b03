"""Small files in the shapes of public ones, each of which is easy to misread. A value is the optimum."""

import json
import shlex
from fractions import Fraction

import networkx
import pytest

import exact_probe as ep
from exact_probe.applications import matching_market
from tests.support import INPUTS, call, notes


@pytest.fixture(autouse=True)
def among_the_inputs(monkeypatch):
    monkeypatch.chdir(INPUTS)


def imported(arguments):
    return call("import", *shlex.split(arguments))


@pytest.mark.parametrize(
    ("arguments", "value", "note"),
    [
        ("kidney ring.wmd", 0, "all 3 arcs are unused"),
        ("preflib ring.wmd", 0, "--max-cycle 3"),
        ("kidney ring.wmd --max-cycle 3", "3/8", None),
        ("preflib ring.wmd --max-cycle 3", "3/8", None),
        ("kidney altruist.wmd", "3/4", None),
        ("preflib altruist.wmd", "3/4", None),
        ("kidney two-pairs.json", "3/4", None),
        ("kidney two-pairs.input --p-arc 1/2", "1/2", None),
        ("kidney failure-chances.input", "3/4", None),
        ("edges one-way.csv", "3/4", "--directed"),
        ("edges one-way.csv --undirected", "3/4", None),
        ("edges one-way.csv --directed", 0, "no row back"),
        ("edges both-say-yes.csv --u me --v partner --directed", "2/5", None),
        ("edges two-sides.csv", "3/4", "--two-sided"),
        ("edges two-sides.csv --two-sided", 1, None),
        ("edges no-header.tsv", "3/4", None),
        ("edges commented.txt --p 0.5", "3/4", None),
        ("edges matrix.csv --matrix", "21/16", None),
        ("edges matrix.mtx --two-sided", "21/16", None),
        ("candidates candidates.csv --seats 1 --offers 2", "84/25", None),
        ("edges units.csv --people units-people.csv", "1/2", None),
        ("edges cyrillic.csv", "1/2", "was guessed"),
    ],
)
def test_the_value_and_the_note(arguments, value, note):
    done = imported(arguments)
    assert [note in line for line in notes(done)] == ([True] if note else [])
    assert ep.optimal(ep.Instance.from_json(json.loads(done.stdout))).value == Fraction(value)


def test_one_way_arcs_as_a_digraph():
    graph = networkx.DiGraph([("P1", "P2", {"p": 0.5}), ("P2", "P3", {"p": 0.5})])
    with pytest.warns(UserWarning, match="directed=True"):
        assert ep.optimal(matching_market(graph)).value == Fraction(3, 4)
    with pytest.warns(UserWarning, match="no row back"):
        assert ep.optimal(matching_market(graph, directed=True)).value == 0


def test_raised_bids_get_the_flag_that_keeps_the_highest():
    (note,) = notes(imported("bids raised-bids.csv --buyers 1"))
    followed = imported("bids raised-bids.csv --buyers 1 " + note[note.index("--bidder") :])
    assert "auction" in note and notes(followed) == []
    assert json.loads(followed.stdout)["buyers"][0]["values"] == {"10": "1"}


def test_full_width_letters_are_noted_as_capitals_are():
    (note,) = notes(imported("bids full-width.csv --group-by kind"))
    assert "two different names" in note


def test_forty_unused_columns_take_one_line():
    (line,) = imported("edges wide.csv").stderr.splitlines()
    assert '"q1"' in line and "35 more are not used" in line


def test_the_encoding_can_be_named():
    assert "--encoding" in notes(imported("edges cyrillic.csv"))[0]
    done = imported("edges cyrillic.csv --encoding cp1251")
    assert notes(done) == [] and json.loads(done.stdout)["elements"][0]["id"] == "Аня-Боря"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("import edges ring.wmd", "import kidney"),
        ("import edges ring.dat", "import kidney"),
        ("import edges two-pairs.input", "import kidney"),
        ("import bids two-pairs.json", "import kidney"),
        ("import preflib two-pairs.json", "import kidney"),
        ("import preflib two-pairs.input", "import kidney"),
        ("import kidney matrix.mtx", "import edges"),
        ("import kidney one-way.csv", "import edges"),
        ("import candidates wide.csv --seats 1", "import edges"),
        ("import edges candidates.csv", "import candidates"),
        ("import candidates raised-bids.csv --seats 1", "import bids"),
        ("import kidney ../../examples/hiring.json", "exact-probe solve"),
        ("import bids ../../examples/auction.json", "exact-probe auction"),
        ("solve two-pairs.json", "import kidney"),
        ("solve two-pairs.input", "import kidney"),
        ("solve commented.txt", "exact-probe import"),
        ("solve matrix.mtx", "import edges"),
        ("solve candidates.csv", "import candidates"),
        ("auction raised-bids.csv", "import bids"),
        ("import edges matrix.csv", "--matrix"),
        ("import edges matrix.mtx", "--two-sided"),
        ("import edges commented.txt", "--p 0.5"),
        ("import edges both-say-yes.csv --u me --v partner", "--directed"),
        ("import edges no-header.tsv --u a --v b --p 0.5", "it has no header"),
        ("import kidney two-pairs.input", "--p-arc"),
        ("import edges cyrillic.csv --encoding klingon", "not an encoding"),
        ("import edges cyrillic.csv --encoding utf-8", "not text in utf-8"),
    ],
)
def test_a_refusal_names_the_way_out(arguments, message):
    done = call(*arguments.split())
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1) and message in done.stderr


def test_a_workbook_is_told_from_text():
    assert "save the sheet as CSV" in call("import", "edges", "-", stdin=b"PK\3\4\0").stderr
