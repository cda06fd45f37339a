"""Slow down travel times that do not change, by a factor for each period."""

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError, within
from tdvrp.domain.traffic import NO_ROAD, ArrivalFunctions, SpeedProfile
from tdvrp.domain.vehicles import Vehicle, changed


def slowed(traffic: SpeedProfile | ArrivalFunctions, starts: Floats, factors: Floats) -> SpeedProfile:
    """Traffic in which a trip takes so many times as long as in `traffic`, from each of `starts` on."""
    if isinstance(traffic, ArrivalFunctions):
        return SpeedProfile.from_factors(starts, factors, _steady_times(traffic))
    _check_steady(not np.ptp(traffic.speeds, axis=1).any())
    return SpeedProfile(starts, traffic.speeds[:, :1] / factors, traffic.road_types, traffic.free_flow)


def goes_by_speed(vehicle: Vehicle) -> bool:
    """Whether it has speeds of its own, as opposed to travel times."""
    return isinstance(vehicle.traffic, SpeedProfile) and vehicle.traffic.free_flow is None


def slowed_fleet(fleet: tuple[Vehicle, ...], starts: Floats, factors: Floats, in_kmh: bool) -> list[Vehicle]:
    """The vehicles with their own traffic `slowed`, but for speeds `in_kmh`. Shared traffic stays so."""
    slower: dict[object, object] = {
        v.traffic: v.traffic for v in fleet if not v.traffic or (in_kmh and goes_by_speed(v))
    }
    for number, vehicle in enumerate(fleet, 1):
        if vehicle.traffic is not None and vehicle.traffic not in slower:
            with within(vehicle.name or f"vehicle {number}"):
                slower[vehicle.traffic] = slowed(vehicle.traffic, starts, factors)
    return [changed(vehicle, traffic=slower[vehicle.traffic]) for vehicle in fleet]


def _steady_times(functions: ArrivalFunctions) -> Floats:
    steady = np.empty((functions.nodes, functions.nodes))
    for least, (counts, points) in zip(steady, functions.by_origin(), strict=True):
        times, firsts = points[:, 1] - points[:, 0], np.cumsum(counts) - counts
        least[:] = np.minimum.reduceat(times, firsts)
        _check_steady(np.allclose(least, np.maximum.reduceat(times, firsts), rtol=1e-9, atol=1e-9))
    steady[steady > NO_ROAD - 1] = NO_ROAD  # The subtraction may have left a missing road just short of it.
    return steady


def _check_steady(steady: bool) -> None:
    if not steady:
        raise InputError(
            "factors multiply travel times that are the same all day, but these already change; "
            "free_flow can replace an instance's own"
        )
