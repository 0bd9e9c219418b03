"""`proofs-check run`: the whole built-in run once, and then users' files, limits and the page."""

import json
import re
from dataclasses import replace
from fractions import Fraction
from functools import partial
from html.parser import HTMLParser
from importlib import import_module

import pytest

import exact_probe as ep
from exact_probe.applications import load_auction
from exact_probe.base.limits import check
from exact_probe.base.rationals import rational
from proofs_check import STATEMENTS, families
from proofs_check import definitions as plain
from proofs_check.report.words import comparison, verdict_words
from proofs_check.running import runs as running
from proofs_check.statements.algebra import Step
from proofs_check.statements.findings import at_least
from tests.support import EXAMPLES, ROOT, call

proofs_check = partial(call, program="proofs_check")
HIRING = EXAMPLES / "hiring.json"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, data):
        self.text += data


def by_id(result):
    return {entry["id"]: entry for entry in json.loads(result.stdout)["statements"]}


def replace_statement(monkeypatch, id, **changes):
    monkeypatch.setattr(running, "STATEMENTS", {**running.STATEMENTS, id: replace(STATEMENTS[id], **changes)})


def test_the_whole_run(tmp_path):
    """One test, so that the run is made once however the tests are spread over processes."""
    result = proofs_check("--json", "--report", tmp_path / "report.html", "--save", tmp_path / "tightest")
    assert (result.returncode, result.stderr) == (0, "")
    entries = by_id(result)
    printed = {None: "holds", "gap": "holds; gap in its argument", "variant": "holds for a variant"}
    printed["false"] = "false as printed; holds as amended"
    for name, later, count in (("paper", False, 28), ("later-papers", True, 10)):
        manual = (ROOT / "docs" / f"{name}.md").read_text(encoding="utf-8")
        documented = re.findall(r"^\| `([a-z0-9.-]+)` \| ([a-z; ]*holds[a-z; ]*) \|", manual, re.MULTILINE)
        assert documented == [(id, printed[e["flaw"]]) for id, e in entries.items() if e["later"] == later]
        assert len(documented) == count
    amended = {"lemma-2.3", "theorem-3.3-k-system", "theorem-3.3-flow"}
    assert all(
        e["verdict"] == ("holds_as_amended" if id in amended else "holds") for id, e in entries.items()
    )
    assert all(entry["checked"] >= 5 and not entry["skipped"] for entry in entries.values())
    assert sum(step["shown"] for entry in entries.values() for step in entry["for_all_parameters"]) == 9
    for id in ("appendix-weight", "appendix-probability", "appendix-product"):
        last = entries[id]["curve"][-1]
        assert last["n"] == 40
        assert rational(last["simple"]) < Fraction(1, 4) < rational(last["rounding"])
    tight = ep.load(tmp_path / "tightest" / "theorem-1.1.json")
    assert plain.greedy(tight) / plain.optimal(tight) == Fraction(entries["theorem-1.1"]["tightest"]["ratio"])
    rated = [id for id, entry in entries.items() if entry["tightest"]]
    assert all(ep.load(tmp_path / "tightest" / f"{id}.json").elements for id in rated)
    assert load_auction(tmp_path / "tightest" / "auction-gap.auction.json") == families.auction_gap(40)
    page = Page(tmp_path / "report.html")
    assert page.tags.count("svg") == len(rated)
    assert all(link.startswith("#") for link in page.links)
    assert not re.search(r"\bproofs?\b|\bprove", page.text + result.stdout, re.IGNORECASE)


def test_files_are_checked_where_they_meet_the_hypotheses():
    result = proofs_check("run", HIRING, EXAMPLES / "auction.json", HIRING, "--json")
    entries = by_id(result)
    assert result.returncode == 0
    assert (entries["lemma-3.5"]["verdict"], entries["lemma-3.5"]["checked"]) == ("holds", 1)
    assert (entries["lemma-4.4"]["verdict"], entries["lemma-4.4"]["checked"]) == ("holds", 1)
    assert (entries["theorem-1.1"]["verdict"], entries["theorem-1.1"]["checked"]) == ("not_applicable", 0)
    assert entries["theorem-1.1"]["skipped"][0]["reason"] == "its weights differ"
    assert all(entry["checked"] + len(entry["skipped"]) == 2 for entry in entries.values())
    assert not any(entry["for_all_parameters"] for entry in entries.values())


def test_the_table_says_why_not():
    result = proofs_check("-", "--only", "claim-3.1, theorem-1.1", stdin=HIRING.read_text())
    assert re.search(r"theorem-1\.1 +not applicable +0", result.stdout)
    assert re.search(r"claim-3\.1 +holds +1 +1 +≈1\.215 > 1", result.stdout)
    assert "standard input: its weights differ (theorem-1.1)." in result.stdout


def test_the_table_tells_a_false_statement_from_a_gap_and_from_a_variant():
    table = proofs_check(HIRING, "--only", "theorem-1.2,lemma-2.3,theorem-3.3-k-system").stdout
    for id, words, heading in (
        ("theorem-1.2", "holds for a variant", "Established only for a variant of the algorithm"),
        ("lemma-2.3", "holds; gap in its argument", "True, with a gap in the printed argument"),
        ("theorem-3.3-k-system", "false as printed; holds as amended", "False as printed"),
    ):
        assert re.search(rf"^{id} +{words} +1 ", table, re.MULTILINE)
        assert re.search(rf"^{heading}\n +{id}: ", table, re.MULTILINE)


def test_the_later_papers_have_a_table_of_their_own(tmp_path):
    result = proofs_check(HIRING, "--only", "hiring-order,claim-3.1", "--report", tmp_path / "page.html")
    own, later = result.stdout.split("The papers that followed\n")
    assert "claim-3.1" in own and "hiring-order" not in own
    assert re.search(r"hiring-order +holds +1 ", later) and "claim-3.1" not in later
    assert Page(tmp_path / "page.html").tags.count("table") == 2


def test_a_failure_is_exit_1_and_its_instance_is_saved(monkeypatch, tmp_path):
    replace_statement(
        monkeypatch, "lemma-2.3", checker=partial(STATEMENTS["lemma-2.3"].checker, amended=False)
    )
    ep.save(families.outer_loop(), tmp_path / "loop.json")
    result = proofs_check(tmp_path / "loop.json", "--only", "lemma-2.3", "--save", tmp_path)
    assert result.returncode == 1
    assert "loop.json: the path's dual is feasible: false." in result.stdout
    assert call("solve", tmp_path / "lemma-2.3.failing-1.json").returncode == 0
    assert ep.load(tmp_path / "lemma-2.3.failing-1.json") == families.outer_loop()


def test_algebra_that_is_not_shown_fails_its_statement():
    doubtful = replace(STATEMENTS["kidney-deadlines"], algebra=(Step("1 = 2", lambda: False),))
    assert running.run_statements([doubtful])["kidney-deadlines"].verdict == "fails"


def test_a_file_that_is_too_large_is_never_counted(tmp_path):
    ep.save(families.rank_one(30), tmp_path / "large.json")
    alone = proofs_check(tmp_path / "large.json", "--only", "lemma-2.3")
    assert alone.returncode == 3
    assert re.search(r"lemma-2\.3 +not checked +0", alone.stdout)
    assert "it has 30 elements" in alone.stdout
    beside = proofs_check(tmp_path / "large.json", "--only", "lemma-2.3,theorem-3.4", "--json")
    assert (beside.returncode, [entry["checked"] for entry in by_id(beside).values()]) == (0, [0, 1])


def test_a_check_that_never_ends_starves_no_other(monkeypatch):
    def endless(instance):
        while True:
            check()

    replace_statement(monkeypatch, "claim-2.1", checker=endless)
    replace_statement(monkeypatch, "claim-3.1", checker=lambda instance: [at_least("", 1, 1)])
    result = proofs_check(HIRING, "--only", "claim-2.1,claim-3.1", "--time-limit", 1, "--json")
    stopped, finished = by_id(result).values()
    assert (result.returncode, stopped["checked"], finished["checked"]) == (3, 0, 1)
    assert stopped["skipped"][0]["status"] == "limit"


def test_a_failure_before_a_limit_stands_and_a_success_is_only_so_far():
    def cut_short(instance):
        yield at_least("", instance.elements[0].w, 2)
        raise ep.LimitReached("the time limit was reached")

    statement = replace(STATEMENTS["claim-2.1"], checker=cut_short)
    light, heavy = ({"one": ep.Instance([ep.Element("a", 1, w)])} for w in (1, 3))
    assert running.run_statements([statement], light)["claim-2.1"].verdict == "fails"
    stopped = running.run_statements([statement], heavy)["claim-2.1"]
    finished = running.run(heavy, only="claim-2.1")["claim-2.1"]
    assert verdict_words(stopped) == "not checked"
    assert verdict_words(replace(finished, skipped=stopped.skipped)) == "holds so far"


def test_names_stay_text_in_the_page(tmp_path):
    path = tmp_path / "<b>$x$&amp;[red].json"
    ep.save(ep.Instance([ep.Element("<script>", "1/2")], name="<b>"), path)
    result = proofs_check(path, "--only", "theorem-1.1,lemma-4.2", "--report", tmp_path / "page.html")
    page = Page(tmp_path / "page.html")
    assert path.name in page.text
    assert path.name in result.stdout
    assert not {"b", "script"} & set(page.tags)
    assert page.tags.count("svg") == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--only", "lemma-2.4"], "did you mean"),
        (["missing.json"], "missing.json: cannot read it"),
        ([HIRING, "--report", HIRING], "would be lost"),
        (["--report", "-"], "name a file"),
        (["--report", EXAMPLES], "it is a folder"),
        (["--save", HIRING], "is not a folder"),
        (["--time-limit", "0"], "above 0"),
    ],
)
def test_bad_usage_is_refused_before_the_run(arguments, message):
    result = proofs_check("run", *arguments)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr


def test_a_missing_extra_is_named_before_the_run(monkeypatch, tmp_path):
    monkeypatch.setattr(import_module("exact_probe.output.plots"), "find_spec", lambda name: None)
    result = proofs_check("--report", tmp_path / "page.html")
    assert (result.returncode, result.stdout) == (2, "")
    assert "exact-probe[plots]" in result.stderr


def test_saving_never_replaces_an_input(tmp_path):
    path = tmp_path / "claim-3.1.json"
    path.write_bytes(HIRING.read_bytes())
    result = proofs_check(path, "--only", "claim-3.1", "--save", tmp_path)
    assert "left as it is" in result.stderr
    assert path.read_bytes() == HIRING.read_bytes()


def test_a_decimal_constant_is_printed_as_it_stands():
    assert comparison(at_least("", Fraction("0.573"), Fraction("0.432"))) == "0.573 > 0.432"


def test_a_near_miss_is_not_printed_as_a_tie():
    assert comparison(at_least("", Fraction(4999999, 10**7), Fraction(1, 2))) == "≈0.4999999 < 1/2"
