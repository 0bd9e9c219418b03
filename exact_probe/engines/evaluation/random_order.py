"""A uniformly random order, carried over merged states. No permutation is ever listed.

An element that is not allowed now never will be, and the live ones come in a uniformly random order
whatever the past was. So a merged state is all that a history leaves, and its components do not interact.
"""

from __future__ import annotations

from collections import defaultdict
from functools import lru_cache

from flint import fmpq, fmpq_poly

from ...base.bits import first, members
from ...base.limits import check, checked
from ...base.rationals import ZERO, to_fmpq
from ...model.instance import Instance
from ...model.policies import RandomOrderPolicy
from ..states.space import Space
from .steps import Game, Move, Step, game_of, offer


def _sampled(policy: RandomOrderPolicy, instance: Instance) -> tuple[Space, list[fmpq]]:
    """Returns the space of the elements that may be tried, and the chance of each."""
    ids = [e for e in instance.ids if policy.sample.get(e, 1)]
    return Space.of(instance, ids), [to_fmpq(policy.sample.get(e, 1)) for e in ids]


@game_of.register
def _random_order(policy: RandomOrderPolicy, instance: Instance) -> Game:
    """A position is a merged state, with the element whose turn it is, or None until that is drawn."""
    space, coins = _sampled(policy, instance)

    def position(state: int) -> tuple[int, int | None] | None:
        live = state & space.elements
        return (space.reduce(state), None if live & live - 1 else first(live)) if live else None

    def step(now: tuple[int, int | None]) -> Step:
        state, e = now
        if e is not None:
            return offer(instance, space, state, e, coins[e], position)
        live = list(members(state & space.elements))
        turns = [Move(f"{space.ids[e]} next", fmpq(1, len(live)), ZERO, (state, e)) for e in live]
        return Step("draw", "", turns)

    def components(now: tuple[int, int | None]) -> list[tuple[int, int | None] | None]:
        return [position(each) for each in space.components(now[0])] if now[1] is None else [now]

    def turn(now: tuple[int, int | None]) -> int:
        return (now[1] is not None) - 2 * (now[0] & space.elements).bit_count()

    return Game(position(space.start), step, components, turn)


def propagate_random_order(policy: RandomOrderPolicy, instance: Instance, probed: dict[str, fmpq]) -> None:
    """Adds each element's chance to be probed. Stopped by a limit, it leaves lower bounds.

    Give each element a uniform time in [0, 1]. With its chance q it is tried then, so by time t it is still
    untried with chance 1 − q·t. That hides the elements that are passed over, which would otherwise make a
    state of every subset. A component is in a state at time t with chance g(t)·Π(1 − q·t), where the product
    is over its live elements and g is a polynomial. One of them, e, is then tried at the rate
    g(t)·q_e·Π(1 − q·t), now over the others. That rate, without the factors of the elements of a component
    that the probe leaves, adds to the derivative of that component's g.
    """
    space, coins = _sampled(policy, instance)
    p = [to_fmpq(instance.by_id[e].p) for e in space.ids]
    shares = [(coin * chance, coin * (1 - chance)) for coin, chance in zip(coins, p, strict=True)]
    factors = [fmpq_poly([1, -coin]) for coin in coins]

    @lru_cache(2**16)
    def untried(subset: int) -> fmpq_poly:
        product = fmpq_poly([1])
        for e in checked(members(subset)):
            product *= factors[e]
        return product

    # The derivatives, by the count of live elements, which every probe lowers.
    waiting: list[dict[int, fmpq_poly]] = [defaultdict(fmpq_poly) for _ in range(len(coins) + 1)]

    def leave(state: int, g: fmpq_poly) -> None:
        live, bundles = state & space.elements, space.bundles_of(state)
        for e, *outcomes in space.after_each(state, live):
            check()
            others = live ^ 1 << e
            probed[space.ids[e]] += coins[e] * (g * untried(others)).integral()(1)
            for after, share in zip(outcomes, shares[e], strict=True):
                if share:
                    rate = g * share
                    for component in space.components(after, bundles):
                        gone = others & ~component
                        arriving = rate * untried(gone) if gone else rate
                        waiting[(others & component).bit_count()][component] += arriving

    for component in space.components(space.start):
        leave(component, fmpq_poly([1]))
    for derivatives in reversed(waiting):
        while derivatives:
            state, derivative = derivatives.popitem()
            leave(state, derivative.integral())
