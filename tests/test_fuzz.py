"""Whatever a JSON reader is fed, the outcome is a valid object or our own error."""

import json
from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exact_probe as ep
from exact_probe.applications import Auction, solve_auction
from exact_probe.base.rationals import rational
from exact_probe.files.documents import dumps, loads
from exact_probe.files.text import decode
from tests.support import ROOT, call

STORED = ROOT / "tests" / "stored" / "format-1"
PACKING = ep.load(STORED / "packing.json")
READERS = {
    ep.Instance: (["solve"], ["instance.json", "packing.json"]),
    Auction: (["auction"], ["auction.json"]),
    ep.Policy: (["draw", STORED / "packing.json"], sorted(path.name for path in STORED.glob("policy-*"))),
}
VALID = {reader: [(STORED / name).read_text() for name in names] for reader, (_, names) in READERS.items()}

each_reader = pytest.mark.parametrize("reader", READERS, ids=lambda reader: reader.__name__)
often = settings(max_examples=3 * settings().max_examples)

# The words of valid files get past the first check far more often than random text does.
WORDS = sorted({word for files in VALID.values() for file in files for word in file.split('"')[1::2]})
NUMERALS = st.text("0123456789+-./eE%$, \u2212", max_size=8)
KEYS = st.sampled_from(WORDS) | st.text(st.characters(), max_size=3)
SCALARS = st.none() | st.booleans() | st.integers(-1, 4) | st.integers() | st.floats() | KEYS | NUMERALS
VALUES = st.recursive(
    SCALARS,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(KEYS, inner, max_size=3),
    max_leaves=6,
)


def places(value):
    """Yields (container, key) for every value inside parsed JSON."""
    if isinstance(value, dict | list):
        for key in list(value) if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from places(value[key])


def read(reader, content):
    """Reads the bytes. What is accepted must survive its own file form, and must be solvable."""
    try:
        loaded = reader.from_json(loads(decode(content)))
    except ep.InputError as error:
        assert str(error).isprintable()
        return
    assert reader.from_json(loads(dumps(loaded.to_json()))) == loaded
    if reader is ep.Instance:
        assert ep.greedy(loaded).value <= ep.optimal(loaded).value <= ep.lp(loaded).value
    elif reader is Auction:
        report = solve_auction(loaded, ["posted", "lp"])
        assert report["posted"].value <= report["lp"].value
    else:
        with suppress(ep.InputError):
            assert ep.evaluate(PACKING, loaded).value >= 0


@each_reader
@given(content=st.binary(max_size=40) | st.text('{}[]":,\\ 1e.-\nu', max_size=20).map(str.encode))
def test_any_bytes_through_the_command(reader, content):
    done = call(*READERS[reader][0], "-", stdin=content)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert done.stderr.startswith("exact-probe: standard input: ")


@each_reader
@given(value=VALUES)
def test_any_json(reader, value):
    read(reader, json.dumps(value).encode())


@each_reader
@often
@given(data=st.data())
def test_a_valid_file_with_its_values_changed(reader, data):
    file = json.loads(data.draw(st.sampled_from(VALID[reader])))
    for _ in range(data.draw(st.integers(1, 2))):
        container, key = data.draw(st.sampled_from(list(places(file))))
        change = data.draw(st.sampled_from(["replace", "remove", "repeat"]))
        if change == "replace":
            container[key] = data.draw(VALUES)
        elif change == "remove":
            del container[key]
        elif isinstance(container, list):
            container.append(container[key])
        else:
            container[data.draw(KEYS)] = container[key]
    read(reader, json.dumps(file).encode())


@each_reader
@often
@given(data=st.data(), encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]))
def test_a_valid_file_with_its_bytes_changed(reader, data, encoding):
    content = bytearray(data.draw(st.sampled_from(VALID[reader])).encode(encoding))
    start = data.draw(st.integers(0, len(content)))
    content[start : start + data.draw(st.integers(0, 3))] = data.draw(
        st.binary(max_size=2) | NUMERALS.map(str.encode)
    )
    read(reader, bytes(content))


@each_reader
def test_every_place_of_a_valid_file_with_every_wrong_type(reader):
    for valid in VALID[reader]:
        file = json.loads(valid)
        for container, key in list(places(file)):
            right = container[key]
            for container[key] in (True, "?", [[]], {"?": {}}):
                read(reader, json.dumps(file).encode())
            container[key] = right


@often
@given(NUMERALS)
def test_a_numeral_means_what_it_means_to_python(spelled):
    with suppress(ep.InputError):
        value = rational(spelled)
        with suppress(ValueError):
            assert value == Fraction(spelled)
