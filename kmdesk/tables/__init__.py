"""Tables: reading them, turning columns into a matrix, and writing CSV."""
