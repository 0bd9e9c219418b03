"""`exact-probe auction`."""

from __future__ import annotations

import click

from ..applications.auctions.auction import Auction, load_auction
from ..applications.auctions.price_lists import policy_of, rounding_table, tree_table
from ..applications.auctions.quantities import AUCTION_QUANTITIES
from ..applications.auctions.reduction import probing_instance
from ..applications.auctions.revenues import solve_auction
from ..errors import at
from ..files.documents import save
from ..files.text import require_outputs
from ..model.policies import RoundingPolicy
from ..model.results import Optimal, Report
from ..output.tables import report_table
from .frame import limit_options, names, print_json, say, table_options
from .progress import Work


@click.command("auction")
@click.argument("file")
@click.option("--only", metavar="NAMES", help=f"A comma-separated list from {', '.join(AUCTION_QUANTITIES)}.")
@table_options
@limit_options
@click.option("--instance", metavar="OUT", help="Write the auction as a probing instance to this file.")
@click.option("--policy", metavar="OUT", help="Write the best posted prices, a tree on that instance.")
def command(
    file: str,
    only: str | None,
    as_json: bool,
    time_limit: float,
    memory_limit: float,
    instance: str | None,
    policy: str | None,
) -> int:
    """Compute an auction's revenues and the prices to post.

    FILE is an auction, or - for standard input. The figures are Myerson's optimal mechanism, the LP
    bound, the best adaptive posted prices, and the paper's posted prices from rounding. At a limit, the
    exit code is 3 and what did not finish has proven bounds.
    """
    work = Work(time_limit, memory_limit)
    asked = list(AUCTION_QUANTITIES) if only is None else names("--only", only, AUCTION_QUANTITIES)
    require_outputs({"--instance": instance, "--policy": policy}, [file])
    with work.reading():
        auction = load_auction(file)
    if instance is not None:
        with at("--instance"):
            save(probing_instance(auction), instance)
    with work.limited():
        report = solve_auction(auction, asked if policy is None else [*asked, "posted"], time_limit=None)
    shown = report.restricted_to(asked)
    if as_json:
        print_json(shown.to_json())
    else:
        _print(auction, shown)
    if policy is not None:
        work.save_policy("posted", report["posted"], policy)
    return work.exit_code(report.limited)


def _print(auction: Auction, report: Report) -> None:
    from .terminal import print_table

    best = "mechanism" if hasattr(report.get("mechanism"), "value") or "posted" not in report else "posted"
    print_table(report_table(report, best, best), auction.name)
    for name, result in report.items():
        policy = policy_of(result)
        if isinstance(policy, RoundingPolicy):
            title = "rounding: the paper's posted prices"
            table = rounding_table(policy, offers_constrained=bool(auction.offers))
        elif policy:
            found = "the best prices" if isinstance(result, Optimal) else "the best prices found in time"
            title, table = f"{name}: {found}, from step 1", tree_table(policy)
        else:
            if isinstance(result, Optimal):
                say(f"\n{name}: the tree of prices is too large to show; --policy writes it.")
            continue
        say()
        if table.rows:
            print_table(table, title)
        else:
            say(f"{name}: no offer can earn anything.")
