"""The page's pictures, as SVG. No user's text reaches them, and floats only place the marks."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Sequence
from fractions import Fraction

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..statements import Finding, appendix
from ..verdicts import Verdict

_BLUE, _RED, _ORANGE, _GREY = "#2a6fb0", "#c0262d", "#d9730d", "#555555"
_HIGHEST = Fraction(10**6)  # a ratio above this is drawn here, so that it fits a float


def ratios(verdict: Verdict) -> str | None:
    """Returns each subject's tightest ratio and its bound, from tight to loose. None if there are none."""
    found = (check.findings[0] for check in verdict.checks if check.findings)
    rated = sorted((each for each in found if each.margin is not None), key=lambda each: each.margin or 0)
    return _svg(verdict.statement.id, lambda axes: _draw_ratios(axes, rated)) if rated else None


def falling_curve(verdict: Verdict) -> str | None:
    """Returns an appendix's simple rounding beside Algorithm 3.1 and its guarantee, as n grows."""
    rows = [{each.what: each.ratio for each in check.findings} for check in verdict.checks]
    if not rows or appendix.SIMPLE not in rows[0]:
        return None

    def draw(axes: Axes) -> None:
        sizes = appendix.SIZES[: len(rows)]
        axes.plot(
            sizes, [_place(row[appendix.KEPT]) for row in rows], "o-", color=_BLUE, label="Algorithm 3.1"
        )
        axes.axhline(float(appendix.GUARANTEE), color=_GREY, linestyle="--", label="its guarantee, 1/4")
        simple = [_place(row[appendix.SIMPLE]) for row in rows]
        axes.plot(sizes, simple, "s-", color=_ORANGE, markersize=3.5, label="simple rounding")
        axes.set(xlabel="n", ylabel="share of the LP", xlim=(0, appendix.SIZES[-1] + 2), ylim=(0, 0.56))
        axes.legend(loc="lower left", frameon=False)

    return _svg(verdict.statement.id, draw)


def _draw_ratios(axes: Axes, findings: Sequence[Finding]) -> None:
    places, size = range(1, len(findings) + 1), 9 if len(findings) > 60 else 22
    seen, colours = (
        [_place(each.ratio) for each in findings],
        [_BLUE if each.holds else _RED for each in findings],
    )
    axes.scatter(places, seen, size, colours, linewidths=0, label="ratio")
    axes.scatter(
        places, [_place(each.bound) for each in findings], 2 * size, _ORANGE, marker="_", label="bound"
    )
    axes.set(
        xlabel="instances, from tight to loose", xlim=(0.5 - len(places) / 40, 0.5 + 1.025 * len(places))
    )
    axes.set_ylim(0, 1.08 * max(1, *seen))
    axes.locator_params("x", integer=True, min_n_ticks=1)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=2, frameon=False, handletextpad=0.1)


def _place(value: Fraction | None) -> float:
    return float(min(value or Fraction(0), _HIGHEST))


def _svg(name: str, draw: Callable[[Axes], None]) -> str:
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": name, "font.size": 9}):
        figure = Figure(figsize=(3.9, 2.6), layout="constrained")
        axes = figure.subplots()
        axes.spines[["top", "right"]].set_visible(False)
        draw(axes)
        drawn = io.StringIO()
        figure.savefig(drawn, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = drawn.getvalue()
    # Inside a page there is no prolog, namespaces are implied, and the groups' ids would repeat.
    return re.sub(r' xmlns(:xlink)?="[^"]*"|(?<=<g) id="[^"]*"', "", svg[svg.index("<svg") :])
