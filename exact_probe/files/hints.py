"""The slips that people make in JSON files, and what to tell them."""

from __future__ import annotations

import re
from json import JSONDecodeError

from ..base.rationals import shown

# Each is a pattern for the text before the parser's complaint, one for the text from there, and the advice.
_ADVICE = (
    (r"\A\s*", r'[#%\d]|[\w",][^\n{]*[,;\t]', 'a table needs "exact-probe import" first'),
    (r"\d\s*", r"/\s*\d|%", 'put a fraction or a percentage in quotes, such as "1/2"'),
    (r"\d,", r"\d", "write a decimal with a point"),
    (r"", r"\.\d", "write a digit before the point"),
    (r",\s*", r"[\]}]", "remove the comma before it"),
    (r"", r",\s*[\]}]", "remove this comma"),
    (r"", r"//|/\*|#", "JSON has no comments"),
    (r"", r"['‘’“”]", 'use straight double quotes (")'),
    (r"", r"(True|False|None)\b", "JSON writes true, false and null"),
    (r"", r"\\", "write a backslash twice"),
    (r'"[^"\n]*', r"\n", "the closing quote is missing"),
    (r"[{\[,:]\s*", r"\w", "put keys and ids in double quotes"),
)

_TELLING_KEYS = {
    "elements": "an instance",
    "buyers": "an auction",
    "kind": "a policy",
    "vectors": "a file of test vectors",
    **dict.fromkeys(("optimal", "nonadaptive", "lp", "greedy", "rounding", "posted", "value"), "a result"),
}


def syntax_cause(error: JSONDecodeError) -> str:
    """Returns the parser's complaint, the text that it is about, and advice if the slip is a common one."""
    before, after = error.doc[max(0, error.pos - 80) : error.pos], error.doc[error.pos : error.pos + 80]
    # The parser stops inside a number such as 1/2, so show it from its start.
    begun = before[len(before.rstrip("0123456789.")) :]
    found = shown((begun + after[:20]).split("\n")[0] or after[0]) if after else "the end"
    cause = f"this is not valid JSON: {error.msg.lower().removesuffix(' at')}, at {found}"
    for behind, ahead, advice in _ADVICE:
        if re.search(rf"(?:{behind})\Z", before) and re.match(ahead, after):
            return f"{cause}; {advice}"
    return cause


def needs_import(words: str) -> str | None:
    """Returns the command for a text that could not be read as one of our files, if an importer reads it."""
    from .sniffing import AUCTION, INSTANCE, format_of, table_of

    other = format_of(words) or table_of(words)
    return f"{other.advice()} first" if other and other not in (INSTANCE, AUCTION) else None


def mistaken_file(data: object, key: str) -> str | None:
    """Returns what to say if a file lacks the `key` that tells its kind, and has that of another kind."""
    if not isinstance(data, dict) or key in data:
        return None
    other = next((name for name in _TELLING_KEYS if name in data), None)
    if other is None:
        return None
    cause = f'expected {_TELLING_KEYS[key]}, but this is {_TELLING_KEYS[other]} (it has "{other}")'
    if key == "kind" and _TELLING_KEYS[other] == "a result":
        return f'{cause}; save the part under "policy", or use "solve --policy"'
    return f'{cause}; use "exact-probe auction"' if (key, other) == ("elements", "buyers") else cause
