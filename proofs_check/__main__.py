"""Lets `python -m proofs_check` stand for `proofs-check`."""

from .cli import main

if __name__ == "__main__":
    main()
