"""Cut a line where it crosses 180 degrees, as RFC 7946 asks. A map would draw it around the world."""

import math
from itertools import pairwise

Position = list[float]
"""Longitude and latitude."""


def wrapped(position: Position) -> Position:
    """The same place, with a longitude from -180 to 180."""
    longitude, latitude = position
    return [math.remainder(longitude, 360), latitude]


def cut(line: list[Position]) -> list[list[Position]]:
    """The parts of a line that takes the short way from each position to the next."""
    line = [wrapped(position) for position in line]
    side = next((longitude for longitude, _ in line if abs(longitude) != 180), 180)
    for position in line:  # 180 and -180 are one meridian. A position on it takes the line's side.
        position[0] = side = math.copysign(180, side) if abs(position[0]) == 180 else position[0]
    parts = [[line[0]]]
    for start, end in pairwise(line):
        if abs(end[0] - start[0]) > 180:
            edge = math.copysign(180, start[0])
            share = (edge - start[0]) / (end[0] + 2 * edge - start[0])
            latitude = start[1] + share * (end[1] - start[1])
            parts[-1].append([edge, latitude])
            parts.append([[-edge, latitude]])
        parts[-1].append(end)
    return parts
