"""Every checker can fail: with a stronger constant or a broken algorithm, it goes red on the corpus."""

from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import chain

import pytest

import exact_probe as ep
from exact_probe.applications import Auction
from proofs_check import STATEMENTS, families
from proofs_check import definitions as plain
from proofs_check.running.corpus import corpus
from proofs_check.statements import TooLarge, algebra
from proofs_check.statements.hypotheses import k_of


def by_rising_p(instance):
    return [e.id for e in sorted(instance.elements, key=lambda e: e.p)]


def backward_greedy(instance):
    policy = ep.OrderPolicy(by_rising_p(instance))
    return replace(ep.greedy(instance), policy=policy, value=ep.evaluate(instance, policy).value)


def halved(policy):
    return ep.RoundingPolicy({e: q / 2 for e, q in policy.sample.items()}, policy.outer, policy.inner)


def shy(instance, policy):
    """Evaluates a rounding policy that samples half as often as it says."""
    return plain.evaluate(instance, halved(policy))


def shy_rounding(instance, **options):
    result = ep.rounding(instance, **options)
    return replace(result, policy=halved(result.policy))


def peeking_paths(instance, policy):
    """Takes back each probe that failed, as if it had known."""
    return [path._replace(probed=tuple(path.chosen)) for path in plain.paths(instance, policy)]


def paths_without_a_clock(instance, policy):
    return [path._replace(simulated=frozenset()) for path in plain.paths(instance, policy)]


def backward_paths(instance, policy):
    return plain.paths(instance, ep.DeadlineOrderPolicy(by_rising_p(instance)))


def lp_with_inner_rows_on_y(instance, relaxation):
    return ep.lp(ep.Instance(instance.elements, outer=[*instance.inner, *instance.outer]), relaxation)


def natural_for_approximate(instance, relaxation):
    return ep.lp(instance, relaxation.replace("approximate", "natural"))


def ignoring_equal_sizes(e, drawn, rows):
    def load(row):
        return sum(size for f, size in row.sizes.items() if f == e or (f in drawn and size > row.sizes[e]))

    return all(load(row) <= row.bound for row in rows if e in row.sizes)


def uncertain_pair(instance):
    ids = [e.id for e in instance.elements if 0 < e.p < 1]
    return [frozenset(ids[:2])] if len(ids) > 1 else []


def pay_your_bid(auction):
    best = plain.optimal_mechanism(auction)
    return [best._replace(paid={i: {v: v * z for v, z in own.items()} for i, own in best.served.items()})]


def serving_everyone(auction):
    best = plain.optimal_mechanism(auction)
    return [best._replace(served={i: dict.fromkeys(own, Fraction(1)) for i, own in best.served.items()})]


def with_ties_falling_well(k_in, k_out):
    instance = families.tight_greedy(k_in, k_out)
    return ep.Instance(instance.elements[::-1], instance.inner, instance.outer)


def pendant_edges_first(n, patience):
    instance = families.pendant_clique(n, patience)
    return ep.Instance(instance.elements[::-1], instance.inner, instance.outer)


def with_two_items(n):
    return Auction(families.auction_gap(n).buyers, [ep.Uniform(2)])


def reversed_order(build):
    return {"build": lambda n: replace(build(n), order=build(n).order[::-1])}


# The keywords for the checker, and a finding that must then fail.
BROKEN = {
    "theorem-1.1": ({"greedy": backward_greedy}, "greedy / rank LP"),
    "theorem-1.1-tight": ({"build": with_ties_falling_well}, "the ratio is exactly the bound"),
    "theorem-1.2": ({"rounding": shy_rounding}, "rounding / LP"),
    "claim-2.1": ({"k": lambda system: max(k_of(system) * Fraction(99, 100), 1)}, "rank(T) / rank(span T)"),
    "lemma-2.2": ({"paths": peeking_paths}, "E|S| = E p(Q)"),
    "lemma-2.3": ({"amended": False}, "the path's dual is feasible"),
    "stochastic-matching": ({"adamczyk": Fraction(51, 100)}, "greedy / optimum, after Adamczyk"),
    "dating-distance": ({"rounding": partial(ep.rounding, b="1/16")}, "rounding / LP"),
    "claim-3.1": ({"lp": lp_with_inner_rows_on_y}, "natural LP / optimum"),
    "approximate-lp": ({"lp": natural_for_approximate}, "the point lies in the rank LP"),
    "theorem-3.3-matroid": ({"c": lambda b: (1 - (-b).exp()) / b * 1.1}, "c"),
    "theorem-3.3-k-system": ({"loss": Fraction(1, 4)}, "the chance to be accepted"),
    "theorem-3.3-flow": ({"loss": 1}, "the chance to fit"),
    "theorem-3.3-packing": ({"stays": ignoring_equal_sizes}, "what stays is independent"),
    "theorem-3.4": ({"rounding": shy_rounding}, "rounding / LP"),
    "lemma-3.5": ({"evaluate": shy}, "the chance to be chosen / x"),
    "correlated": ({"tied": uncertain_pair}, "LP / optimum"),
    "theorem-4.1": ({"rounding": partial(ep.rounding, b="1/10")}, "rounding / mechanism"),
    "lemma-4.2": ({"mechanisms": pay_your_bid}, "the bound / the payment"),
    "claim-4.3": ({"mechanisms": serving_everyone}, "x lies in the natural polytope"),
    "lemma-4.4": ({"to_y": dict}, "z and y both earn LP_M"),
    "auction-gap": ({"build": with_two_items}, "the mechanism earns 1 − (1 − 1/n)^n, and LP_M is 1"),
    "theorem-5.1": ({"paths": paths_without_a_clock}, "every real probe is allowed"),
    "lemma-5.2": ({"paths": backward_paths}, "p(Q − B) / p(Q)"),
    "kidney-deadlines": ({"share": Fraction(2, 3)}, "greedy / optimum"),
    "benchmarks-ordered": ({"pairs": [("lp", "prophet")]}, "lp / prophet"),
    "hiring-order": ({"share": lambda k: 1 - (-4 * k).exp()}, "best order / LP"),
    "noncommittal-gap": ({"share": Fraction(19, 20)}, "noncommittal_set / noncommittal"),
    "query-commit": ({"share": Fraction(99, 100)}, "optimum / prophet"),
    "greedy-lp-gap": ({"build": pendant_edges_first}, "greedy earns less than 1/2 of them"),
    "iterative-rounding": (
        {"share": lambda instance: Fraction(3, 4)},
        "the mean figure under y / the LP left",
    ),
    "online-rounding": ({"loss": Fraction(1, 2)}, "the chance to fit a family"),
    "random-order": ({"factor": Fraction(3, 2)}, "random order / Σ w·p·y, with patience"),
    "matroid-selectability": ({"given": Fraction(3, 5)}, "c in the given order"),
    "matching-selectability": ({"random": Fraction(7, 10)}, "c in a random order"),
    "appendix-weight": (reversed_order(families.appendix_weight), "the printed bound holds"),
    "appendix-probability": (reversed_order(families.appendix_probability), "the printed bound holds"),
    "appendix-product": (
        reversed_order(families.appendix_product),
        "each g is unblocked with chance at most (1 − b²/9)^n",
    ),
}


def findings_with(statement, options):
    if statement.checker is None:
        for _, findings in statement.witnesses(**options):
            yield from findings
        return
    broken = replace(statement, checker=partial(statement.checker, **options))
    for subject in statement.picks(corpus()):
        with suppress(ep.NotApplicable, TooLarge):
            yield from broken.check(subject)


@pytest.mark.parametrize("id", STATEMENTS)
def test_a_broken_statement_goes_red(id):
    options, what = BROKEN[id]
    assert any(each.what == what and not each.holds for each in findings_with(STATEMENTS[id], options))


@pytest.mark.parametrize(
    ("id", "options", "what"),
    [
        ("theorem-1.2", {"loss": Fraction(1, 20)}, "what the inner sort keeps / the sample"),
        ("theorem-1.2", {"loss": Fraction(1, 20)}, "what the outer sort keeps / the sample"),
        ("theorem-1.2", {"loss": Fraction(1, 20)}, "variant / Σ w·x"),
        ("iterative-rounding", {"share": lambda instance: Fraction(9, 10)}, "iterative rounding / LP"),
        (
            "iterative-rounding",
            {"share": lambda instance: Fraction(3, 4)},
            "the probe's figure / the LP left",
        ),
        ("random-order", {"factor": Fraction(3, 2)}, "random order / Σ w·p·y, without patience"),
        (
            "matroid-selectability",
            {"random": lambda one: one * 3 / 4 + one.exp() / 100},
            "c in a random order",
        ),
        ("matching-selectability", {"given": Fraction(3, 5)}, "c in the given order"),
    ],
)
def test_the_other_inequalities_of_a_statement_go_red_too(id, options, what):
    assert any(each.what == what and not each.holds for each in findings_with(STATEMENTS[id], options))


def test_online_rounding_goes_red_without_its_levels_or_its_order(monkeypatch):
    def red(policy_of):
        def broken(instance, y):
            result = honest(instance, y=y)
            return replace(result, policy=policy_of(result.policy))

        monkeypatch.setattr(ep, "online_rounding", broken)
        findings = chain(*(own for _, own in statement.witnesses()))
        return {each.what for each in findings if not each.holds}

    honest, statement = ep.online_rounding, STATEMENTS["online-rounding"]
    assert not red(lambda policy: policy)
    assert "the chance to fit a family" in red(lambda policy: ep.OrderPolicy(policy.order, policy.sample))
    assert "online rounding / Σ w·p·y" in red(
        lambda policy: ep.OrderPolicy(policy.order[::-1], policy.sample)
    )


def test_the_appendix_sees_an_infeasible_y_and_a_rounding_that_has_not_yet_fallen():
    def overfull(n):
        bad = families.appendix_weight(n)
        return replace(bad, y={**bad.y, "e1": Fraction(1), "f1": Fraction(2, 3)})

    def failed(**options):
        return {each.what for each in findings_with(STATEMENTS["appendix-weight"], options) if not each.holds}

    assert not plain.is_feasible(overfull(2).instance, overfull(2).y)
    assert "y is feasible" in failed(build=overfull, sizes=[2])
    assert failed(sizes=[2, 5]) == {"simple rounding ends below the guarantee"}


@pytest.mark.parametrize(
    ("settle", "formulas"),
    [
        (algebra.peaks, ("b*(1 - k*b)", "1/(2*k)", "1/(3*k)")),
        (algebra.peaks, ("b*(1 - k*b)", "1/(3*k)", "2/(9*k)")),
        (algebra.peaks, ("b*(k*b - 1)", "1/(2*k)", "-1/(4*k)")),
        (algebra.is_positive, ("1 - exp(-b) - b*(1 - b/3)",)),
        (algebra.is_positive, ("b - 1",)),
        (algebra.tends_to, ("1/(1 - (1 - 1/n)**n)", "8/5")),
        (algebra.tends_to, ("(4*n + n*exp(-a*n)/3)/(n/3)", "0")),
    ],
)
def test_false_algebra_is_not_shown(settle, formulas):
    assert not settle(*formulas)
