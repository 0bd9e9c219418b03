"""The audit as a judge of mutants: a seeded set of runs of `solve`, each of whose results it examines."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import ExitStack
from hashlib import sha256
from itertools import count, cycle
from typing import Any, NamedTuple
from unittest import mock

from hypothesis import HealthCheck, given, seed, settings

import exact_probe as ep
from exact_probe.base import limits
from exact_probe.model.constraints import KINDS
from exact_probe.solving.quantities import QUANTITIES
from exact_probe.solving.solve import SHOWN_BY_DEFAULT
from exact_probe.testing.strategies import instances
from proofs_check import audit


class Run(NamedTuple):
    """An instance's file form, the options of `solve`, and the looks at the clock that its limit allows."""

    instance: dict[str, Any]
    options: dict[str, Any]
    looks: int | None

    def result(self) -> dict[str, Any]:
        """Returns the output of `solve --json`."""
        instance = ep.Instance.from_json(self.instance)
        with ExitStack() as stack:
            if self.looks is not None:
                stack.enter_context(mock.patch.object(limits, "monotonic", count().__next__))
            return ep.solve(instance, time_limit=self.looks, **self.options).to_json()

    def is_false(self, result: dict[str, Any]) -> bool:
        """Returns whether the audit rejects the result."""
        return audit(ep.Instance.from_json(self.instance), result, effort=0.3).verdict == "false"


def digest(data: object) -> str:
    """Returns a short name for JSON data."""
    return sha256(json.dumps(data).encode()).hexdigest()[:16]


def runs() -> Iterator[Run]:
    """Yields runs on every kind: small ones of every quantity, larger ones, and some that a limit stops."""
    relaxations, schemes = (
        cycle(["natural", "rank", "natural", "approximate"]),
        cycle(["standard"] * 2 + ["mixture"]),
    )
    looks = cycle([30, 100, 300, 1000, 3000])
    for number, kind in enumerate(KINDS):
        for inner, outer, deadlines in (
            ([kind], ["matroid"], False),
            (["matroid"], [kind], False),
            ([kind], None, True),
        ):
            shape = {"inner": inner, "outer": outer, "deadlines": deadlines, "unweighted": number % 3 == 0}
            options = {"only": [*QUANTITIES], "relaxation": next(relaxations), "scheme": next(schemes)}
            yield Run(_drawn(5, shape), options, None)
            yield Run(_drawn(6, shape), {"only": [*QUANTITIES]}, next(looks))
        for size, most in ((9, None), (20, 3000)):
            yield Run(
                _drawn(size, {"inner": [kind], "outer": ["partition"]}), {"only": SHOWN_BY_DEFAULT}, most
            )


def _drawn(size: int, shape: dict[str, Any]) -> dict[str, Any]:
    """Returns the most varied of a few instances, since Hypothesis starts with the plainest."""
    found = []

    @seed(digest([size, shape]))
    @settings(max_examples=6, database=None, deadline=None, suppress_health_check=list(HealthCheck))
    @given(instances(min_elements=size, max_elements=size, **shape))
    def collect(instance: ep.Instance) -> None:
        found.append(instance)

    collect()
    return max(found, key=lambda it: len({(e.p, e.w) for e in it.elements if e.p and e.w})).to_json()
