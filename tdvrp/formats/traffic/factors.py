"""Factors by period that slow down steady travel times: how they are read, and how they apply."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError, within
from tdvrp.domain.traffic import NO_ROAD, ArrivalFunctions, SpeedProfile
from tdvrp.domain.vehicles import Vehicle, changed
from tdvrp.formats.decoding.cell_grids import Row
from tdvrp.formats.decoding.headed_tables import Table
from tdvrp.formats.traffic.periods import CLASSES

FACTOR_ROLES = ("factor", *CLASSES)
FACTOR_RANGE = (0.05, 20.0)
"""Wide for any road, and narrow enough to catch percentages."""


def factors_in_table(table: Table, rows: list[Row]) -> list[Any]:
    """Beside columns for some classes, the column of factors is for the others."""
    roles = [role if role in table else "factor" for role in CLASSES]
    for role, name in zip(roles, CLASSES, strict=True):
        if role not in table:
            message = f"there is no column {name!r}; factors by class of road need {', '.join(CLASSES)}"
            raise InputError(message, field=name)
        if "%" in (column := table.columns[role]).heading:
            raise table.column(column.place).error(
                f"column {column.heading!r:.40} must hold no percentages; a trip 70% longer has factor 1.7"
            )
    if "factor" in table and "factor" not in roles:
        message = "every class of road has its own column, so the column of factors has no use"
        raise InputError(message, field=table.columns["factor"].heading)
    values = [[table.number(row, role, *FACTOR_RANGE) for role in roles] for row in rows]
    return values if len(set(roles)) > 1 else [first for first, *_ in values]


def factors_in_mapping(values: list[Any]) -> list[Any]:
    """Each value is a number, or a mapping with one for each class."""
    if not any(isinstance(value, Mapping) for value in values):
        return [*map(_factor, values)]
    by_class = [value if isinstance(value, Mapping) else dict.fromkeys(CLASSES, value) for value in values]
    if any(set(own) != set(CLASSES) for own in by_class):
        raise InputError(f"factors by class of road need just these keys: {', '.join(CLASSES)}")
    return [[_factor(own[name]) for name in CLASSES] for own in by_class]


def _factor(value: Any) -> float:
    return checks.number("a factor", value, *FACTOR_RANGE)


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
