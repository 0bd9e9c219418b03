"""Bad input gets exit 2 and one message with the file, the place, the value and the cause."""

import json
import os
import subprocess
import sys
from fractions import Fraction

import pytest

import exact_probe as ep
from exact_probe.base.rationals import MAX_DIGITS, MAX_EXPONENT, rational
from exact_probe.base.validation import MAX_ELEMENTS
from exact_probe.files import text
from exact_probe.files.documents import MAX_NESTING
from tests.support import EXAMPLES, call

HIRING = EXAMPLES / "hiring.json"


@pytest.fixture
def refused(tmp_path):
    def check(command, content, *words):
        path = tmp_path / "input.json"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        done = call(*command, path)
        assert (done.returncode, done.stdout) == (2, "")
        [message] = done.stderr.splitlines()
        assert message.startswith(f"exact-probe: {path}: ") and message.isprintable() and len(message) < 500
        for word in words:
            assert word in message.removeprefix(f"exact-probe: {path}")

    return check


def table(rows):
    return pytest.mark.parametrize("row", rows, ids=[repr(row[0][:50]) for row in rows])


@table(
    [
        ('"p": 80', "p: 80", "between 0 and 1", '"80%"'),
        ('"p": 12.5', "p: 12.5", '"12.5%"'),
        ('"p": "150%"', 'p: "150%"', "between 0 and 1"),
        ('"p": -0.1', "p: -0.1", "between 0 and 1"),
        ('"p": 1, "w": -3', "w: -3", "negative"),
        ('"p": NaN', "p: ", "NaN", "not a number"),
        ('"p": 1, "w": Infinity', "w: ", "Infinity", "not a number"),
        ('"p": true', "p: true", "not a number"),
        ('"p": null', "p: null", "not a number"),
        ('"p": ""', 'p: ""', "not a number"),
        ('"p": "1/0"', 'p: "1/0"', "zero"),
        ('"p": 1, "w": "1 1/2"', 'w: "1 1/2"', "not a number"),
        ('"p": 1, "w": "1,234"', 'w: "1,234"', "ambiguous"),
        ('"p": "\\u001b[2J"', "\\x1b[2J"),
        ('"p": 1, "deadline": 0', "deadline: 0", "from 1"),
        ('"p": 1, "deadline": 1.5', "deadline: 1.5", "whole"),
        ('"w": 1', '"p" is missing'),
        ('"p": 1, "weight": 2', '"weight"', 'did you mean "w"'),
        ('"p": 1, "dealine": 2', '"dealine"', 'did you mean "deadline"'),
        ('"p": 1e-999999999', "1e-999999999", "exponent"),
        (f'"p": "1e-{MAX_EXPONENT + 1}"', f"{MAX_EXPONENT:,}"),
        ('"p": 0e' + "9" * 5000, "exponent"),
        ('"p": 1, "w": ' + "7" * (MAX_DIGITS + 1), "w: ", f"{MAX_DIGITS:,} digits"),
        ('"p": "1/' + "3" * (MAX_DIGITS + 1) + '"', "p: ", f"{MAX_DIGITS:,} digits"),
    ]
)
def test_a_bad_element(refused, row):
    content = '{"elements": [{"id": "a", "p": 1}, {"id": "bo", ' + row[0] + "}]}"
    refused(["solve"], content, 'elements[1]: element "bo"', *row[1:])


def link(u, v):
    return {"edge": [u, v], "capacity": 1}


def sets(*members):
    return [{"elements": list(each), "capacity": 1} for each in members]


@pytest.mark.parametrize(
    ("constraint", "words"),
    [
        ({"kind": "unifrom", "rank": 1}, 'unknown kind "unifrom"; did you mean "uniform"'),
        ({"rank": 1}, '"kind" is missing'),
        ("uniform", 'expected an object, found "uniform"'),
        ({"kind": "uniform", "rnak": 1}, 'unknown key "rnak"; did you mean "rank"'),
        ({"kind": "uniform", "rank": -1}, "rank: -1 is not a whole number"),
        ({"kind": "uniform", "rank": 1, "elements": ["zed"]}, 'unknown element "zed"'),
        ({"kind": "uniform", "rank": 1, "elements": "ab"}, 'elements: expected a list, found "ab"'),
        ({"kind": "laminar", "sets": sets("ab", "bc")}, 'sets[1]: it crosses sets[0]: they share "b"'),
        ({"kind": "partition", "sets": sets("ab", "bc")}, 'sets[1]: "b" is also in sets[0]'),
        ({"kind": "partition", "sets": [["a", "b"]]}, 'it needs "elements" and "capacity"'),
        ({"kind": "graphic", "edges": {"a": [1, 2, 3]}}, 'edges["a"]: expected two ends, found 3'),
        ({"kind": "linear", "vectors": {"a": [1]}, "prime": 561}, "prime: 561 is not a prime"),
        ({"kind": "linear", "vectors": {"a": [0.5]}, "prime": 5}, 'vectors["a"]: 1/2 is not an integer'),
        ({"kind": "linear", "vectors": {"a": [1], "b": [1, 2]}}, 'vectors["b"]: its length is 2'),
        ({"kind": "transversal", "slots": {"zed": []}}, 'unknown element "zed"'),
        ({"kind": "matching", "edges": {"a": [1, "1"]}}, 'edges["a"]: both ends are "1"'),
        ({"kind": "knapsack", "sizes": {"a": -1}, "capacity": 1}, 'sizes["a"]: -1 is negative'),
        ({"kind": "packing", "rows": [{"sizes": {}}]}, 'rows[0]: the key "capacity" is missing'),
        (
            {"kind": "tree_flow", "tree": [link(1, 2), link(2, 3), link(3, 1)], "demands": {}},
            'tree[2]: the edge from "3" to "1" closes a cycle',
        ),
        ({"kind": "tree_flow", "tree": [link(1, 2), link(3, 4)], "demands": {}}, "must be connected"),
        ({"kind": "explicit", "maximal_sets": []}, "maximal_sets: the list is empty"),
    ],
)
def test_a_bad_constraint(refused, constraint, words):
    instance = {"elements": [{"id": e, "p": 1} for e in "abc"], "outer": [constraint]}
    refused(["solve"], json.dumps(instance), "outer[0]: ", words)


@pytest.mark.parametrize("command", [["solve"], ["auction"], ["evaluate", HIRING]], ids=lambda c: c[0])
@table(
    [
        ("", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b"\x1f\x8b\x08\x00\x00\x00", "not text"),
        (b'{"name": "A\0a"}\n', "binary"),
        (b'{"name": "Jos\xc3\xa9",\n"x": "\xff"}', "line 2", "0xff is not UTF-8"),
        ("[]", "expected an object, found a list"),
        ('{"format": 2, "novelty": 1}', "format: 2 is newer", "upgrade"),
        ('{"a": 1,\n "\\u0061": 2}', "line 2, column 2", 'the key "a" is repeated'),
        ('{"a": [', "line 1, column 8", "at the end"),
        ('{"p": 10/21}', '"10/21}"', "in quotes"),
        ('{"p": 80%}', '"80%}"', "in quotes"),
        ('{"p": 0,5}', "with a point"),
        ('{"p": .5}', "before the point"),
        ('{"p": 1,}', "comma"),
        ('{"p": [1,\n]}', "comma"),
        ('{"p": 1 // chance\n}', "no comments"),
        ("{'p': 1}", 'double quotes (")'),
        ("{“p”: 1}", 'double quotes (")'),
        ('{"id": ana}', '"ana}"', "ids in double quotes"),
        ('{"p": None}', "null"),
        ('{"id": "ana,\n"p": 1}', "line 1", "closing quote"),
        ('{"id": "C:\\data"}', "backslash twice"),
        ("u,v,p\na,b,0.5", "exact-probe import"),
        ("# FILE NAME: pool.wmd\n1,2,1", "import preflib"),
        ("[" * 100_000, f"column {MAX_NESTING + 1}", f"more than {MAX_NESTING} levels"),
    ]
)
def test_a_bad_file(refused, command, row):
    refused(command, *row)


@table(
    [
        ('{"elements": [{"id": 1, "p": 1}, {"id": "1", "p": 1}]}', "elements[1]", '"1" is repeated'),
        ('{"elements": [{"id": 1.5, "p": 1}]}', "elements[0]: id: 1.5", "not a label"),
        ('{"elements": [{"id": "\\ud800", "p": 1}]}', "elements[0]: id", "surrogate"),
        ('{"elements": {"a": {"p": 1}}}', "elements: expected a list"),
        ('{"elemnts": []}', '"elemnts"; did you mean "elements"'),
        ('{"buyers": []}', "this is an auction", "exact-probe auction"),
        ('{"kind": "order", "order": []}', "expected an instance, but this is a policy"),
        ('{"elements": [' + "0," * MAX_ELEMENTS + "0]}", "elements: ", f"the limit is {MAX_ELEMENTS:,}"),
    ]
)
def test_a_bad_instance(refused, row):
    refused(["solve"], *row)


@pytest.mark.parametrize("command", ["evaluate", "draw"])
@table(
    [
        ('{"kind": "ordre"}', '"ordre"; did you mean "order"'),
        ('{"kind": "order", "order": ["anna"]}', 'order: unknown element "anna"; did you mean "ana"'),
        ('{"kind": "deadline_order", "order": ["bo", "bo"]}', "order[1]", '"bo" is repeated'),
        ('{"kind": "order", "order": ["bo"], "sample": {"bo": 50}}', 'sample["bo"]: 50 is not a chance'),
        ('{"kind": "tree", "nodes": [{"probe": "bo", "active": 1}]}', "nodes[0]: active: 1 is not a node"),
        ('{"kind": "tree", "nodes": [{"probe": "bo", "inactive": 0}]}', 'after "bo" inactive', "already"),
        ('{"kind": "rounding", "outer": [{"chance": 0.9, "order": []}], "inner": []}', "outer: ", "9/10"),
        ('{"elements": []}', "expected a policy, but this is an instance"),
        ('{"optimal": {"value": "1"}}', "this is a result", "solve --policy"),
    ]
)
def test_a_bad_policy(refused, command, row):
    refused([command, HIRING], *row)


@table(
    [
        ('"values": {"1": 0.33, "2": 0.66}', "values: ", "99/100", "not 1"),
        ('"values": {"1": 80, "2": 20}', 'values["1"]: 80 is not a chance'),
        ('"values": {"-1": 1}', 'values["-1"]', "negative"),
        ('"values": {"1": 0.5, "1.0": 0.5}', 'values["1.0"]', "repeated"),
        ('"values": {"1": true}', "true is not a number"),
        ('"values": {"1e999999999": 1}', "exponent"),
        ('"values": [1, 2]', "values: ", "found a list"),
        ('"value": {"1": 1}', 'did you mean "values"'),
    ]
)
def test_a_bad_buyer(refused, row):
    refused(["auction"], '{"buyers": [{"id": "bo", ' + row[0] + "}]}", 'buyers[0]: buyer "bo"', *row[1:])


def test_a_file_that_cannot_be_read(tmp_path):
    huge = tmp_path / "huge.json"
    huge.touch()
    os.truncate(huge, text.MAX_FILE_BYTES + 1)
    for path, cause in ((tmp_path / "absent.json", "no such file"), (tmp_path, "cannot read"), (huge, "MiB")):
        done = call("solve", path)
        assert done.returncode == 2 and str(path) in done.stderr and cause in done.stderr


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_any_common_encoding_is_read(encoding):
    # In Windows-1252, the last two letters happen to be valid UTF-8.
    content = '{"elements":\r\n[{"id": "José „Fuß“", "p": 1}]}'.encode(encoding)
    assert list(json.loads(call("solve", "-", "--json", stdin=content).stdout)["lp"]["y"]) == ["José „Fuß“"]


def test_a_misspelt_command():
    done = call("slove", HIRING)
    assert done.returncode == 2 and 'did you mean "solve"' in done.stderr


def test_input_at_the_limits_is_read():
    assert rational(f"1e-{MAX_EXPONENT}") == Fraction(1, 10**MAX_EXPONENT)
    assert rational("9" * MAX_DIGITS) == 10**MAX_DIGITS - 1
    long_id, brackets = "7" * 5000, "[" * 2 * MAX_NESTING
    content = f'{{"name": "{brackets}", "elements": [{{"id": {long_id}, "p": 1}}]}}'
    assert list(json.loads(call("solve", "-", "--json", stdin=content).stdout)["lp"]["y"]) == [long_id]


def solve_evaluate_and_draw(tmp_path, instance, depth):
    """Returns the optimum, once `solve`, `evaluate` and `draw` have each been through the tree."""
    file, tree = tmp_path / "instance.json", tmp_path / "tree.json"
    ep.save(instance, file)
    solved = call("solve", file, "--json", "--policy", tree)
    assert solved.returncode == 0, solved.stderr
    value = json.loads(solved.stdout)["optimal"]["value"]
    assert json.loads(call("evaluate", file, tree, "--json").stdout)["value"] == value
    for format in ("text", "svg"):
        assert call("draw", file, tree, "--depth", depth, "--format", format).stdout.count("probe ") == depth
    return value


def test_a_chain_of_5000_elements(tmp_path):
    # Each probe is worth making, and the last two compete for one seat.
    chain = ep.Instance([ep.Element(e, "1/2") for e in range(5000)], inner=[ep.Uniform(1, [4998, 4999])])
    value = solve_evaluate_and_draw(tmp_path, chain, 5000)
    assert Fraction(value) == Fraction(4998, 2) + Fraction(3, 4)


def test_a_result_of_50000_digits(tmp_path):
    p, q = Fraction(1, 3**53_000), Fraction(1, 7**30_000)
    instance = ep.Instance([ep.Element("a", p), ep.Element("b", q)], inner=[ep.Uniform(1)])
    value = solve_evaluate_and_draw(tmp_path, instance, 2)
    assert len(value.partition("/")[2]) > 50_000
    assert rational(value) == p + q - p * q
    assert "…" in call("solve", tmp_path / "instance.json").stdout


WRITERS = pytest.mark.parametrize(
    "writer", [("solve", "--policy"), ("draw", "--format", "svg", "--out")], ids=lambda writer: writer[0]
)


@WRITERS
@pytest.mark.parametrize("failure", [OSError(28, "No space left on device"), KeyboardInterrupt()], ids=repr)
def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch, writer, failure):
    def fail(_):
        raise failure

    out = tmp_path / "out"
    out.write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    assert call(writer[0], HIRING, *writer[1:], out).returncode in (2, 130)
    assert (out.read_text(), list(tmp_path.iterdir())) == ("old", [out])


@WRITERS
def test_a_failed_run_leaves_the_old_file(tmp_path, writer):
    out = tmp_path / "out"
    out.write_text("old")
    assert call(writer[0], "-", *writer[1:], out, stdin="{").returncode == 2
    assert call(writer[0], HIRING, *writer[1:], out, "--time-limit", "1e-9").returncode == 3
    assert (out.read_text(), list(tmp_path.iterdir())) == ("old", [out])


@WRITERS
@pytest.mark.parametrize("name", ["instance.json", "link.json", ".", "new/", "absent/out", "instance.json/x"])
def test_an_output_that_cannot_be_right_is_refused_first(tmp_path, writer, name):
    file = tmp_path / "instance.json"
    file.write_bytes(HIRING.read_bytes())
    (tmp_path / "link.json").symlink_to(file)
    done = call(writer[0], file, *writer[1:], f"{tmp_path}/{name}")
    assert (done.returncode, done.stdout) == (2, "")
    assert file.read_bytes() == HIRING.read_bytes() and len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("command", ["solve", "draw"])
def test_a_reader_that_leaves_is_no_failure(command):
    reading, writing = os.pipe()
    os.close(reading)
    argv = [sys.executable, "-u", "-m", "exact_probe", command, HIRING]
    done = subprocess.run(argv, stdout=writing, stderr=subprocess.PIPE, check=False)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")
