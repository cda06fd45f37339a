"""Where to draw each node."""

from typing import NamedTuple

import numpy as np

from tdvrp.basics.checks import Floats, Ints
from tdvrp.domain.features import knows_distances
from tdvrp.domain.instance import Instance
from tdvrp.domain.traffic import NO_ROAD, SpeedProfile

_LANDMARKS = 40


class Layout(NamedTuple):
    """A point per node, and how to draw the axes."""

    points: Floats
    aspect: float = 1.0
    """The drawn length of a unit of y over that of a unit of x."""
    xlabel: str = ""
    ylabel: str = ""


def lay_out(instance: Instance) -> Layout:
    """The instance's coordinates or, if it has none, a sketch that keeps its distances roughly right."""
    if instance.coordinates is None:
        lengths, source = instance.distances, "distances"
        if not knows_distances(instance):
            lengths, source = _travel_times(instance), "travel times"
        assert lengths is not None
        # Never two depots: no route drives between them, so their distance may be given as anything.
        first, last = int(instance.depots > 1 and instance.customers > 2), instance.customers
        landmarks = np.linspace(first, last, min(last + 1 - first, _LANDMARKS)).astype(int)
        return Layout(_sketch(lengths, landmarks), xlabel=f"no coordinates: sketched from the {source}")
    if not instance.geographic:
        return Layout(instance.coordinates)
    longitudes, latitudes = instance.coordinates.T
    unbroken = longitudes - 360 * np.round((longitudes - longitudes[0]) / 360)  # Across the date line.
    aspect = 1 / max(float(np.cos(np.radians(latitudes.mean()))), 0.05)
    return Layout(np.column_stack([unbroken, latitudes]), aspect, "longitude", "latitude")


def _travel_times(instance: Instance) -> Floats | None:
    """Node x node: in free flow, or else at the start of the day."""
    if isinstance(traffic := instance.traffic, SpeedProfile):
        return instance.distances if traffic.free_flow is None else traffic.free_flow
    return np.array([np.diff(points[np.cumsum(n) - n])[:, 0] for n, points in traffic.by_origin()])


def _sketch(distances: Floats, marks: Ints) -> Floats:
    """Classical scaling of a few landmark nodes; the others are placed by their distances to those."""
    nodes = len(distances)
    lengths = (distances[marks] + distances[:, marks].T) / 2
    lengths[np.arange(len(marks)), marks] = 0
    longest = lengths[lengths < NO_ROAD / 2].max() or lengths.max()
    if not longest:
        angles = np.linspace(0, 2 * np.pi, nodes - 1, endpoint=False)
        return np.vstack([(0, 0), np.column_stack([np.cos(angles), np.sin(angles)])])
    squares = np.minimum(lengths, longest) ** 2
    centred = squares - squares[:, marks].mean(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(-0.5 * (centred[:, marks] - centred[:, marks].mean(axis=0)))
    scales = np.sqrt(np.maximum(values[:-3:-1], 1e-9 * longest**2))
    return -0.5 * (centred - centred.mean(axis=0)).T @ (vectors[:, :-3:-1] / scales)
