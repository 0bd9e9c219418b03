import json
import unicodedata

import pytest

from exact_probe.applications.importers import layouts
from exact_probe.applications.markets.graphs import matching_market
from tests.support import call, notes

CLEAN = "u,v,p,w,deadline\nZoë,Ben,0.5,1234.5,2\nZoë,Ana,0.125,1500,\n"
ROWS = [{"u": "Zoë", "v": "Ben", "p": "1/2", "w": "2469/2", "deadline": 2}, ("Zoë", "Ana", "1/8", 1500)]
BODY = CLEAN.partition("\n")[2]

SAME = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "windows-1252": CLEAN.replace("1500", "€1500").encode("cp1252"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": CLEAN.replace("0.5", '"0,5"').replace("0.125", '"0,125"'),
    "thousands": CLEAN.replace("1234.5", '"$1,234.50"').replace("1500", '"1,500 USD"'),
    "thousands points": "u;v;p;w;deadline\nZoë;Ben;0,5;1.234,5;2\nZoë;Ana;0,125;1.500;\n",
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "spaces": CLEAN.replace(",", "  "),
    "padded quotes": CLEAN.replace("Ben", ' "Ben"  '),
    "title": '"Spring" dates; from, to\nweight\n\n' + CLEAN,
    "title with the columns' names": "From, to, probability\n" + CLEAN,
    "empty rows and columns": "".join(f",{line},,\n,,,\n \n" for line in CLEAN.splitlines()),
    "a comma ends each row": CLEAN.replace("2\n", "2,\n").replace("1500,", "1500,,"),
    "short row": CLEAN.removesuffix(",\n"),
    "usual names": " From ,TO,Match_Probability,Weight (€),Dead Line\n" + BODY,
    "other names": "source,target,prob,reward,due\n" + BODY,
    "longer names": "from_id,Target Node,edge prob,Match weight in €,deadline\n" + BODY,
    "percent cells": CLEAN.replace("0.5", "50%").replace("0.125", "12.5 %"),
    "percent heading": CLEAN.replace(",p,", ',"p\n(%)",').replace("0.5", "50").replace("0.125", "12.5%"),
    "accents typed two ways": CLEAN.replace("ë", unicodedata.normalize("NFD", "ë"), 1),
    "full-width digits": CLEAN.replace("0.5", "０．５"),
    "index and remarks": ",u,v,p,w,deadline,note\n0,Zoë,Ben,.5,1234.5,2.0,hi\n1,Zoë,Ana,1/8,15e2,NA,\n",
}


def imported(table, *flags):
    return call("import", "edges", "-", *flags, stdin=table)


def elements(done):
    assert done.returncode == 0, done.stderr
    return [tuple(element.values()) for element in json.loads(done.stdout)["elements"]]


@pytest.mark.parametrize("how", SAME)
def test_a_table_however_saved(how):
    done = imported(SAME[how], "--patience", 1, "--undirected")
    assert ["was guessed" in note for note in notes(done)] == [True] * (how == "windows-1252")
    assert json.loads(done.stdout) == matching_market(ROWS, patience=1).to_json()


def test_flags_name_other_columns():
    done = imported("he,she,weight,p\na,b,0.25,7\n", "--u", "He", "--v", "she", "--p", "weight", "--w", "p")
    assert elements(done) == [("a-b", "1/4", "7")]
    assert elements(imported("u,v,p,height\na,b,1,180\n", "--w", "")) == [("a-b", "1", "1")]


@pytest.mark.parametrize(
    ("table", "flags", "weight"),
    [
        ("u,v,p,w\na,b,1,1.234", [], "617/500"),
        ("u;v;p;w\na;b;0.5;1.234", [], "617/500"),
        ("u;v;p;w\na;b;1;1,234\nc;d;1;2,5", [], "617/500"),
        ("u;v;p;w\na;b;1;1.234", ["--decimal", ","], "1234"),
        ("u;v;p;w\na;b;1;1,234", ["--decimal", ","], "617/500"),
        ("u;v;p;w\na;b;1;1,234", ["--decimal", "."], "1234"),
    ],
)
def test_the_column_or_a_flag_settles_the_decimal_mark(table, flags, weight):
    assert elements(imported(table, *flags))[0][2] == weight


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ('u,v,p,w\na,b,0.5,"1,234"', 'line 2: column "w": "1,234" is ambiguous'),
        ('u,v,p,w\na,c,1,2.5\n\na,b,1,"1,234"', 'line 4: column "w": "1,234" is ambiguous'),
        ("u;v;p;w\na;b;1;1.234", '"1.234" is ambiguous'),
        ("u\tv\tp\tw\na\tb\t0,5\t1.234", '"1.234" is ambiguous'),
        ("u,v,p (%)\na,b,0.5", "the heading says percent"),
        ("u,v,p\na,b,0,5", "line 2: it has 4 cells, but the header has 3"),
        ("u,v,p,w\na,b,0,5,", 'line 2: column "p": "0,5" may be one number'),
        ("u,v,p,note\na,b,0.5,\nc,d,0,25,", 'line 3: column "p": "0,25" may be one number'),
        ("u,v,p,w,note\na,b,0.5,1,\nc,d,0.5,$1,200.50,", 'line 3: column "w": "$1,200.50" may be one'),
        ("u,v,p\na,b", 'line 2: column "p": the cell is empty'),
        ("u,v,p\n,b,1", 'line 2: column "u": the cell is empty'),
        ("u,v,p\na,b,80", '"80" is not a chance'),
        ("u,v,p\na,b,1e-999999999", "exponent"),
        ("u,v,p,w\na,b,1,NaN", '"NaN" is not a number'),
        ("u,v,p,w\na,b,1,$1\na,c,1,€1", 'line 3: column "w": "€1" is in €'),
        (
            "u,v,p\na,b,0.5\nb,a,0.6",
            'line 3: the match "b-a" is listed twice: p is 3/5 here and 1/2 at line 2',
        ),
        ("u,v,p\na-b,c,1\na,b-c,1", 'line 3: "a" with "b-c" gets the id "a-b-c"'),
        ("u,v,p,wieght\na,b,1,2", '"wieght" may be meant as "w"'),
        ("u,v,probabilty\na,b,1", 'is it "probabilty"? Name it with --p'),
        ("u,v,p,prob\na,b,1,1", 'both "p" and "prob"'),
        ("a,b,odds\nc,d,0.5", 'line 1: there is no column "u"'),
        ("u,v,p\n", "no rows"),
        ('u,v,p,note\na,b,1,"open\nc,d,1,', "line 2: a quoted cell is not closed"),
        ("u,v,p\na,b,1\nTotal,all,1", 'line 3: "Total" looks like a summary'),
        pytest.param("u,v,p\na,b,0." + "1" * 200_000, "line 2: a cell is longer", id="long cell"),
        pytest.param("u,v,p\na,b,1" + "," * 30_000, "line 2: it has more than 20,000 cells", id="wide row"),
    ],
)
def test_refusals(table, message):
    done = imported(table)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert done.stderr.startswith("exact-probe: standard input: ") and message in done.stderr


def test_the_limit_on_rows(monkeypatch):
    monkeypatch.setattr(layouts, "MAX_ROWS", 2)
    assert len(elements(imported(CLEAN))) == 2
    assert "more than 2 rows" in imported(CLEAN + "a,b,1").stderr


@pytest.mark.parametrize(
    ("table", "ids", "note"),
    [
        ("u,v,p\na,b,0.5\nb,a,50%", ["a-b"], 'line 3: the match "b-a" repeats line 2'),
        ("c,d,1\nu,v,p\na,b,1", ["a-b"], "line 1: left out, as a title"),
        ("u,v,p\n#1,b,1\n# c,d,1", ["#1-b"], "line 3: left out, as a comment"),
        ("u,v,p\na,b,1\nu,v,p\nc,d,1", ["a-b", "c-d"], "line 3: left out, as a repeat of the header"),
        ('u,v,p,note\na,b,1,"x\nc,d,1,y"', ["a-b"], "line 2: a quoted cell runs over several lines"),
        ("u,v,p,w\na,b,1,", ["a-b"], "line 2: the weight is missing"),
        ("u,v,p,score\na,b,1,5", ["a-b"], '"score" is not used'),
        ("u,v,p\nAna,b,1\nana,c,1", ["Ana-b", "ana-c"], "two different names"),
        ("u,v,p\nNA,b,1", ["NA-b"], "line 2: a mark for a missing value"),
    ],
)
def test_nothing_is_left_out_or_assumed_in_silence(table, ids, note):
    done = imported(table)
    assert [element[0] for element in elements(done)] == ids
    assert note in done.stderr


@pytest.fixture
def with_people(tmp_path):
    def run(people, *flags):
        (tmp_path / "people.csv").write_text(people)
        return imported("u,v,p,km\na,b,1,5\na,c,1,50\n", "--people", tmp_path / "people.csv", *flags)

    return run


def test_people_give_patience_and_deadlines(with_people):
    done = with_people("Name;Patience;Patience from 7,5 km;Deadline\na;2;0;\nb;;;1\n", "--patience", 3)
    rows = [{"u": "a", "v": v, "p": 1, "distance": far} for v, far in (("b", 5), ("c", 50))]
    expected = matching_market(rows, patience={"a": {0: 2, 7.5: 0}, "b": 3, "c": 3}, deadlines={"b": 1})
    assert (json.loads(done.stdout), notes(done)) == (expected.to_json(), [])


@pytest.mark.parametrize(
    ("people", "flags", "code", "message"),
    [
        ("name,patience\na,1\nb,1\nC,1", [], 0, "line 4: not in any match"),
        ("name,patience\na,1", [], 0, 'no limit, for "b", "c"'),
        ("name,patience\na,1\nb,1\nc,1", ["--patience", 2], 0, "--patience is not used"),
        ("name,patience\na,1\na,2", [], 2, 'people.csv: line 3: "a" is listed twice'),
        ("name,patience\na,1\na,1\nb,1\nc,1", [], 0, "line 3: left out, as a repeat"),
        ("Name, age and patience\nname,patience\na,1", [], 0, 'no limit, for "b", "c"'),
        ("name,role,patience\na,user,\nb,user,\nc,user,1", [], 0, ""),
        ("name,patience\na,1.5", [], 2, "not a whole number"),
        ("name,age\na,30", [], 2, 'no column "patience" or "deadline"'),
        ("name,patiance,deadline\na,1,1", [], 2, '"patiance" may be meant as "patience"'),
        ("name,patience,patience beyond 5\na,1,1", [], 2, '"patience from 50"'),
        ("name,patience\na,1", ["--distance", "km"], 2, "--distance"),
    ],
)
def test_doubts_about_people(with_people, people, flags, code, message):
    done = with_people(people, *flags)
    assert done.returncode == code and message in done.stderr


def test_a_flag_for_people_needs_their_table():
    done = imported(CLEAN, "--person", "name")
    assert done.returncode == 2 and "--people" in done.stderr
