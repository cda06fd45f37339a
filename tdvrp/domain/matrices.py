"""Travel times as a matrix for each period, made FIFO: leaving later never arrives earlier."""

from functools import cached_property
from typing import Any

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats, Ints
from tdvrp.basics.errors import InputError
from tdvrp.basics.limits import MAX_BREAKPOINTS, MAX_PERIODS
from tdvrp.domain.traffic import NO_ROAD, ArrivalFunctions

SPELLED_OUT = 2_000_000
"""Matrices with up to so many values in all are turned into breakpoints, which take six times the room."""


class TravelMatrices(ArrivalFunctions):
    """Arrival functions that are kept as the matrices they come from, and spelled out only on demand.

    A trip takes the time of the matrix in force when it leaves, but never arrives later than it would by
    waiting for a faster matrix: arrival(t) = min over u >= t of u + travel_time(u).

    Attributes:
        starts: After each of these, the next matrix holds; the first also before its start.
        times: Period x node x node, with zeros on the diagonals. It is taken over, not copied.
    """

    starts: Floats
    times: Floats

    def __init__(self, starts: Any, times: Floats) -> None:
        starts = checks.floats("starts", starts, (len(times),), -np.inf)
        checks.integer("the number of periods", len(starts), 1, MAX_PERIODS)
        if (np.diff(starts) <= 0).any():
            raise InputError("the starts of the matrices must rise")
        for period, matrix in enumerate(times):
            if not (matrix >= 0).all() or matrix.diagonal().any():
                raise InputError(f"matrix {period + 1} must hold times from 0 up, and 0 on its diagonal")
            np.minimum(matrix, NO_ROAD, out=matrix)
        checks.settle(self, starts=starts, times=times)

    def __repr__(self) -> str:
        return f"TravelMatrices({len(self.starts)} periods, {self.nodes} nodes)"

    @property
    def nodes(self) -> int:
        return self.times.shape[1]

    @property
    def can_be_spelled_out(self) -> bool:
        """Each arc takes up to three breakpoints for each matrix but the last."""
        return (3 * len(self.starts) - 2) * self.nodes**2 <= MAX_BREAKPOINTS

    @property
    def offsets(self) -> Ints:
        return self.spelled_out.offsets

    @property
    def breakpoints(self) -> Floats:
        return self.spelled_out.breakpoints

    @cached_property
    def spelled_out(self) -> ArrivalFunctions:
        """The same functions as breakpoints."""
        if not self.can_be_spelled_out:
            raise InputError(f"{len(self.starts)} matrices of this size are too many to hold as breakpoints")
        counts, points = map(np.concatenate, zip(*self.by_origin(), strict=True))
        return ArrivalFunctions(np.r_[0, np.cumsum(counts)], points)

    def of_arcs(self, first: int, end: int) -> tuple[Ints, Floats]:
        corners = _corners(self.starts, self.times.reshape(len(self.starts), -1)[:, first:end].T)
        needed = np.ones(corners.shape[:2], dtype=bool)
        needed[:, 1:] = (corners[:, 1:] != corners[:, :-1]).any(axis=2)  # Not one that repeats the last.
        return needed.sum(axis=1), corners[needed]


def step_functions(starts: Any, times: Floats) -> ArrivalFunctions:
    """`TravelMatrices` or, if they are small, their breakpoints, which every release can read."""
    matrices = TravelMatrices(starts, times)
    return matrices.spelled_out if times.size <= SPELLED_OUT else matrices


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
