"""The peer for the optimum: the instance as an MDP, solved exactly by the Storm model checker."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

from exact_probe import Instance


def prism_model(instance: Instance) -> str:
    """Returns a compact MDP: a flag for each element that can still be probed, and the room in each row.

    A step clears the flag of every element that no longer fits, and zeroes every row with no live element.
    """
    index = {e: n for n, e in enumerate(instance.ids)}
    rows = []
    dead = set()
    for inner, system in ((True, instance.inner), (False, instance.outer)):
        for constraint in system:
            listed = constraint.rows_on(instance.ids)
            assert listed is not None and not instance.has_deadlines, (
                "this model needs rows, and no deadlines"
            )
            for row in listed:
                sizes, capacity = row.in_integers(index)
                dead |= {index[e] for e, size in sizes.items() if size > capacity}
                if sum(sizes.values()) > capacity:
                    rows.append((inner, {index[e]: size for e, size in sizes.items()}, capacity))

    def update(e: int, active: bool) -> str:
        used = {
            r: sizes[e] for r, (inner, sizes, _) in enumerate(rows) if e in sizes and (active or not inner)
        }
        alive = {e: "false"}
        for r, size in used.items():
            _, sizes, capacity = rows[r]
            for f in sizes.keys() - {e}:
                fits = "false" if size + sizes[f] > capacity else f"r{r}>={size + sizes[f]}"
                alive[f] = "false" if "false" in (fits, alive.get(f)) else f"{alive.get(f, f'x{f}')}&{fits}"
        changes = [f"(x{f}'={still})" for f, still in alive.items()]
        for r, (_, sizes, _) in enumerate(rows):
            if sizes.keys() & alive.keys():
                live = "|".join(f"({alive.get(f, f'x{f}')})" for f in sizes if alive.get(f) != "false")
                changes.append(f"(r{r}'=({live})?r{r}-{used.get(r, 0)}:0)" if live else f"(r{r}'=0)")
        return "&".join(changes)

    lines = ["mdp", "module probing"]
    lines += [f"x{e}: bool init {'false' if e in dead else 'true'};" for e in index.values()]
    lines += [f"r{r}: [0..{capacity}] init {capacity};" for r, (_, _, capacity) in enumerate(rows)]
    for e, element in enumerate(instance.elements):
        outcomes = ((element.p, True), (1 - element.p, False))
        lines.append(f"[a{e}] x{e} -> {' + '.join(f'{p}:{update(e, on)}' for p, on in outcomes if p)};")
    done = "&".join(f"!x{e}" for e in index.values())
    lines += [f"[stop] {done} -> true;", "endmodule", f'label "done" = {done};', "rewards"]
    lines += [f"[a{e}] true: {element.p * element.w};" for e, element in enumerate(instance.elements)]
    return "\n".join([*lines, "endrewards", ""])


def prepare(instance: Instance) -> Callable[[], Fraction]:
    """Returns the part that is timed: building the state space and solving it. Parsing is done here."""
    import stormpy

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "probing.prism")
        path.write_text(prism_model(instance))
        program = stormpy.parse_prism_program(str(path))
    goals = stormpy.parse_properties('Rmax=? [F "done"]', program)

    def run() -> Fraction:
        model = stormpy.build_model[stormpy.Rational](program, goals)
        result = stormpy.model_checking(model, goals[0], only_initial_states=True)
        return Fraction(str(result.get_value(model.initial_states[0])))

    return run
