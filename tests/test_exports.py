"""Tables as CSV and LaTeX, and pictures as TikZ: numbers stay whole, and users' ids stay text."""

import csv
import io
import json
import re
import shutil
import subprocess
from fractions import Fraction as F

import pytest

import exact_probe as ep
from exact_probe.base.rationals import decimal, short
from exact_probe.output.exports import as_csv, as_latex
from exact_probe.output.tables import TextTable
from tests.support import EXAMPLES, call

HIRING, KIDNEY = EXAMPLES / "hiring.json", EXAMPLES / "kidney.json"
MISREAD = [
    "=1+1",
    "+a",
    "-a",
    "@a",
    " =a",
    "007",
    "1e5",
    "3/5",
    "1-2",
    "50%",
    "(5)",
    "$5",
    "TRUE",
    "Mar 5",
    "SEPT2",
    "'a",
]
MARKUP = [
    r"\input{x}",
    "a_b&c",
    "$x$#1",
    "[1]",
    "*",
    "<a|b>",
    "a--b",
    "}{",
    "^^5c",
    "Zoë",
    "漢",
    "ð",
    'a,"b"',
    "a\nb",
]
COMMANDS = {
    "solve": ("exact_probe", "solve", HIRING),
    "auction": ("exact_probe", "auction", EXAMPLES / "auction.json"),
    "selectability": ("exact_probe", "selectability", HIRING),
    "sweep": ("exact_probe", "sweep", HIRING, "--vary", "outer[0].rank=1,2"),
    "evaluate": ("exact_probe", "evaluate", HIRING, "-"),
    "audit": ("proofs_check", "audit", HIRING, "-"),
    "run": ("proofs_check", "run", HIRING, "--only", "theorem-3.4"),
}
FED = {"evaluate": {"kind": "order", "order": ["bo", "ana"]}, "audit": {"optimal": {"value": "84/25"}}}


def printed(name, *flags):
    program, *arguments = COMMANDS[name]
    return call(*arguments, *flags, program=program, stdin=json.dumps(FED.get(name)))


def records(words):
    return list(csv.DictReader(io.StringIO(words)))


@pytest.fixture
def hostile(tmp_path):
    instance = ep.Instance([ep.Element(e, "1/2") for e in MARKUP + MISREAD], name="%\n\\end{document}")
    ep.save(instance, tmp_path / "instance.json")
    ep.save(ep.OrderPolicy(instance.ids), tmp_path / "order.json")
    return tmp_path / "instance.json", tmp_path / "order.json"


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_prints_nothing_but_its_tables(name):
    tables = [
        list(csv.reader(part.splitlines())) for part in printed(name, "--format", "csv").stdout.split("\n\n")
    ]
    for header, *rows in tables:
        assert rows and len(set(header)) == len(header) and all(header)
        assert all(len(row) == len(header) for row in rows)
        assert not any(re.fullmatch(r"\d+/\d+", cell) for row in rows for cell in row)
    latex = printed(name, "--format", "latex").stdout
    assert latex.count(r"\toprule") == len(tables)
    assert not re.sub(r"(?ms)^%.*?$|\\begin{tabular}.*?\\end{tabular}|{\\small|^}$", "", latex).strip()
    assert printed(name, "--format", "csv", "--json").returncode == 2


def test_csv_keeps_every_fraction_whole_and_only_for_its_own_command():
    result = call("solve", KIDNEY, "--json").stdout
    values = {name: each["value"] for name, each in json.loads(result).items() if name != "format"}
    rows = records(call("solve", KIDNEY, "--format", "csv").stdout)
    assert {row["quantity"]: row["exact"] for row in rows} == {name: f"'{v}" for name, v in values.items()}
    assert all(float(row["decimal"]) == pytest.approx(F(values[row["quantity"]]), 1e-5) for row in rows)
    audit = call("audit", KIDNEY, "-", "--format", "csv", program="proofs_check", stdin=result).stdout
    assert values["rounding"] in audit and "…" not in audit
    assert "…" in short(F(values["rounding"]))


def test_a_sweep_has_each_fraction_beside_its_decimal():
    row = records(printed("sweep", "--format", "csv").stdout)[1]
    assert (row["outer[0].rank"], row["optimal"], row["optimal decimal"]) == ("2", "'84/25", "3.36")


def test_the_value_of_a_whole_table_is_a_column():
    assert {row["value"] for row in records(printed("evaluate", "--format", "csv").stdout)} == {"'84/25"}
    assert "value: 84/25" in printed("evaluate", "--format", "latex").stdout.split(r"\midrule")[-1]


def test_ids_stay_text_in_a_spreadsheet(hostile):
    cells = [row["element"] for row in records(call("evaluate", *hostile, "--format", "csv").stdout)]
    assert cells[len(MARKUP) :] == [f"'{e}" for e in MISREAD]
    assert [cell.removeprefix("'") for cell in cells[: len(MARKUP)]] == [
        e.replace("\n", r"\n") for e in MARKUP
    ]


def test_a_number_stays_a_number_if_a_spreadsheet_can_hold_it():
    cells = [short(12), decimal(F(1, 10**9)), short(10**15, 30), decimal(F(1, 10**400)), "12", "ana", ""]
    lines = as_csv(TextTable(["a", "b"], [[cell, "b"] for cell in cells], [])).splitlines()
    assert [line[:-2] for line in lines[1:]] == ["12", "1e-9", f"'{10**15}", "'1e-400", "'12", "ana", ""]


def test_a_long_table_is_split_into_pages_without_losing_a_row():
    latex = as_latex(TextTable(["id"], [[f"e{n}"] for n in range(100)], []))
    assert re.findall(r"^e(\d+)", latex, re.MULTILINE) == list(map(str, range(100)))
    assert latex.count(r"\begin{tabular}") == latex.count(r"\end{tabular}") == 3


def test_no_id_reaches_latex_as_a_command(hostile):
    for words in (
        call("evaluate", *hostile, "--format", "latex"),
        call("draw", *hostile, "--format", "tikz"),
    ):
        code = re.sub(r"(?m)^%.*", "", words.stdout)
        assert r"\textbackslash{}input\{x\}" in code and r"a\_b\&c" in code and r"\$x\$\#1" in code
        assert r"\input" not in code and r"\end{document}" not in code and "^" not in code


@pytest.mark.skipif(
    not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="LaTeX is not installed"
)
def test_latex_compiles_and_shows_the_ids(hostile, tmp_path):
    table = call("evaluate", *hostile, "--format", "latex").stdout
    picture = call("draw", *hostile, "--format", "tikz", "--depth", 30).stdout
    document = (
        rf"\documentclass{{article}}\usepackage{{booktabs,tikz}}\begin{{document}}{table}\par {picture}"
    )
    (tmp_path / "t.tex").write_text(document + r"\end{document}", "utf-8")
    for argv in (["pdflatex", "-halt-on-error", "-no-shell-escape", "t.tex"], ["pdftotext", "t.pdf"]):
        subprocess.run(argv, cwd=tmp_path, check=True, capture_output=True, stdin=subprocess.DEVNULL)
    page = (tmp_path / "t.txt").read_text("utf-8")
    assert all(page.count(e) >= 2 for e in ("input{x}", "[1]", "<a|b>", "a--b", "50%", "[U+6F22]"))
