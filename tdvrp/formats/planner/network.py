"""The roads between a table's nodes, several of which may be at one site."""

from typing import Any

import numpy as np

from tdvrp.domain.traffic import ArrivalFunctions, SpeedProfile
from tdvrp.formats.options import RoadOptions
from tdvrp.formats.planner.points import check_on_one_map, estimated_distances, lacking_coordinates
from tdvrp.formats.planner.sites import NAMING, Site, Sites
from tdvrp.formats.traffic.reader import read_roads
from tdvrp.formats.traffic.roads import Roads, Timetable
from tdvrp.roads.measuring import Profiles
from tdvrp.roads.places import Places, check_room


def read_network(
    sites: Sites, nodes: list[Site], depots: int, options: RoadOptions, profiles: Profiles, notes: list[str]
) -> tuple[Roads, dict[str, Any]]:
    """What the options give, with a row for each node, and the instance's fields that say where those lie.

    If there are only travel times, the distances are zeros.
    """
    geographic, used = sites.chart.geographic, list(dict.fromkeys(nodes))
    points = None if sites.chart.is_blank else np.array([site.point for site in nodes])
    if points is not None and geographic:
        check_on_one_map(points, [*map(sites.label, nodes)], notes)
    roads = read_roads(options, _places(sites, used, depots), default="rush_hour")
    if len(used) < len(nodes):
        numbers = {site: number for number, site in enumerate(used)}
        roads.spread([numbers[site] for site in nodes])
    if options.roads is not None:
        roads.measure(options, _places(sites, nodes, depots), profiles)
    if (distances := roads.distances) is not None:
        options.refuse("detour", because="has no effect when road distances are given")
    elif points is not None:
        distances = estimated_distances(points, geographic, options.detour, notes)
    else:
        _check_times_suffice(roads, sites)
        notes.append("There are no coordinates or distances, so only time counts.")
        check_room(1, len(nodes))
        distances = np.zeros((len(nodes), len(nodes)))
    return roads, {"coordinates": points, "geographic": geographic, "distances": distances}


def _places(sites: Sites, used: list[Site], depots: int) -> Places:
    table, rows = sites.table, {site: row for row, site in enumerate(sites.all)}
    names = [site.name for site in used] if sites.names else None
    points = np.array([site.point for site in used]) if sites.chart.geographic else None
    headings = {role: table.columns[role].heading for role in NAMING if role in table}
    ids = {text: [table.text(s.row, role) if s.row else "" for s in used] for role, text in headings.items()}
    return Places([rows[site] for site in used], names, points, depots, ids)


def _check_times_suffice(roads: Roads, sites: Sites) -> None:
    traffic = roads.traffic
    times = traffic.free_flow if isinstance(traffic, SpeedProfile) else roads.free_flow
    if not isinstance(traffic, Timetable | ArrivalFunctions) and not isinstance(times, np.ndarray):
        raise lacking_coordinates(sites.table)
