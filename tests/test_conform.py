"""`exact-probe conform` on programs good and bad."""

import json
import os
import shutil
import subprocess
import sys
from fractions import Fraction

import pytest

from exact_probe.testing.conformance import conform
from exact_probe.testing.programs import Reply, run_program
from exact_probe.testing.vectors import select

from .simple_solver import program
from .support import EXAMPLES, call

ONE = ["--only", "optimal", "--id", "one-element"]  # its optimum is 2/3


def python(code):
    return [sys.executable, "-IS", "-c", f"import os, sys, time\n{code}"]


def test_our_own_solver_passes():
    solve = [sys.executable, "-m", "exact_probe", "solve", "-", "--all", "--json"]
    done = call("conform", "--timeout", 100, "--id", "empty,labels-linear,simulated-graphic", "--", *solve)
    assert (done.returncode, done.stdout) == (0, "3 of 3 vectors passed.\n")


@pytest.mark.parametrize(
    ("printed", "flags", "code"),
    [
        ({}, [], 0),  # as plain `solve --json`
        ({}, ["--only", "nonadaptive"], 1),
        ({"nonadaptive": {"value": 1}}, [], 1),
    ],
)
def test_nonadaptive_is_judged_where_it_is_printed_or_asked_for(printed, flags, code):
    answer = {name: {"value": 0} for name in ("optimal", "greedy", "lp", "rounding")} | printed
    assert call("conform", "--id", "empty", *flags, "--", "echo", json.dumps(answer)).returncode == code


@pytest.mark.skipif(not shutil.which("node"), reason="node is not installed")
def test_the_javascript_client_passes():
    filters = ["--kind", "uniform,partition,laminar,matching,knapsack,packing", "--skip", "deadlines"]
    hard = ["--flag", "odd_labels,huge_numbers", "--only", "optimal,greedy", "--timeout", 100]
    done = call("conform", *filters, *hard, "--json", "--", "node", EXAMPLES / "client.js")
    assert done.returncode == 0 and json.loads(done.stdout)["passed"] >= 20


@pytest.mark.parametrize(
    ("value", "tolerance", "passes"),
    [
        ('"2/3"', 0, True),
        ('"4/6"', 0, True),
        ("0.6666666666666666", 0, False),
        ("0.6666666666666666", "1e-9", True),
        ('"0.667"', "1/3000", True),
        ('"0.667"', "1/3001", False),
        *((junk, 1, False) for junk in ("NaN", "true", "null", "[1]", '"1/0"', '"66%"', "1e-999999999")),
    ],
)
def test_values_are_read_exactly(value, tolerance, passes):
    reply = Reply(b'{"optimal": {"value": %s}}' % value.encode())
    vectors = [vector for vector in select(flags=["unconstrained"]) if vector["id"] == "one-element"]
    verdict = conform(lambda given: reply, vectors, only=["optimal"], tolerance=Fraction(tolerance))
    assert len(verdict.failures) == (not passes)


def test_a_tolerance_is_relative_for_huge_values():
    def rounded(given):
        value = json.loads(program(["greedy"])(given).output)["greedy"]["value"]
        return Reply(json.dumps({"greedy": {"value": float(Fraction(value))}}).encode())

    huge = select(flags=["huge_numbers"])
    assert not conform(rounded, huge, only=["greedy"], tolerance=Fraction(1, 10**15)).failures
    assert conform(rounded, huge, only=["greedy"]).failures


def test_failures_are_grouped_by_flag_and_the_smallest_is_first():
    verdict = conform(
        program(["optimal"], "the prime is ignored"), select(kinds=["linear"]), only=["optimal"]
    )
    data = verdict.to_json()
    assert data["flags"]["finite_field"]["failed"] == data["failed"] > 1
    sizes = [len(failure["instance"]["elements"]) for failure in data["failures"]]
    assert sizes == sorted(sizes) and sizes[0] == 2


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("", "it printed nothing"),
        ("print('{}')", "Name those that the program computes with --only"),
        ("print('[]')", "expected an object"),
        ("""print('{"optimal": "2/3"}')""", 'expected an object with a "value"'),
        ("""print('{"optimal": {"status": "limit"}}')""", 'it has no "value"'),
        ("""print('{"optimal": {"value": "2/3"}}'); sys.exit(4)""", "it exited with code 4"),
        ("1 / 0", "stderr: ZeroDivisionError"),
        ("os.kill(os.getpid(), 9)", "signal 9"),
        ("print('\\x1b[2J[red]'); sys.stderr.write('\\x1b[2J\\a')", "not valid JSON"),
        ("os.write(1, bytes(range(256)))", "its output"),
        ("print('[' * 100000)", "nested"),
        ("while True: print('x' * 10000)", "more than 4 MiB"),
    ],
)
def test_a_bad_program_fails_with_its_cause(code, words):
    done = call("conform", *ONE, "--timeout", 100, "--", *python(code))
    assert done.returncode == 1 and words in done.stdout
    assert done.stdout.replace("\n", "").isprintable()


def test_noise_on_standard_error_and_unread_input_do_no_harm():
    code = """sys.stderr.write('x' * 10**6); print('{"optimal": {"value": "2/3"}}')"""
    assert call("conform", *ONE, "--timeout", 100, "--", *python(code)).returncode == 0


def test_a_program_that_always_hangs_is_given_up():
    done = call("conform", "--timeout", 0.05, "--json", "--", *python("time.sleep(1000)"))
    data = json.loads(done.stdout)
    assert (done.returncode, data["failed"], data["not_run"]) == (1, 3, len(select()) - 3)


@pytest.mark.parametrize(("ending", "timeout"), [("pass", 100), ("time.sleep(1000)", 1)])
def test_no_child_outlives_a_run(tmp_path, ending, timeout):
    os.mkfifo(tmp_path / "held")
    held = os.open(tmp_path / "held", os.O_RDONLY | os.O_NONBLOCK)
    code = f"file = open(sys.argv[1], 'w')\nif not os.fork(): time.sleep(1000)\n{ending}"
    assert run_program([*python(code), str(tmp_path / "held")], b"", timeout).timed_out == (timeout == 1)
    os.set_blocking(held, True)
    assert os.read(held, 1) == b""  # returns only once every holder is dead
    os.close(held)


def test_the_program_does_not_outlive_a_terminated_command(tmp_path):
    os.mkfifo(tmp_path / "held")
    hanging = [
        *python("file = open(sys.argv[1], 'w'); time.sleep(60); file.write('alive'); file.close()"),
        tmp_path / "held",
    ]
    argv = [sys.executable, "-m", "exact_probe", "conform", "--timeout", "100", "--", *hanging]
    with subprocess.Popen(argv, stdout=subprocess.PIPE) as ours, open(tmp_path / "held") as held:
        ours.terminate()
        assert held.read() == ""
        assert b"interrupted" in ours.stdout.read()


def test_arguments_reach_the_program_as_they_are():
    assert run_program([*python("print(sys.argv[1])"), "$HOME; *"], b"", 100).output == b"$HOME; *\n"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--", "./no-such-program"], 'cannot start "./no-such-program"'),
        (["--", "node client.js"], "no shell"),
        (["--kind", "uniform", "--flag", "finite_field", "--", "true"], "no vector"),
        (["--flag", "tie", "--", "true"], 'did you mean "ties"'),
        (["--only", "rounding", "--", "true"], "has no vectors"),
        (["--tolerance", "-1", "--", "true"], "negative"),
        ([], "Missing argument"),
    ],
)
def test_bad_usage_is_exit_2(arguments, words):
    done = call("conform", *arguments)
    assert done.returncode == 2 and words in done.stderr and not done.stdout
