"""`python -m benchmarks [PART...]` runs exact-probe beside its peers, and stops if a fraction differs."""

from __future__ import annotations

import json
import sys
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from itertools import count, islice
from pathlib import Path
from random import Random
from statistics import geometric_mean, median

import click

import exact_probe as ep
from exact_probe.applications import read_kidney
from exact_probe.base.rationals import decimal, rational

from . import qsopt, refuting
from .families import FAMILIES
from .measuring import run, solved

HERE = Path(__file__).parent
ANSWERS = json.loads((HERE / "instances" / "answers.json").read_text())
COMMAND = Path(sys.executable).with_name("exact-probe")
# Each list starts at the largest size that a minute might reach.
REACH = {
    "sparse": (36, 34, 32, 30),
    "knapsacks": (28, 26, 24),
    "graphic": (18, 17, 16),
    "hiring": (32, 30),
    "complete": (12, 11),
}


class Files:
    """Finds or makes the instance of a name: "hiring-16", "hiring-16#2" with a seed, or "pool-32"."""

    def __init__(self, scratch: Path, data: Path) -> None:
        self.scratch = scratch
        self.data = data

    def each(self, *names: str) -> Iterator[tuple[str, Path]]:
        for name in names:
            if path := self.find(name):
                yield name, path
            else:
                row(name, "skipped: no such file under --data")

    def find(self, name: str) -> Path | None:
        family, size, *seed = name.replace("#", "-").split("-")
        path = self.scratch / f"{name}.json"
        if seed:
            ep.save(FAMILIES[family](int(size), Random(name)), path)
        elif family == "pool" and (pool := next(self.data.rglob(f"00036-{int(size):08}.wmd"), None)):
            ep.save(read_kidney(pool, patience=2, max_cycle=2), path)
        elif family == "triples" and (pool := next(self.data.rglob(f"00036-{int(size):08}.wmd"), None)):
            ep.save(read_kidney(pool, patience=2, max_cycle=3), path)
        elif family == "uk" and (pool := next(self.data.rglob(f"{name}.v1.json"), None)):
            ep.save(read_kidney(pool, patience=2, max_cycle=2, p_arc="7/10"), path)
        else:
            return next((found for home in (HERE, self.data) for found in home.rglob(f"{name}.json")), None)
        return path


def row(*cells: object) -> None:
    texts = (
        f"{cell:{'.3g' if cell < 100 else '.0f'}}" if isinstance(cell, float) else str(cell) for cell in cells
    )
    print("".join(text.ljust(16) for text in texts).rstrip(), flush=True)


def agree(name: str, quantity: str, *values: Fraction) -> None:
    stored = ANSWERS.get(name, {}).get(quantity)
    if len({*values, *([rational(stored)] if stored else [])}) > 1:
        raise SystemExit(f"{name}: the fractions for {quantity} differ")


def beside(files: Files, peer: str, ours: str, *names: str) -> list[float]:
    row("instance", f"{peer} s", "ours s", "ratio", f"{peer} MB", "ours MB")
    ratios = []
    for name, path in files.each(*names):
        theirs, own = solved(peer, path), solved(ours, path)
        agree(name, "optimal", theirs.value, own.value)
        ratios.append(theirs.seconds / own.seconds)
        row(name, theirs.seconds, own.seconds, ratios[-1], theirs.megabytes, own.megabytes)
    print(f"geometric mean {geometric_mean(ratios):.0f}, least {min(ratios):.0f}\n")
    return ratios


def alone(files: Files, solver: str, *names: str) -> None:
    row("instance", f"{solver} s", "MB")
    for name, path in files.each(*names):
        own = solved(solver, path)
        agree(name, solver, own.value)
        row(name, own.seconds, own.megabytes)
    print()


def storm(files: Files) -> None:
    """The optimum beside Storm: three seeds of each family, and the first three pools of 20 to 28 swaps."""
    sizes = ("complete-8", "hiring-16", "knapsacks-16", "sparse-20")
    drawn = (f"kidney-32#{seed}" for seed in count(1))
    pools = (name for name in drawn if 20 <= len(FAMILIES["kidney"](32, Random(name)).elements) <= 28)
    ratios = beside(files, "storm", "optimal", *(f"{name}#{seed}" for name in sizes for seed in (1, 2, 3)))
    ratios += beside(files, "storm", "optimal", *islice(pools, 3))
    print(f"both tables: geometric mean {geometric_mean(ratios):.0f}, least {min(ratios):.0f}\n")


def larger(files: Files) -> None:
    """Instances with no peer: the optimum, greedy's and rounding's values, the LP with both guarantees."""
    alone(files, "optimal", "sparse-28", "complete-10", "knapsacks-20", "hiring-20", "pool-32", "pool-35")
    alone(files, "greedy", "pool-72", "pool-120", "kidney-128#1", "sparse-300#1")
    alone(files, "rounding", "pool-32", "pool-35")
    alone(files, "plans", "pool-120", "lp-20000")


def lp(files: Files) -> None:
    """The LP beside QSopt_ex, whole process against whole process."""
    row("instance", "QSopt_ex s", "ours s", "ratio", "QSopt_ex MB", "ours MB")
    program, solution = files.scratch / "peer.lp", files.scratch / "peer.sol"
    for name, path in files.each("lp-2000", "lp-20000", "hubs-20000#1"):
        program.write_text(qsopt.lp_file(ep.load(path)))
        theirs = run("esolver", "-L", "-O", solution, program)
        own = run(COMMAND, "solve", path, "--only", "lp", "--json")
        agree(
            name, "lp", qsopt.value_in(solution.read_text()), rational(json.loads(own.output)["lp"]["value"])
        )
        row(name, theirs.seconds, own.seconds, theirs.seconds / own.seconds, theirs.megabytes, own.megabytes)
    print()
    row("instance", "ours s", "growth", "ours MB")
    sparse = files.each("sparse-10000#1", "sparse-100000#1")
    runs = {name: run(COMMAND, "solve", path, "--only", "lp", "--json") for name, path in sparse}
    for name, own in runs.items():
        row(name, own.seconds, own.seconds / runs["sparse-10000#1"].seconds, own.megabytes)
    print()


def oracle(files: Files) -> None:
    """A graphic matroid that is known only by its independence test, beside the plain definitions."""
    beside(files, "definitions", "oracle", "graphic-10#1", "graphic-12#1", "graphic-13#1")


def startup(files: Files) -> None:
    """`solve --json` on six elements beside importing python-flint: medians of 30 alternating processes."""
    commands = (
        (sys.executable, "-c", "import flint"),
        (COMMAND, "solve", files.find("complete-4#1"), "--json"),
    )
    times = [[run(*command).seconds for command in commands] for _ in range(30)]
    flint, own = map(median, zip(*times, strict=True))
    row("import flint s", "ours s", "ratio")
    row(flint, own, own / flint)
    print()


def search(files: Files) -> None:
    """The search for counterexamples beside plain Hypothesis, each with a minute for each false claim."""
    for cells in refuting.table():
        row(*cells)
    print()


def reach(files: Files) -> None:
    """For each family, sizes down to the first whose optimum comes within a minute."""
    row("instance", "seconds", "MB")
    for family, sizes in REACH.items():
        for name, path in files.each(*(f"{family}-{size}#1" for size in sizes)):
            try:
                row(name, *solved("optimal", path, seconds=60)[1:])
                break
            except TimeoutError:
                row(name, "over 60")
    print()


def plans(files: Files) -> None:
    """The gap of a default `solve`, a minute on each instance, and the audit's verdict on the plan."""
    row("instance", "elements", "lower", "upper", "gap %", "MB", "audit", "audit s")
    pools = "pool-72 pool-120 uk-250 kidney-64#1 kidney-128#1 kidney-256#1 triples-72 cycles-64#1"
    others = "shortlist-300#1 offers-200#1 knapsacks-100#1 forests-100#1 deadlines-120#1 dense-400#1"
    result = files.scratch / "result.json"
    for name, path in files.each(*pools.split(), *others.split()):
        own = run(COMMAND, "solve", path, "--json", codes=(0, 3))
        optimal = json.loads(own.output)["optimal"]
        lower, upper = (rational(optimal.get(key) or optimal["value"]) for key in ("lower", "upper"))
        bounds = decimal(lower, 5, "ROUND_FLOOR"), decimal(upper, 5, "ROUND_CEILING")
        result.write_text(json.dumps({"optimal": optimal}))
        audit = run(COMMAND.with_name("proofs-check"), "audit", path, result, "--json", codes=(0, 3))
        checked = json.loads(audit.output)["verdict"], audit.seconds
        row(name, len(ep.load(path).ids), *bounds, float(100 * (upper / lower - 1)), own.megabytes, *checked)
    print()


PARTS = {part.__name__: part for part in (storm, larger, lp, oracle, startup, plans, search, reach)}


@click.command()
@click.argument("parts", nargs=-1, type=click.Choice(list(PARTS)))
@click.option(
    "--data",
    type=click.Path(path_type=Path),
    default=HERE.parent.parent / "shared",
    help="A folder with the PrefLib pools and the large LPs.",
)
def main(parts: tuple[str, ...], data: Path) -> None:
    """Run these PARTS, or all but `reach`."""
    with tempfile.TemporaryDirectory() as scratch:
        for name in parts or list(PARTS)[:-1]:
            print(f"# {PARTS[name].__doc__}\n")
            PARTS[name](Files(Path(scratch), data))


if __name__ == "__main__":
    main()
