import json

import pytest

import exact_probe as ep
from tests.support import EXAMPLES, call, notes

BODY = "Ana Li,80%,3,\nBo,0.6,4.5,1\n"
HIRING = ep.Instance(
    [ep.Element("Ana Li", "4/5", 3), ep.Element("Bo", "3/5", "9/2", 1)], [ep.Uniform(1)], [ep.Uniform(2)]
)


def imported(table, *flags):
    return call("import", "candidates", "-", "--seats", 1, *flags, stdin=table)


@pytest.mark.parametrize(
    ("table", "flags"),
    [
        ("Name,Chance to accept,Score,Deadline\n" + BODY, []),
        ("Candidate,P(accept),Interview score,Offer deadline\n" + BODY, []),
        ("applicant_id,acceptance_probability,rating,expires\n" + BODY, []),
        ("Full name,Likelihood of accepting,Value ($),Due\n" + BODY, []),
        ("Who,Odds,Fit,Until\n" + BODY, ["--p", "odds", "--score", "fit", "--deadline", "until"]),
        ("Shortlist\nID;Name;Chance (%);Score;Deadline\n7;Ana Li;80;3;\n8;Bo;60;4,5;1\n", []),
        ("First name,Last name,Chance,Score,Deadline\nAna,Li,80%,3,\n,Bo,0.6,4.5,1\n", []),
        (BODY, []),
    ],
)
def test_the_headings_that_people_give(table, flags):
    done = imported(table, "--offers", 2, *flags)
    assert (json.loads(done.stdout), notes(done)) == (HIRING.to_json(), [])


@pytest.mark.parametrize("table", ["name\nAna Li\nBo", "Ana Li\nBo"])
def test_only_the_names_are_needed_with_one_chance_for_all(table):
    done = imported(table, "--p", "1/2")
    expected = ep.Instance([ep.Element(name, "1/2") for name in ("Ana Li", "Bo")], [ep.Uniform(1)])
    assert json.loads(done.stdout) == expected.to_json()
    assert "a score of 1" in done.stderr and "no limit on offers" in done.stderr


@pytest.mark.parametrize(
    ("table", "code", "message"),
    [
        ("name,p\na,1\na,1", 0, "line 3: left out, as a repeat"),
        ("name,p,rank\na,1,3", 0, 'the column "rank" is not used'),
        ("name,will accept\na,1", 0, 'assumed that "will accept" is the column chance to accept'),
        ("name,p\na,1\na,0.5", 2, 'line 3: "a" is listed twice'),
        ("name,p\na,80", 2, 'write "80%"'),
        ("name,p,score\na,1,", 2, 'column "score": the cell is empty'),
        ("name,Chance to decline\na,1", 2, "looks like the chance to decline"),
        ("name,P(not accepted)\na,1", 2, "looks like the chance to decline"),
        ("name,p,deadline\na,1,2026-05-01", 2, "not a date"),
        ("name,p,deadline\na,1,12/3", 2, "not a date"),
        ("name,p,test score,interview score\na,1,1,1", 2, "choose with --score"),
        ("name,score\na,1", 2, "--p 0.5"),
    ],
)
def test_doubts_and_refusals(table, code, message):
    done = imported(table)
    assert done.returncode == code and message in done.stderr


def test_a_table_of_matches_is_not_split_at_the_spaces_in_its_headings():
    done = call("import", "candidates", EXAMPLES / "dates.csv", "--seats", 1)
    assert done.returncode == 2 and 'use "exact-probe import edges"' in done.stderr


def test_a_bare_number_among_percentages_gets_a_note():
    done = call(
        "import", "candidates", "-", "--seats", 1, stdin="name,chance,score\nAna,0.5,85%\nBo,0.5,90\n"
    )
    assert [e["w"] for e in json.loads(done.stdout)["elements"]] == ["17/20", "90"]
    assert "line 3: read as it stands" in notes(done)[0]
