"""Whatever a file holds, a reader gives a valid result or our own error."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exact_probe as ep
from exact_probe.applications import read_bids, read_candidates, read_edges, read_kidney, read_preflib
from tests.support import EXAMPLES, INPUTS

SAMPLES = {
    name: (EXAMPLES / name).read_text()
    for name in ("pool.wmd", "pool.dat", "dates.csv", "people.csv", "bids.csv", "shortlist.csv")
}
SAMPLES["old.wmd"] = "2,2\n1,Pair 1 \n2,Pair 2 \n0,1,1\n1,0,1\n"
SAMPLES |= {
    name: (INPUTS / name).read_text()
    for name in (
        "two-pairs.json",
        "failure-chances.input",
        "no-header.tsv",
        "commented.txt",
        "matrix.csv",
        "matrix.mtx",
        "both-say-yes.csv",
    )
}
SAMPLES["failure-chances.ndds"] = "1 1\n0 1 1 0 0.5\n-1 -1 -1\n"
SAMPLES["dense.mtx"] = "%%MatrixMarket matrix array real symmetric\n2 2\n0\n0.5\n0\n"
SAMPLES["pool.xml"] = (
    '<data><entry donor_id="1"><sources><source>1</source></sources></entry><entry donor_id="2">'
    "<matches><match><recipient>1</recipient><score>1</score></match></matches></entry></data>"
)
SAMPLES["v3.json"] = (
    '{"schema":3,"donors":[{"id":1,"paired_recipients":[1],"outgoing_transplants":[]},{"id":2,'
    '"outgoing_transplants":[{"recipient":1,"score":1}]}],"recipients":[{"id":1,"cPRA":50}]}'
)

READERS = {
    "pool.wmd": lambda at: read_preflib(at / "pool.wmd", patience=2),
    "pool.dat": lambda at: read_preflib(at / "pool.wmd"),
    "old.wmd": lambda at: read_preflib(at / "old.wmd", p=1),
    "dates.csv": lambda at: read_edges(at / "dates.csv", people=at / "people.csv"),
    "people.csv": lambda at: read_edges(at / "dates.csv", people=at / "people.csv", patience=1, decimal="."),
    "bids.csv": lambda at: read_bids(at / "bids.csv", group_by="customer", bidder=["sale", "bidder"]),
    "shortlist.csv": lambda at: read_candidates(at / "shortlist.csv", seats=1),
    "two-pairs.json": lambda at: read_kidney(at / "two-pairs.json", max_cycle=3),
    "v3.json": lambda at: read_kidney(at / "v3.json"),
    "pool.xml": lambda at: read_kidney(at / "pool.xml", p_arc=1),
    "failure-chances.input": lambda at: read_kidney(at / "failure-chances.input", max_cycle=3, patience=1),
    "failure-chances.ndds": lambda at: read_kidney(at / "failure-chances.input", max_cycle=3),
    "no-header.tsv": lambda at: read_edges(at / "no-header.tsv"),
    "commented.txt": lambda at: read_edges(at / "commented.txt", p=1, two_sided=True),
    "matrix.csv": lambda at: read_edges(at / "matrix.csv", matrix=True),
    "matrix.mtx": lambda at: read_edges(at / "matrix.mtx", two_sided=True),
    "dense.mtx": lambda at: read_edges(at / "dense.mtx"),
    "both-say-yes.csv": lambda at: read_edges(
        at / "both-say-yes.csv", columns={"u": "me", "v": "partner"}, directed=True
    ),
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
    "-1",
    "1",
    "null",
    "true",
    "[]",
    "{}",
    "<a/>",
    "5 km",
]


@st.composite
def damaged(draw, sample):
    pieces = re.split(r"([,\n:\t \[\]{}]|(?<=>)|(?=<))", sample)
    pieces = [piece for piece in pieces if piece]
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(pieces)))
        end = start + draw(st.sampled_from([0, 1, 1, 1, 2, 1000]))
        pieces[start:end] = [draw(st.sampled_from(AWKWARD) | st.sampled_from(pieces) | st.text(max_size=4))]
    return "".join(pieces).encode(draw(st.sampled_from(["utf-8", "utf-8", "utf-16", "cp1252"])), "replace")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", READERS)
def test_any_file_gives_a_valid_result_or_an_input_error(name, tmp_path):
    for sample, words in SAMPLES.items():
        (tmp_path / sample).write_text(words)
    assert READERS[name](tmp_path).ids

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
