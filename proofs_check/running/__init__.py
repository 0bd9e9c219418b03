"""Running the statements on a corpus, and their verdicts."""
