"""Compare runs that were logged."""
