"""The compiled evaluator: travel times, best departures and the one cost function."""
