"""A sweep as a table and as a plot."""

from __future__ import annotations

import io
import math
import os
import textwrap
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from ..base.rationals import decimal, interval, printable, rational, short, unabridged, with_decimal
from ..base.validation import require_type
from ..base.version import VERSION
from ..errors import InputError
from ..files.text import Path, name_of, write_bytes
from ..model.results import Unfinished, may_change
from ..model.sweeps import Sweep, bounds_of
from .plots import own_style, require_matplotlib
from .tables import TextTable

_PLOT_FORMATS = {"png": {"Software": None}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
_HIGHEST = Fraction(10**300)  # a larger number is drawn here, so that it fits a float


def sweep_table(sweep: Sweep) -> TextTable:
    """Returns a row for each value, with a column for each quantity and each ratio."""
    columns = _columns(sweep, "report") | _columns(sweep, "ratios")
    ats = [_spelled(row.at) for row in sweep.rows]
    rows = [[at, *map(_cell, results)] for at, *results in zip(ats, *columns.values(), strict=True)]
    notes = [note for name in sweep.rows[0].ratios for note in _extremes(sweep, name)]
    for name, results in columns.items():
        reasons = {each.reason: each.status for each in results if isinstance(each, Unfinished)}
        for reason, status in reasons.items():
            notes.append(f"{name}: {reason}{'; the bounds are proven' if status == 'limit' else ''}.")
    if changing := [name for name, results in columns.items() if any(map(may_change, results))]:
        notes.append(f"{', '.join(changing)} may change between releases; this is exact-probe {VERSION}.")
    if not unabridged.get():
        notes.append(
            "Values are rounded to six digits, and bounds outward; --json prints every fraction whole."
        )
    return TextTable([sweep.vary, *columns], rows, notes, (("version", VERSION),) if changing else ())


def _columns(sweep: Sweep, part: str) -> dict[str, list[Any]]:
    return {name: [getattr(row, part)[name] for row in sweep.rows] for name in getattr(sweep.rows[0], part)}


def _spelled(value: Fraction) -> str:
    return decimal(value) if rational(decimal(value)) == value else short(value)


def _cell(result: Any) -> str:
    if isinstance(result, Unfinished):
        return "n/a" if result.status == "not_applicable" else interval(result.lower, result.upper)
    return with_decimal(result.value) if unabridged.get() else decimal(result.value)


def _extremes(sweep: Sweep, name: str) -> list[str]:
    """Returns a note on where a ratio is least and where largest, as far as its bounds prove that."""
    known = [(row.at, *bounds) for row in sweep.rows if (bounds := bounds_of(row.ratios[name]))]
    rising = [(at, low, math.inf if high is None else high) for at, low, high in known]
    if len({(low, high) for _, low, high in rising}) < 2:
        return []
    falling = [(at, -high, -low) for at, low, high in rising]
    places = {"least": _proven_least(rising), "largest": _proven_least(falling)}
    claims = [f"{word} at {sweep.vary} = {where}" for word, where in places.items() if where]
    return [f"Of these rows, {name} is {', and '.join(claims)}."] if claims else []


def _proven_least(rows: Sequence[tuple[Fraction, Any, Any]]) -> str | None:
    """Returns the place of the (place, lower, upper) that no other can be below, if there is one."""
    at, _, top = min(rows, key=lambda row: row[2])
    others = [(low, high) for place, low, high in rows if place != at]
    if any(low < top for low, _ in others):
        return None
    return _spelled(at) + " among others" * ((top, top) in others)


def plot_format(path: Path) -> str:
    """Returns the format that a file's extension names. Raises InputError if no plot could go there."""
    if (extension := os.path.splitext(path)[1].lower().removeprefix(".")) not in _PLOT_FORMATS:
        raise InputError("the name of a plot must end in .png, .svg or .pdf", name_of(path))
    require_matplotlib(name_of(path))
    return extension


def plot_sweep(sweep: Sweep, path: Path, title: str | None = None) -> None:
    """Guarantees that a .png, .svg or .pdf of the sweep is written whole, or the file is untouched.

    The quantities are in one panel and the ratios in another. A bar stands for proven bounds.
    """
    require_type("sweep", sweep, Sweep)
    format = plot_format(path)
    from matplotlib.figure import Figure

    ordered = Sweep(sweep.vary, tuple(sorted(sweep.rows, key=lambda row: row.at)))
    ats = [_place(row.at) for row in ordered.rows]
    panels = {"expected weight": _columns(ordered, "report"), "ratio": _columns(ordered, "ratios")}
    panels = {label: columns for label, columns in panels.items() if columns}
    with own_style({"text.parse_math": False, "svg.hashsalt": "sweep", "axes.formatter.useoffset": False}):
        figure = Figure(figsize=(7, 1.5 + 2.5 * len(panels)), layout="constrained")
        stacked = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
        for axes, (label, columns) in zip(stacked, panels.items(), strict=True):
            _draw(axes, ats, columns)
            axes.set_ylabel(label)
        axes.set_xlabel(printable(sweep.vary))
        axes.locator_params("x", integer=all(row.at.denominator == 1 for row in sweep.rows))
        stacked[0].set_title(textwrap.fill(printable(title or ""), 60, max_lines=2))
        drawn = io.BytesIO()
        figure.savefig(drawn, format=format, dpi=150, metadata=_PLOT_FORMATS[format])
    write_bytes(path, drawn.getvalue())


def _draw(axes: Any, ats: list[float], columns: dict[str, list[Any]]) -> None:
    """Lines join exact values alone, so that nothing that is drawn is an estimate."""
    for index, (name, results) in enumerate(columns.items()):
        colour, marker = f"C{index % 10}", "os^vD<>Ph"[index % 9]
        bounds = {x: own for x, result in zip(ats, results, strict=True) if (own := bounds_of(result))}
        ranges = [(x, _place(low), _place(high)) for x, (low, high) in bounds.items() if low != high]
        values = [_place(own[0]) if (own := bounds.get(x)) and own[0] == own[1] else math.nan for x in ats]
        label = f"{name} (bars: bounds)" if ranges else name if bounds else f"{name} (n/a)"
        axes.plot(ats, values, color=colour, marker=marker, markersize=6, fillstyle="none", label=label)
        for x, low, high in ranges:
            # Without an upper bound, an arrow's head stands on the lower one.
            mark = "^" if math.isnan(high) else "_"
            # Bars share their place, so each is thinner than the one before, which it would otherwise hide.
            axes.plot(
                [x, x],
                [low, high],
                color=colour,
                marker=mark,
                linewidth=max(1, 7 / 2**index),
                solid_capstyle="butt",
            )
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)


def _place(value: Fraction | None) -> float:
    return math.nan if value is None else float(max(-_HIGHEST, min(value, _HIGHEST)))
