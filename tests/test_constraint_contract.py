"""Whatever a kind overrides for speed agrees with its independence test, and that with its plain twin."""

from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exact_probe as ep
from exact_probe.base.bits import mask_of, members
from exact_probe.engines.states.trackers import OracleTracker, tracker_for
from exact_probe.model.constraints import KINDS
from exact_probe.testing import strategies as public
from proofs_check import definitions as plain
from proofs_check.definitions.kinds import twin_of
from proofs_check.definitions.systems import subsets
from tests.strategies import hidden

IDS = tuple("abcdef")


@pytest.mark.parametrize("kind", KINDS)
@settings(max_examples=settings().max_examples // 3)
@given(data=st.data())
def test_overrides_equal_the_defaults(kind, data):
    constraint = data.draw(public.constraints(IDS, kinds=[kind]))
    default = hidden(constraint, constraint.is_matroid)
    system = ep.System(IDS, (default,))
    assert not constraint.is_matroid or plain.is_matroid(system)

    twin = twin_of(constraint)
    assert (twin.kind, twin.is_matroid) == (kind, constraint.is_matroid)
    assert sorted(twin.scope(IDS)) == constraint.mentioned_among(IDS)
    rows, written = constraint.rows_on(IDS), twin.rows_on(IDS)
    assert (rows is None) == (written is None)
    for subset in subsets(IDS):
        fits = system.is_independent(subset)
        assert constraint.is_independent(subset) == twin.allows(subset) == fits
        if rows is not None:
            for listed in (rows, written, [row.in_integers(IDS) for row in rows]):
                assert all(sum(sizes.get(e, 0) for e in subset) <= most for sizes, most in listed) == fits

    order = constraint.mentioned_among(data.draw(st.permutations(IDS)))
    for size in range(len(order) + 1):
        assert constraint.rank_of_ids(order[:size]) in (None, plain.rank(system, order[:size]))
    if constraint.is_matroid:
        own, expected = (
            {e: set(c) for e, c in one.greedy_circuits(order).items()} for one in (constraint, default)
        )
        assert own == expected

    for one in (constraint, default):
        follow(tracker_for(one, IDS), OracleTracker(default, IDS), order, data)


def follow(tracker, oracle, order, data):
    """Takes or skips each element. The tracker, reduced at each step, must block what the test does."""
    assert tracker.loops == oracle.loops
    # It may leave out an element that is in no circuit. The groups below would show one that is.
    assert not tracker.mentioned & ~oracle.mentioned
    contraction, taken, live = tracker.start, 0, oracle.mentioned & ~oracle.loops
    for e in map(IDS.index, order):
        groups = tracker.groups(contraction, live & tracker.mentioned)
        assert sum(groups) == mask_of(f for group in groups for f in members(group))
        for picks in product((0, 1), repeat=live.bit_count()):
            some = mask_of(f for f, picked in zip(members(live), picks, strict=True) if picked)
            assert oracle.allows(taken | some) == all(oracle.allows(taken | some & group) for group in groups)
        if live >> e & 1:
            live ^= 1 << e
            if data.draw(st.integers(0, 3)) < 3:
                contraction, blocked = tracker.take(contraction, e, live)
                taken, expected = oracle.take(taken, e, live)
                assert blocked == expected
                live &= ~blocked
            contraction = tracker.reduce(contraction, live)


@settings(max_examples=settings().max_examples // 8)
@given(public.matchings(range(14)))
def test_the_rank_of_a_large_matching(matching):
    system = ep.System(tuple(map(str, range(14))), (matching,))
    assert system.rank() == plain.rank(system)
