"""Telling a file's format from its content, and with it the command that reads the file."""

from __future__ import annotations

import re
from typing import NamedTuple


class Format(NamedTuple):
    """A kind of file, the command of exact-probe that takes it, and a pattern that only its text has."""

    name: str
    command: str
    pattern: str

    def advice(self) -> str:
        """Returns what to tell somebody who gave such a file to another command."""
        also = ' or "import preflib"' if self is PREFLIB else ""
        return f'this is {self.name}; use "exact-probe {self.command}"{also}'


def _json_with(keys: str) -> str:
    return rf'\A\s*+\{{(?s:.*?)"(?:{keys})"\s*+:\s*+[\[{{]'


INSTANCE = Format("an instance", "solve", _json_with("elements"))
AUCTION = Format("an auction", "auction", _json_with("buyers"))
KEP_JSON = Format(
    "a kidney pool in kep_solver's JSON",
    "import kidney",
    _json_with("donors|recipients|sources|outgoing_transplants") + r'|\A\s*+\{\s*+"data"\s*+:\s*+\{',
)
KEP_XML = Format("a kidney pool in kep_solver's XML", "import kidney", r"\A\s*+<(?s:.*?)\bdonor_id\s*+=")
MATRIX_MARKET = Format("a Matrix Market file", "import edges", r'\A[\s"]*+%%? *+MatrixMarket')
PREFLIB = Format(
    "a PrefLib pool",
    "import kidney",
    r'^[ \t"]*+# *+(?:NUMBER[ _]*+ALTERNATIVES *+:|FILE NAME:.{0,200}\.wmd)'
    r'|^[ "]*+\d++[ "]*+[,;\t][ "]*+\d++\W*+1[ "]*+[,;\t][ "]*+Pair 1\b',
)
KIDNEY_SOLVER = Format(
    "a kidney pool in kidney_solver's layout", "import kidney", r'^[ \t"]*+-1(?:[ \t,;"]++-1){2,4}[ \t,;"]*+$'
)

_FORMATS = (INSTANCE, AUCTION, KEP_JSON, KEP_XML, MATRIX_MARKET, PREFLIB, KIDNEY_SOLVER)

# A word in the first line is weaker evidence, and only serves to explain a failure.
BIDS = Format("a table of bids", "import bids", r"bid(?:s|der)?|valuation")
MATCHES = Format(
    "a table of matches",
    "import edges",
    r"u\W+v|from\W+to|source|src|left\W+right|[a-z]+[ _]?1\W+[a-z]+[ _]?2",
)
CANDIDATES = Format(
    "a table of candidates", "import candidates", r"candidate|applicant|accept\w*|name\W+(?:chance|p|prob\w*)"
)
PATIENTS = Format(
    "a .dat file, not a PrefLib pool but the patients of its .wmd file", "import kidney POOL.wmd", "%Pra"
)
_TABLES = (PATIENTS, BIDS, MATCHES, CANDIDATES)


def format_of(words: str) -> Format | None:
    """Returns the format whose marks the text has. A plain table has none.

    >>> format_of("2 1\\n0 1 1\\n-1 -1 -1").command, format_of("u,v,p")
    ('import kidney', None)
    """
    return next((one for one in _FORMATS if re.search(one.pattern, words, re.I | re.M)), None)


def table_of(words: str) -> Format | None:
    """Returns the kind of table that the headings in the first line suggest."""
    first = words.lstrip()[:500].partition("\n")[0]
    if first.startswith(("{", "[", "<")):
        return None
    return next(
        (one for one in _TABLES if re.search(rf"(?<![a-z])(?:{one.pattern})(?![a-z])", first, re.I)), None
    )
