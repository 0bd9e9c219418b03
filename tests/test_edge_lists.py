"""Lists with no header, matrices, two sides and directions."""

import json
from fractions import Fraction

import networkx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import exact_probe as ep
from exact_probe.applications import matching_market
from tests.support import call, notes

MARKET = "%%MatrixMarket matrix "


def imported(words, flags=""):
    return call("import", "edges", "-", *flags.split(), stdin=words)


def found(done):
    assert done.returncode == 0, done.stderr
    return ", ".join(" ".join(map(str, e.values())) for e in json.loads(done.stdout)["elements"])


@pytest.mark.parametrize(
    ("words", "flags", "expected"),
    [
        ("a,b,0.5,3\nb,c,1e-1,4", "", "a-b 1/2 3, b-c 1/10 4"),
        ("Al B;Cy;0,5\nCy;Di E;25%", "", "Al B-Cy 1/2 1, Cy-Di E 1/4 1"),
        ("a b 0,5\nb\tc  0,25", "", "a-b 1/2 1, b-c 1/4 1"),
        ("Spring dates\n\n,a,b,0.5\n,b,c,1", "", "a-b 1/2 1, b-c 1 1"),
        ('% from "x\n# u v\n1 2 0.5\n#more\n2 3 1', "", "1-2 1/2 1, 2-3 1 1"),
        ("# p u v\n0.5 1 2", "", "1-2 1/2 1"),
        ("# u, v, p\n1 2 0.5", "", "1-2 1/2 1"),
        ("#1,#2,0.5\n#2,#3,1", "", "#1-#2 1/2 1, #2-#3 1 1"),
        ("u v 0.5\nv w 0.5", "", "u-v 1/2 1, v-w 1/2 1"),
        ("u v\nx y", "--p 0.5 --no-header", "u-v 1/2 1, x-y 1/2 1"),
        ("a u\nu v", "--p 0.5", "a-u 1/2 1, u-v 1/2 1"),
        ("a b 0.5\nb c 0.25", "--p 0.5", "a-b 1/2 1, b-c 1/2 1"),
        ("1 2 7\n2 3 8", "--p 1 --w 3", "1-2 1 7, 2-3 1 8"),
        ("0.5,a,b\n1,b,c", "--u 2 --v 3 --p column1", "a-b 1/2 1, b-c 1 1"),
        ("u,v,w\na,b,3", "--p 25%", "a-b 1/4 3"),
        ("he,she\na,b", "--p 1/2 --u he --v she", "a-b 1/2 1"),
        ("user1,user2\nuser7,user8", "--p 1 --header", "user7-user8 1 1"),
        ("u,v,1\na,b,0.25", "--p 1 --header", "a-b 1/4 1"),
        ("```csv\nu,v,p（％）\na,b,50\n```\n", "", "a-b 1/2 1"),
        ("u,v,p,w\na,b,0.5,2\nb,a,0.5,3", "--directed", "a-b 1/4 5"),
        ("u,v,p,deadline\na,b,1,4\nb,a,1,2", "--directed", "a-b 1 1 2"),
        ("1,1,0.5\n1,2,1\n2,1,0.25", "--two-sided", "1-1 1/2 1, 1-2 1 1, 2-1 1/4 1"),
        (";x;y\na;0,5;\nb;0;25%", "--matrix", "a-x 1/2 1, b-y 1/4 1"),
        ("id,7,8\n5,0.5,1", "--matrix", "5-7 1/2 1, 5-8 1 1"),
        ("  x y\na 0.5 1", "--matrix", "a-x 1/2 1, a-y 1 1"),
        ("x,y\n0.5,1", "--matrix", "1-x 1/2 1, 1-y 1 1"),
        ("a,0.5,1\nb,0,1", "--matrix", "a-1 1/2 1, a-2 1 1, b-2 1 1"),
        ("0 1\n1 0", "--matrix --two-sided --p 0.5", "1-2 1/2 1, 2-1 1/2 1"),
        (",a,b\na,,0.5\nb,0.25,", "--matrix --directed", "a-b 1/8 1"),
        (MARKET + "coordinate pattern symmetric\n% c\n3 3 1\n2 1", "--p 0.5", "2-1 1/2 1"),
        (MARKET + "coordinate real symmetric\n2 2 1\n2 1 .5", "--two-sided", "2-1 1/2 1, 1-2 1/2 1"),
        (MARKET + "array real general\n2 2\n.5\n0\n.25\n1", "--two-sided", "1-1 1/2 1, 1-2 1/4 1, 2-2 1 1"),
        (MARKET + "array real symmetric\n2 2\n0\n.5\n0", "", "2-1 1/2 1"),
    ],
)
def test_what_is_read_with_no_doubt(words, flags, expected):
    done = imported(words, flags)
    assert (found(done), notes(done)) == (expected, [])


@given(
    st.lists(
        st.permutations(["u", "v", "to", "from", "left", "user1", "user2", "1", "2"]), min_size=1, max_size=4
    ),
    st.sampled_from(",;\t |"),
)
def test_a_first_row_that_is_data_stays_data(orders, delimiter):
    pairs = {frozenset(order[:2]): order[:2] for order in orders}.values()
    done = imported("".join(delimiter.join([*pair, "0.5\n"]) for pair in pairs))
    assert found(done) == ", ".join(f"{u}-{v} 1/2 1" for u, v in pairs)


@pytest.mark.parametrize(
    ("words", "flags", "code", "message"),
    [
        ("he,she\na,b", "--p 0.5", 0, '"he, she", is read as data; say --no-header if it is, or --header'),
        ("u v\nv w", "--p 0.5", 0, '"u, v", is read as data'),
        ("a b\nu v", "--p 0.5", 0, "read 2 matches"),
        ("user1,user2\nuser2,user3", "--p 0.5", 0, "is read as data"),
        ("u v 0.5\nx y 0.5", "--p 0.5", 0, "if the row is data, say --no-header"),
        ("1 2 7", "--p 0.5", 0, "--w 3"),
        ("3 2\n0 1\n1 2", "--p 0.5", 0, "if it only counts the vertices and edges"),
        ("1 2 7", "", 2, "--w 3"),
        ("u,v,p\na,b,1", "--p 0.5", 0, 'the column "p" is not used'),
        ("a,b,0,5\nb,c,0,25", "", 2, '"0,5" may be one number'),
        ("a,b,#DIV/0!\nc,d,0.5", "", 2, 'line 1: column "3"'),
        ("0.1,0.2,0.3\n0.4,0.5,0.6", "", 2, "--matrix"),
        ("# Directed graph\n1 2", "--p 0.5", 0, "--directed"),
        ("% bip unweighted\n1 2\n2 3", "--p 0.5", 0, "--two-sided"),
        ("worker,job,p\n1,2,1\n2,3,1", "--u worker --v job", 0, "--two-sided"),
        ("u,v,p\n1,1,1", "", 2, "--two-sided"),
        ("u,v,p\n1,1,1\n1,2,1", "--one-sided", 0, "each such row is left out"),
        ("u,v,p\n1,2,1", "--two-sided --directed", 2, "exclude each other"),
        (",a,b\na,,0.5\nb,0.5,", "--matrix", 0, "--one-sided or --directed"),
        (",x,x\na,1,1", "--matrix", 2, '"x" is listed twice'),
        (",x,Total\na,1,1", "--matrix", 2, "summary"),
        (",x\na,1,1\nb,1,1", "--matrix", 2, "more chances than the 1 name"),
        (MARKET + "coordinate real general\n2 3 2\n1 2 .5\n2 3 .5", "", 0, "--two-sided"),
        (MARKET + "coordinate real general\n2 2 2\n1 2 .5", "", 2, "cut short"),
        (MARKET + "coordinate real general\n2 2 1\n1 3 .5", "", 2, "not a vertex"),
        (MARKET + "coordinate complex general\n2 2 1\n1 2 .5 1", "", 2, "real numbers"),
    ],
)
def test_doubts_and_refusals(words, flags, code, message):
    done = imported(words, flags)
    assert done.returncode == code and message in done.stderr


@pytest.mark.parametrize("words", ["left,right,p\na,x,0.5\nb,x,0.5", "from,to,p\na,b,1\nb,a,1"])
def test_no_flag_is_named_that_would_change_nothing(words):
    assert not any("taken to be" in note for note in notes(imported(words)))


def test_people_on_two_sides(tmp_path):
    (tmp_path / "people.csv").write_text("name,patience\nleft 1,0\n1,1\n2,2\n")
    done = imported("1,1,0.5\n2,1,0.5", f"--two-sided --people {tmp_path / 'people.csv'}")
    assert json.loads(done.stdout)["outer"][0]["capacities"] == {"left 1": 0, "right 1": 1, "left 2": 2}


@pytest.mark.parametrize(
    ("heading", "cell"), [("distance (km)", "5 miles"), ("distance", "5 mi"), ("miles", "5")]
)
def test_distances_in_two_units_are_refused(tmp_path, heading, cell):
    (tmp_path / "people.csv").write_text("name,patience from 50 km\na,1\n")
    done = imported(f"u,v,p,{heading}\na,b,1,{cell}", f"--people {tmp_path / 'people.csv'}")
    assert done.returncode == 2 and "is in miles, but another distance is in km" in done.stderr


@pytest.mark.filterwarnings("error")
def test_python_has_the_same_choices():
    square = [(1, 1), (1, 2), (2, 1), (2, 2)]
    for market in (
        matching_market(square, p="1/2", two_sided=True),
        matching_market(networkx.DiGraph(square), p="1/2", two_sided=True),
        matching_market(networkx.cycle_graph(4), p="1/2", two_sided=True),
        matching_market([[0.5, 0.5, 0], [0.5, 0.5, None]], matrix=True),
        matching_market({"a": {"x": 1, "y": 1}, "b": {"x": 1, "y": 1}}, matrix=True, p=0.5),
    ):
        assert ep.optimal(market).value == Fraction(21, 16)
    both = matching_market([("a", "b", 0.5, 2), ("b", "a", 0.8, 3)], directed=True, patience={"a": 1})
    assert both.elements == (ep.Element("a-b", "2/5", 5),)


@pytest.mark.filterwarnings("error")
def test_parallel_edges_are_separate_chances():
    market = matching_market(networkx.MultiGraph([("a", "b"), ("b", "a")]), p="1/2")
    assert market.ids == ("a-b", "a-b#2") and ep.optimal(market).value == Fraction(3, 4)


@pytest.mark.parametrize(
    ("matches", "options", "message"),
    [
        (networkx.path_graph(2), {"p": 1, "directed": True}, "no direction"),
        (networkx.cycle_graph(3), {"p": 1, "two_sided": True}, "does not have two sides"),
        (networkx.MultiDiGraph([(1, 2), (1, 2), (2, 1)]), {"p": 1, "directed": True}, "parallel"),
        ([("a", "b", 0.5), ("b", "a", 0.8)], {}, "directed=True"),
    ],
)
def test_python_refusals(matches, options, message):
    with pytest.raises(ep.InputError, match=message):
        matching_market(matches, **options)


def test_a_dimacs_graph_is_refused_with_a_way_that_works():
    edges = "e 1 2\ne 2 3\n"
    done = call("import", "edges", "-", "--p", "0.5", stdin=f"c a path\np edge 3 2\n{edges}")
    assert done.returncode == 2 and "--u 2 --v 3" in done.stderr
    done = call("import", "edges", "-", "--p", "0.5", "--u", 2, "--v", 3, stdin=edges)
    assert [e["id"] for e in json.loads(done.stdout)["elements"]] == ["1-2", "2-3"]
