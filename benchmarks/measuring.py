"""Running one process at a time under limits, and measuring it."""

from __future__ import annotations

import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from exact_probe.base.rationals import rational


class Run(NamedTuple):
    """What a process printed, and its cost."""

    output: str
    seconds: float
    megabytes: float


class Solved(NamedTuple):
    """A value, the seconds of solving alone, and the peak memory of the process."""

    value: Fraction
    seconds: float
    megabytes: float


def run(*command: object, seconds: int = 900, codes: tuple[int, ...] = (0,)) -> Run:
    """Returns the whole process's run, or raises TimeoutError if it uses up its CPU time."""
    argv = [sys.executable, "-S", Path(__file__).with_name("launcher.py"), seconds, *command]
    done = subprocess.run(list(map(str, argv)), capture_output=True, text=True, check=True)
    code, elapsed, busy, megabytes = json.loads(done.stderr.splitlines()[-1])
    if code and busy > seconds - 1:
        raise TimeoutError
    if code not in codes:
        raise SystemExit(f"{' '.join(map(str, command))} failed:\n{done.stderr[-2000:]}")
    return Run(done.stdout, elapsed, megabytes)


def solved(solver: str, path: Path, seconds: int = 900) -> Solved:
    """Returns what a worker finds for this instance."""
    done = run(sys.executable, "-m", "benchmarks.worker", solver, path, seconds=seconds)
    result = json.loads(done.output.splitlines()[-1])
    return Solved(rational(result["value"]), result["seconds"], done.megabytes)
