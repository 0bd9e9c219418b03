"""`proofs-check audit` confirms true results, and says of large ones only what it knows."""

import json
import random
import subprocess
import sys
from fractions import Fraction
from functools import partial

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exact_probe as ep
from exact_probe.base.rationals import MAX_DIGITS
from exact_probe.model.constraints import KINDS
from exact_probe.solving.quantities import QUANTITIES
from exact_probe.solving.solve import SHOWN_BY_ALL
from proofs_check import definitions as plain
from proofs_check.auditing import audit, budget, guarantees
from proofs_check.auditing.case import Case, Refuted
from proofs_check.auditing.evaluation import Propagation
from proofs_check.auditing.optima import best_order, best_tree, sure_weight
from proofs_check.auditing.schemes import Safety
from proofs_check.definitions import kinds
from proofs_check.definitions.schemes import survivors
from tests.strategies import instances, policies
from tests.support import EXAMPLES, ROOT, call

HIRING = EXAMPLES / "hiring.json"
relaxations = st.sampled_from(["natural", "rank", "approximate"])


def verdicts(report):
    return {(each.quantity, each.claim): each.verdict for each in report.findings}


def run(result, *flags, file=HIRING):
    words = result if isinstance(result, str) else json.dumps(result)
    return call("audit", file, "-", *flags, stdin=words, program="proofs_check")


@given(instances(most=5), relaxations, st.sampled_from(["standard", "mixture"]))
def test_every_true_result_is_confirmed(instance, relaxation, scheme):
    result = ep.solve(instance, SHOWN_BY_ALL, relaxation=relaxation, scheme=scheme)
    assert [each for each in audit(instance, result).findings if each.verdict != "confirmed"] == []
    for effort in (1e-4, 1e-3):
        assert audit(instance, result, effort=effort).verdict != "false"


@given(instances(most=5), st.sampled_from(["natural", "rank"]), st.sampled_from([1e-9, 1e-4, 1e-3, 1]))
def test_bare_values_are_recomputed_and_a_wrong_one_is_never_confirmed(instance, relaxation, effort):
    names = ["optimal", "nonadaptive", "lp", "greedy"]
    for name, result in ep.solve(instance, names, relaxation=relaxation).items():
        for error in (0, Fraction(1, 10**9), -Fraction(1, 10**9)):
            claims = {"value": result.value + error} | ({"relaxation": relaxation} if name == "lp" else {})
            verdict = verdicts(audit(instance, {name: claims}, effort=effort))[name, "value"]
            # With no effort, even the promises of a user's own kind stay unverified.
            weaker = ("bracketed", "unchecked") if effort < 1 else ()
            assert verdict in ("false" if error else "confirmed", *weaker)


@given(instances(most=5), st.data())
def test_merged_histories_equal_the_definitions(instance, data):
    case = Case(instance, 1)
    assert best_tree(case) == plain.optimal(instance)
    assert sure_weight(case) <= best_order(case) == plain.nonadaptive(instance)
    for kind in ["order", "deadline_order", "tree"] + ["rounding"] * (not instance.has_deadlines):
        policy = data.draw(policies(instance, kind))
        try:
            expected = plain.evaluate(instance, policy).probed
        except ep.InputError:
            with pytest.raises(Refuted):
                Propagation(case, policy).run()
        else:
            assert dict.fromkeys(instance.ids, 0) | Propagation(case, policy).run() == expected


@given(instances(deadlines=False), st.data())
def test_the_bounds_for_large_instances_hold(instance, data):
    case = Case(instance, 1)
    policy = data.draw(policies(instance, "rounding"))
    chances = {e: q for e, q in policy.sample.items() if q}
    inner = Safety(case, case.listed["inner"], policy.inner, chances)
    outer = Safety(case, case.listed["outer"], policy.outer, chances, policy.drop_overflow)
    left = survivors(instance, policy)
    for e in chances:
        safe = plain.safe_chance(instance.inner, policy.inner, chances, e)
        assert inner.at_least(e) <= safe <= inner.at_most(e)
        assert outer.at_least(e) <= sum(left[kept] for kept in left if e in kept) / chances[e]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(guarantees, "_PLAIN_K_UP_TO", 0)
        for side, rules in case.listed.items():
            low, high = guarantees.k_bracket(case, rules, exactly=True)
            assert low <= (plain.exact_k(getattr(instance, side)) if rules else 0) <= high


def test_the_command_prints_a_table_or_json():
    result = call("solve", HIRING, "--all", "--json").stdout
    table = run(result)
    assert (table.returncode, table.stderr) == (0, "")
    assert "The result is confirmed" in table.stdout
    report = json.loads(run(result, "--json").stdout)
    assert (report["format"], report["verdict"], report["limited"]) == (1, "confirmed", False)
    assert {each["quantity"] for each in report["findings"]} == set(SHOWN_BY_ALL)


def test_a_false_result_is_exit_1():
    done = run({"optimal": {"value": "7/2"}})
    assert done.returncode == 1
    assert "84/25" in done.stdout


@pytest.mark.parametrize(
    ("result", "message"),
    [
        ("", "empty"),
        ('{"optimal": ', "not valid JSON"),
        ([], "expected an object"),
        ({"format": 1}, "no quantity"),
        ({"format": 2, "optimal": {"value": "1"}}, "newer"),
        ({"optimal": "84/25"}, "optimal: expected an object"),
        ({"optimal": {}}, '"value" or a "status"'),
        ({"optimal": {"value": "1", "status": "limit"}}, '"value" or a "status"'),
        ({"optimal": {"status": "done"}}, "unknown status"),
        ({"optimal": {"status": "limit", "reason": [1]}}, "reason: expected text"),
        ({"optimal": {"value": "1/0"}}, "optimal: value"),
        ({"optimal": {"value": True}}, "not a number"),
        ({"optimal": {"value": "1e-999999999"}}, "exponent"),
        ({"greedy": {"value": "1", "policy": {"kind": "order", "order": "ana"}}}, "policy: order"),
        ({"lp": {"value": "1", "y": ["1"]}}, "lp: y"),
        ({"lp": {"value": "1", "dual": {"rows": [{}], "elements": {}}}}, "rows[0]"),
    ],
)
def test_an_unreadable_result_is_exit_2(result, message):
    done = run(result)
    assert (done.returncode, done.stdout) == (2, "")
    assert "standard input" in done.stderr
    assert message in done.stderr


def test_unknown_keys_and_bare_rounding_are_not_confirmed():
    result = {"optimal": {"value": "84/25", "seconds": 3}, "rounding": {"value": "1"}, "solver": "mine"}
    assert verdicts(audit(ep.load(HIRING), result)) == {
        ("optimal", "value"): "confirmed",
        ("optimal", "seconds"): "unchecked",
        ("rounding", "value"): "bracketed",
        **{("rounding", key): "unchecked" for key in ("policy", "b", "c_in", "c_out", "guarantee")},
        ("result", "solver"): "unchecked",
    }


@pytest.mark.parametrize("name", ["rounding", "random_order", "online_rounding", "iterative_rounding"])
@pytest.mark.parametrize("figures", [{"value": "84/25"}, {"status": "limit", "lower": "84/25"}])
def test_the_best_policy_does_not_pass_for_an_algorithms(name, figures):
    order, sample = ["bo", "ana"], {"bo": 1, "ana": 1}
    for policy in (ep.OrderPolicy(order), ep.RoundingPolicy(sample, [(1, order)], [(1, order)])):
        report = audit(ep.load(HIRING), {name: figures | {"policy": policy.to_json()}})
        may_be = (name, policy.kind) in {("rounding", "rounding"), ("online_rounding", "order")}
        assert report.verdict == ("unchecked" if may_be else "false")


@pytest.mark.parametrize(("probes", "verdict"), [("ab", "confirmed"), ("ba", "false")])
def test_a_set_of_probes_comes_in_an_order_that_meets_the_deadlines(probes, verdict):
    instance = ep.Instance([ep.Element("a", "1/2", 1, 1), ep.Element("b", "1/2", 1, 2)])
    assert audit(instance, {"noncommittal_set": {"value": "1", "probes": list(probes)}}).verdict == verdict


def test_what_answers_leave_of_a_built_in_kind_rests_on_no_promise():
    jobs = ep.Transversal({e: (e % 3, (e + 1) % 3) for e in range(24)})
    rest = ep.Instance([ep.Element(e, 1) for e in range(24)], [jobs]).after({0: True})
    report = ep.solve(rest, "lp")
    assert (report["lp"].value, audit(rest, report).verdict) == (2, "confirmed")


def test_a_number_longer_than_any_input_opens(tmp_path):
    tiny = f"1/1{'0' * (MAX_DIGITS // 2 + 1)}"
    ep.save(ep.Instance([ep.Element("a", tiny, tiny)]), tmp_path / "tiny.json")
    value = f"1/1{'0' * (MAX_DIGITS + 2)}"
    assert run({"optimal": {"value": value}}, file=tmp_path / "tiny.json").returncode == 0
    assert run({"optimal": {"value": value + "0"}}, file=tmp_path / "tiny.json").returncode == 1


def random_graphs(kind, vertices, edges, **options):
    rng = random.Random(1)
    elements = [ep.Element(e, Fraction(rng.randint(1, 9), 10), rng.randint(1, 20)) for e in range(edges)]
    ends = [{e: rng.sample(range(vertices), 2) for e in range(edges)} for _ in range(2)]
    return ep.Instance(elements, [kind(ends[0])], [kind(ends[1], **options)])


def test_a_large_matroid_is_confirmed_by_its_covers():
    instance = random_graphs(ep.Graphic, 16, 60)
    result = ep.solve(instance, ["lp"]).to_json()
    assert audit(instance, result).verdict == "confirmed"
    del result["lp"]["covers"]
    assert verdicts(audit(instance, result, effort=0.1)) == {
        ("lp", "value"): "bracketed",
        ("lp", "y"): "unchecked",
        ("lp", "dual"): "confirmed",
    }


def test_a_large_optimum_is_only_bracketed():
    instance = random_graphs(ep.Matching, 30, 100, capacity=2)
    lp, plan = ep.lp(instance), ep.rounding_plan(instance)
    result = ep.Report({"lp": lp, "rounding": ep.Unfinished("limit", "", plan=plan)}).to_json()

    def judged(**claims):
        return verdicts(audit(instance, result | claims, effort=0.02))

    found = judged(optimal={"value": lp.value - 1})
    assert found.pop(("optimal", "value")) == "bracketed"
    assert {found[key] for key in found if key[1] != "status"} == {"confirmed"}
    assert judged(optimal={"value": lp.value + 1})["optimal", "value"] == "false"
    assert judged(optimal={"value": 1})["optimal", "value"] == "false"
    clash = judged(optimal={"value": lp.value - 2}, nonadaptive={"value": lp.value - 1})
    assert clash["optimal", "consistency"] == "false"
    assert judged(rounding=result["rounding"] | {"c_in": 1})["rounding", "c_in"] == "false"


def test_a_time_limit_leaves_claims_unconfirmed():
    instance = random_graphs(ep.Matching, 8, 20, capacity=2)
    result = ep.solve(instance, ["lp", "greedy"]).to_json()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(budget, "seconds_left", lambda: 0)
        report = audit(instance, result)
    assert report.limited
    assert set(verdicts(report).values()) == {"bracketed", "unchecked"}


@pytest.mark.parametrize("deadline", [None, 1])
@pytest.mark.parametrize("way", [1, -1])
def test_a_limit_gives_no_bounds_on_what_does_not_apply(way, deadline):
    sides = [[ep.Uniform(1)], [ep.Knapsack({"a": 1, "b": 2}, 2)]][::way]
    instance = ep.Instance([ep.Element(e, "1/2", 1, deadline) for e in "ab"], *sides)
    result = ep.solve(instance, [*QUANTITIES], time_limit=0)
    assert result["online_rounding"].status == result["iterative_rounding"].status == "not_applicable"
    assert audit(instance, result).verdict != "false"


def test_the_audit_imports_no_solver(tmp_path):
    kidney = EXAMPLES / "kidney.json"
    ep.save(ep.solve(ep.load(kidney), SHOWN_BY_ALL), tmp_path / "result.json")
    script = (
        "import atexit, sys; from proofs_check.cli import main; "
        "atexit.register(lambda: print(*sys.modules, file=sys.stderr)); main()"
    )
    argv = [sys.executable, "-c", script, "audit", kidney, tmp_path / "result.json"]
    done = subprocess.run(argv, capture_output=True, text=True, cwd=ROOT, check=True)
    assert "The result is confirmed" in done.stdout
    loaded = done.stderr.split()
    assert "proofs_check.definitions" in loaded
    solvers = ("engines", "algorithms", "solving", "applications")
    ours = [name for name in loaded if name.startswith(tuple(f"exact_probe.{each}" for each in solvers))]
    assert not ours
    assert "highspy" not in loaded


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=3)
@given(data=st.data())
def test_the_judge_asks_a_built_in_kind_for_nothing_but_its_file_form(kind, data):
    instance = data.draw(instances(kind, most=4))
    result = ep.solve(instance, SHOWN_BY_ALL).to_json()
    with pytest.MonkeyPatch.context() as patch:
        for each in (*instance.inner, *instance.outer):
            patch.setattr(each, "__dict__", {"to_json": partial(dict, each.to_json())})
        for built_in in KINDS.values():
            patch.setattr(built_in, "is_matroid", not built_in.is_matroid)
        assert audit(instance, result).verdict == "confirmed"
        assert plain.lp(instance) == Fraction(result["lp"]["value"])


def test_a_kind_without_a_twin_is_unchecked(monkeypatch):
    monkeypatch.setattr(kinds, "_declared", dict)
    (finding,) = audit(ep.load(HIRING), {"optimal": {"value": "84/25"}}).findings
    assert finding.verdict == "unchecked"
    assert '"uniform" has no twin' in finding.detail
