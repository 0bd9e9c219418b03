"""Whatever a file holds, a reader gives a valid result or our own error."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exact_probe as ep
from exact_probe.applications.importers.bids import read_bids
from exact_probe.applications.importers.edges import read_edges
from exact_probe.applications.importers.preflib import read_preflib
from tests.support import EXAMPLES

SAMPLES = {
    name: (EXAMPLES / name).read_text()
    for name in ("pool.wmd", "pool.dat", "dates.csv", "people.csv", "bids.csv")
}
SAMPLES["old.wmd"] = "2,2\n1,Pair 1 \n2,Pair 2 \n0,1,1\n1,0,1\n"

READERS = {
    "pool.wmd": lambda at: read_preflib(at / "pool.wmd", patience=2),
    "pool.dat": lambda at: read_preflib(at / "pool.wmd"),
    "old.wmd": lambda at: read_preflib(at / "old.wmd", p=1),
    "dates.csv": lambda at: read_edges(at / "dates.csv", people=at / "people.csv"),
    "people.csv": lambda at: read_edges(at / "dates.csv", people=at / "people.csv", patience=1, decimal="."),
    "bids.csv": lambda at: read_bids(at / "bids.csv", group_by="customer", bidder=["sale", "bidder"]),
}

AWKWARD = [
    *',;\t|"\n #%$-0²٣\x1b\u2028',
    "",
    "NA",
    "1,234",
    "1.234",
    "1/0",
    "1e-999999999",
    "1e5000",
    "9" * 5000,
]
AWKWARD += [
    "sep=;\n",
    "Ana",
    "Total",
    "p (%)",
    "weight",
    "patience from 0",
    "# NUMBER EDGES:",
    "USD",
    ".",
    "1.2.3",
]


@st.composite
def damaged(draw, sample):
    pieces = re.split(r"([,\n:])", sample)
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(pieces)))
        end = start + draw(st.sampled_from([0, 1, 1, 1, 2, 1000]))
        pieces[start:end] = [draw(st.sampled_from(AWKWARD) | st.text(max_size=4))]
    return "".join(pieces).encode(draw(st.sampled_from(["utf-8", "utf-8", "utf-16", "cp1252"])), "replace")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", READERS)
def test_any_file_gives_a_valid_result_or_an_input_error(name, tmp_path):
    for sample, words in SAMPLES.items():
        (tmp_path / sample).write_text(words)
    assert READERS[name](tmp_path).ids

    @settings(max_examples=2 * settings().max_examples)
    @given(st.one_of(damaged(SAMPLES[name]), damaged(SAMPLES[name]), st.binary(max_size=40)))
    def run(data):
        (tmp_path / name).write_bytes(data)
        try:
            result = READERS[name](tmp_path)
        except ep.InputError as error:
            assert str(error).startswith(str(tmp_path)) and str(error).isprintable()
        else:
            assert type(result).from_json(result.to_json()).to_json() == result.to_json()

    run()
