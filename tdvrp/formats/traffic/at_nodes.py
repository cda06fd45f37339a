"""Spread roads between places over nodes, several of which may be at one place."""

from dataclasses import replace
from typing import Any

import numpy as np

from tdvrp.formats.traffic.periods import Timetable
from tdvrp.formats.traffic.roads import Roads
from tdvrp.formats.traffic.room import check_room


def at_nodes(roads: Roads, numbers: list[int]) -> Roads:
    """The roads with a row for each node, where they have one for each location."""
    cells = np.ix_(numbers, numbers)
    tables = {name: getattr(roads, name) for name in ("distances", "closed", "free_flow")}
    if any(isinstance(table, np.ndarray) for table in tables.values()):
        check_room(1, len(numbers))
    changes: dict[str, Any] = {name: t[cells] for name, t in tables.items() if isinstance(t, np.ndarray)}
    if isinstance(timetable := roads.traffic, Timetable):
        check_room(len(timetable.starts), len(numbers))
        for period, matrix in enumerate(timetable.matrices):  # In place, since they may fill the memory.
            timetable.matrices[period] = matrix[cells]
    return replace(roads, **changes)
