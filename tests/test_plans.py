"""Plans with a proven gap: every step's bounds hold by the definitions, and the commands hand them over."""

import json
import pickle
import re
from copy import deepcopy
from fractions import Fraction
from itertools import combinations, permutations
from random import Random
from unittest import mock

import pytest
from flint import fmpq
from hypothesis import given, settings
from hypothesis import strategies as st

import exact_probe as ep
import proofs_check
from benchmarks.families import forests, hiring, kidney
from exact_probe.algorithms.plans import annealing, narrowing, planner
from exact_probe.algorithms.plans.blocks import Neighbourhood, Seats, Star
from exact_probe.algorithms.plans.bracket import Bracket
from exact_probe.algorithms.plans.incidence import Incidence
from exact_probe.algorithms.plans.pieces import follow_list
from exact_probe.algorithms.plans.planner import Planner
from exact_probe.algorithms.plans.split import Splitter
from exact_probe.base.rationals import to_fmpq
from exact_probe.cli.solve import _first_probes
from exact_probe.model.results import policy_to_follow
from exact_probe.solving.quantities import QUANTITIES, rounding
from exact_probe.solving.quantity import Job
from exact_probe.solving.runner import run
from proofs_check import definitions as plain
from proofs_check.auditing import policies as audited
from proofs_check.auditing.case import Case, Refuted
from proofs_check.auditing.trees import tree_chances
from tests.strategies import FAMILIES, instances, policies
from tests.support import EXAMPLES, call

HIRING, POOL = EXAMPLES / "hiring.json", EXAMPLES / "kidney-128.json"


@pytest.fixture
def no_search(monkeypatch):
    """Switches the exact search off, and keeps the annealing short."""
    monkeypatch.setattr(Planner, "_search_for", lambda self, seconds: None)
    monkeypatch.setattr(narrowing, "_ANNEALING", [(0, 2, 0), (1, 3, 2), (1, 8, 4)])
    monkeypatch.setattr(narrowing, "_RESTARTS", 0)
    monkeypatch.setattr(narrowing, "_NEIGHBOURHOODS", [3, 5])
    monkeypatch.setattr(annealing, "_REDRAW_AFTER", 40)


@st.composite
def markets(draw):
    """Draws what the annealer and the stars are for: a graph with patience, or cycles as rows."""
    rng = Random(draw(st.integers(0, 2**32)))
    sets = rng.sample(list(combinations(range(5), rng.choice([2, 2, 3]))), 6)
    rows = [{e: 1 for e, own in enumerate(sets) if v in own} for v in range(5)]
    elements = [ep.Element(e, Fraction(rng.randint(1, 10), 10), rng.randint(1, 3)) for e in range(6)]
    sides = ([ep.Packing((row, rng.choice(most)) for row in rows)] for most in ([1, 1, 2], [1, 2, 2, 3]))
    return ep.Instance(elements, *sides)


def verdicts(instance, result):
    return {each.claim: each.verdict for each in proofs_check.audit(instance, result).findings}


@pytest.mark.parametrize("family", [*FAMILIES, "markets"])
def test_every_offer_is_true_and_the_audit_confirms_the_best(family, no_search):
    @settings(max_examples=settings().max_examples // (2 if family == "markets" else 5))
    @given(markets() if family == "markets" else instances(family))
    def holds(instance):
        best, offer_policy, offer_proof = plain.optimal(instance), Bracket.offer_policy, Bracket.offer_proof

        def policy_offered(self, lower, policy):
            assert lower == plain.evaluate(instance, policy).value <= best  # an illegal one would raise
            offer_policy(self, lower, policy)

        def proof_offered(self, proof):
            assert proof.bound >= best
            offer_proof(self, proof)

        with mock.patch.multiple(Bracket, offer_policy=policy_offered, offer_proof=proof_offered):
            report = ep.solve(instance, "optimal", time_limit=None)
        result = report["optimal"]
        lower, upper = (result.value,) * 2 if isinstance(result, ep.Optimal) else (result.lower, result.upper)
        assert plain.greedy(instance) <= lower <= best <= upper <= plain.lp(instance)
        assert plain.evaluate(instance, result.policy).value == lower
        assert set(verdicts(instance, report).values()) == {"confirmed"}
        assert pickle.loads(pickle.dumps(report)).to_json() == report.to_json()

    holds()


@given(instances(most=5), st.integers(1, 3))
def test_each_block_finds_its_optimum(instance, count):
    incidence = Incidence(instance)
    useful, some = incidence.elements, range(len(incidence.elements))
    p, w = [to_fmpq(e.p) for e in useful], [to_fmpq(e.w) for e in useful]
    untimed = [ep.Element(e.id, e.p, e.w) for e in useful]
    for block, same in (
        (Star(some, count), ep.Instance(untimed, [ep.Uniform(1)], [ep.Uniform(count)])),
        (Seats(some, count), ep.Instance(untimed, [ep.Uniform(count)])),
        (Neighbourhood(incidence, some), instance),
    ):
        value = sum((chance * p[e] * w[e] for e, chance in block.best_policy(p, w).items()), fmpq(0))
        assert value == to_fmpq(plain.optimal(same))


def test_the_first_split_is_as_good_as_the_lp():
    instance = kidney(24, Random(2), max_cycle=3)
    relaxation = ep.lp(instance)
    splitter = Splitter(Incidence(instance), relaxation.dual.rows)
    assert splitter.proof().bound <= relaxation.value * (1 + Fraction(1, 10**6))


def test_a_large_patience_is_annealed_but_a_long_shortlist_is_not():
    edges = dict(enumerate(combinations(range(10), 2)))
    market = ep.Instance([ep.Element(e, "1/9") for e in edges], [ep.Matching(edges)], [ep.Matching(edges, 7)])
    assert [annealing.can_anneal(Incidence(each)) for each in (market, hiring(40, Random(1)))] == [
        True,
        False,
    ]


def test_a_list_is_followed_through_a_component_that_splits_again():
    vectors = [(0, 0, 1), (1, 0, 1), (1, 1, 1), (1, 0, 0), (0, 1, 0), (1, 1, 1)]
    inner = [ep.Linear(dict(enumerate(vectors)), 2), ep.Partition([([0, 2, 4], 2), ([1, 3, 5], 1)])]
    instance = ep.Instance([ep.Element(e, "1/2") for e in range(6)], inner)
    piece = follow_list(Incidence(instance), range(6), 1000, endgame=6)
    assert piece.value == to_fmpq(plain.optimal(instance))


def test_neighbourhoods_see_the_triangle_that_stars_miss(no_search):
    edges = {e: (e, (e + 1) % 3) for e in range(3)}
    triangle = ep.Instance(
        [ep.Element(e, "9/10") for e in edges], [ep.Matching(edges)], [ep.Matching(edges, 2)]
    )
    assert ep.solve(triangle, "optimal")["optimal"].value == 1 - Fraction(1, 1000)


@pytest.mark.parametrize("kind", ["tree", "sequence"])
@given(data=st.data())
def test_the_audit_follows_large_policies_as_the_definitions_do(kind, data):
    instance = data.draw(instances(most=5))
    policy = data.draw(policies(instance, kind))
    try:
        value = plain.evaluate(instance, policy).value
    except ep.InputError:
        value = None
    claim = {"status": "limit", "lower": str(value or 0), "policy": policy.to_json()}
    with mock.patch.object(audited, "_PLAIN_PATHS_UP_TO", -1):
        found = verdicts(instance, {"optimal": claim})
        more = verdicts(instance, {"optimal": claim | {"lower": str((value or 0) + Fraction(1, 10**9))}})
    if kind == "tree" or found["policy"] != "unchecked":  # policies that affect one another are not followed
        expected = (
            ("false", "unchecked", "unchecked") if value is None else ("confirmed", "confirmed", "false")
        )
        assert (found["policy"], found["lower"], more["lower"]) == expected


@settings(max_examples=settings().max_examples // 2)
@given(st.integers(0, 2**32), st.booleans(), st.booleans())
def test_the_audit_tells_whether_one_graphs_best_tree_suits_another(seed, is_inner, is_matroid):
    """Such a tree shares its nodes among many paths, and moving one edge makes it illegal on few of them."""
    rng = Random(seed)
    edges = dict(enumerate(rng.choices(list(combinations(range(6), 2)), k=7)))
    elements = [ep.Element(e, Fraction(rng.randint(1, 4), 5), rng.randint(1, 9)) for e in edges]
    tree = ep.optimal(ep.Instance(elements, [ep.Graphic(edges)], [ep.Uniform(rng.randint(3, 7))])).policy
    moved = ep.Graphic(edges | {rng.randrange(7): rng.sample(range(7), 2)})
    rules = [moved if is_matroid else ep.Custom(moved.is_independent)]
    instance = ep.Instance(elements, *((rules, []) if is_inner else ([], rules)))
    try:
        expected = plain.evaluate(instance, tree).probed
    except ep.InputError:
        with pytest.raises(Refuted):
            tree_chances(Case(instance, 1), tree)
    else:
        assert dict.fromkeys(instance.ids, 0) | tree_chances(Case(instance, 1), tree) == expected


@pytest.fixture(scope="module")
def planned():
    done = call("solve", POOL, "--only", "optimal", "--gap", "3%", "--json", "--time-limit", 600)
    assert done.returncode == 0
    return json.loads(done.stdout)["optimal"]


def test_a_pool_gets_a_plan_within_the_gap_that_the_audit_confirms(planned):
    pool, lower, upper = ep.load(POOL), Fraction(planned["lower"]), Fraction(planned["upper"])
    assert planned["status"] == "within_gap" and upper <= Fraction(103, 100) * lower
    assert ep.evaluate(pool, ep.Policy.from_json(planned["policy"])).value == lower
    assert verdicts(pool, {"optimal": planned}) == dict.fromkeys(
        ["policy", "proof", "lower", "upper"], "confirmed"
    )


def test_the_readme_shows_a_plan_in_the_words_of_the_table():
    command, shown = re.search(
        r"```text\n\$ exact-probe (.*?)\n(.*?)```",
        (EXAMPLES.parent / "README.md").read_text("utf-8"),
        re.DOTALL,
    ).groups()
    done = call(*command.replace("examples/kidney-128.json", "-").split(), stdin=POOL.read_text())

    def words(text):
        return re.sub(r"[\d.─]+", "#", re.sub(r"(?<= first); .*", "", text)).split()

    def bounds(text):
        return map(Fraction, re.search(r"([\d.]+) to ([\d.]+)", text).groups())

    assert done.returncode == 0 and words(done.stdout) == words(shown)
    lowers, uppers = zip(bounds(done.stdout), bounds(shown), strict=True)
    assert max(lowers) <= min(uppers)


@pytest.mark.parametrize(
    ("seats", "then"),
    [(1, 'if it is active, stop; if it is inactive, then "b"'), (2, 'whatever the answer, then "b"')],
)
def test_the_first_probes_in_words(seats, then):
    pair = ep.Instance([ep.Element(e, "1/2") for e in "ab"], [ep.Uniform(seats)])
    plan = ep.Unfinished("limit", "", Fraction(3, 4), Fraction(1), ep.OrderPolicy(["a", "b"]))
    assert _first_probes(pair, plan)[0] == f'Probe "a" first; {then}.'


def nudged(number, by):
    return str(Fraction(number) + Fraction(by, 10**6))


def largest_block(claims):
    return max(claims["proof"]["blocks"], key=lambda block: Fraction(block["value"]) * (block["probes"] == 2))


FORGERIES = {
    "a higher lower bound": ("lower", lambda it: it.update(lower=nudged(it["lower"], 1))),
    "a lower upper bound": ("upper", lambda it: it.update(upper=nudged(it["upper"], -1))),
    "an empty policy": ("lower", lambda it: it.update(policy={"kind": "order", "order": []})),
    "no policy": ("lower", lambda it: it.pop("policy")),
    "no proof": ("upper", lambda it: it.pop("proof")),
    "a missing block": ("upper", lambda it: it["proof"]["blocks"].remove(largest_block(it))),
    "a cheaper block": (
        "upper",
        lambda it: largest_block(it).update(value=nudged(largest_block(it)["value"], -1)),
    ),
    "too few probes": ("upper", lambda it: largest_block(it).update(probes=1)),
    "no seats": ("upper", lambda it: largest_block(it).update(seats=0)),
    "negative seats": ("upper", lambda it: largest_block(it).update(seats=-1)),
    "a stranger in a star": (
        "upper",
        lambda it: largest_block(it)["weights"].update(dict.fromkeys(ep.load(POOL).ids, "0")),
    ),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_no_bound_is_confirmed_that_its_own_witness_does_not_give(name, planned):
    bound, forge = FORGERIES[name]
    forged = deepcopy(planned)
    forge(forged)
    if bound == "upper":
        forged["policy"] = {"kind": "order", "order": []}  # which saves following the plan each time
    assert verdicts(ep.load(POOL), {"optimal": forged})[bound] in ("false", "unchecked")


@pytest.mark.parametrize(
    ("instance", "gap"),
    [
        (hiring(120, Random(1)), "1%"),
        (kidney(24, Random(2), max_cycle=3), "10%"),
        (forests(44, Random(1)), "14%"),
    ],
    ids=["hiring", "cycles", "forests"],
)
def test_other_kinds_get_a_plan_too(instance, gap):
    with mock.patch.object(Planner, "_search_for", lambda self, seconds: None):
        report = ep.solve(instance, "optimal", gap=gap, time_limit=None)
    assert report["optimal"].status == "within_gap"
    assert proofs_check.audit(instance, report).verdict == "confirmed"


def test_a_wide_gap_still_gets_the_bound_of_the_lp(no_search):
    instance = kidney(40, Random(2))
    found = ep.solve(instance, "optimal", gap="500%")["optimal"]
    assert found.status == "within_gap" and found.upper <= ep.lp(instance).value


def test_bounds_that_meet_give_the_value(no_search):
    edges = {e: (e, e + 1) for e in range(7)}
    path = ep.Instance([ep.Element(e, 1) for e in edges], [ep.Matching(edges)])
    best = ep.solve(path, "optimal")["optimal"]
    assert (
        best.value
        == 4
        == plain.evaluate(path, best.policy).value
        == plain.evaluate(path, policy_to_follow(best)).value
    )


def test_with_no_time_at_all_there_is_still_a_policy_and_a_proof(tmp_path):
    done = call(
        "solve",
        POOL,
        "--only",
        "optimal",
        "--json",
        "--time-limit",
        "1e-9",
        "--policy",
        tmp_path / "plan.json",
    )
    assert done.returncode == 3 and "not proven optimal" in done.stderr
    assert ep.load_policy(tmp_path / "plan.json") == ep.Policy.from_json(
        json.loads(done.stdout)["optimal"]["policy"]
    )
    assert proofs_check.audit(ep.load(POOL), json.loads(done.stdout)).verdict == "confirmed"


def test_policy_of_writes_another_quantitys(tmp_path):
    out = tmp_path / "policy.json"
    assert call("solve", HIRING, "--policy", out, "--policy-of", "greedy").returncode == 0
    assert ep.load_policy(out) == ep.OrderPolicy(["ana", "bo", "cy"])
    done = call("solve", HIRING, "--policy", out, "--policy-of", "lp")
    assert done.returncode == 2 and "no policy" in done.stderr and ep.load_policy(out).kind == "order"


@pytest.mark.parametrize("gap", ["3", "-1%", "wide"])
def test_a_bad_gap(gap):
    done = call("solve", HIRING, "--gap", gap)
    assert (done.returncode, done.stdout) == (2, "") and "--gap" in done.stderr


@pytest.mark.parametrize("family", FAMILIES)
@settings(max_examples=settings().max_examples // 4)
@given(data=st.data())
def test_after_leaves_what_the_rules_leave(family, data):
    instance = data.draw(instances(family, most=5))
    answers = (
        data.draw(st.dictionaries(st.sampled_from(instance.ids), st.booleans(), max_size=3))
        if instance.ids
        else {}
    )

    def allowed(probed, kept, e):
        return plain.may_probe(instance, frozenset(probed), frozenset(kept), instance.element(e))

    def legal(order):
        return all(allowed(order[:n], filter(answers.get, order[:n]), e) for n, e in enumerate(order))

    def best(probed, kept):
        options = (e for e in instance.elements if allowed(probed, kept, e.id))
        return max(
            (
                e.p * (e.w + best(probed | {e.id}, kept | {e.id})) + (1 - e.p) * best(probed | {e.id}, kept)
                for e in options
            ),
            default=0,
        )

    if not any(map(legal, permutations(answers))):
        with pytest.raises(ep.InputError, match="no order"):
            instance.after(answers)
        return
    rest, expected = instance.after(answers), best(set(answers), set(filter(answers.get, answers)))
    assert ep.optimal(rest).value == expected
    if not family.startswith("custom"):
        assert plain.optimal(ep.Instance.from_json(rest.to_json())) == expected


def test_what_is_left_after_several_rounds_is_written_as_it_is():
    class ThreeSeats(ep.Constraint):
        def is_independent(self, ids):
            return len(ids) <= 3

        def to_json(self):
            return {"kind": "uniform", "rank": 3}

    for seats in (ep.Transversal(dict.fromkeys("abcd", (1, 2, 3))), ThreeSeats()):
        rest = ep.Instance([ep.Element(e, 1) for e in "abcd"], [seats]).after({"a": True}).after({"b": True})
        assert ep.optimal(rest).value == plain.optimal(ep.Instance.from_json(rest.to_json())) == 1


def test_next_plans_the_rest_on_or_off_the_plan():
    def ask(*options):
        answer = json.loads(call("next", HIRING, "--json", *options).stdout)
        return answer["probe"], answer["earned"], answer["remaining"]["value"]

    assert ask() == ("bo", "0", "84/25")
    assert ask("--inactive", "bo") == ("ana", "0", "12/5")
    assert ask("--active", "cy", "--inactive", ' "ana"') == (None, "98", "0")
    for options, cause in (
        (["--active", "ana,bo"], "no order of these answers"),
        (["--active", "anna"], 'did you mean "ana"'),
        (["--active", "bo", "--inactive", "bo"], "has an answer already"),
        (["--active", '"bo'], "CSV"),
    ):
        done = call("next", HIRING, *options)
        assert done.returncode == 2 and cause in done.stderr


def test_a_refusal_names_the_rule_that_no_order_can_keep():
    instance = ep.Instance(
        [ep.Element("a", 1, 1, 1), ep.Element("b", 1), ep.Element("c", 1)], [ep.Uniform(2)]
    )
    with pytest.raises(ep.InputError, match=r"does not fit inner\[0\]"):
        instance.after(dict.fromkeys("abc", True))


def test_a_plan_is_there_before_the_slow_value_of_rounding_starts():
    job = Job(ep.load(POOL), QUANTITIES, {"gap": Fraction(1, 10)})
    with (
        mock.patch.object(Planner, "_search_for", lambda self, seconds: None),
        mock.patch.object(planner, "monotonic", lambda: 0),  # so that only the gap ends the head start
        mock.patch.object(rounding, "with_value", side_effect=KeyboardInterrupt),
        pytest.raises(KeyboardInterrupt),
    ):
        run(job, ["optimal", "lp", "rounding"], None)
    bracket = job.plans["optimal"].bracket
    assert bracket.upper <= Fraction(11, 10) * bracket.lower
