"""The formats of kidney pools. Each module turns one tool's files into a `Pool`."""
