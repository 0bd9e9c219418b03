"""Shared by the tests: the stored cases, public data if it is at hand, and the two commands."""

import io
import json
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from importlib import import_module
from pathlib import Path
from unittest import mock

import pytest

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "examples"
INPUTS = ROOT / "tests" / "inputs"
SHARED = ROOT.parent / "shared"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the public data is not beside the checkout")


def cases(name):
    """Returns the cases of tests/cases/NAME.jsonl as pytest parameters."""
    lines = (ROOT / "tests" / "cases" / f"{name}.jsonl").read_text().splitlines()
    return [pytest.param(case, id=case["id"]) for case in map(json.loads, lines)]


def call(*args, stdin=b"", program="exact_probe"):
    """Runs a command in this process, which is quick, and returns what `subprocess.run` would."""
    out, err = io.StringIO(), io.StringIO()
    feed = io.TextIOWrapper(
        io.BufferedReader(io.BytesIO(stdin.encode() if isinstance(stdin, str) else stdin))
    )
    argv = [program, *map(str, args)]
    with (
        mock.patch.multiple(sys, argv=argv, stdin=feed),
        redirect_stdout(out),
        redirect_stderr(err),
        pytest.raises(SystemExit) as stop,
    ):
        import_module(f"{program}.cli").main()
    return subprocess.CompletedProcess(argv, stop.value.code, out.getvalue(), err.getvalue())


def notes(done):
    """Returns the notes of an import that succeeded, which stand before its one line of summary."""
    *lines, summary = done.stderr.splitlines()
    assert done.returncode == 0 and summary.startswith("exact-probe: read "), done.stderr
    return lines


def spawn(*args, stdin="", program="exact_probe", timeout=120):
    """Runs a command in a process of its own."""
    argv = [sys.executable, "-m", program, *map(str, args)]
    return subprocess.run(argv, input=stdin, capture_output=True, text=True, timeout=timeout, check=False)
