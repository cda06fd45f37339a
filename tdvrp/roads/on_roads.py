"""Give each vehicle the times and distances that were measured for its profile."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.domain.instance import Instance
from tdvrp.domain.traffic import NO_ROAD, SpeedProfile
from tdvrp.domain.vehicles import changed
from tdvrp.roads.measuring import Measured
from tdvrp.roads.road_map import open_roads, standard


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
    profiles = {
        name: checks.text("a profile", own) for name, own in instance.provenance.details["profiles"].items()
    }
    return replace(instance, provenance=replace(instance.provenance, roads=open_roads(roads, profiles)))


def finite(km: Floats) -> Floats:
    """Distances in which a pair with no road has the longest of the others."""
    closed = np.isinf(km)
    return np.where(closed, km[~closed].max(), km) if closed.any() else km
