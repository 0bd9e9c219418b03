"""Choosing a scheme for each side of an instance, and measuring it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from ...base.limits import without_bounds
from ...base.rationals import ONE, to_fmpq, to_fraction, total
from ...engines.evaluation.policies import evaluate
from ...model.constraints import Graphic, Packing
from ...model.constraints.base import Builtin
from ...model.instance import Element, Instance
from ...model.policies import Mixture, RoundingPolicy
from ...model.system import System
from .constructions import constant_of, filled_from_back, is_one_offer, undropped_chances
from .mixtures import best_mixture
from .safety import EXACT_UP_TO, safe_chances

_BEST_FOR_ACCEPTANCE_UP_TO = (
    6  # sampled elements for which the outer mixture is the best for acceptance itself
)


class Scheme(NamedTuple):
    """A mixture of orders with its measured c, after the packing scheme if `drop_overflow`."""

    mixture: Mixture
    c: fmpq
    drop_overflow: bool = False


def inner_scheme(system: System, chances: Mapping[str, fmpq], b: Fraction, mixed: bool) -> Scheme:
    """Returns an ordered scheme, with c for being safe. With `mixed` it is the best mixture of orders."""
    if mixed:
        return Scheme(*best_mixture(system, chances))
    return _first_good(_candidates(system, chances), system, b)


def outer_scheme(
    system: System, chances: Mapping[str, fmpq], b: Fraction, mixed: bool, inner_order: Sequence[str]
) -> Scheme:
    """Returns a scheme, with c for surviving it."""
    packings = [each for each in system if isinstance(each, Packing)]
    if mixed:
        scheme = Scheme(*best_mixture(system, chances, accepted=len(chances) <= _BEST_FOR_ACCEPTANCE_UP_TO))
    elif is_one_offer(system):
        half = Fraction(1, 2)
        scheme = _measured(system, chances, ((half, tuple(inner_order)), (half, tuple(inner_order)[::-1])))
    elif packings:
        rest = System(system.ground, tuple(each for each in system if not isinstance(each, Packing)))
        mixture = _first_good(_candidates(rest, chances, inner_order), rest, b).mixture
        undropped = undropped_chances(packings, chances)
        safe = _averaged(rest, chances, mixture)
        scheme = Scheme(mixture, min((undropped[e] * safe[e] for e in chances), default=ONE), True)
    else:
        scheme = _first_good(_candidates(system, chances, inner_order), system, b)
    # A safe element survives, so c is a lower bound so far.
    return scheme._replace(c=_survival(system, chances, scheme)) if len(chances) <= EXACT_UP_TO else scheme


def _candidates(system: System, chances: Mapping[str, fmpq], shared: Sequence[str] = ()) -> Iterator[Scheme]:
    """Yields schemes, the preferred and cheap ones first."""
    small = len(chances) <= EXACT_UP_TO
    if shared and not (small and system):
        # With one order on both sides, the exact value needs far fewer states.
        yield _measured(system, chances, _only(shared))
    if (
        len(system) == 1
        and isinstance(system[0], Builtin)
        and (own := system[0].scheme_order(chances)) is not None
    ):
        yield _measured(system, chances, _only(own))
    can_be_rough = not small and any(isinstance(each, Graphic) for each in system)
    for rough in (True, False) if can_be_rough else (False,):
        order, c = filled_from_back(system, chances, rough)
        yield Scheme(_only(order), c)
    if small:
        yield Scheme(*best_mixture(system, chances))


def _first_good(candidates: Iterator[Scheme], system: System, b: Fraction) -> Scheme:
    """Returns the first scheme that meets the table's c = 1 − ab, or else the best."""
    promised = to_fmpq(1 - constant_of(system) * b)
    tried = []
    for scheme in candidates:
        if scheme.c >= promised:
            return scheme
        tried.append(scheme)
    return max(tried, key=lambda scheme: scheme.c)


def _only(order: Sequence[str]) -> Mixture:
    return ((Fraction(1), tuple(order)),)


def _measured(system: System, chances: Mapping[str, fmpq], mixture: Mixture) -> Scheme:
    return Scheme(mixture, min(_averaged(system, chances, mixture).values(), default=ONE))


def _averaged(system: System, chances: Mapping[str, fmpq], mixture: Mixture) -> dict[str, fmpq]:
    measures = [
        (to_fmpq(share), safe_chances(system, chances, order, rough=True)) for share, order in mixture
    ]
    return {e: total(share * safe[e] for share, safe in measures) for e in chances}


def _survival(system: System, chances: Mapping[str, fmpq], scheme: Scheme) -> fmpq:
    """Returns the exact c: with no inner constraint, an element is probed just when it survives."""
    sample = {e: to_fraction(chance) for e, chance in chances.items()}
    policy = RoundingPolicy(sample, scheme.mixture, _only(list(sample)), drop_overflow=scheme.drop_overflow)
    with without_bounds():
        probed = evaluate(
            Instance.of_validated([Element(e, 1) for e in chances], outer=system), policy
        ).probed
    return min((to_fmpq(probed[e]) / chance for e, chance in chances.items()), default=ONE)
