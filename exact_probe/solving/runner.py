"""The one runner of `solve` and `auction`: some quantities under one limit, and bounds on the unfinished."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import islice
from operator import itemgetter
from typing import Any

from ..base.limits import limit, seconds_left, watched
from ..base.rationals import short
from ..errors import CertificateError
from ..model.results import Report, Unfinished
from .quantity import Bounds, Job
from .scheduling import share_time


def run(job: Job, wanted: Collection[str], time_limit: float | None, report: type[Report] = Report) -> Report:
    """Returns each wanted quantity's result, or an Unfinished with proven bounds where a limit stopped it."""
    names = [name for name in job.quantities if name in wanted]
    with limit(time_limit):
        with limit(_main_share(seconds_left())):
            results = _take_turns(job, names)
        found = _own_bounds(job, names) if Report(results).limited else {}
    # One quantity may have finished another after that one's own turn ran out.
    results = _tightened(job, results | job.results, found)
    return report({name: results[name] for name in names}, {name: job.standing(name) for name in names})


def _take_turns(job: Job, names: Collection[str]) -> dict[str, Any]:
    turns: dict[str, tuple[int, Callable[[], object], int]] = {}
    for name in names:
        quantity = job.quantities[name]
        turns[name] = quantity.turn, partial(job.compute, name), quantity.time_shares
        if quantity.head_start and len(names) > 1 and name not in job.results:
            turns[f"{name}, at first"] = quantity.head_start[0], partial(quantity.head_start[1], job), 1
    quick_first = sorted(turns, key=lambda name: turns[name][0])
    results = share_time(
        {name: turns[name][1] for name in quick_first}, {name: turns[name][2] for name in turns}
    )
    return {name: results[name] for name in quick_first if name in names}


def _main_share(seconds: float) -> float:
    """Returns the time for the quantities. The rest is for bounds: 7%, or up to 0.6 s of a short limit."""
    return max(0.7 * seconds, min(0.93 * seconds, seconds - 0.6))


def _own_bounds(job: Job, wanted: Collection[str]) -> dict[str, list[Bounds]]:
    """Returns what the time left proves of each quantity that has no result, asked for or not."""
    sources = {
        name: each.bounds(job)
        for name, each in job.quantities.items()
        if each.bounds and name not in job.results and (each.bounds_unasked or name in wanted)
    }
    found: dict[str, list[Bounds]] = {name: [] for name in sources}

    def collect(name: str, most: int | None) -> None:
        found[name].extend(islice(sources[name], most))

    # The first bounds are sought even after an interrupt, which would otherwise leave none to print.
    with limit(0.7 * seconds_left()), watched(lambda: None):
        share_time({name: partial(collect, name, 1) for name in sources})
    quick_first = sorted(sources, key=lambda name: job.quantities[name].turn)
    share_time({name: partial(collect, name, None) for name in quick_first})
    return {name: own for name, own in found.items() if own}


def _tightened(job: Job, results: Mapping[str, Any], found: Mapping[str, list[Bounds]]) -> dict[str, Any]:
    """Returns the results with the tightest bounds that the declared relations pass on from the others."""
    known = {name: list(own) for name, own in found.items()}
    for name, result in results.items():
        if not isinstance(result, Unfinished):
            known[name] = [Bounds(result.value, result.value, vars(result).get("policy"))]
        elif result.status == "not_applicable":
            known.pop(name, None)
        else:
            known.setdefault(name, []).insert(0, Bounds(result.lower, result.upper, result.policy))
    relations = [each for each in _relations(job, known) if each[0] in known and each[1] in known]
    below = {name: [each[0] for each in relations if each[1:] == (name, None)] for name in known}
    tightened = dict(results)
    for name, result in results.items():
        if isinstance(result, Unfinished) and (witnessed := job.quantities[name].witnessed):
            others = (own for small in below[name] for own in known[small])
            tightened[name] = final = witnessed(job, result.reason, others)
            known[name].append(
                Bounds(final.lower, final.upper)
                if isinstance(final, Unfinished)
                else Bounds(final.value, final.value)
            )
    lower = {name: max(each.lower or Fraction(0) for each in own) for name, own in known.items()}
    upper = {name: _least(*(each.upper for each in own)) for name, own in known.items()}
    # A longest chain of relations visits each quantity once, and no cycle gains, as no share is above 1.
    for _ in known:
        for smaller, larger, share in relations:
            lower[larger] = max(lower[larger], lower[smaller] if share is None else share * lower[smaller])
            upper[smaller] = _least(upper[smaller], upper[larger] if share is None else None)
    for name, own in known.items():
        if (top := upper[name]) is not None and lower[name] > top:
            raise CertificateError(
                f"the bounds on {name} cross ({short(lower[name])} and {short(top)}), so nothing is printed: "
                "this is a bug, unless a constraint of your own breaks its promises"
            )
        if isinstance(result := results.get(name), Unfinished) and not job.quantities[name].witnessed:
            plan = job.plans.get(name)
            offers = [(each.lower or 0, each.policy) for each in own if each.policy]
            if offers:  # with no plan, it is the best of some policies, and those below are among them
                offers += [(lower[each], job.plans[each].policy) for each in below[name] if each in job.plans]
            policy = plan.policy if plan else max(offers, key=itemgetter(0), default=(0, None))[1]
            tightened[name] = replace(result, lower=lower[name], upper=top, policy=policy, plan=plan)
    return tightened


def _relations(job: Job, names: Collection[str]) -> Iterator[tuple[str, str, Fraction | None]]:
    """Yields (smaller, larger, share): larger >= smaller, or with a share, larger >= share·smaller."""
    for name in names:
        below, above, guarantee_of = job.standing(name)
        yield from ((name, other, None) for other in below)
        yield from ((other, name, None) for other in above)
        if share := getattr(job.plans.get(name), "guarantee", None):
            yield from ((other, name, share) for other in guarantee_of)


def _least(*bounds: Fraction | None) -> Fraction | None:
    return min((bound for bound in bounds if bound is not None), default=None)
