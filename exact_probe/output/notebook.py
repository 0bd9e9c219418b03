"""Results and policies as Jupyter shows them."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from html import escape
from itertools import islice

from ..base.display import MOST_SHOWN, Displayed, shown_fields
from ..base.rationals import printable, short, with_decimal
from ..model.policies import DeadlineOrderPolicy, OrderPolicy, RoundingPolicy, TreePolicy
from ..model.results import Evaluation, Report
from ..model.sweeps import Sweep
from .pictures.stages import stages
from .pictures.svg import as_svg
from .pictures.unfolding import bare_tree
from .sweeps import sweep_table
from .tables import TextTable, evaluation_table, report_table

_MOST_ROWS = 50
# The classes keep MathJax from reading an id between dollar signs as a formula.
_OPENING = '<div class="tex2jax_ignore mathjax_ignore">'
_LEFT = ' style="text-align: left"'


def image(value: Displayed) -> str | None:
    """Returns the SVG of a policy that has a shape of its own, or None."""
    if isinstance(value, TreePolicy):
        return as_svg(bare_tree(value))
    return as_svg(stages(value, None, None)) if isinstance(value, RoundingPolicy) else None


def page(value: Displayed) -> str | None:
    """Returns the HTML of anything that has no image, or None."""
    if isinstance(value, TreePolicy | RoundingPolicy):
        return None
    if isinstance(value, Report):
        # An auction's figures are shares of its best known revenue.
        best = next((name for name in ("mechanism", "posted") if hasattr(value.get(name), "value")), None)
        table = report_table(value, best, best) if best else report_table(value)
    elif isinstance(value, Sweep):
        table = sweep_table(value)
    elif isinstance(value, Evaluation):
        table = evaluation_table(value)
    else:
        rows = [[name, _words(entry)] for name, entry in shown_fields(value).items()]
        rows.sort(key=lambda row: (row[0] != "value", row[0] == "policy"))
        table = TextTable([type(value).__name__, ""], rows, [])
    table.notes[:] = [note.replace("--json prints", ".to_json() has") for note in table.notes]
    return _html(table)


def _html(table: TextTable) -> str:
    def row(tag: str, cells: list[str]) -> str:
        return (
            "<tr>" + "".join(f"<{tag}{_LEFT}>{escape(printable(cell))}</{tag}>" for cell in cells) + "</tr>"
        )

    body = "".join(row("td", cells) for cells in table.rows[:_MOST_ROWS])
    more = [f"… {len(table.rows) - _MOST_ROWS:,} more rows"] if len(table.rows) > _MOST_ROWS else []
    notes = "".join(f"<p>{escape(printable(note))}</p>" for note in more + table.notes)
    return (
        f"{_OPENING}<table><thead>{row('th', table.header)}</thead><tbody>{body}</tbody></table>{notes}</div>"
    )


def _words(value: object) -> str:
    if isinstance(value, Fraction):
        return with_decimal(value)
    if isinstance(value, TreePolicy | RoundingPolicy):
        return f"a {type(value).__name__}; display .policy to see it"
    if isinstance(value, OrderPolicy | DeadlineOrderPolicy):
        return f"{type(value).__name__}: {_words(value.order)}"
    if isinstance(value, Mapping):
        members = (f"{key}: {short(v) if isinstance(v, Fraction) else _words(v)}" for key, v in value.items())
    elif type(value) is tuple:
        members = (_words(member) for member in value)
    else:
        return "none" if value is None else str(value)
    most = 4 * MOST_SHOWN
    more = [f"… {len(value) - most:,} more"] if len(value) > most else []
    return ", ".join([*islice(members, most), *more]) or "none"
