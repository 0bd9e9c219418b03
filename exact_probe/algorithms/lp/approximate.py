"""Section 3's approximate LP for general k-systems: column generation with greedy as the pricing step.

When greedy finds no better set, none beats its side's price by more than a factor k. Scaling the two
prices by max(k_in, k_out) then gives a dual of the rank LP, which is the guarantee.
"""

from __future__ import annotations

from ...base.rationals import ZERO, to_fraction, total
from ...engines.simplex import LinearProgram
from ...model.instance import Instance
from ...model.results import Cover, Relaxation
from .sides import gains_of, point_of, sides_of


def approximate_lp(instance: Instance) -> Relaxation:
    """Returns the best point under the mixtures of the independent sets that greedy finds."""
    gains = gains_of(instance)
    sides = sides_of(instance)
    program = LinearProgram()
    variable = {e: program.add_column(gain, upper=1) for e, gain in gains.items()}
    links = [
        {e: program.add_row({variable[e]: side.scale[e]}, 0) for e in side.system.constrained if e in gains}
        for side in sides
    ]
    mixtures = [program.add_row({}, 1) for _ in sides]
    columns: list[dict[int, list[str]]] = [{}, {}]
    smoothed = [dict.fromkeys(link, ZERO) for link in links]
    while True:
        solution = program.solve()
        count = sum(map(len, columns))
        for side, link, mixture, sets, past in zip(sides, links, mixtures, columns, smoothed, strict=True):
            price = {e: solution.prices[row] for e, row in link.items()}
            # Prices swing from round to round. Sets that are good at their running sum end that sooner.
            past |= {e: past[e] + price[e] for e in link}
            by_past = sorted(link, key=past.__getitem__, reverse=True)
            for order in (sorted(by_past, key=price.__getitem__, reverse=True), by_past):
                found = side.system.maximal_in_order(order)
                if total(price[e] for e in found) > solution.prices[mixture]:
                    sets[program.add_column(0, {mixture: 1} | {link[e]: -1 for e in found})] = found
        if count == sum(map(len, columns)):
            break
    covers = []
    for side, link, sets in zip(sides, links, columns, strict=True):
        free = tuple(e for e in gains if e not in link)
        mixed = [(solution.x[column], (*ids, *free)) for column, ids in sets.items()]
        mixed.append((1 - total(share for share, _ in mixed), free))
        covers.append(Cover(side.name, None, tuple((to_fraction(s), ids) for s, ids in mixed if s), {}))
    y = point_of(instance, {e: solution.x[column] for e, column in variable.items()})
    return Relaxation(to_fraction(solution.value), "approximate", y, None, tuple(covers))
