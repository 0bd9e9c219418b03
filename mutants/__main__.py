"""The campaign: `python -m mutants`. It exits 1 if `survivors.toml` does not explain a survivor."""

from __future__ import annotations

import os
import shelve
import tomllib
from collections import Counter
from collections.abc import Mapping, Sequence
from importlib import import_module
from pathlib import Path

import click
import pytest

from .audits import digest, runs
from .planting import PACKAGE, Mutant, chosen
from .trials import Trials, check_of_run, check_of_test

ROOT = PACKAGE.parent
# The tests of the constraints, the solvers and the bounds.
_TESTS = """benchmark_quantities cones constraint_contract large lp_roundings plans pruning quantities
rare_paths reductions selectability simplex solve solvers_equal_definitions"""
_SECONDS = {"property": 1.5, "audit": 0.6}  # the CPU time that each judge may spend on one mutant
_CAUGHT = {"failed", "crashed", "hung"}


class Campaign:
    """A pytest plugin that takes over once the tests are collected, so that every fork starts with them."""

    def __init__(self, count: int, seed: int, effort: float) -> None:
        self.count, self.seed, self.effort = count, seed, effort
        self.survivors = tomllib.loads(Path(__file__).with_name("survivors.toml").read_text())

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        # What is slow the first time is done here, once for all forks.
        next(runs())
        for library in ("highspy", "networkx", "sympy"):
            import_module(library)
        sources = [
            path.read_text()
            for name in ("exact_probe", "proofs_check")
            for path in sorted((ROOT / name).rglob("*.py"))
        ]
        (folder := ROOT / "build" / "mutants").mkdir(parents=True, exist_ok=True)
        with shelve.open(str(folder / digest(sources))) as store:
            if "runs" not in store:
                store["runs"] = list(runs())
            if (sample := f"{self.count} mutants of seed {self.seed}") not in store:
                store[sample] = chosen(self.count, self.seed)
            reasons = (reason for own in self.survivors.values() for reason in own.values())
            named = [name for reason in reasons if isinstance(reason, list) for name in reason]
            tests = [
                one
                for one in map(check_of_test, session.items)
                if one.judge == "property" or one.is_among(named)
            ]
            trials = Trials([*tests, *map(check_of_run, store["runs"])], store)
            rows = [self._tried(trials, mutant) for mutant in store[sample]]
        _report(rows)
        session.testsfailed = sum(row["end"] == "survived" for row in rows)
        return True

    def _tried(self, trials: Trials, mutant: Mutant) -> dict[str, str]:
        row = {
            judge: trials.outcome(mutant, trials.reaching(mutant, judge, self.effort * seconds))
            for judge, seconds in _SECONDS.items()
        }
        reason = self.survivors.get(mutant.file, {}).get(mutant.after)
        if _CAUGHT.intersection(row.values()):
            return row | {"end": "caught"}
        if isinstance(reason, str):
            return row | {"end": "harmless"}
        if trials.outcome(mutant, [one for one in trials.checks if one.is_among(reason or ())]) in _CAUGHT:
            return row | {"end": "named"}
        click.echo(f"survived ({row['property']}, {row['audit']}): {mutant.name}\n    was: {mutant.before}")
        return row | {"end": "survived"}


def _report(rows: Sequence[Mapping[str, str]]) -> None:
    ends, tests, audits = (Counter(row[key] for row in rows) for key in ("end", "property", "audit"))
    harmful = len(rows) - ends["harmless"]
    click.echo(f"\n{'':58}mutants  of all  of the harmful")
    for words, count in {
        "caught by the property tests": sum(tests[each] for each in _CAUGHT),
        "  by running out of time": tests["hung"],
        "caught in the audited runs": sum(audits[each] for each in _CAUGHT),
        "  by the verdict false": audits["failed"],
        "  by an error or no end, with no result to judge": audits["crashed"] + audits["hung"],
        "caught by either": ends["caught"],
        "caught only by the test that survivors.toml names": ends["named"],
        "survived, unexplained": ends["survived"],
    }.items():
        click.echo(f"{words:58}{count:7}{count / len(rows):8.0%}{count / max(harmful, 1):16.0%}")
    click.echo(f"{'harmless':58}{ends['harmless']:7}{ends['harmless'] / len(rows):8.0%}")


@click.command()
@click.option("--count", type=click.IntRange(min=1), default=300, show_default=True, help="Mutants to plant.")
@click.option("--seed", default=0, show_default=True, help="Chooses the mutants.")
@click.option("--effort", default=1.0, show_default=True, help="Multiplies the time for each mutant.")
def main(count: int, seed: int, effort: float) -> None:
    """Plant bugs in the constraints, the solvers and the bounds, and count those that are caught."""
    os.environ["HYPOTHESIS_PROFILE"] = "mutants"
    files = [str(ROOT / "tests" / f"test_{name}.py") for name in _TESTS.split()]
    options = ["-qq", "-s", "-Wignore", "--tb=no", "--no-summary", "--assert=plain", "-p", "no:cacheprovider"]
    raise SystemExit(pytest.main([*options, *files], [Campaign(count, seed, effort)]))


main()
