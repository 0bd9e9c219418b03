import io
import json
from fractions import Fraction
from itertools import combinations, permutations, product
from math import prod

import pytest
from hypothesis import given
from hypothesis import strategies as st

import exact_probe as ep
from exact_probe.applications import read_kidney
from exact_probe.applications.markets import exchanges
from exact_probe.cli import progress
from tests.support import EXAMPLES, INPUTS, SHARED, call, needs_shared, notes

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

DATA = SHARED / "data"


def pra(recipient):
    return Fraction(recipient, 10)


@st.composite
def pools(draw, several=True):
    """Draws {donor: (recipient or None, {recipient: score})}. Both are numbered from 1, altruists last."""
    size = draw(st.integers(2, 4))
    owners = [*range(1, size + 1), *draw(st.lists(st.integers(1, size), max_size=2 * several))]
    owners += [None] * draw(st.integers(0, 2))
    scores = st.sampled_from([1, 2, 5, None])
    gifts = ({to: draw(scores) for to in range(1, size + 1) if to != own} for own in owners)
    pairs = enumerate(zip(owners, gifts, strict=True), 1)
    return {donor: (own, {to: w for to, w in given.items() if w}) for donor, (own, given) in pairs}


def exchanges_of(pool, longest):
    """Returns each cycle and chain as its set of (donor, recipient), by trying every sequence of donors."""
    found = set()
    for donors in (some for length in range(2, longest + 1) for some in permutations(pool, length)):
        owners = [pool[donor][0] for donor in donors]
        if None not in owners[1:] and len(set(owners)) == len(owners):
            steps = {step for step in zip(donors, owners[1:] + owners[:1], strict=True) if step[1]}
            if all(to in pool[donor][1] for donor, to in steps):
                found.add(frozenset(steps))
    return found


def as_json(pool, version):
    recipients = {own for own, _ in pool.values() if own}
    paired, gifts = ("sources", "matches") if version == 1 else ("paired_recipients", "outgoing_transplants")
    donors = {
        donor: {
            paired: [own] if own else [],
            gifts: [{"recipient": to, "score": w} for to, w in given.items()],
        }
        for donor, (own, given) in pool.items()
    }
    if version == 1:
        return json.dumps({"data": donors, "recipients": {r: {"pra": float(pra(r))} for r in recipients}})
    lists = {"donors": donors, "recipients": {r: {"cPRA": float(pra(r)) * 100} for r in recipients}}
    if version == 2:
        lists = {key: [{"id": name, **one} for name, one in by_id.items()] for key, by_id in lists.items()}
    return json.dumps({"schema": version, **lists})


def as_xml(pool):
    match = "<match><recipient>{}</recipient><score>{}</score></match>".format
    entries = (
        f'<entry donor_id="{donor}">{f"<sources><source>{own}</source></sources>" if own else ""}'
        f"<matches>{''.join(match(*gift) for gift in given.items())}</matches></entry>"
        for donor, (own, given) in pool.items()
    )
    return f"<data>{''.join(entries)}</data>"


def every_format(pool):
    """Yields the files of a pool in which each recipient has one donor, and whether they give chances."""
    arcs = [(donor, to, w) for donor, (_, given) in pool.items() for to, w in given.items()]
    pairs = [donor for donor, (own, _) in pool.items() if own]
    closing = [(pair, donor, 0) for pair in pairs for donor in pool if donor not in pairs]

    def table(size, rows, gap, shift=1):
        lines = (gap.join(map(str, (u - shift, v - 1, *rest))) + "\n" for u, v, *rest in rows)
        return f"{size}{gap}{len(rows)}\n" + "".join(lines) + "-1 -1 -1\n" * (gap != ",")

    dat = "Pair,%Pra,Altruist\n" + "".join(f"{n},{pra(n)},{int(n not in pairs)}\n" for n in pool)
    names = "".join(f"{n},{'Pair' if n in pairs else 'Alturist'} {n}\n" for n in pool)
    for listed in (arcs, arcs + closing):
        head = f"# NUMBER ALTERNATIVES: {len(pool)}\n# NUMBER EDGES: {len(listed)}\n"
        yield {"wmd": head + "".join(f"{u},{v},{w}\n" for u, v, w in listed), "dat": dat}, True
        old = table(len(pool), listed, ",").replace("\n", "\n" + names, 1)
        yield {"wmd": old, "dat": dat}, True
        yield {"wmd": old}, False
    yield from (({"json": as_json(pool, version)}, True) for version in (1, 2, 3))
    yield {"xml": as_xml(pool)}, False
    own = table(len(pairs), [arc for arc in arcs if arc[0] in pairs], " ")
    ndds = table(len(pool) - len(pairs), [arc for arc in arcs if arc[0] not in pairs], "\t", len(pairs) + 1)
    yield {"input": own, "ndds": ndds}, False
    yield {"input": own + ndds}, False
    yield (
        {"input": table(len(pool), [(*arc, int(not arc[2]), pra(arc[1])) for arc in arcs + closing], " ")},
        True,
    )


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pools")

    def save(**files):
        for old in folder.iterdir():
            old.unlink()
        for extension, words in files.items():
            (folder / f"pool.{extension}").write_text(words)
        return folder / f"pool.{next(iter(files))}"

    return save


def steps_in(name, pool):
    """Returns the (donor, recipient) that an id of a kep_solver pool spells out."""
    stops = [stop.partition("/") for stop in name.split("-")]
    donors = [int(donor or node.lstrip("A")) for node, _, donor in stops]
    takers = [node for node, _, _ in stops[1:] + stops[:1]]
    return frozenset((donor, int(to)) for donor, to in zip(donors, takers, strict=True) if to[0] != "A")


@given(pools(), st.sampled_from([2, 3]), st.sampled_from([None, 1, 2]))
def test_the_instance_is_that_of_the_definition(saved, pool, longest, patience):
    instance = read_kidney(saved(json=as_json(pool, 1)), max_cycle=longest, patience=patience)
    steps = {e: steps_in(e, pool) for e in instance.ids}
    assert sorted(map(sorted, steps.values())) == sorted(map(sorted, exchanges_of(pool, longest)))
    for e in instance.elements:
        assert e.p == prod(1 - pra(to) for _, to in steps[e.id])
        assert e.w == sum(pool[donor][1][to] for donor, to in steps[e.id])
    some = instance.ids[:: 1 + len(instance.ids) // 8]
    for ids in (*combinations(some, 2), *combinations(some, 3)):
        arcs = [arc for e in ids for arc in steps[e]]
        nodes = [n for e in ids for n in {n for d, to in steps[e] for n in (pool[d][0] or -d, to)}]
        busiest = max(map(nodes.count, nodes))
        assert instance.inner.is_independent(ids) == (busiest == 1)
        assert instance.outer.is_independent(ids) == (
            len(set(arcs)) == len(arcs) and busiest <= (patience or 3)
        )


@given(pools(several=False), st.sampled_from([2, 3]))
def test_the_same_pool_in_every_format(saved, pool, longest):
    def shape(files, p_arc):
        instance = read_kidney(saved(**files), max_cycle=longest, patience=2, p_arc=p_arc)
        numbers = {e.id: (e.p, e.w) for e in instance.elements}
        clashes = (two for two in combinations(instance.ids, 2) if not instance.outer.is_independent(two))
        return sorted(numbers.values()), sorted(sorted(map(numbers.get, two)) for two in clashes)

    expected = {p_arc: shape({"json": as_json(pool, 1)}, p_arc) for p_arc in (None, "2/3")}
    for files, has_chances in every_format(pool):
        p_arc = None if has_chances else "2/3"
        assert shape(files, p_arc) == expected[p_arc], files


def test_swaps_stay_a_matching_unless_they_share_an_arc(saved):
    pool = {1: (1, {2: 1}), 2: (2, {1: 1})}
    swap = read_kidney(saved(xml=as_xml(pool)), p_arc="1/2", patience=2, max_cycle=3)
    assert [one.kind for one in (*swap.inner, *swap.outer)] == ["matching"] * 2
    # Both swaps rest on the test of 2 to 1, so they are no two independent chances.
    twice = read_kidney(saved(xml=as_xml(pool | {3: (1, {2: 1})})), p_arc="1/2")
    assert twice.ids == ("1/1-2", "1/3-2") and ep.optimal(twice).value == Fraction(1, 2)


def test_a_preflib_id_follows_the_arcs_from_the_smallest_node(saved):
    wmd = "# NUMBER ALTERNATIVES: 10\n# NUMBER EDGES: 3\n10,7,1\n7,3,1\n3,10,1\n"
    assert read_kidney(saved(wmd=wmd), max_cycle=3, p_arc=1).ids == ("3-10-7",)


def test_a_pair_that_nobody_can_give_to_is_no_altruist(saved):
    wmd = "# NUMBER ALTERNATIVES: 2\n# NUMBER EDGES: 1\n2,1,1\n"
    assert read_kidney(saved(wmd=wmd, dat="Pair,%Pra\n1,0\n2,0\n")).ids == ()
    assert read_kidney(saved(wmd="# ALTERNATIVE NAME 2: Alturist 2\n" + wmd), p_arc=1).ids == ("1-2",)


def test_python_is_warned_of_longer_cycles_unless_it_chose(recwarn):
    with pytest.warns(UserWarning, match="--max-cycle 3 would add"):
        read_kidney(EXAMPLES / "pool.wmd")
    read_kidney(EXAMPLES / "pool.wmd", max_cycle=2)
    assert not recwarn


def test_a_percentage_that_floats_blurred_is_the_fraction_it_was(saved):
    pool = as_json({1: (1, {}), 2: (None, {1: 1})}, 3).replace("10.0", repr(0.57 * 100))
    assert "56.999" in pool and read_kidney(saved(json=pool)).elements[0].p == Fraction(43, 100)


@given(pools(), st.sampled_from([2, 3]))
def test_too_many_cycles_are_counted_and_never_listed(saved, pool, longest):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(exchanges, "MAX_ELEMENTS", -1)
        patch.delattr(exchanges.Cycles, "of_length")
        with pytest.raises(ep.InputError, match=f"it has {len(exchanges_of(pool, longest))} cycles"):
            read_kidney(saved(json=as_json(pool, 1)), max_cycle=longest)


def test_a_complete_pool_of_150_is_over_the_limit():
    arcs = "".join(f"{u} {v} 1\n" for u, v in permutations(range(150), 2))
    done = call("import", "kidney", "-", "--p-arc", 1, "--max-cycle", 3, stdin=f"150 {150 * 149}\n{arcs}")
    assert done.returncode == 2 and f"{150 * 149 // 2 + 150 * 149 * 148 // 3:,} cycles" in done.stderr


def test_a_long_import_shows_progress_on_a_terminal(monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_FOR", -1)
    monkeypatch.setattr("exact_probe.base.limits._PULSE", 0)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(io, "StringIO", type("Terminal", (io.StringIO,), {"isatty": lambda _: True}))
    done = call("import", "kidney", INPUTS / "altruist.wmd")
    assert "importing" in done.stderr and len(json.loads(done.stdout)["elements"]) == 1


@pytest.mark.parametrize("declaration", ['[<!ENTITY x "1">]', '[<!ENTITY x SYSTEM "{}">]', 'SYSTEM "{}"'])
def test_xml_expands_no_entity_and_opens_no_file(saved, tmp_path, declaration):
    (tmp_path / "other.txt").write_text("1")
    body = as_xml({1: (1, {}), 2: (None, {1: "&x;"})})
    with pytest.raises(ep.InputError, match="line 1: a DTD is not read"):
        read_kidney(saved(xml=f"<!DOCTYPE data {declaration.format(tmp_path / 'other.txt')}>{body}"), p_arc=1)


def test_xml_may_declare_its_encoding():
    words = '<?xml version="1.0" encoding="windows-1251"?>' + as_xml({1: ("Я", {}), 2: (None, {"Я": 1})})
    done = call("import", "kidney", "-", "--p-arc", 1, stdin=words.encode("cp1251"))
    assert notes(done) == [] and json.loads(done.stdout)["elements"][0]["id"] == "A2-Я"


PAIRS = (INPUTS / "two-pairs.json").read_text()


@pytest.mark.parametrize(
    ("words", "code", "message"),
    [
        (
            PAIRS.replace('"dage": 41', '"bloodtype": "AB"'),
            0,
            'contradicts the blood types, but the file is trusted: the arc "1 to 2"',
        ),
        (PAIRS.replace('"recipient": 2', '"recipient": 1'), 0, "gift to their own recipient"),
        (PAIRS.replace('"recipient": 2', '"recipient": 3'), 0, 'with no donor: "3"'),
        (PAIRS.replace('"dage": 41', '"arrival": 4'), 0, 'the key "arrival" is not used'),
        (PAIRS.replace("0.5", "1"), 0, "the chance is 0 for 1 cycle"),
        (PAIRS.replace("[1]", "[1.0]"), 0, "which make 1 swap"),
        (PAIRS.replace('"data"', '"schema": 2, "donors"'), 0, "cPRA is a percentage in version 2"),
        (PAIRS.replace("0.5", "50"), 2, 'recipient "1": PRA: 50 is not a chance'),
        (PAIRS.replace('"cPRA": 0.5, ', ""), 2, "--p-arc"),
        (PAIRS.replace("[1]", "[1, 2]"), 2, 'donor "11": it is paired with "1" and "2"'),
        (PAIRS.replace('"dage": 41', '"altruistic": true'), 2, '"altruistic" is true'),
        (PAIRS.replace('"data"', '"schema": 4, "donors"'), 2, "newer"),
        (PAIRS.replace("1}]", '1}, {"recipient": 2, "score": 3}]', 1), 2, "listed twice"),
        (PAIRS[:-9], 2, "not valid JSON"),
        ("<data><entry donor_id='1'>", 2, "not valid XML"),
        ("<a>" * 200, 2, "nested more than 100"),
        ("2 2\n0 1 1 0 0.5\n", 2, "declares 2 arcs, but the file has 1; is it cut short?"),
        ("2 1\n0 2 1\n-1 -1 -1", 2, 'line 2: target: "2" is not a vertex'),
        ("2 1\n0 1 1 0 5\n-1 -1 -1", 2, 'chance to fail: "5" is not a chance'),
        ("2 2\n0 1 1 0 0.5\n1 0 3 1 0\n-1 -1 -1", 0, 'the weight of the arc "1 to 0" is not counted'),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value and len(value) < 50 else "",
)
def test_doubts_and_refusals(words, code, message):
    done = call("import", "kidney", "-", stdin=words)
    assert done.returncode == code and message in done.stderr


def most_transplants(instance):
    """Returns the optimum of the clearing problem, by an integer program."""
    import highspy

    model = highspy.Highs()
    model.silent()
    taken = {e: model.addBinary() for e in instance.ids}
    for node in {node for e in taken for node in e.split("-")}:
        model.addConstr(sum(x for e, x in taken.items() if node in e.split("-")) <= 1)
    model.maximize(sum(int(e.w) * taken[e.id] for e in instance.elements))
    return round(model.getObjectiveValue())


@needs_shared
@pytest.mark.parametrize(("number", "counts"), [(2, [6, 8]), (32, [14, 16]), (35, [16, 21])])
def test_sure_chances_give_the_counts_of_kep_solver(number, counts):
    path = DATA / "kidney" / f"00036-{number:08}.wmd"
    assert [most_transplants(read_kidney(path, max_cycle=n, p_arc=1)) for n in (2, 3)] == counts


@needs_shared
def test_optima_of_public_pools():
    pool = read_kidney(DATA / "kidney" / "00036-00000002.wmd", patience=2, max_cycle=3)
    assert ep.optimal(pool).value == Fraction(1219116164369, 409600000000)
    for form, (longest, value) in product(["v1.json", "v3.json", "xml"], [(2, "0.7"), (3, "1.729")]):
        pool = read_kidney(DATA / "uk" / f"uk-30.{form}", patience=2, max_cycle=longest, p_arc="7/10")
        assert ep.optimal(pool).value == Fraction(value)
    assert len({repr(read_kidney(DATA / "uk" / f"uk-30.v{n}.json", max_cycle=3)) for n in (1, 3)}) == 1
