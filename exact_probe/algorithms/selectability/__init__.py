"""The best contention resolution scheme of an instance, by column generation."""
