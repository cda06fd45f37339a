"""Make travel times that change in steps FIFO: leaving later never arrives earlier."""

from collections.abc import Sequence

import numpy as np

from tdvrp.checks import Floats
from tdvrp.traffic import NO_ROAD, ArrivalFunctions


def step_functions(starts: Sequence[float] | Floats, matrices: Sequence[Floats]) -> ArrivalFunctions:
    """Arrival functions for `matrices[k]` holding after `starts[k]`, the first also before its start.

    A trip takes the time of the matrix in force when it leaves, but never arrives later than it would by
    waiting for a faster matrix: arrival(t) = min over u >= t of u + travel_time(u).
    """
    counts, points = [], []
    for node in range(len(matrices[0])):
        times = np.minimum(np.column_stack([matrix[node] for matrix in matrices]), NO_ROAD)
        corners = _corners(np.asarray(starts), times)
        needed = _is_needed(corners)
        counts.append(needed.sum(axis=1))
        points.append(corners[needed])
    breakpoints = np.concatenate(points)
    points.clear()  # Checking makes another copy, so free this one first.
    return ArrivalFunctions(np.cumsum(np.concatenate([[0], *counts])), breakpoints)


def _corners(starts: Floats, times: Floats) -> Floats:
    """Arc x corner x (departure, arrival). A period has its start, the moment waiting wins, and its end."""
    earliest = np.minimum.accumulate((starts + times)[:, ::-1], axis=1)[:, ::-1]
    by_waiting, times = earliest[:, 1:], times[:, :-1]
    begins, ends = (np.broadcast_to(edges, times.shape) for edges in (starts[:-1], starts[1:]))
    leaves = np.stack([begins, np.clip(by_waiting - times, begins, ends), ends], axis=2)
    arrivals = np.minimum(leaves + times[..., None], by_waiting[..., None])
    leaves = np.column_stack([leaves.reshape(len(times), -1), np.full(len(times), starts[-1])])
    arrivals = np.column_stack([arrivals.reshape(len(times), -1), earliest[:, -1]])
    return np.stack([leaves, np.maximum.accumulate(np.maximum(arrivals, leaves), axis=1)], axis=2)


def _is_needed(corners: Floats) -> np.ndarray:
    """False for a corner that repeats the one before."""
    needed = np.ones(corners.shape[:2], dtype=bool)
    needed[:, 1:] = (corners[:, 1:] != corners[:, :-1]).any(axis=2)
    return needed
