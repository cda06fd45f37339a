"""The roads between a table's nodes, several of which may be at one site."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tdvrp.basics.errors import InputError
from tdvrp.domain.traffic import ArrivalFunctions, SpeedProfile
from tdvrp.formats.options import RoadOptions, refuse
from tdvrp.formats.planner.other_columns import unread_numbers
from tdvrp.formats.planner.points import check_on_one_map, estimated_distances
from tdvrp.formats.planner.sites import NAMING, Site, Sites
from tdvrp.formats.traffic.periods import Timetable
from tdvrp.formats.traffic.reader import read_roads
from tdvrp.formats.traffic.roads import Roads
from tdvrp.roads.places import Places, check_room


class Network:
    """What the coordinates and the options say of the way between each two nodes.

    `needs` has the options that make no sense without distances.

    Attributes:
        roads: What the options give, with a row for each node.
        knows_distances: If not, there are only travel times, and the distances are zeros.
        fields: Those of the instance.
        notes: What was assumed.
    """

    def __init__(
        self,
        sites: Sites,
        nodes: list[Site],
        depots: int,
        options: RoadOptions,
        profiles: Mapping[str, str | None],
        needs: list[str],
    ) -> None:
        self.notes: list[str] = []
        geographic, used = sites.chart.geographic, list(dict.fromkeys(nodes))
        points = None if sites.chart.is_blank else np.array([site.point for site in nodes])
        if points is not None and geographic:
            check_on_one_map(points, [*map(sites.label, nodes)], self.notes)
        self.roads = read_roads(options, _places(sites, used, depots), default="rush_hour")
        if len(used) < len(nodes):
            numbers = {site: number for number, site in enumerate(used)}
            self.roads.spread([numbers[site] for site in nodes])
        if options.roads is not None:
            self.roads.measure(options, _places(sites, nodes, depots), profiles)
        distances = self.roads.distances
        self.knows_distances = distances is not None or points is not None
        if distances is not None:
            options.refuse("detour", because="has no effect when road distances are given")
        elif points is not None:
            distances = estimated_distances(points, geographic, options.detour, self.notes)
        else:
            _check_times_suffice(self.roads, sites)
            refuse(needs, "needs coordinates or distances")
            self.notes.append("There are no coordinates or distances, so only time counts.")
            check_room(1, len(nodes))
            distances = np.zeros((len(nodes), len(nodes)))
        self.fields: dict[str, Any] = {
            "coordinates": points,
            "geographic": geographic,
            "distances": distances,
        }


def _places(sites: Sites, used: list[Site], depots: int) -> Places:
    table, rows = sites.table, {site: row for row, site in enumerate(sites.all)}
    return Places(
        [rows[site] for site in used],
        [site.name for site in used] if sites.names else None,
        np.array([site.point for site in used]) if sites.chart.geographic else None,
        depots,
        {
            table.columns[role].heading: [table.text(site.row, role) if site.row else "" for site in used]
            for role in NAMING
            if role in table
        },
    )


def _check_times_suffice(roads: Roads, sites: Sites) -> None:
    traffic = roads.traffic
    times = traffic.free_flow if isinstance(traffic, SpeedProfile) else roads.free_flow
    if not isinstance(traffic, Timetable | ArrivalFunctions) and not isinstance(times, np.ndarray):
        table = sites.table
        place, unknown = unread_numbers(table), ", ".join(filter(None, table.ignored.values()))
        hint = "" if place is None else f"; name each, as in {table.hint(place, 'lat')}"
        raise InputError(
            "the stops need columns lat and lon, or x and y, or else a matrix of distances or of travel times"
            + (f"; the headings not known are {unknown:.200}{hint}" if unknown else "")
        )
