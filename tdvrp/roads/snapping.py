"""Say how far OSRM has moved each stop to reach a road, and refuse one that no vehicle can get to."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from tdvrp.basics.errors import first_few, the_place
from tdvrp.domain.distances import km_between
from tdvrp.domain.features import Mask
from tdvrp.roads.places import Places, show_km
from tdvrp.roads.road_map import RoadMap
from tdvrp.roads.router import Router, Table

SNAP_LIMIT = 1000.0
"""Metres. A stop farther than this from a road is taken for a slip, unless the option says otherwise."""
_NOTABLE = 100.0
_SUSPECT, _MOST_SUSPECTS = 400.0, 10
"""So many stops that are so far from their road get a warning each."""
_SAME_ROAD = 20.0
"""A stop is cut off if the road that OSRM took is so many metres farther than the nearest."""


class _Findings(NamedTuple):
    """What is to say of some nodes under one profile, and which of them it cannot serve."""

    remarks: dict[int, str]
    lost: Mask


def check_snapping(road_map: RoadMap, tables: Mapping[str, Table], places: Places, limit: float) -> list[str]:
    """Returns the notes. In each table, the ways to and from a node out of its reach are closed."""
    assert places.points is not None
    inside = road_map.extract.covers(places.points) if road_map.extract else np.ones(len(places.order), bool)
    found = {name: _survey(road_map.routers[name], t, places, inside, limit) for name, t in tables.items()}
    if (lost := np.all([findings.lost for findings in found.values()], axis=0)).any():
        listed = _listed(found[road_map.usual], lost, places)
        raise the_place(places.label(int(lost.argmax()))).error(
            f"on {road_map.routers[road_map.usual].name}, no vehicle can get to {listed}; check the "
            f"coordinates and the map's area, or allow more than {limit:g} m to a road (snap_limit)"
        )
    notes = []
    for name, findings in found.items():
        table, by = tables[name], f"By {name}, each" if len(tables) > 1 else "Each"
        named = np.isin(np.arange(len(lost)), [*findings.remarks])
        usual = f"within {show_km(np.ceil(table.moved[~named].max(initial=1)) / 1000)}"
        far = f", but for {_listed(findings, named & ~findings.lost, places)}"
        notes.append(f"{by} stop is reached at a road {usual}{far * bool((named & ~findings.lost).any())}.")
        for node in np.flatnonzero((table.moved > _SUSPECT) & ~findings.lost)[:_MOST_SUSPECTS].tolist():
            road = f"its road{f' by {name}' * (len(tables) > 1)}"
            way = show_km(table.moved[node] / 1000)
            notes.append(f"Check the position of {places.label(node)}: it is {way} from {road}.")
        if findings.lost.any():
            notes.append(f"No {name} can get to {_listed(findings, findings.lost, places)}.")
            for matrix in (table.minutes, table.km):
                matrix[findings.lost] = matrix[:, findings.lost] = np.inf
                np.fill_diagonal(matrix, 0.0)
    return notes


def _survey(router: Router, table: Table, places: Places, inside: Mask, limit: float) -> _Findings:
    assert places.points is not None
    remarks, too_far = {}, table.moved > limit
    for node in np.flatnonzero((table.moved > min(_SAME_ROAD, limit)) | ~inside).tolist():
        moved = table.moved[node]
        way = f"{show_km(moved / 1000)} from"
        if not inside[node] and moved > min(_NOTABLE, limit):
            remarks[node] = f"outside the extract, {way} its nearest road"
        elif router.nearest(places.points[node]) < moved - _SAME_ROAD:
            remarks[node] = f"its own road is cut off, {way} one that is not"
        elif moved > min(_NOTABLE, limit):
            remarks[node] = f"{way} the nearest road"
    cut_off = _cut_off(table, places, too_far)
    linked = places.points[~(cut_off | too_far)]
    for node in np.flatnonzero(cut_off & ~too_far).tolist():
        gap = show_km(km_between(linked, places.points[node]).min())
        remarks[node] = f"no road leads there and back; {gap} from the nearest place that has one"
    return _Findings(remarks, too_far | cut_off)


def _cut_off(table: Table, places: Places, too_far: Mask) -> Mask:
    """The nodes with no way to a depot and back. If that is every stop, the depots are to blame instead."""
    depots = np.array([*map(places.is_depot, range(len(too_far)))])
    both_ways = np.isfinite(table.minutes[depots & ~too_far] + table.minutes[:, depots & ~too_far].T)
    linked = both_ways.any(axis=0)
    if (stops := ~depots & ~too_far).sum() > 1 and not linked[stops].any():
        return depots
    return ~linked if len(both_ways) else np.zeros_like(depots)


def _listed(findings: _Findings, nodes: Mask, places: Places) -> str:
    """All of them, within reason: a stop is never moved unsaid."""
    named = [f"{places.label(node)} ({findings.remarks[node]})" for node in np.flatnonzero(nodes).tolist()]
    return first_few(named, len(named), most=50)
