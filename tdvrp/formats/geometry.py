"""Distances from coordinates, and the conventions by which benchmarks round them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tdvrp.checks import Floats

EARTH_RADIUS_KM = 6371.0088
_NOISE = 1e-9
"""Keeps a distance that is whole in exact arithmetic from being rounded a full step away."""

ROUNDINGS: dict[str, tuple[Callable[[Floats], Floats], str]] = {
    "none": (lambda d: d, "not rounded"),
    "round": (lambda d: np.floor(d + 0.5), "rounded to the nearest whole number"),
    "floor": (lambda d: np.floor(d + _NOISE), "rounded down to whole numbers"),
    "ceil": (lambda d: np.abs(np.ceil(d - _NOISE)), "rounded up to whole numbers"),
    "dimacs": (lambda d: np.floor(10 * d + _NOISE) / 10, "cut to one decimal"),
    "thousandth": (lambda d: np.floor(1000 * d + 0.5) / 1000, "rounded to a thousandth"),
}


def euclidean(points: Floats) -> Floats:
    """The distance between each two points of a plane."""
    distances = np.empty((len(points), len(points)))
    for row, point in zip(distances, points, strict=True):
        row[:] = np.sqrt(np.square(points - point).sum(axis=1))
    return distances


def great_circle(points: Floats) -> Floats:
    """The distance in km between each two points, given as (longitude, latitude) in degrees."""
    distances = np.empty((len(points), len(points)))
    for row, point in zip(distances, points, strict=True):
        row[:] = km_between(points, point)
    return distances


def km_between(these: Floats, those: Floats) -> Floats:
    """The great-circle distance from each of `these` to its counterpart in `those`, or to that one point."""
    (lon, lat), (to_lon, to_lat) = np.radians(these).T, np.radians(those).T
    width = np.cos(lat) * np.cos(to_lat)
    haversine = np.sin((lat - to_lat) / 2) ** 2 + width * np.sin((lon - to_lon) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(haversine, 0.0, 1.0)))


def show_km(km: float) -> str:
    """A length for a message."""
    if km < 1:
        return f"{1000 * km:.0f} m"
    return f"{km:.1f} km" if km < 100 else f"{km:,.0f} km"


def rounded(distances: Floats, rounding: str, scale: float = 1.0) -> Floats:
    """Round in place, in steps of 1 / `scale`."""
    for row in distances:
        row[:] = ROUNDINGS[rounding][0](row * scale) / scale
    return distances


def on_a_plane(points: Floats, asked: str | None, usual: str, reason: str) -> dict[str, Any]:
    """An instance's coordinates, distances and note, rounded as `asked` or else as `usual` for a `reason`."""
    rounding, reason = (asked, "as asked") if asked else (usual, reason)
    distances = None if rounding == "none" else rounded(euclidean(points), rounding)
    return {"coordinates": points, "distances": distances, "notes": (rounding_note(rounding, reason),)}


def rounding_note(rounding: str, reason: str) -> str:
    """The sentence that tells a user which convention is in force."""
    return f"Distances are {ROUNDINGS[rounding][1]} (rounding={rounding}), {reason}."
