"""Any text as LaTeX that shows it as it stands, under pdfLaTeX, XeLaTeX or LuaLaTeX, with no package."""

from __future__ import annotations

import re
from unicodedata import normalize

from ..base.rationals import printable

_SIGNS = (
    {sign: f"\\{sign}" for sign in "#$%&_{}"}
    # After the end of a row, these two would be read as its options.
    | {sign: f"{{{sign}}}" for sign in "[*"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "…": r"\ldots{}"}
    | {'"': r"\texttt{\char34}", "`": r"\`{}", "–": "--", "—": "---", "’": "'"}
    | {"≥": r"$\geq$", "≤": r"$\leq$", "≈": r"$\approx$", "−": "$-$", "·": r"$\cdot$", "×": r"$\times$"}
    | {"Σ": r"$\Sigma$"}
)
# What LaTeX's own fonts can set: ASCII, a few more letters, and most accents on a Latin letter.
_SET = re.compile(r"[ -~ßæÆœŒøØłŁı]|[A-Za-z][\u0300-\u0304\u0306-\u0308\u030a-\u030c\u0327]")
# Any other letter is set if the font has it, and is otherwise named, so that it neither fails nor vanishes.
_FALLBACK = (
    r"\providecommand{\probeletter}[2]"
    r'{\ifdefined\Umathcode\iffontchar\font"#1 #2\else[U+#1]\fi\else[U+#1]\fi}%'
)


def escaped(words: str) -> str:
    r"""Returns LaTeX for the text. It belongs in a `fragment`.

    >>> print(escaped("50% of a_b ≥ 1"))
    50\% of a\_b $\geq$ 1
    """
    words = normalize("NFC", printable(words))
    return "".join(_letter(letter, words[place - 1 : place]) for place, letter in enumerate(words))


def letters_wide(words: str) -> int:
    """Returns the most letters that the text takes on the page."""
    return sum(8 if "probeletter" in _letter(letter, "") else 1 for letter in printable(words))


def fragment(package: str, remarks: list[str], lines: list[str]) -> str:
    """Returns the lines for a document to input, below comments with the package to load and the remarks."""
    comments = [
        f"% {printable(remark)}" for remark in (f"Needs \\usepackage{{{package}}}.", *remarks) if remark
    ]
    fallback = [_FALLBACK] if any("\\probeletter" in line for line in lines) else []
    return "\n".join([*comments, *fallback, *lines]) + "\n"


def _letter(letter: str, before: str) -> str:
    if letter in _SIGNS:
        return _SIGNS[letter]
    if letter == " " and before in ("", " "):
        return "\\ "
    if letter == before and letter in "-',":
        return rf"\mbox{{}}{letter}"  # no ligature
    if letter < "\u0180" and _SET.fullmatch(normalize("NFD", letter)):
        return letter
    return rf"\probeletter{{{ord(letter):04X}}}{{{letter}}}"
