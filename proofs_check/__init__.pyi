# The public names. Each loads on first use, and this list becomes `__all__`.

from . import definitions as definitions
from . import families as families
from .auditing import Audit as Audit
from .auditing import audit as audit
from .auditing.rulings import Ruling as Ruling
from .running.runs import run as run
from .running.verdicts import Check as Check
from .running.verdicts import Run as Run
from .running.verdicts import Skip as Skip
from .running.verdicts import Verdict as Verdict
from .searching import SearchResult as SearchResult
from .searching import Trial as Trial
from .searching import search as search
from .statements import STATEMENTS as STATEMENTS
from .statements import Finding as Finding
from .statements import Statement as Statement
from .statements import TooLarge as TooLarge
from .statements.appendix import CurvePoint as CurvePoint

__version__: str
