"""The nouns of the problem: instances, vehicles, traffic, objectives and schedules. None needs numba."""
