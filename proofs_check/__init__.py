"""Judges: the paper's definitions taken literally, and a checker for each of its statements.

>>> import proofs_check
>>> proofs_check.run(proofs_check.families.tight_greedy(2, 1), only="theorem-1.1")
Run([Verdict('theorem-1.1', 'holds', checked=1)])
"""

import lazy_loader

from exact_probe import __version__ as __version__

# Names load on first use: commands must start fast, and the audit must run without the solvers.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
