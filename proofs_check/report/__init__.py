"""A run for a person to read: as rows of text, and as one self-contained page."""
