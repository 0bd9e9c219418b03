"""The page's pictures, as SVG. No user's text reaches them, and floats only place the marks."""

from __future__ import annotations

import io
import re
from collections.abc import Callable, Sequence
from fractions import Fraction

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from exact_probe.output.plots import own_style

from ..running.verdicts import Verdict
from ..statements import Finding
from ..statements.appendix import GUARANTEE, CurvePoint

_BLUE, _RED, _ORANGE, _GREY = "#2a6fb0", "#c0262d", "#d9730d", "#555555"
_HIGHEST = Fraction(10**6)  # a ratio above this is drawn here, so that it fits a float


def plotted(verdict: Verdict) -> list[Finding]:
    """Returns each subject's tightest finding that has a ratio and a bound, by rising bound."""
    rated = ([each for each in check.findings if each.margin is not None] for check in verdict.checks)
    return sorted((own[0] for own in rated if own), key=lambda each: (each.bound, each.ratio))


def ratios(name: str, findings: Sequence[Finding]) -> str:
    """Returns a dot for each finding's ratio, over the line of its bound."""

    def draw(axes: Axes) -> None:
        count = len(findings)
        bounds = [_place(each.bound) for each in findings]
        edges = [place + 0.5 for place in range(count + 1)]
        axes.stairs(bounds, edges, baseline=None, color=_ORANGE, linewidth=1.5, label="bound")
        for holds, colour, label in ((True, _BLUE, "ratio"), (False, _RED, "failure")):
            dots = {n: _place(each.ratio) for n, each in enumerate(findings, 1) if each.holds == holds}
            if dots:
                size = 2 if holds and count > 60 else 4
                axes.plot([*dots], [*dots.values()], "o", color=colour, ms=size, mew=0, label=label)
        axes.set(xlabel="instances, by rising bound", ylim=(0, 1.1 * axes.dataLim.y1))
        axes.locator_params("x", integer=True, min_n_ticks=1)
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.97), ncols=3, frameon=False, handlelength=1)

    return _svg(name, draw)


def falling(name: str, curve: Sequence[CurvePoint]) -> str:
    """Returns an appendix's simple rounding beside Algorithm 3.1 and its guarantee, as n grows."""

    def draw(axes: Axes) -> None:
        sizes = [point.n for point in curve]
        axes.plot(
            sizes, [_place(point.rounding) for point in curve], "o-", color=_BLUE, label="Algorithm 3.1"
        )
        axes.axhline(_place(GUARANTEE), color=_GREY, linestyle="--", label="its guarantee, 1/4")
        simple = [_place(point.simple) for point in curve]
        axes.plot(sizes, simple, "s-", color=_ORANGE, ms=3.5, label="simple rounding")
        axes.set(xlabel="n", ylabel="share of the LP", xlim=(0, sizes[-1] + 2), ylim=(0, 0.56))
        axes.legend(loc="lower left", frameon=False)

    return _svg(name, draw)


def _place(value: Fraction | None) -> float:
    return float(min(value or Fraction(0), _HIGHEST))


def _svg(name: str, draw: Callable[[Axes], None]) -> str:
    with own_style({"svg.fonttype": "none", "svg.hashsalt": name, "font.size": 9}):
        figure = Figure(figsize=(3.9, 2.6), layout="constrained")
        axes = figure.subplots()
        axes.spines[["top", "right"]].set_visible(False)
        draw(axes)
        drawn = io.StringIO()
        figure.savefig(drawn, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type")))
    svg = drawn.getvalue()
    # Inside a page there is no prolog, namespaces are implied, and the groups' ids would repeat.
    return re.sub(r' xmlns(:xlink)?="[^"]*"|(?<=<g) id="[^"]*"', "", svg[svg.index("<svg") :])
