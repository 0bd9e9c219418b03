import json
from fractions import Fraction

import pytest

import exact_probe as ep
from exact_probe.applications.importers.kidney import read_preflib
from tests.support import EXAMPLES, SHARED, call, needs_shared, notes

KIDNEY = SHARED / "data" / "kidney"

# Vertex 10 is an altruist, and 2 cannot give to 1.
ARCS = [(9, 10, 0), (10, 9, 1), (9, 2, 1), (2, 9, 1.5), (1, 2, 1), (2, 10, 0), (10, 2, 1)]
CURRENT = "# DATA TYPE: wmd\n# NUMBER ALTERNATIVES: 10\n# NUMBER EDGES: 7\n" + "".join(
    f"{u},{v},{w:.1f}\n" for u, v, w in ARCS
)
OLD = "10,7\n" + "".join(f"{n},Pair {n} \n" for n in range(1, 11))
OLD += "".join(f"{u - 1},{v - 1},{w}\n" for u, v, w in ARCS)
DAT = "Pair,%Pra,Altruist\n" + "".join(f"{n},0.{n:02},{n // 10}\n" for n in range(1, 11))
SWAPS = [
    ("2-9", Fraction(98 * 91, 10**4), 2.5),
    ("2-10", Fraction(98, 100), 1),
    ("9-10", Fraction(91, 100), 1),
]

SAVED = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "title": lambda text: f"Pool für 2024, März\n\n{text}".encode("cp1252"),
    "tabs": lambda text: text.replace(",", "\t").encode(),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "spreadsheet": lambda text: text.replace("\n", ",,\n,,,\n").encode(),
    "case and spaces": lambda text: text.swapcase().replace(",", " , ").encode(),
}


@pytest.fixture
def pool(tmp_path):
    def write(wmd, dat=DAT, save=str.encode):
        (tmp_path / "pool.wmd").write_bytes(save(wmd))
        if dat:
            (tmp_path / "pool.dat").write_bytes(save(dat))
        return tmp_path / "pool.wmd"

    return write


def swaps(instance):
    return [(e.id, e.p, e.w) for e in instance.elements]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("how", SAVED)
@pytest.mark.parametrize("layout", [CURRENT, OLD], ids=["current", "old"])
def test_each_layout_however_saved(pool, layout, how):
    instance = read_preflib(pool(layout, save=SAVED[how]), patience=2)
    edges = {e: e.split("-") for e, _, _ in SWAPS}
    assert swaps(instance) == SWAPS
    assert list(instance.inner) == [ep.Matching(edges)]
    assert list(instance.outer) == [ep.Matching(edges, 2)]


def test_patience_is_optional_and_may_be_zero(pool):
    assert list(read_preflib(pool(OLD)).outer) == []
    assert ep.optimal(read_preflib(pool(OLD), patience=0)).value == 0


def test_p_stands_in_for_a_missing_dat(pool):
    for source in (pool(OLD, None), "-"):
        done = call("import", "preflib", source, "--p", "25%", stdin=OLD)
        assert [e["p"] for e in json.loads(done.stdout)["elements"]] == ["1/4"] * 3
        refused = call("import", "preflib", source, stdin=OLD)
        assert (refused.returncode, refused.stdout) == (2, "") and "--p" in refused.stderr


def test_p_beside_a_dat_is_not_ignored_in_silence(pool):
    done = call("import", "preflib", pool(OLD), "--p", "0.5")
    assert swaps(ep.Instance.from_json(json.loads(done.stdout))) == SWAPS
    assert "--p is not used" in done.stderr


def test_altruists_show_by_their_arcs(pool):
    dat = "".join(line.rpartition(",")[0] + "\n" for line in DAT.splitlines())
    with pytest.warns(UserWarning, match="Altruist"):
        assert swaps(read_preflib(pool(CURRENT, dat))) == SWAPS


def test_the_dat_of_another_pool_is_noted(pool):
    with pytest.warns(UserWarning, match="line 2: Out-Deg"):
        dat = (EXAMPLES / "pool.dat").read_text().replace("0.05,3,", "0.05,4,", 1)
        read_preflib(pool((EXAMPLES / "pool.wmd").read_text(), dat))


@pytest.mark.parametrize("layout", [CURRENT, OLD], ids=["current", "old"])
def test_a_pool_cut_after_any_line_is_refused(pool, layout):
    lines = layout.splitlines(keepends=True)
    for kept in range(len(lines)):
        with pytest.raises(ep.InputError):
            read_preflib(pool("".join(lines[:kept])))


@pytest.mark.parametrize(
    ("wmd", "dat", "message"),
    [
        (CURRENT + "3,4,1\n", DAT, "pool.wmd: line 3: it declares 7 arcs, but the file has 8"),
        (CURRENT.replace("1,2,1.0", "0,2,1.0"), DAT, 'line 8: source: "0" is not a vertex'),
        (OLD.replace("0,1,1", "0,10,1"), DAT, 'line 16: target: "10" is not a vertex'),
        (CURRENT.replace("1,2,1.0", "9,2,1.0"), DAT, "line 8: the arc from .* is listed twice"),
        (CURRENT.replace("1,2,1.0", "1,2,-1"), DAT, "line 8: weight: .* is negative"),
        (CURRENT.replace("1,2,1.0", '1,2,"1,234"'), DAT, "line 8: weight: .* is ambiguous.* decimal$"),
        (OLD, DAT.replace("0.02", '"1,000"'), "line 3: .* is ambiguous.* decimal$"),
        (CURRENT.replace("wmd", "soc"), DAT, 'the data type is "soc"'),
        (CURRENT.replace(": 10", ": 1e99"), DAT, "beyond the limit"),
        (OLD.replace("10,7", "11,7"), DAT, "line 12: expected the name of vertex 11"),
        (DAT, DAT, "not a PrefLib pool"),
        (OLD, DAT.replace("3,0.03,0\n", ""), "pool.dat: it has no row for pair 3"),
        (OLD, DAT + "3,0.5,0", "line 12: pair 3 is listed twice"),
        (OLD, DAT + "11,0.5,0", "line 12: there is no pair 11"),
        (OLD, DAT.replace("0.02", "45"), 'line 3: column "%Pra": "45" is not a chance'),
        (OLD, DAT.replace("0.02", "NA"), 'line 3: column "%Pra": the value is missing'),
    ],
    ids=lambda value: "" if "\n" in value else value,
)
def test_refusals(pool, wmd, dat, message):
    with pytest.raises(ep.InputError, match=message):
        read_preflib(pool(wmd, dat))


@needs_shared
@pytest.mark.filterwarnings("ignore:.*blood types")
@pytest.mark.parametrize("number", [1, 2, 15, 127])
def test_public_layouts_agree(number):
    old = read_preflib(KIDNEY / "old-layout" / f"MD-00001-{number:08}.wmd", patience=2)
    assert old.to_json() == read_preflib(KIDNEY / f"00036-{number:08}.wmd", patience=2).to_json()


@needs_shared
@pytest.mark.parametrize("patience", [1, 2])
@pytest.mark.parametrize("number", [1, 2, 3, 4, 11, 15, 25, 26])
def test_the_main_job_on_each_public_pool_of_16_pairs(number, patience):
    imported = call("import", "preflib", KIDNEY / f"00036-{number:08}.wmd", "--patience", patience)
    solved = call("solve", "-", "--json", stdin=imported.stdout)
    assert all("blood types" in note or "nothing to test" in note for note in notes(imported))
    assert solved.returncode == 0
    report = json.loads(solved.stdout)
    best, lp, greedy, rounding = (
        Fraction(report[q]["value"]) for q in ("optimal", "lp", "greedy", "rounding")
    )
    assert max(greedy, rounding) <= best <= lp
    assert rounding >= Fraction(report["rounding"]["guarantee"]) * lp
    known = json.loads((SHARED / "bench" / "answers.json").read_text()).get(f"pool-{number}")
    if patience == 2 and known:
        assert (best, lp) == (Fraction(known["optimal"]), Fraction(known["lp"]))
    if patience == 1:
        # The tests then form a matching, so nothing is learnt that could be used.
        assert best == heaviest_matching(ep.Instance.from_json(json.loads(imported.stdout)))


def heaviest_matching(instance):
    import networkx

    graph = networkx.Graph()
    graph.add_weighted_edges_from((*e.id.split("-"), int(e.p * e.w * 10**8)) for e in instance.elements)
    return Fraction(sum(graph.edges[ends]["weight"] for ends in networkx.max_weight_matching(graph)), 10**8)
