"""`next_probe` follows each deterministic policy along every sample path of the definitions."""

from fractions import Fraction

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import exact_probe as ep
from proofs_check import definitions as plain
from tests.strategies import POLICIES, instances, policies
from tests.support import EXAMPLES

HIRING = ep.load(EXAMPLES / "hiring.json")


def without_coins(policy):
    if isinstance(policy, ep.SequencePolicy):
        return ep.SequencePolicy(map(without_coins, policy.policies))
    if isinstance(policy, ep.RoundingPolicy):
        sides = ([(1, mixture[0][1])] for mixture in (policy.outer, policy.inner))
        sample = {e: int(chance > 0) for e, chance in policy.sample.items()}
        return ep.RoundingPolicy(sample, *sides, drop_overflow=policy.drop_overflow)
    return ep.OrderPolicy(policy.order) if isinstance(policy, ep.OrderPolicy) else policy


@pytest.mark.parametrize("kind", POLICIES)
@settings(max_examples=settings().max_examples // 2)
@given(data=st.data())
def test_it_names_each_probe_of_each_path(kind, data):
    instance = data.draw(instances(most=4, deadlines=kind != "rounding"))
    policy = without_coins(data.draw(policies(instance, kind)))
    try:
        paths = list(plain.paths(instance, policy))
    except ep.InputError:
        assume(False)
    assume(not any(path.simulated for path in paths))
    for path in paths:
        for made, due in enumerate((*path.probed, None)):
            assert ep.next_probe(instance, policy, {e: e in path.chosen for e in path.probed[:made]}) == due


def test_it_refuses_coins_and_answers_off_the_policy():
    with pytest.raises(ep.NotApplicable, match="coin"):
        ep.next_probe(HIRING, ep.OrderPolicy(["ana"], {"ana": Fraction(1, 2)}))
    with pytest.raises(ep.NotApplicable, match="at random"):
        ep.next_probe(HIRING, ep.rounding_plan(HIRING).policy)
    with pytest.raises(ep.InputError, match='probes "ana" before it probes "bo"'):
        ep.next_probe(HIRING, ep.OrderPolicy(["ana", "bo"]), {"bo": True})
    with pytest.raises(ep.InputError, match="may not be probed"):
        ep.next_probe(HIRING, ep.TreePolicy([("ana", 1, None), ("bo", None, None)]), {"ana": True})
