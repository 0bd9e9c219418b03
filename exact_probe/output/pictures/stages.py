"""A rounding policy as its stages. Its coins all fall before its first probe, so it is no tree of probes."""

from __future__ import annotations

from fractions import Fraction

from ...model.policies import Mixture, RoundingPolicy
from .diagram import Box, Branch, Diagram, amount, name, worth

_READABLE = 12, 4  # ids in a list and orders in a mixture, when no depth is given
_LINE = 40  # characters


def stages(policy: RoundingPolicy, value: Fraction | None, depth: int | None) -> Diagram:
    """Returns the diagram of the sample and the two mixtures. Each list shows `depth` members."""
    most, most_orders = _READABLE if depth is None else (depth, depth)
    sample = [f"{name(e)} {amount(chance)}" for e, chance in policy.sample.items() if chance]
    valued = [] if value is None else [worth(value)]
    boxes = [Box("chance", 0, ["sample each with its chance", *_listed(sample, most), *valued], [])]

    def add(level: int, heading: str) -> None:
        for box in boxes:
            if box.level == level - 1:
                box.branches.append(Branch("then", "", len(boxes)))
        boxes.append(Box("chance", level, [heading], []))

    def add_orders(heading: str, mixture: Mixture) -> None:
        origin = boxes[-1]
        likely = sorted((entry for entry in mixture if entry[0]), key=lambda entry: -entry[0])
        for share, order in likely[:most_orders]:
            ids = [name(e) for e in order if policy.sample.get(e)]
            origin.branches.append(Branch("chance", amount(share), len(boxes)))
            boxes.append(Box("probe", origin.level + 1, [heading, *_listed(ids, most)], []))
        if rest := likely[most_orders:]:
            origin.branches.append(Branch("chance", amount(sum(share for share, _ in rest)), len(boxes)))
            boxes.append(Box("cut", origin.level + 1, [f"… {len(rest):,} more of the orders"], []))

    if policy.drop_overflow:
        add(1, "drop those that overflow a packing row")
    add_orders("keep what fits outer, in order", policy.outer)
    add(boxes[-1].level + 1, "take those kept")
    add_orders("probe what fits inner, in order", policy.inner)
    notes = ["Rounding makes all its random choices before the first probe, so these are its stages."]
    if len(sample) > most or any(box.kind == "cut" for box in boxes):
        notes.append("Lists are cut where … stands; a larger depth shows more.")
    return Diagram(boxes, notes)


def _listed(members: list[str], most: int) -> list[str]:
    """Returns the first members as lines, none of which ends inside a member."""
    more = [f"… {len(members) - most:,} more"] if len(members) > most else []
    lines: list[str] = []
    for member in members[:most] + more:
        if lines and len(lines[-1]) + len(member) < _LINE:
            lines[-1] += f", {member}"
        else:
            lines.append(member)
    return lines or ["(none)"]
