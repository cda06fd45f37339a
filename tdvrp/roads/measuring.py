"""Measure the ways between a day's nodes on real roads, and give each vehicle those of its profile."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats, Ints
from tdvrp.basics.errors import InputError, Label, fault, the_option, within
from tdvrp.basics.limits import MAX_TABLED
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.traffic import NO_ROAD, SpeedProfile
from tdvrp.domain.vehicles import changed
from tdvrp.roads.extract import ROAD_CLASSES
from tdvrp.roads.places import Places
from tdvrp.roads.road_map import RoadMap, open_roads, standard
from tdvrp.roads.router import Router, Table
from tdvrp.roads.snapping import SNAP_LIMIT, check_snapping

Profiles = Mapping[str, str | None]
"""What each vehicle, by name, says of how it travels."""
_STEPS = 50
"""A trip's share of each class of road is rounded to one part in so many."""


class Measured(NamedTuple):
    """The map, the points of the nodes, and the table between those for each profile in use."""

    road_map: RoadMap
    points: Floats
    tables: dict[str, Table]
    notes: list[str]

    @property
    def has_gaps(self) -> bool:
        """Whether some pair has no road for some profile."""
        return any(table.minutes.max() == np.inf for table in self.tables.values())

    def mixes(self) -> tuple[Floats, Ints]:
        """Mix x class, shares of a trip's time on motorways, main roads and streets; and each trip's mix."""
        extract, usual = self.road_map.extract, self.road_map.usual
        if extract is None or usual != "car":
            raise InputError("factors by class of road are for cars, and need an extract as the roads")
        minutes, reached = self.tables[usual].minutes, []
        is_trip, so_far = np.isfinite(minutes) & (minutes > 0), np.zeros_like(minutes)
        for highways in ROAD_CLASSES.values():
            with within(Label(f"roads {extract.path.name!r}", file=extract.path, field="roads")):
                slower = _table(extract.router(usual, highways), self.points).minutes
            so_far[is_trip] += np.maximum(slower[is_trip] / minutes[is_trip] - 1, 0)
            reached.append(np.rint(_STEPS * np.minimum(so_far, 1)).astype(np.int16))
        codes, types = np.unique(reached[0] * (_STEPS + 1) + reached[1], return_inverse=True)
        shares = np.diff(np.divmod(codes, _STEPS + 1), axis=0, prepend=0, append=_STEPS).T / _STEPS
        return shares, types.reshape(minutes.shape)


def measure(
    roads: Any, places: Places, profiles: Profiles, usual: str | None, limit: float | None
) -> Measured:
    """A vehicle with no profile has the `usual` one. `limit` is the most metres from a stop to its road."""
    if places.points is None:
        raise fault(the_option("roads"), "needs a latitude and a longitude for every stop")
    checks.integer("on roads, the number of stops", len(places.order) - places.depots, 1, MAX_TABLED)
    limit = SNAP_LIMIT if limit is None else checks.positive("snap_limit", limit)
    if usual is not None and all(profiles.values()):
        raise fault(the_option("profile"), "has no effect, since every vehicle has its own profile")
    asked = {vehicle: own or usual or "car" for vehicle, own in profiles.items()}
    road_map = open_roads(roads, asked)
    tables = {name: _table(router, places.points) for name, router in road_map.routers.items()}
    notes = [*_sources(road_map, asked), *check_snapping(road_map, tables, places, limit)]
    return Measured(road_map, places.points, tables, notes)


def _table(router: Router, points: Floats) -> Table:
    """Nodes at one point are asked about once. The first stays the first, and OSRM wants two at least."""
    spots = features.numbered(map(tuple, points.tolist()))
    firsts = np.unique(spots, return_index=True)[1]
    table = router.table(points[firsts if len(firsts) > 1 else [0, 0]])
    if len(firsts) == len(points):
        return table
    cells = np.ix_(spots, spots)
    return Table(table.minutes[cells], table.km[cells], table.moved[spots])


def _sources(road_map: RoadMap, asked: Mapping[str, str]) -> list[str]:
    notes = []
    for profile, router in road_map.routers.items():
        users = [vehicle for vehicle, own in road_map.profiles.items() if own == profile]
        whose = "" if len(users) == len(asked) else f" of {', '.join(users):.200}"
        source = f"are OSRM's by {profile} on {router.name}, © OpenStreetMap contributors"
        if road_map.extract is None:
            source = f"come from {router.name}, whose profile is taken to be {profile}"
        notes.append(f"The distances and free-flow times{whose} {source} (roads).")
        has_trucks = any(asked[user].lower().endswith(("truck", "lorry", "hgv")) for user in users)
        if has_trucks and standard(profile) == profile:
            notes.append("Trucks are routed as cars, with no regard to limits on height or weight.")
    return notes


def free_flowing(minutes: Floats) -> SpeedProfile:
    """Times that hold all day; infinite ones mark pairs with no road."""
    return SpeedProfile.from_factors([0], [1], np.minimum(minutes, NO_ROAD))


def own_ways(
    instance: Instance, measured: Measured, slow: Callable[[SpeedProfile], SpeedProfile]
) -> dict[str, Any]:
    """The fleet, for vehicles whose profile is not the usual one, and the provenance, which keeps the map.

    Bicycles pass the queues. A vehicle with a steady speed of its own keeps it, where it has a road.
    """
    road_map = measured.road_map
    ways: dict[str, tuple[Any, Any]] = {road_map.usual: (None, None)}
    for profile, table in measured.tables.items():
        if profile != road_map.usual:
            traffic = free_flowing(table.minutes)
            ways[profile] = traffic if standard(profile) == "bicycle" else slow(traffic), finite(table.km)
    fleet, steady = [], {}
    for number, vehicle in enumerate(instance.fleet):
        profile = road_map.profiles[str(instance.vehicle(number).name)]
        traffic, distances = ways[profile]
        if isinstance(own := vehicle.traffic, SpeedProfile):
            km = measured.tables[profile].km
            if (own, profile) not in steady:
                steady[own, profile] = own if km.max() < np.inf else free_flowing(km / own.speeds[0, 0])
            traffic = steady[own, profile]
        fleet.append(changed(vehicle, traffic=traffic, distances=distances))
    assert instance.provenance is not None
    details = {**instance.provenance.details, "profiles": dict(road_map.profiles)}
    return {"fleet": fleet, "provenance": replace(instance.provenance, roads=road_map, details=details)}


def was_measured(instance: Instance) -> bool:
    """Whether a day has the profiles that `own_ways` noted."""
    profiles = instance.provenance.details.get("profiles") if instance.provenance else None
    return instance.geographic and isinstance(profiles, dict) and bool(profiles)


def with_road_map(instance: Instance, roads: Any) -> Instance:
    """A day that `was_measured`, with the roads to draw it on."""
    assert instance.provenance is not None
    saved = instance.provenance.details["profiles"]
    profiles = {name: checks.text("a profile", own) for name, own in saved.items()}
    return replace(instance, provenance=replace(instance.provenance, roads=open_roads(roads, profiles)))


def finite(km: Floats) -> Floats:
    """Distances in which a pair with no road has the longest of the others."""
    closed = np.isinf(km)
    return np.where(closed, km[~closed].max(), km) if closed.any() else km
