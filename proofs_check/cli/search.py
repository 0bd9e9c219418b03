"""`proofs-check search`."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import click

from exact_probe import InputError, Instance, load, save
from exact_probe.base.rationals import decimal, with_decimal
from exact_probe.base.validation import field
from exact_probe.cli.frame import (
    CHECK_FAILED,
    INTERRUPTED,
    LIMIT,
    SECONDS,
    json_option,
    memory_option,
    print_json,
    time_option,
    worker_options,
)
from exact_probe.cli.progress import Work
from exact_probe.files.documents import dumps
from exact_probe.files.text import name_of, require_outputs

if TYPE_CHECKING:
    from ..searching import SearchResult, Trial
    from ..searching.tally import Tally

_STOPS = {
    "time": "The time ran out.",
    "memory": "The memory limit was reached.",
    "interrupted": "The search was interrupted.",
    "workers_lost": "The workers were missing, did not answer, or kept dying.",
}


@click.command("search")
@click.argument("claim")
@click.option("--inner", metavar="KINDS", help="One inner constraint for each of these kinds.")
@click.option("--outer", metavar="KINDS", help="The same for the outer side.")
@click.option("--unweighted", is_flag=True, help="Make every weight 1.")
@click.option("--deadlines", is_flag=True, help="Give some elements a deadline.")
@click.option("--max-elements", type=int, metavar="N", help="The largest size.  [default: 12; see above]")
@click.option("--start", metavar="FILE", help="Begin from this instance or auction, and keep its kinds.")
@click.option("--keep-structure", is_flag=True, help="Move only the chances and weights of --start.")
@click.option("--seed", type=click.IntRange(0), default=0, metavar="N", help="The same seed repeats a run.")
@click.option("--tries", type=click.IntRange(1), metavar="N", help="Stop after this many instances.")
@time_option(", or none with --tries")
@memory_option
@click.option("--out", metavar="FILE", help="Write the counterexample here, if there is one.")
@click.option("--tightest", metavar="FILE", help="Write the tightest instance here, counterexample or not.")
@json_option
@worker_options
def command(claim: str, out: str | None, tightest: str | None, as_json: bool, **options: Any) -> int:
    """Look for a counterexample, and shrink and confirm it.

    CLAIM is a statement's id, or compares two quantities, as in "greedy >= 3/4 * optimal". They are
    those of "exact-probe solve --only"; for auctions, mechanism, posted, lp and rounding. By default a
    statement is tried on up to 6 elements, and an auction has up to 3 buyers.

    KINDS is a comma-separated list of kinds of constraint, or "none". "matroid" is any matroid, and
    "patience" an outer limit at each vertex of the inner matching. By default a side has up to two
    constraints of any kind.

    The exit code is 1 if there is a counterexample, and 0 if the time or the tries run out; but
    it is 3 if nothing was tried.
    """
    work = Work(options["time_limit"] or (None if options["tries"] else SECONDS), options["memory_limit"])
    # Imported here, so that loading the solvers counts against the time limit.
    from exact_probe.solving.workers import worker_count

    from ..searching.driver import run_search

    tally = _tally(claim, options)
    workers = field("--workers", worker_count, options["workers"])
    require_outputs({"--out": out, "--tightest": None if tightest == out else tightest}, [options["start"]])
    tally.on_change = lambda: setattr(work, "label", _progress(tally))
    work.label = "searching"
    with work.limited():
        result = run_search(tally, workers, options["scheduler"])
    if result.witness is None:
        out = None
    # The files come first: a reader who leaves the pipe must not cost the witness.
    written = [path for path in (out, tightest) if path is not None and result.tightest]
    try:
        for path in written:
            assert result.tightest
            save(result.tightest.instance, path)
    except InputError:
        _print(result, [], as_json)
        raise
    _print(result, written, as_json)
    return _exit_code(result)


def _tally(claim: str, options: dict[str, Any]) -> Tally:
    from exact_probe.applications import load_auction

    from ..searching.domain import domain_of, element_count, kinds
    from ..searching.driver import read_claim
    from ..searching.rounds import Schedule
    from ..searching.tally import Tally

    read = read_claim(claim)
    inner, outer = (field(f"--{side}", kinds, options[side]) for side in ("inner", "outer"))
    most = options["max_elements"]
    most = None if most is None else field("--max-elements", element_count, most)
    start = (
        None
        if options["start"] is None
        else (load if read.about is Instance else load_auction)(options["start"])
    )
    flags = options["unweighted"], options["deadlines"]
    domain = domain_of(read, inner, outer, most, *flags, start, options["keep_structure"])
    return Tally(Schedule(read, domain, options["seed"]), options["tries"] or math.inf)


def _progress(tally: Tally) -> str:
    best = tally.best
    if best and not best.holds:
        return "shrinking and confirming a counterexample"
    ratio = f", tightest {decimal(best.ratio)}" if best and best.ratio is not None else ""
    return f"{tally.tried:,} tried{ratio}"


def _exit_code(result: SearchResult) -> int:
    if result.verdict == "refuted":
        return CHECK_FAILED
    if result.stopped == "interrupted":
        return INTERRUPTED
    cut_short = result.stopped in ("memory", "workers_lost") or not result.tried
    return LIMIT if cut_short or result.verdict == "unconfirmed" else 0


def _print(result: SearchResult, written: list[str], as_json: bool) -> None:
    if as_json:
        print_json(result.to_json())
        return
    from exact_probe.cli.terminal import console, literal

    lines = [*_summary(result), *(f"Written to {name_of(path)}." for path in dict.fromkeys(written))]
    for line in lines:
        console().print(literal(line), soft_wrap=True)
    if result.tightest and not written:
        click.echo(dumps(result.tightest.instance.to_json()), nl=False)


def _summary(result: SearchResult) -> list[str]:
    from ..searching.confirmation import PLAIN_UP_TO
    from ..searching.results import FEW_TRIES

    best = result.tightest
    verdict = {"refuted": "Counterexample to", "unconfirmed": "Unconfirmed failure of"}
    skipped = f", and skipped {result.skipped:,} as not applicable or too costly" if result.skipped else ""
    otherwise = "No counterexample to" if result.tried else "Nothing was tried on"
    stop = _STOPS.get(result.stopped, "")
    lines = [
        f"{verdict.get(result.verdict, otherwise)} {result.claim}",
        f"Tried {_counted(result.tried, 'instance')} with seed {result.seed}{skipped}. {stop}",
    ]
    if result.sizes:
        lines.append(f"By size: {', '.join(f'{n:,} of size {size}' for size, n in result.sizes.items())}.")
    if result.lost_workers:
        lines.append(f"A worker was lost {_counted(result.lost_workers, 'time')}.")
    if best:
        size, noun = len(best.instance.ids), "element" if hasattr(best.instance, "elements") else "buyer"
        which = "tightest" if best.holds else "smallest found"
        lines += [
            f"The {which} has {_counted(size, noun)}:",
            *(f"  {line}" for line in _figures(best)),
        ]
        if not result.shrunk:
            lines.append("Its shrinking was cut short.")
        audited = size > PLAIN_UP_TO and noun == "element"
        lines.append(
            ("The audit confirms it." if audited else "The plain definitions confirm it.")
            if result.confirmed
            else "These figures are the solvers' alone: there was no time to confirm them."
        )
    if result.verdict == "not_refuted":
        lines.append("A search is no proof.")
    if result.weak:
        few = "instances" if result.tried < FEW_TRIES else f"instances near the size {result.max_elements}"
        lines.append(f"This search was weak: it tried few {few}. Give it more time, or a smaller size.")
    return [line.rstrip() for line in lines]


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _figures(trial: Trial) -> list[str]:
    lines = [f"{name} = {with_decimal(value)}" for name, value in trial.values.items()]
    if trial.ratio is None:
        return lines or [f"{trial.what}: {'holds' if trial.holds else 'fails'}"]
    lines.append(f"{trial.what} = {with_decimal(trial.ratio)}")
    if trial.bound is not None:
        bound = f"about {decimal(trial.bound)}" if trial.bound_rounded_down else with_decimal(trial.bound)
        lines[-1] += f", against {bound}"
    return lines
