"""A diagram as an indented tree, for a terminal."""

from __future__ import annotations

from ...base.limits import check
from .diagram import Box, Diagram

COLUMNS, LINES = 100, 60  # of a page
_DEEPEST = 16  # levels of indentation, after which a branch goes on in a block of its own


def as_text(diagram: Diagram) -> str:
    """Returns the tree with each box written once, where it is nearest to the root, and named elsewhere."""
    boxes = diagram.boxes
    home: dict[int | None, tuple[int, int]] = {}
    for index, box in enumerate(boxes):
        for slot, branch in enumerate(box.branches):
            home.setdefault(branch.to, (index, slot))
    roots = [i for i, box in enumerate(boxes) if not i or (box.level % _DEEPEST == 0 and box.branches)]
    for root in roots:
        home.pop(root, None)
    named = {index for index in diagram.shared() if boxes[index].kind != "cut"}.union(roots[1:])
    tags = {index: f"#{number} " for number, index in enumerate(sorted(named), 1)}

    def block(root: int) -> str:
        lines = []
        # Each entry is the start of a line, the box that ends it if one does, and that box's indent.
        stack: list[tuple[str, int | None, str]] = [("", root, "")]
        while stack:
            check()
            start, index, indent = stack.pop()
            lines.append(start if index is None else start + tags.get(index, "") + _words(boxes[index]))
            branches = [] if index is None else boxes[index].branches
            if index is not None and len(boxes[index].lines) > 2 and len(lines[-1]) > COLUMNS:
                heading, *details = boxes[index].lines
                lines[-1] = f"{start}{tags.get(index, '')}{heading}:"
                lines += [f"{indent}{'│' if branches else ' '}    {detail}" for detail in details]
            for slot, branch in reversed(list(enumerate(branches))):
                elbow, rail = ("└─", "   ") if slot == len(branches) - 1 else ("├─", "│  ")
                start = f"{indent}{elbow} {branch.label}: "
                if branch.to is None:
                    stack.append((start + "stop", None, ""))
                elif branch.to in tags and home.get(branch.to) != (index, slot):
                    stack.append((f"{start}go to {tags[branch.to].strip()}", None, ""))
                else:
                    stack.append((start, branch.to, indent + rail))
        return "\n".join(lines)

    parts = [diagram.title, *map(block, roots), "\n".join(diagram.notes)]
    return "\n\n".join(filter(None, parts)) + "\n"


def _words(box: Box) -> str:
    heading, *details = box.lines
    if not details:
        return heading
    joint = " " if heading == "…" else ", " if details[0].startswith("value ") else ": "
    return heading + joint + ", ".join(details)
