"""A diagram in the languages of Graphviz and of Mermaid."""

from __future__ import annotations

import re
import warnings
from bisect import bisect_left

from ...base.limits import check
from .diagram import Diagram
from .layout import COLOURS, INK

# Graphviz reads entities and backslashes inside any label.
_DOT = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})
# Mermaid reads HTML, Markdown, icons and formulas inside any label, so only harmless signs stay as they are.
_MERMAID = re.compile(r"[^\w /,()+≈….-]|_|\.(?=[^\d ])|(?<=\d)[.)](?= )|^[-+ ]")
# Some of these it reads even in coded signs, unless an invisible word joiner stands between them.
_STILL_READ = re.compile(r"(?<=\\)(?=n)|(?<=\$)(?=\$)|(?<=:)(?=fa-)")
_MERMAID_LIMITS = "Mermaid takes at most 500 edges and 50,000 characters"


def as_dot(diagram: Diagram) -> str:
    """Returns a Graphviz digraph."""
    caption = _quoted([diagram.title, *diagram.notes])
    lines = [
        "digraph policy {",
        f'  graph [fontname="Helvetica", fontsize=11, label={caption}];',
        f'  node [fontname="Helvetica", fontsize=12, shape=box, style="rounded,filled", color="{INK}"];',
        f'  edge [fontname="Helvetica", fontsize=11, color="{INK}"];',
    ]
    for index, box in enumerate(diagram.boxes):
        check()
        dashes = ', style="rounded,dashed"' if box.kind == "cut" else ""
        lines.append(f'  n{index} [label={_quoted(box.lines)}, fillcolor="{COLOURS[box.kind]}"{dashes}];')
        for slot, branch in enumerate(box.branches):
            target = f"stop{index}_{slot}" if branch.to is None else f"n{branch.to}"
            if branch.to is None:
                lines.append(f'  {target} [label="stop", shape=plaintext, style="", width=0, height=0];')
            dashes = ", style=dashed" if branch.outcome == "inactive" else ""
            lines.append(f"  n{index} -> {target} [label={_quoted([f' {branch.label} '])}{dashes}];")
    return "\n".join([*lines, "}\n"])


def as_mermaid(diagram: Diagram) -> str:
    """Returns a Mermaid flowchart. One that Mermaid would refuse is cut, with a note and a warning."""
    if _fits(whole := _flowchart(diagram)):
        return whole
    levels = range(diagram.boxes[-1].level)
    depth = max(0, bisect_left(levels, True, key=lambda n: not _fits(_flowchart(_cut(diagram, n)))) - 1)
    warnings.warn(
        f"{_MERMAID_LIMITS}, so the picture is cut at depth {depth}; DOT and SVG have no limit", stacklevel=3
    )
    return _flowchart(_cut(diagram, depth))


def _fits(flowchart: str) -> bool:
    edges = re.findall(r"^  n\d+ -|~~~", flowchart, re.MULTILINE)
    return len(edges) <= 500 and len(flowchart.encode("utf-16-le")) // 2 <= 50_000


def _cut(diagram: Diagram, depth: int) -> Diagram:
    cut = diagram.cut_at(depth)
    return cut._replace(notes=[*cut.notes, f"{_MERMAID_LIMITS}."])


def _flowchart(diagram: Diagram) -> str:
    lines = ["flowchart TD"]
    for index, box in enumerate(diagram.boxes):
        check()
        lines.append(f"  n{index}({_coded(box.lines)}):::{box.kind}")
        for slot, branch in enumerate(box.branches):
            target = f'stop{index}_{slot}["stop"]:::plain' if branch.to is None else f"n{branch.to}"
            arrow = "-.->" if branch.outcome == "inactive" else "-->"
            lines.append(f"  n{index} {arrow}|{_coded([branch.label])}| {target}")
    if diagram.title or diagram.notes:
        lines.append(f"  notes[{_coded([diagram.title, *diagram.notes])}]:::plain ~~~ n0")
    for kind, colour in COLOURS.items():
        dashes = ",stroke-dasharray:4" if kind == "cut" else ""
        lines.append(f"  classDef {kind} fill:{colour},stroke:{INK},color:black{dashes}")
    return "\n".join([*lines, "  classDef plain fill:none,stroke:none\n"])


def _quoted(lines: list[str]) -> str:
    return '"' + "\\n".join(line.translate(_DOT) for line in lines if line) + '"'


def _coded(lines: list[str]) -> str:
    parted = (_STILL_READ.sub("\u2060", line) for line in lines if line)
    coded = (_MERMAID.sub(lambda sign: f"#{ord(sign[0])};", line) for line in parted)
    return '"' + "<br>".join(coded) + '"'
