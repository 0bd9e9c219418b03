"""`sweep`, from Python and as a command."""

import json
import os
import signal
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from importlib import import_module

import jsonschema
import pytest

import exact_probe as ep
from exact_probe.applications import read_kidney
from exact_probe.base import limits
from exact_probe.solving.quantities import QUANTITIES
from exact_probe.solving.quantity import Bounds, Quantity
from exact_probe.solving.variations import read_values
from proofs_check import definitions as plain
from tests.support import EXAMPLES, ROOT, call

HIRING = EXAMPLES / "hiring.json"
ONE_SEAT = ep.Instance([ep.Element(e, 1) for e in "ab"], [ep.Uniform(1)])
FILE = {
    "elements": [{"id": "a", "p": "2/3", "w": 2}, {"id": "b.c", "p": "1/3", "w": 2}, {"id": "d", "p": "3/4"}],
    "inner": [{"kind": "knapsack", "sizes": {"a": 1, "b.c": 1, "d": 1}, "capacity": 2}],
    "outer": [
        {"kind": "matching", "edges": {"a": [1, 2], "b.c": [2, 3]}},
        {"kind": "partition", "sets": [{"elements": ["a", "d"], "capacity": 1}]},
    ],
}


def run(*args):
    return call("sweep", "-", *args, stdin=json.dumps(FILE))


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("3, 1,2", [3, 1, 2]),
        ("0.1:0.9:0.05", [Fraction(n, 20) for n in range(2, 19)]),
        ("0:1:0.3,100%", [0, Fraction(3, 10), Fraction(3, 5), Fraction(9, 10), 1]),
        ("1:1/3:-1/3", [1, Fraction(2, 3), Fraction(1, 3)]),
        ("2:4", [2, 3, 4]),
    ],
)
def test_values_are_exact(written, meant):
    assert read_values(written) == meant


@pytest.mark.parametrize(
    ("path", "edit"),
    [
        ("outer[0].capacity", lambda data, n: data["outer"][0].update(capacity=n)),
        ("outer[0].capacities[2]", lambda data, n: data["outer"][0].update(capacities={"2": n})),
        ("outer[1].sets[0].capacity", lambda data, n: data["outer"][1]["sets"][0].update(capacity=n)),
        ('inner[0].sizes["b.c"]', lambda data, n: data["inner"][0]["sizes"].update({"b.c": n})),
        ("elements[0].w", lambda data, n: data["elements"][0].update(w=n)),
        ("elements[d].w", lambda data, n: data["elements"][2].update(w=n)),
        ("deadline", lambda data, n: [each.update(deadline=n) for each in data["elements"]]),
    ],
)
def test_a_row_is_the_optimum_of_the_edited_file(path, edit):
    rows = json.loads(run("--vary", f"{path}=1:3", "--only", "optimal", "--json").stdout)["rows"]
    expected = []
    for n in (1, 2, 3):
        edit(data := json.loads(json.dumps(FILE)), n)
        expected.append((str(n), str(plain.optimal(ep.Instance.from_json(data)))))
    assert [(row["at"], row["optimal"]["value"]) for row in rows] == expected
    assert expected[0][1] != expected[2][1]


def test_p_against_a_closed_form():
    found = ep.sweep(ONE_SEAT, "p", "0:1:1/4", ["greedy"], ratios="optimal/lp")
    assert found.rows[0].ratios["optimal/lp"].status == "not_applicable"
    for row in found.rows[1:]:
        assert list(row.report) == ["optimal", "lp", "greedy"]
        assert row.ratios["optimal/lp"].value == (1 - (1 - row.at) ** 2) / min(1, 2 * row.at)
    assert "optimal/lp is least at p = 0.5, and largest at p = 1." in found._repr_html_()


def test_each_row_is_the_output_of_solve_for_every_quantity():
    options = "--only", ",".join(QUANTITIES), "--relaxation", "rank", "--json"
    data = json.loads(call("sweep", HIRING, "--vary", "b=1/4,1", "--ratio", "rounding/lp", *options).stdout)
    jsonschema.validate(data, json.loads(call("schema", "sweep").stdout))
    for row in data["rows"]:
        assert Fraction(row.pop("ratios")["rounding/lp"]["value"]) == Fraction(
            row["rounding"]["value"]
        ) / Fraction(row["lp"]["value"])
        assert row == {
            "at": row["at"],
            **json.loads(call("solve", HIRING, "--b", row["at"], *options).stdout),
        }


def bounded(name, lower, upper, **standing):
    def compute(job):
        raise ep.LimitReached("the time limit was reached")

    return Quantity(name, "", compute, bounds=lambda job: iter([Bounds(lower, upper)]), **standing)


@pytest.mark.parametrize(
    ("top", "bottom", "standing", "expected"),
    [
        ((2, 3), (4, 5), {}, ("2/5", "3/4")),
        ((2, 5), (4, 5), {}, ("2/5", "5/4")),
        ((2, 5), (4, 5), {"below": ("two",)}, ("2/5", "1")),
        ((4, 6), (3, 5), {"above": ("two",)}, ("1", "2")),
        ((2, 3), (0, 5), {}, ("2/5", "None")),
        ((2, 3), (4, None), {}, ("0", "3/4")),
    ],
)
def test_a_ratio_of_bounds_has_bounds(top, bottom, standing, expected, monkeypatch, tmp_path):
    top, bottom = ([None if n is None else Fraction(n) for n in pair] for pair in (top, bottom))
    monkeypatch.setitem(QUANTITIES, "one", bounded("one", *top, **standing))
    monkeypatch.setitem(QUANTITIES, "two", bounded("two", *bottom))
    found = ep.sweep(ONE_SEAT, "p", [1], "one", ratios=["one/two"])
    ratio = found.rows[0].ratios["one/two"]
    assert found.limited and (str(ratio.lower), str(ratio.upper)) == expected


def test_without_time_every_row_has_true_bounds_and_a_plot(tmp_path):
    pytest.importorskip("matplotlib")
    options = "--vary", "p=0.2,0.5", "--ratio", "greedy/optimal", "--time-limit", 1e-9
    done = run(*options, "--json", "--plot", tmp_path / "out.png")
    assert done.returncode == 3 and (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
    for row in json.loads(done.stdout)["rows"]:
        instance = ep.Instance.from_json(
            FILE | {"elements": [e | {"p": row["at"]} for e in FILE["elements"]]}
        )
        assert (
            Fraction(row["optimal"]["lower"]) <= plain.optimal(instance) <= Fraction(row["optimal"]["upper"])
        )
    assert "least" not in run(*options).stdout


def test_a_gap_ends_each_row_and_bounds_the_ratio():
    dense = ROOT / "benchmarks" / "instances" / "complete-10.json"
    options = "--only", "optimal", "--ratio", "optimal/lp", "--gap", "50%", "--time-limit", 1000, "--json"
    done = call("sweep", dense, "--vary", "outer[0].capacity=2,3", *options)
    assert done.returncode == 0
    for row in json.loads(done.stdout)["rows"]:
        best, ratio = row["optimal"], row["ratios"]["optimal/lp"]
        assert best["status"] == ratio["status"] == "within_gap"
        for side in ("lower", "upper"):
            assert Fraction(ratio[side]) == Fraction(best[side]) / Fraction(row["lp"]["value"])


def test_a_title_is_never_a_formula(tmp_path):
    pytest.importorskip("matplotlib")
    ep.plot_sweep(ep.sweep(ONE_SEAT, "w", [1, "1e400"], "lp"), tmp_path / "out.svg", r"$\frac$ <b>")
    assert r"$\frac$ &lt;b&gt;" in (tmp_path / "out.svg").read_text()


def test_a_hard_row_gets_the_time_that_the_others_leave(monkeypatch):
    module, clock, shares = import_module("exact_probe.solving.sweep"), [0], []

    def solve(instance, time_limit, only):
        shares.append(time_limit)
        short = instance.elements[0].p == 0 and time_limit < 50
        clock[0] += time_limit if short else 0
        return ep.Report({"lp": ep.Unfinished("limit", "") if short else ep.Value(Fraction(1))})

    monkeypatch.setattr(module, "solve", solve)
    for each in (module, limits):
        monkeypatch.setattr(each, "monotonic", lambda: clock[0])
    assert not ep.sweep(ONE_SEAT, "p", [0, "1/2", 1], "lp", time_limit=90).limited
    assert shares == [30, 30, 60, 60]


@pytest.mark.skipif(os.name != "posix", reason="it needs signals")
def test_ctrl_c_keeps_the_finished_rows(monkeypatch):
    def compute(job):
        if job.instance.elements[0].p == 1:
            return 1
        if not fired:
            fired.append(signal.raise_signal(signal.SIGINT))
        while True:
            limits.check()

    fired = []
    monkeypatch.setitem(QUANTITIES, "slow", replace(bounded("slow", 0, 1), compute=compute))
    done = run("--vary", "p=1,1/2,1/3", "--only", "slow", "--json")
    rows = [row["slow"] for row in json.loads(done.stdout)["rows"]]
    assert done.returncode == 130 and rows[0]["value"] == "1"
    assert [row["reason"] for row in rows[1:]] == ["it was interrupted"] * 2


@pytest.mark.skipif(os.name != "posix", reason="it needs signals")
def test_workers_give_the_same_rows_even_if_one_is_killed(tmp_path):
    parent, marker = os.getpid(), tmp_path / "killed"

    def one_seat(ids):
        if os.getpid() != parent:
            with suppress(FileExistsError), marker.open("x"):
                os.kill(os.getpid(), signal.SIGKILL)
        return len(ids) <= 1

    instance = ep.Instance(ONE_SEAT.elements, [ep.Custom(one_seat)])
    found = ep.sweep(instance, "p", "1/4:1:1/4", "optimal", workers=2, time_limit=None)
    assert [row.report["optimal"].value for row in found.rows] == [
        1 - (1 - row.at) ** 2 for row in found.rows
    ]
    assert marker.exists()


@pytest.mark.parametrize(
    ("args", "words"),
    [
        (["p"], "give one parameter"),
        (["p=1", "--vary", "w=1"], "give one parameter"),
        (["p="], "not a number"),
        (["p=1,1.5"], "not a chance"),
        (["p=0.1:0.9"], "FIRST:LAST:STEP"),
        (["p=1:0:0.1"], "never lead"),
        (["p=0:1:0"], "never lead"),
        (["p=0:1:1e-999"], "more than 10,000"),
        (["q=1"], "a path such as"),
        (["outer[0]=1"], "a path such as"),
        (["outr[0].capacity=1"], 'did you mean "outer"'),
        (["outer[2].capacity=1"], "its indices are 0 to 1"),
        (["outer[0].capacty=1"], 'did you mean "capacity"'),
        (["outer[0].capacity=1,1/2"], "not a whole number"),
        (["outer[0].capacities.9=1"], 'unknown vertex "9"'),
        (["outer[0].edges=1"], "several values"),
        (["inner[0].capacity.x=1"], "single value"),
        (["inner[0].sizes.x=1"], 'unknown element "x"'),
        (["elements[x].p=1"], 'unknown element "x"'),
        (["b=0"], "above 0"),
        (["b=1", "--b", 1], "both vary and be given"),
        (["p=1", "--b", 2], "--b: "),
        (["p=1", "--only", "lp", "--all"], "exclude each other"),
        (["p=1", "--ratio", "optimal"], "expected two quantities"),
        (["p=1", "--ratio", "optimal/pl"], 'unknown name "pl"'),
        (["p=1", "--plot", "out.txt"], "must end in"),
        (["p=1", "--plot", "no/such/out.png"], "cannot write"),
        (["p=1", "--workers", -1], "--workers"),
    ],
)
def test_bad_usage_exits_2(args, words):
    done = run("--vary", *args)
    assert (done.returncode, done.stdout) == (2, "") and words in done.stderr


def test_a_capacity_that_vertices_override_gets_a_warning():
    instance = ep.Instance(ONE_SEAT.elements, [ep.Matching({"a": (1, 2), "b": (2, 3)}, capacities={2: 1})])
    with pytest.warns(UserWarning, match="1 of the 3 vertices"):
        ep.sweep(instance, "inner[0].capacity", [1, 2], "lp")


@pytest.mark.parametrize("max_cycle", [2, 3])
def test_the_patience_of_an_imported_pool_varies_alone(max_cycle):
    def pool(patience):
        return read_kidney(EXAMPLES / "pool.wmd", patience=patience, max_cycle=max_cycle)

    rows = ep.sweep(pool(2), "outer[0].capacity", [1, 3], only=["greedy"]).rows
    assert [row.report["greedy"].value for row in rows] == [ep.greedy(pool(n)).value for n in (1, 3)]


def test_sets_that_differ_get_one_capacity_and_a_warning():
    instance = ep.Instance(
        [ep.Element(e, 1) for e in "abcde"], [ep.Partition([(list("ab"), 1), (list("cde"), 2)])]
    )
    with pytest.warns(UserWarning, match="the sets differ in their capacity"):
        rows = ep.sweep(instance, "inner[0].capacity", [1, 2, 3], only=["optimal"]).rows
    assert [row.report["optimal"].value for row in rows] == [2, 4, 5]
