"""The ways to a law's numbers. Each takes a `Process` and an `Effort`, and gives balls for the precision loop."""
