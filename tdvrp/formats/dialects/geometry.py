"""What readers say of distances that come from coordinates."""

from typing import Any

from tdvrp.basics.checks import Floats
from tdvrp.domain.distances import ROUNDINGS, StraightLines


def on_a_plane(points: Floats, asked: str | None, usual: str, reason: str) -> dict[str, Any]:
    """An instance's coordinates, distances and note, rounded as `asked` or else as `usual` for a `reason`."""
    rounding, reason = (asked, "as asked") if asked else (usual, reason)
    distances = None if rounding == "none" else StraightLines(points, rounding=rounding).tabled_if_small()
    return {"coordinates": points, "distances": distances, "notes": (rounding_note(rounding, reason),)}


def rounding_note(rounding: str, reason: str) -> str:
    """The sentence that tells a user which convention is in force."""
    return f"Distances are {ROUNDINGS[rounding].words} (rounding={rounding}), {reason}."
