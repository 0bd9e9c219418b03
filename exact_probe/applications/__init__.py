"""The paper's applications, each in its own words: auctions and matching markets."""

import lazy_loader

# Names load on first use: commands must start fast, and the audit must run without the solvers.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
