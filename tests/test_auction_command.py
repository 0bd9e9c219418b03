"""`exact-probe auction`, and the reader of auctions."""

import json
import subprocess
import sys
from fractions import Fraction

import pytest

import exact_probe as ep
from exact_probe import applications as app
from tests.support import EXAMPLES, call

EXAMPLE = EXAMPLES / "auction.json"


def sale(values, **rest):
    return json.dumps({"buyers": [{"id": "ana", "values": values}], **rest})


def test_the_schedule_in_json_earns_the_value():
    auction = app.load_auction(EXAMPLE)
    values = {buyer.id: buyer.values for buyer in auction.buyers}
    data = json.loads(call("auction", EXAMPLE, "--json").stdout)
    assert list(data) == ["format", "mechanism", "lp", "posted", "rounding"]

    def revenue(index):
        if index is None:
            return 0
        step = data["posted"]["schedule"][index]
        price = Fraction(step["price"])
        accepts = sum(q for value, q in values[step["buyer"]].items() if value >= price)
        return accepts * (price + revenue(step["accepted"])) + (1 - accepts) * revenue(step["refused"])

    assert revenue(0) == Fraction(data["posted"]["value"])
    offers = data["rounding"]["schedule"][0]["offers"]
    drawn = {app.offer_id(offer["buyer"], offer["price"]): offer["drawn"] for offer in offers}
    assert drawn == data["rounding"]["policy"]["sample"]


def test_the_written_files_work_with_evaluate(tmp_path):
    instance, policy = tmp_path / "instance.json", tmp_path / "tree.json"
    run = call("auction", EXAMPLE, "--only", "lp", "--json", "--instance", instance, "--policy", policy)
    assert list(json.loads(run.stdout)) == ["format", "lp"]
    value = json.loads(call("evaluate", instance, policy, "--json").stdout)["value"]
    assert Fraction(value) == ep.optimal(ep.load(instance)).value


def test_an_output_never_replaces_the_input_or_the_other_output(tmp_path):
    copy = tmp_path / "auction.json"
    copy.write_bytes(EXAMPLE.read_bytes())
    for flags in (
        ["--policy", copy],
        ["--instance", "-"],
        ["--instance", tmp_path / "x", "--policy", tmp_path / "x"],
    ):
        assert call("auction", copy, *flags).returncode == 2
    assert copy.read_bytes() == EXAMPLE.read_bytes() and list(tmp_path.iterdir()) == [copy]


def test_constrained_offers_have_no_mechanism():
    run = call("auction", "-", stdin=sale({"2.5": 1}, offers=[{"kind": "uniform", "rank": 1}]))
    assert run.returncode == 0
    assert "(not applicable)" in run.stdout and "of posted" in run.stdout and "limits on offers" in run.stdout


def test_a_long_schedule_is_cut_on_the_screen():
    buyers = [{"id": n, "values": {"0": "1/2", "1": "1/2"}} for n in range(20)]
    run = call(
        "auction", "-", stdin=json.dumps({"buyers": buyers, "feasible": [{"kind": "uniform", "rank": 3}]})
    )
    assert "the first 30 of" in run.stdout and len(run.stdout.splitlines()) < 80


def test_a_limit_is_exit_3_with_bounds(tmp_path):
    exact = app.solve_auction(app.load_auction(EXAMPLE))
    run = call("auction", EXAMPLE, "--json", "--time-limit", "1e-9", "--instance", tmp_path / "instance.json")
    assert run.returncode == 3
    for name, result in exact.items():
        found = json.loads(run.stdout)[name]
        assert Fraction(found["lower"]) <= result.value <= Fraction(found["upper"])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (sale({"1": 0.33, "2": 0.33, "3": 0.33}), ['buyer "ana"', "0.99, not 1"]),
        (sale({"10": 0.5, "10.0": 0.5}), ['buyer "ana"', '"10.0"', "repeated"]),
        (sale({"-1": 1}), ['buyer "ana"', "negative"]),
        (sale({"1,234": 1}), ['buyer "ana"', "ambiguous"]),
        (sale({"1": 50, "2": 50}), ['buyer "ana"', '"50%"']),
        (sale({}), ['buyer "ana"', "none"]),
        (sale([1, 2]), ['buyer "ana"', "a list"]),
        (
            sale({"1": 1}, feasible=[{"kind": "uniform", "rank": 1, "elements": ["anna"]}]),
            ['unknown buyer "anna"'],
        ),
        (sale({"1": 1}, offer=[]), ['did you mean "offers"']),
        ('{"buyers": [{"id": "ana", "value": {}}]}', ['buyer "ana"', 'did you mean "values"']),
        ('{"buyers": [{"id": 1, "values": {"1": 1}}, {"id": "1", "values": {"1": 1}}]}', ["repeated"]),
        ('{"elements": []}', ["exact-probe solve"]),
    ],
)
def test_bad_input_names_its_place_and_cause(text, words):
    run = call("auction", "-", stdin=text)
    assert (run.returncode, run.stdout) == (2, "")
    assert all(word in run.stderr for word in ["standard input", *words]), run.stderr


def test_an_auction_survives_its_file(tmp_path):
    auction = app.Auction([app.Buyer(7, {"$2.50": "25%", 1: 0.75, 9: 0})], offers=[ep.Uniform(1)], name="x")
    ep.save(auction, tmp_path / "auction.json")
    assert app.load_auction(tmp_path / "auction.json") == auction
    assert auction.buyers[0].values == {1: 0.75, 2.5: 0.25}


def test_reading_an_auction_loads_no_solver():
    code = "import sys, exact_probe.applications as a; a.load_auction(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code, EXAMPLE], text=True).split()
    solvers = {f"exact_probe.{name}" for name in ("engines", "algorithms", "solving")}
    assert "exact_probe.applications.auctions.auction" in loaded and solvers.isdisjoint(loaded)


def test_every_exported_name_exists():
    assert all(callable(getattr(app, name)) for name in app.__all__)
