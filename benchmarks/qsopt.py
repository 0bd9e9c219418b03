"""The peer for the LP: QSopt_ex's `esolver`."""

from __future__ import annotations

import re
from fractions import Fraction

from exact_probe import Instance
from exact_probe.base.rationals import rational


def lp_file(instance: Instance) -> str:
    """Returns the natural relaxation in LP format, without the rows that cannot bind."""
    name = {e: f"y{n}" for n, e in enumerate(instance.ids)}
    lines = [
        "Maximize",
        " value:",
        *(f" + {e.w * e.p} {name[e.id]}" for e in instance.elements),
        "Subject To",
    ]
    for system in (instance.inner, instance.outer):
        for constraint in system:
            rows = constraint.rows_on(instance.ids)
            assert rows is not None and not instance.has_deadlines, "this needs rows, and no deadlines"
            for sizes, capacity in rows:
                scaled = {
                    e: s * (instance.element(e).p if system is instance.inner else 1)
                    for e, s in sizes.items()
                }
                if sum(scaled.values()) > capacity:
                    terms = (f" + {size} {name[e]}" for e, size in scaled.items())
                    lines += [f" r{len(lines)}:", *terms, f" <= {capacity}"]
    return "\n".join([*lines, "Bounds", *(f" 0 <= {y} <= 1" for y in name.values()), "End", ""])


def value_in(solution: str) -> Fraction:
    """Returns the optimum in a solution file."""
    found = re.search(r"Value = (\S+)", solution)
    assert found, "QSopt_ex found no optimum"
    return rational(found[1])
