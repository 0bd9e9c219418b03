"""Lets `python -m exact_probe` stand for `exact-probe`."""

from .cli import main

if __name__ == "__main__":
    main()
