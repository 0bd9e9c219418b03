"""The test vectors. They are stored, so that no release can change one; new ones are only ever added."""

from __future__ import annotations

import json
from collections.abc import Collection
from pathlib import Path

from ..base.validation import FORMAT, Json
from ..model.constraints import KINDS

# Rounding is left out: its value depends on the choice of y and of the schemes.
VECTOR_QUANTITIES = ("optimal", "nonadaptive", "greedy", "lp")

FLAGS = {kind: f"It has a constraint of the kind {kind}." for kind in KINDS} | {
    "unconstrained": "It has no constraint.",
    "inner": "It has an inner constraint.",
    "outer": "It has an outer constraint.",
    "intersection": "One side has several constraints.",
    "free_elements": "A constraint does not mention some element, and so leaves it free.",
    "loops": "An element is dependent on its own.",
    "capacities": "A matching has a capacity other than 1.",
    "finite_field": "A linear constraint is taken modulo a prime.",
    "weighted": "The weights differ.",
    "zero_weight": "An element has weight 0.",
    "p_zero": "An element is never active.",
    "p_one": "An element is always active.",
    "ties": "Two elements have the same p; greedy takes them in the order of the input.",
    "deadlines": "An element has a deadline, so greedy is Algorithm 5.1 and the LP has the chain rows.",
    "adaptivity_gap": "The best tree earns more than the best order.",
    "huge_numbers": "A numerator or denominator in the instance is beyond 2^53.",
    "float_trap": "Floating point is likely to misjudge a tie, a fit or a rank, at any tolerance.",
    "odd_labels": "An id is not a single letter: it may look like a number or a keyword, or not be ASCII.",
    "large": "It has 7 or 8 elements.",
}
# These break the simple forms of numbers that clients may count on, so their vectors come only on request.
OPT_IN = {
    "fractional_entries": "Opt-in. An entry of a linear constraint is a string a/b, perhaps with a sign.",
    "huge_entries": "Opt-in. An entry of a linear constraint, or its prime, is a JSON integer beyond 2^53.",
}
FLAGS |= OPT_IN


def select(
    *,
    kinds: Collection[str] = (),
    flags: Collection[str] = (),
    skip: Collection[str] = (),
    every: bool = False,
) -> list[Json]:
    """Returns the vectors built from `kinds` alone that have one of `flags` and none of `skip`.

    One with an opt-in flag is left out, unless that flag is among `flags`, or `every` is set.

    >>> select(kinds=["linear"], flags=["finite_field"], skip=["deadlines"])[0]["id"]
    'dependent-modulo-2'
    """

    def wanted(own: set[str]) -> bool:
        used = own.intersection(KINDS)
        if kinds and not (used and used.issubset(kinds)):
            return False
        if not (every or own.intersection(OPT_IN).issubset(flags)):
            return False
        return own.isdisjoint(skip) and not (flags and own.isdisjoint(flags))

    lines = Path(__file__).with_name("vectors.jsonl").read_text("ascii").splitlines()
    return [vector for vector in map(json.loads, lines) if wanted(set(vector["flags"]))]


def vector_file(vectors: list[Json]) -> Json:
    """Returns the output of `exact-probe vectors`."""
    return {"format": FORMAT, "flags": FLAGS, "vectors": vectors}
