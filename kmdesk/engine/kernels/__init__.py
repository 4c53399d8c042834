"""The compiled loops, one job a file."""
