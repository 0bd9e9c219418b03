"""Pictures are read back as a person would read them, and must tell the truth."""

import html
import json
import re
import shutil
import subprocess
from fractions import Fraction
from itertools import pairwise
from xml.etree import ElementTree

import pytest

import exact_probe as ep
from exact_probe.applications import load_auction, solve_auction
from tests.support import EXAMPLES, ROOT, call, cases

FORMATS = ["text", "dot", "mermaid", "svg", "tikz"]
HIRING, KIDNEY = EXAMPLES / "hiring.json", EXAMPLES / "kidney.json"

# Each id, and how a picture spells it.
AWKWARD = {e: e for e in ("<b>", '"a"; b', "[red]", "a\\", "#35;", "`x`", "漢字", "&amp;", "$$x$$", "\\N")}
AWKWARD |= {"a\nb": "a\\nb", "\x1b[31m": "\\x1b[31m", "\u202eab": "\\u202eab", "fa:fa-car": "fa:fa-car"}


def svg_texts(svg):
    return [node.text for node in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


def read_dot(dot):
    """Returns each node's (verb, id, value), and its branches as (outcome, chance, gain, target)."""
    nodes = re.findall(r'(n\d+) \[label="(?:(probe|maybe probe|simulate) (.*)|…)\\nvalue ([^ "]+)', dot)
    branches = {name: [] for name, *_ in nodes}
    edges = re.findall(r'(n\d+) -> (\w+) \[label=" (\w+) (\S+) (?:\(\+(\S+)\))?', dot)
    for name, target, outcome, chance, gain in edges:
        branches[name].append((outcome, Fraction(chance), Fraction(gain or 0), target))
    return {name: (verb, e, value) for name, verb, e, value in nodes}, branches


def assert_true_to(instance, policy, expected):
    nodes, branches = read_dot(ep.draw(instance, policy, format="dot", depth=100))
    probed = dict.fromkeys(instance.ids, 0)

    def worth(name, mass):
        if name not in nodes:
            return 0
        verb, e, printed = nodes[name]
        assert sum(chance for _, chance, _, _ in branches[name]) == 1
        value = 0
        for outcome, chance, gain, target in branches[name]:
            probed[e] += mass * chance if verb != "simulate" and outcome != "skipped" else 0
            value += chance * (gain + worth(target, mass * chance))
        assert Fraction(printed.lstrip("≈")) == (pytest.approx(value, 1e-5) if "≈" in printed else value)
        return value

    assert worth("n0", 1) == expected
    assert probed == ep.evaluate(instance, policy).probed
    for depth in (0, 1, 2):
        cut, _ = read_dot(ep.draw(instance, policy, format="dot", depth=depth))
        assert all(value == nodes[name][2] for name, (_, _, value) in cut.items())


@pytest.mark.parametrize(
    "case", [c for c in cases("policies") if c.values[0]["policy"]["kind"] != "rounding"]
)
def test_a_stored_policy_is_drawn_truly(case):
    instance, policy = ep.Instance.from_json(case["instance"]), ep.Policy.from_json(case["policy"])
    assert_true_to(instance, policy, Fraction(case["expected"]["value"]))


@pytest.mark.parametrize("case", [c for c in cases("probing")[::3] if c.id != "tiny-optimum"])
def test_the_optimum_and_greedy_are_drawn_truly(case):
    instance = ep.Instance.from_json(case["instance"])
    for name, solver in (("optimal", ep.optimal), ("greedy", ep.greedy)):
        assert_true_to(instance, solver(instance).policy, Fraction(case["expected"][name]))


def test_a_chance_too_long_to_show_is_marked_as_rounded():
    assert "active ≈1e-30 (+1)" in ep.draw(ep.Instance([ep.Element("a", "1e-30")]))


def test_a_simulated_probe_is_marked_and_earns_nothing():
    late = ep.Instance([ep.Element("a", 1), ep.Element("b", "1/2", 9, deadline=1)])
    picture = ep.draw(late, ep.DeadlineOrderPolicy(["a", "b"]))
    assert "simulate b, value 0" in picture
    assert "+9" not in picture


def test_a_branch_of_chance_zero_is_left_out():
    sure = ep.Instance([ep.Element("a", 1), ep.Element("never", 1)])
    assert "never" not in ep.draw(sure, ep.TreePolicy([("a", None, 1), ("never", 1, 1)]))


def test_rounding_is_drawn_as_its_stages():
    instance = ep.Instance([ep.Element("a", "1/2", 4), ep.Element("b", 1)], outer=[ep.Uniform(1)])
    outer = [("1/3", ["a", "b"]), ("2/3", ["b", "a"])]
    policy = ep.RoundingPolicy({"a": 1, "b": "1/2"}, outer, [(1, ["a", "b"])])
    picture = ep.draw(instance, policy)
    # Only b, sampled and first, displaces a: that has chance 1/3.
    assert "a 1, b 1/2, value 5/3" in picture
    assert "chance 2/3: keep what fits outer, in order: b, a" in picture
    assert "chance 1/3: … 1 more" in ep.draw(instance, policy, depth=1)
    assert "value 5/3 ≈ 1.66667" in svg_texts(ep.draw(instance, policy, format="svg"))


@pytest.mark.parametrize("format", FORMATS)
def test_the_depth_says_what_it_cut(format):
    cut, whole = (ep.draw(ep.load(HIRING), format=format, depth=depth) for depth in (1, 2))
    assert "probe ana" not in cut and "Cut at depth 1" in cut and "12/5" in cut
    assert "probe ana" in whole and "Cut" not in whole


@pytest.mark.parametrize("format", FORMATS)
def test_shared_nodes_are_drawn_once(format):
    instance = ep.Instance([ep.Element(e, "1/2") for e in range(100)])
    ladder = ep.TreePolicy((e, *(e + k if e + k < 100 else None for k in (1, 2))) for e in range(100))
    assert len(re.findall(r"probe \d", ep.draw(instance, ladder, format=format, depth=100))) == 100
    assert "Cut at depth" in ep.draw(instance, ladder, format=format)


def long_order(ids):
    instance = ep.Instance([ep.Element(e, f"{n + 1}/997") for n, e in enumerate(ids)], inner=[ep.Uniform(2)])
    return instance, ep.OrderPolicy(ids)


def big_tree():
    instance = ep.Instance([ep.Element(e, f"{e + 1}/997", e + 1) for e in range(511)])
    nodes = [(e, *(2 * e + k if e < 255 else None for k in (1, 2))) for e in range(511)]
    return instance, ep.TreePolicy(nodes)


def many_orders():
    instance, order = long_order([f"a rather long name, {e}" for e in range(14)])
    orders = [("1/7", order.order[e:] + order.order[:e]) for e in range(7)]
    return instance, ep.RoundingPolicy(dict.fromkeys(instance.ids, "1/3"), orders[:1] * 7, orders)


@pytest.mark.parametrize(
    "drawn",
    [
        lambda: long_order(range(200)),
        lambda: long_order([f"{e:-^60}" for e in range(20)]),
        big_tree,
        many_orders,
    ],
)
def test_a_default_picture_fits_a_page(drawn):
    text, svg, tikz = (ep.draw(*drawn(), format=format) for format in ("text", "svg", "tikz"))
    assert 5 < len(text.splitlines()) <= 60 and max(map(len, text.splitlines())) <= 100
    assert "value ≈" in text and not re.search(r"\d…\d|\d{8}", text)
    root = ElementTree.fromstring(svg)
    assert int(root.get("width")) <= 794 and int(root.get("height")) <= 1123
    points = [tuple(map(float, point)) for point in re.findall(r"\((\S+)pt,(\S+)pt\)", tikz)]
    assert points and all(0 <= x <= 345 and -550 <= y <= 0 for x, y in points)


def test_a_first_step_wider_than_a_page_is_scaled_down():
    root = ElementTree.fromstring(ep.draw(*long_order(["x" * 200, "y"]), format="svg"))
    assert int(root.get("width")) <= 794 < int(root.get("viewBox").split()[2])


def test_a_tex_file_gets_tikz_only_when_asked(tmp_path):
    done = call("draw", HIRING, "--out", tmp_path / "t.tex")
    assert done.returncode == 0 and "--format tikz" in done.stderr
    assert (tmp_path / "t.tex").read_text("utf-8") == ep.draw(ep.load(HIRING))
    assert call("draw", HIRING, "--out", tmp_path / "t.tex", "--format", "tikz").stderr == ""
    assert r"\begin{tikzpicture}" in (tmp_path / "t.tex").read_text("utf-8")


def test_every_number_in_the_text_names_one_box():
    picture = ep.draw(ep.load(KIDNEY))
    named = re.findall(r"(#\d+) probe", picture)
    assert sorted(named) == sorted(set(re.findall(r"go to (#\d+)", picture))) != []


def test_an_order_over_many_separate_parts_is_valued_part_by_part():
    pairs = ep.Partition([([e, e + 60], 1) for e in range(60)])
    instance = ep.Instance([ep.Element(e, "1/2") for e in range(120)], inner=[pairs])
    assert ep.draw(instance, ep.OrderPolicy(range(120))).startswith("probe 0, value 45\n")


def test_boxes_of_an_svg_keep_apart_and_inside():
    root = ElementTree.fromstring(ep.draw(ep.load(KIDNEY), format="svg", depth=9))
    rects = [rect for rect in root.iter("{http://www.w3.org/2000/svg}rect") if rect.get("rx")]
    boxes = sorted([float(rect.get(key)) for key in ("y", "x", "width", "height")] for rect in rects)
    assert len(boxes) > 10
    for (y, x, width, height), (next_y, next_x, _, _) in pairwise(boxes):
        assert 0 <= x < x + width <= float(root.get("width"))
        assert y + height < next_y or x + width < next_x


@pytest.fixture
def awkward():
    instance = ep.Instance([ep.Element(e, "1/2") for e in AWKWARD], name="<i>\n</i>")
    return instance, ep.OrderPolicy(list(AWKWARD))


LABELS = {f"probe {spelled}" for spelled in AWKWARD.values()}


def test_ids_stay_text_in_text_and_svg(awkward):
    assert set(re.findall(r"(probe .*), value", ep.draw(*awkward, depth=20))) == LABELS
    assert set(svg_texts(ep.draw(*awkward, format="svg", depth=20))) > LABELS


@pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")
def test_ids_stay_text_in_graphviz(awkward):
    dot = ep.draw(*awkward, format="dot").encode()
    rendered = subprocess.run(["dot", "-Tsvg"], input=dot, capture_output=True, check=True)
    assert set(svg_texts(rendered.stdout)) > LABELS


def test_ids_stay_text_in_mermaid(awkward):
    coded = re.findall(r'\("(probe .*)<br>', ep.draw(*awkward, format="mermaid"))
    assert not any(re.search(r'[<>"`&$\\:\[\]#;]', re.sub(r"#\d+;", "", label)) for label in coded)
    decoded = [re.sub(r"#(\d+);", lambda code: chr(int(code[1])), label) for label in coded]
    assert not any(re.search(r"\$\$|\\n|:fa-", label) for label in decoded)
    assert {label.replace("\u2060", "") for label in decoded} == LABELS


def test_ids_stay_text_in_jupyter(awkward):
    instance, order = awkward
    for shown in (order, ep.evaluate(instance, order), ep.lp(instance), ep.greedy(instance)):
        ElementTree.fromstring(shown._repr_html_())
        assert all(html.escape(spelled) in shown._repr_html_() for spelled in AWKWARD.values())
    assert set(svg_texts(ep.optimal(instance).policy._repr_svg_())) > LABELS


def test_jupyter_gets_one_rich_form_of_each_result_and_policy():
    for report in (ep.solve(ep.load(HIRING)), solve_auction(load_auction(EXAMPLES / "auction.json"))):
        assert "100%" in report._repr_html_()
        policies = [result.policy for result in report.values() if hasattr(result, "policy")]
        for shown in (report, *report.values(), *policies):
            [form] = filter(None, (shown._repr_html_(), shown._repr_svg_()))
            assert list(ElementTree.fromstring(form).itertext())
    image = ep.draw(ep.load(HIRING), format="svg")
    assert image._repr_svg_() == image


def test_showing_an_optimum_names_its_policy_without_building_it():
    best = ep.optimal(ep.load(HIRING))
    assert "policy" in repr(best) and "policy" in best._repr_html_()
    assert "policy" not in vars(best)


def test_a_tree_with_a_cycle_can_be_shown_but_not_drawn():
    loop = ep.TreePolicy([("ana", None, 0)])
    assert "go to #1" in svg_texts(loop._repr_svg_())
    with pytest.raises(ep.InputError, match="probed already"):
        ep.draw(ep.load(HIRING), loop)


@pytest.mark.parametrize("format", FORMATS)
def test_an_empty_policy_stops(format):
    assert "stop" in ep.draw(ep.Instance([]), format=format)


@pytest.mark.parametrize("options", [{"format": "png"}, {"depth": -1}, {"depth": True}, {"policy": "a.json"}])
def test_bad_arguments(options):
    with pytest.raises(ep.InputError, match=next(iter(options))):
        ep.draw(ep.load(HIRING), **options)


@pytest.mark.parametrize(
    ("name", "start"), [("a.txt", "three"), ("a.gv", "digraph"), ("a.mmd", "flowchart"), ("a.SVG", "<svg")]
)
def test_the_format_follows_the_extension(tmp_path, name, start):
    assert call("draw", HIRING, "--out", tmp_path / name).returncode == 0
    assert (tmp_path / name).read_text("utf-8").startswith(start)


def test_the_command_refuses_a_forbidden_tree_and_a_format_it_lacks(tmp_path):
    tree = {"kind": "tree", "nodes": [{"probe": "ana", "active": 1}, {"probe": "bo"}]}
    done = call("draw", HIRING, "-", stdin=json.dumps(tree))
    assert (done.returncode, done.stdout) == (2, "")
    assert 'standard input: nodes[1]: "bo" may not be probed after "ana" active' in done.stderr
    assert call("draw", HIRING, "--out", tmp_path / "a.png").returncode == 2
    assert not list(tmp_path.iterdir())


def test_the_shipped_picture_is_current():
    assert (ROOT / "docs" / "hiring.svg").read_text("utf-8") == ep.draw(ep.load(HIRING), format="svg")
