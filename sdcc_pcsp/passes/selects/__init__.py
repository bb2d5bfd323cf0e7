"""Bank selection: where the selects of a file go."""
