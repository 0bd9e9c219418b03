"""What a user needs to adopt and cite the project: the reference, the exported types and the version."""

import ast
import inspect
import json
import re
import subprocess
import sys
from importlib import import_module

import pytest

import exact_probe as ep
import proofs_check
from exact_probe.applications import load_auction, solve_auction
from tests.support import EXAMPLES, ROOT, call
from tests.test_promises import PACKAGES

PUBLIC = [(each, name) for each in map(import_module, PACKAGES) for name in each.__all__]
THINGS = [getattr(package, name) for package, name in PUBLIC]
HIRING = EXAMPLES / "hiring.json"


def is_ours(thing):
    return inspect.isclass(thing) and thing.__module__.startswith(("exact_probe", "proofs_check"))


def returned(function):
    """Returns our classes that a function's return annotation names."""
    function = inspect.unwrap(function)
    names = re.findall(r"\w+", str(function.__annotations__.get("return", "")))
    return [thing for name in names if is_ours(thing := function.__globals__.get(name))]


def test_the_reference_shows_every_public_name_and_no_internal_member(tmp_path):
    [recipe] = re.findall(r"/pdoc (.*)", (ROOT / "Makefile").read_text())
    argv = [sys.executable, "-m", "pdoc", *recipe.split(), "--no-search", "-o", tmp_path]
    subprocess.run(argv, cwd=ROOT, check=True, capture_output=True)
    pages = {name: (tmp_path / f"{name.replace('.', '/')}.html").read_text() for name in PACKAGES}
    shown = {f"{name}.{id}" for name, page in pages.items() for id in re.findall(r' id="([\w.]+)"', page)}
    assert {f"{package.__name__}.{name}" for package, name in PUBLIC} - shown <= set(PACKAGES)
    released = set(re.findall(r"^[\w.]+$", (ROOT / "tests/released.txt").read_text(), re.MULTILINE))
    # Statement.about is a class, whose own members the list repeats.
    released = {name for name in released if ".Statement.about." not in name}
    assert "exact_probe.Instance.to_json" in released and released - shown <= set(PACKAGES)
    internal = {"allows_ids", "rows_on", "json_body", "by_id", "file_form"}
    assert not internal & {name.rpartition(".")[2] for name in shown}


def test_each_solver_gives_its_running_time_and_source():
    homes = r"\.(algorithms|solving)\.|\.auctions\.(mechanisms|posted|revenues)"
    solvers = [each for each in THINGS if inspect.isfunction(each) and re.search(homes, each.__module__)]
    assert ep.optimal in solvers
    assert [each.__name__ for each in solvers if not re.search(r"(?s)Time:\s.*Source:\s", each.__doc__)] == []


def test_what_public_functions_return_is_exported():
    members = [
        getattr(member, "fget", None) or getattr(member, "func", member)
        for thing in filter(is_ours, THINGS)
        for name, member in vars(thing).items()
        if not name.startswith("_")
        and name not in (ROOT / "docs/reference/module.html.jinja2").read_text().split()
    ]
    types = {kind for each in THINGS + members if inspect.isfunction(each) for kind in returned(each)}
    assert ep.Optimal in types
    assert types - set(filter(is_ours, THINGS)) == set()


def test_every_error_is_exported():
    errors = {name for package, name in PUBLIC if name in dir(ep.errors) or name.endswith("Error")}
    defined = {
        node.name
        for path in (*ROOT.glob("exact_probe/**/*.py"), *ROOT.glob("proofs_check/**/*.py"))
        for node in ast.parse(path.read_text()).body
        if isinstance(node, ast.ClassDef) and errors & {ast.unparse(base) for base in node.bases}
    }
    assert {"InputError", "TooLarge"} <= defined
    # The simplex alone raises these two, and no public function gives it such a program.
    internal = {"Infeasible", "Unbounded"} | {name for name in defined if name[0] == "_"}
    assert defined - internal - {name for _, name in PUBLIC} == set()


def test_one_version_everywhere():
    [cited] = re.findall(r"^version: (.*)", (ROOT / "CITATION.cff").read_text(), re.MULTILINE)
    assert cited == ep.__version__ == proofs_check.__version__


@pytest.mark.parametrize(
    ("flags", "changing"),
    [((), ["rounding"]), (("--relaxation", "approximate"), ["lp", "rounding"]), (("--only", "optimal"), [])],
)
def test_the_version_stands_beside_what_may_change(flags, changing):
    result = json.loads(call("solve", HIRING, "--json", *flags).stdout)
    assert "version" not in result
    versions = {
        name: each["version"] for name, each in result.items() if name != "format" and "version" in each
    }
    assert versions == dict.fromkeys(changing, ep.__version__)
    assert (f"exact-probe {ep.__version__}" in call("solve", HIRING, *flags).stdout) == bool(changing)
    assert proofs_check.audit(ep.load(HIRING), result).verdict == "confirmed"


def test_bounds_at_a_limit_and_auctions_carry_the_version():
    report = ep.Report(
        {"optimal": ep.Unfinished("limit", "", 1, 2), "lp": ep.Unfinished("not_applicable", "")}
    )
    assert ["version" in report.to_json()[name] for name in report] == [True, False]
    sale = solve_auction(load_auction(EXAMPLES / "auction.json"), ["posted", "rounding"]).to_json()
    assert ["version" in sale[name] for name in ("posted", "rounding")] == [False, True]
