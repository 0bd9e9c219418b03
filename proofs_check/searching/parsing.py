"""Reading a claim. Its text is matched against a few forms, and never run."""

from __future__ import annotations

import re
from fractions import Fraction

from exact_probe import InputError, Instance
from exact_probe.applications import Auction
from exact_probe.base.rationals import shown
from exact_probe.base.validation import nonnegative, one_of, unknown

from ..statements import STATEMENTS, Subject
from .claims import Claim, Comparison, OfStatement
from .confirmation import PAIRS

_LONGEST = 1000  # characters
_FORM = 'a statement\'s id, such as "theorem-1.1", or a comparison such as "greedy >= 3/4 * optimal"'
_SIGNS = str.maketrans({"≥": ">=", "≤": "<=", "·": "*", "×": "*"})

_NAME = r"[a-z][a-z_-]+"
_BARE = r"-?[\d.]+(?:e[+-]?\d+)?(?: ?/ ?\d+)? ?%?"
_NUMBER = rf"(?:{_BARE}|\( ?{_BARE} ?\))"
_TERM = re.compile(rf"(?:({_NUMBER}) ?\*? ?)?({_NAME})(?: ?([*/]) ?({_NUMBER}))?")
_QUOTIENT = re.compile(rf"({_NAME}) ?/ ?({_NAME})")


def parse(written: str) -> Claim:
    """Returns the claim that the text spells.

    >>> str(parse("4 greedy ≥ optimal * 3")), str(parse("lp / optimal < 1.5"))
    ('greedy >= 3/4 * optimal', 'lp < 3/2 * optimal')
    """
    words = " ".join(written.lower().translate(_SIGNS).split())
    if words in STATEMENTS:
        return OfStatement(STATEMENTS[words])
    if re.fullmatch(r"[\w. -]+", words) and not any(words in named for named in PAIRS.values()):
        cause = unknown("statement", written, STATEMENTS)
        raise InputError(cause if cause.endswith("?") else f"{cause}; a claim is {_FORM}")
    parts = [part.strip() for part in re.split(r"([<>]=?)", words)]
    if len(parts) != 3 or len(words) > _LONGEST:
        raise InputError(f"{shown(written)} is not {_FORM}")
    left, relation, right = parts
    if _QUOTIENT.fullmatch(right):
        left, relation, right = right, relation.translate(str.maketrans("<>", "><")), left
    if (quotient := _QUOTIENT.fullmatch(left)) and re.fullmatch(_NUMBER, right):
        return _comparison(quotient[1], relation, _number(right), quotient[2])
    (own, first), (other, second) = _term(left), _term(right)
    if not own:
        raise InputError(f"the factor in {shown(left)} is 0")
    return _comparison(first, relation, other / own, second)


def _term(words: str) -> tuple[Fraction, str]:
    """Returns the factor and the name in one side of a comparison."""
    if not (term := _TERM.fullmatch(words)):
        raise InputError(f'{shown(words)} is not a quantity with a factor, such as "3/4 * optimal"')
    before, name, sign, after = term.groups()
    factor, last = _number(before or "1"), _number(after or "1")
    if sign != "/":
        return factor * last, name
    # "optimal / 3/4" could mean either.
    if not last or ("/" in after and "(" not in after):
        raise InputError(f"{shown(words)} {'needs brackets' if last else 'divides by zero'}")
    return factor / last, name


def _number(words: str) -> Fraction:
    return nonnegative(words.strip("() "))


def _comparison(left: str, relation: str, factor: Fraction, right: str) -> Comparison:
    names = [one_of("quantity", name, {**PAIRS[Instance], **PAIRS[Auction]}) for name in (left, right)]
    about: type[Subject]
    for about, known in PAIRS.items():
        if all(name in known for name in names):
            return Comparison(left, relation, factor, right, about)
    raise InputError(f"{left} and {right} cannot be compared: one is about auctions, and the other is not")
