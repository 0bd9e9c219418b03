"""A run as one page that needs no other file and no network."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape

from exact_probe.base.rationals import printable

from ..running.verdicts import Run, Verdict
from ..statements import Finding
from . import plots, words

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #1c1c1c; background: #fff; max-width: 76rem;
       margin: 2rem auto; padding: 0 1rem; }
h1 { margin-bottom: 0; } h2 { margin-top: 2.2rem; font-size: 1.2rem; }
p, li { max-width: 56rem; overflow-wrap: anywhere; } li { margin: .3rem 0; }
.wide { overflow-x: auto; }
table { border-collapse: collapse; width: 100%; min-width: 52rem; }
th, td { text-align: left; vertical-align: top; padding: .4rem .6rem; border-bottom: 1px solid #ddd; }
td + td { white-space: nowrap; }
td:last-child { white-space: normal; overflow-wrap: anywhere; min-width: 11rem; }
td:nth-child(3), th:nth-child(3) { text-align: right; }
small { display: block; color: #555; font-size: .85em; }
.holds { color: #17692f; } .flawed, .holds_as_amended { color: #955000; font-weight: 600; }
.fails { color: #c0262d; font-weight: 700; } .not_applicable { color: #666; }
.plots { display: grid; gap: 1.5rem;
         grid-template-columns: repeat(auto-fill, minmax(min(20rem, 100%), 1fr)); }
figure { margin: 0; } svg { width: 100%; height: auto; }
"""
_CURVES = (
    "Each simple rounding, at b = 1/2, beside Algorithm 3.1 on the same instance and the same LP solution. "
    "Algorithm 3.1 uses the same order for as long as that order keeps its guarantee."
)
_RATIOS = (
    "Each dot is one instance's tightest ratio, and the line is the bound for that instance. "
    "A dot on the line is tight, and one below it is a failure."
)


def page(run: Run, files: Sequence[str] = ()) -> str:
    """Returns the HTML of the verdicts and their plots. Names and ids stay text."""
    curves = [_figure(id, "", plots.falling(id, each.curve)) for id, each in run.items() if each.curve]
    rated = {id: plots.plotted(each) for id, each in run.items() if not each.curve}
    ratios = [_figure(id, _kinds(own), plots.ratios(id, own)) for id, own in rated.items() if own]
    source = ", ".join(files) or "the built-in corpus"
    parts = [
        '<!doctype html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>The paper, checked</title>\n<style>{_STYLE}</style>\n</head>\n<body>",
        _tag("h1", "The paper, checked"),
        _tag("p", f"Gupta and Nagarajan, A Stochastic Probing Problem with Applications, on {source}."),
        *(_tag("p", line) for line in words.summary(run)),
        *(_table(title, verdicts) for title, verdicts in words.tables(run).items()),
        *(_list(heading, lines) for heading, lines in words.sections(run).items()),
        _gallery("Simple roundings fall; Algorithm 3.1 does not", _CURVES, curves),
        _gallery("Observed ratios against their bounds", _RATIOS, ratios),
        "</body>\n</html>\n",
    ]
    return "\n".join(filter(None, parts))


def _tag(name: str, text: str) -> str:
    return f"<{name}>{escape(printable(text))}</{name}>"


def _table(title: str | None, verdicts: Iterable[Verdict]) -> str:
    header = f"<tr>{''.join(_tag('th', heading) for heading in words.HEADER)}</tr>"
    rows = "\n".join([header, *map(_row, verdicts)])
    return f'{_tag("h2", title) if title else ""}<div class="wide"><table>\n{rows}\n</table></div>'


def _row(verdict: Verdict) -> str:
    id, judged, *rest = words.row(verdict)
    cells = "".join(_tag("td", cell) for cell in rest)
    first = _tag("strong", id) + _tag("small", verdict.statement.claim)
    style = "flawed" if verdict.statement.flaw and verdict.verdict.startswith("holds") else verdict.verdict
    return f'<tr><td>{first}</td><td class="{style}">{escape(judged)}</td>{cells}</tr>'


def _list(heading: str, lines: Iterable[str]) -> str:
    return f"{_tag('h2', heading)}\n<ul>{''.join(_tag('li', line) for line in lines)}</ul>"


def _kinds(findings: Iterable[Finding]) -> str:
    return "; ".join(dict.fromkeys(each.what for each in findings))


def _figure(title: str, caption: str, svg: str) -> str:
    return f"<figure><figcaption>{_tag('strong', title)}{_tag('small', caption)}</figcaption>\n{svg}</figure>"


def _gallery(heading: str, legend: str, figures: Sequence[str]) -> str:
    return (
        f'{_tag("h2", heading)}{_tag("p", legend)}<div class="plots">{"".join(figures)}</div>'
        if figures
        else ""
    )
