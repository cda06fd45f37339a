"""Leave out the points of a line that nobody would miss, by the rule of Douglas and Peucker."""

from collections.abc import Sequence

import numpy as np

from tdvrp.basics.checks import Floats, Ints

_METRES_PER_DEGREE = 111_195.0


def metres_per_degree(latitude: float) -> Floats:
    """Of longitude and of latitude."""
    return _METRES_PER_DEGREE * np.array([np.cos(np.radians(latitude)), 1.0])


def thinned(lines: Sequence[Floats], metres: float) -> list[Floats]:
    """Lines of (longitude, latitude) that keep their ends, and stray no farther than so many metres.

    Each round adds the farthest point between each two that are kept, in all the lines at once.
    """
    if not lines:
        return []
    points, ends = np.vstack(lines), np.cumsum([len(line) for line in lines])
    flat = points * metres_per_degree(points[:, 1].mean())
    is_kept = np.zeros(len(points), bool)
    is_kept[np.r_[0, ends[:-1], ends - 1]] = True
    while len(farthest := _farthest(flat, np.flatnonzero(is_kept), metres)):
        is_kept[farthest] = True
    return np.split(points[is_kept], np.cumsum(is_kept)[ends[:-1] - 1])


def _farthest(points: Floats, kept: Ints, limit: float) -> Ints:
    """From each point that is kept to the next, the farthest point if that is over the limit."""
    stretch = np.repeat(np.arange(len(kept)), np.diff(kept, append=len(points)))
    offsets, chords = points - points[kept][stretch], np.diff(points[np.r_[kept, -1]], axis=0)[stretch]
    shares = (offsets * chords).sum(axis=1) / np.maximum(np.square(chords).sum(axis=1), 1e-12)
    gaps = np.hypot(*(offsets - shares.clip(0, 1)[:, None] * chords).T)
    found = np.flatnonzero((gaps > limit) & (gaps == np.maximum.reduceat(gaps, kept)[stretch]))
    return found[np.unique(stretch[found], return_index=True)[1]]
