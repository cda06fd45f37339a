"""The fleet: keys that hold for all vehicles, and sections with a row for each."""

import math
from typing import Any

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, fault, fault_in, within
from tdvrp.basics.limits import MAX_VEHICLES
from tdvrp.domain.vehicles import check_dimensions, checked_capacity
from tdvrp.formats.decoding.input_file import Line
from tdvrp.formats.dialects.fields import fleet_fields
from tdvrp.formats.dialects.number_lines import numbers
from tdvrp.formats.dialects.vrplib.nodes import Layout
from tdvrp.formats.dialects.vrplib.sections import File
from tdvrp.formats.dialects.vrplib.vocabulary import TOUR_TYPES, VEHICLE_KEYS, VEHICLE_SECTIONS


def read_fleet(file: File, layout: Layout, stops: dict[str, Any], notes: list[str]) -> dict[str, Any]:
    """The instance's fields that describe vehicles. `stops` has those that describe the customers."""
    count, demands = _count(file, layout, notes), stops["demands"]
    if "CAPACITY" not in file and (demands.any() or "pickups" in stops):
        raise fault("CAPACITY", "is missing")
    columns: dict[str, list[Any]] = {"capacity": [math.inf] * count}
    for key in filter(file.__contains__, VEHICLE_KEYS):
        columns[VEHICLE_KEYS[key]] = _column(file, key, count, demands[0].size)
    if limit := file.number("DISTANCE", 0.0):
        serves = stops["service_times"].any()
        name, what = ("max_duration", "duration, service included") if serves else ("max_distance", "length")
        columns[name] = [min(own, limit) for own in columns.get(name, [limit] * count)]
        notes.append(f"DISTANCE limits each route's {what} ({name}={limit:g}).")
    columns["start"] = _starts(file, layout, count)
    if "VEHICLES_RELOAD_DEPOT" in file:
        rows = _rows(file, "VEHICLES_RELOAD_DEPOT")
        columns["reload_depots"] = [_depots(file, layout, row) for row in rows]
    elif any(columns.pop("max_reloads", ())):
        raise fault("VEHICLES_MAX_RELOADS", "needs a VEHICLES_RELOAD_DEPOT_SECTION that says where")
    return fleet_fields(columns) | {"allowed_vehicles": _allowed(file, layout, count, stops)}


def _count(file: File, layout: Layout, notes: list[str]) -> int:
    if "VEHICLES" in file or any(name in file.sections for name in VEHICLE_SECTIONS):
        return checks.integer("VEHICLES", file.number("VEHICLES"), 1, MAX_VEHICLES)
    if file.type in TOUR_TYPES:
        return 1
    notes.append("The file has no VEHICLES line, so it does not limit the fleet.")
    return len(layout.customers)


def _rows(file: File, section: str) -> list[Line]:
    if (found := len(file.sections[section])) != (count := int(file.number("VEHICLES"))):
        raise fault(f"{section}_SECTION", f"has {found} rows, but VEHICLES is {count}")
    return file.rows(section, "vehicle")


def _column(file: File, key: str, count: int, dimensions: int) -> list[Any]:
    """Each vehicle's value, from the key or from the section of that name."""
    if key not in file.sections:
        return [_value(key, file.keys[key], 0, dimensions)] * count
    if key in file.keys:
        raise fault_in(file.keys[key].label, f"{key} is given both here and as a section; keep one")
    return [_value(key, line, 1, dimensions) for line in _rows(file, key)]


def _value(key: str, line: Line, skip: int, dimensions: int) -> float | tuple[float, ...]:
    values = numbers(line, None if key == "CAPACITY" else skip + 1)[skip:].tolist()
    with within(line.label):
        if key == "VEHICLES_MAX_RELOADS":
            return checks.integer(key, values[0], 0, 10**9)
        if key != "CAPACITY":
            return (checks.number if key.endswith("COST") else checks.positive)(key, values[0])
        capacity = checked_capacity(key, values[0] if len(values) == 1 else values)
        check_dimensions(capacity, dimensions)
        return capacity


def _starts(file: File, layout: Layout, count: int) -> list[int]:
    if "VEHICLES_DEPOT" not in file:
        if len(layout.depots) > 1:
            message = "there are several depots, but no VEHICLES_DEPOT_SECTION gives each its vehicles"
            raise InputError(message, field="VEHICLES_DEPOT_SECTION")
        return [0] * count
    starts: list[int] = []
    for line in _rows(file, "VEHICLES_DEPOT"):
        if len(depots := _depots(file, layout, line)) != 1:
            raise fault(line.label, "must hold a vehicle's number and its one depot")
        starts += depots
    return starts


def _depots(file: File, layout: Layout, line: Line) -> tuple[int, ...]:
    """The instance's nodes for the depots in a vehicle's row."""
    return tuple(layout.depots[node] for node in file.listed(line, layout.depots, "depot"))


def _allowed(file: File, layout: Layout, count: int, stops: dict[str, Any]) -> list[set[int] | None] | None:
    """For each of the instance's nodes, the vehicles that list it; None if all do."""
    if "VEHICLES_ALLOWED_CLIENTS" not in file:
        return None
    allowed: dict[int, set[int]] = {node: set() for node in layout.customers}
    for vehicle, line in enumerate(_rows(file, "VEHICLES_ALLOWED_CLIENTS")):
        for node in file.listed(line, layout.customers, "customer"):
            allowed[node].add(vehicle)
    unserved = [node + file.first_node for node, vehicles in allowed.items() if not vehicles]
    if unserved and stops.keys().isdisjoint(("prizes", "groups")):  # Else the instance judges who must be.
        raise fault("VEHICLES_ALLOWED_CLIENTS_SECTION", f"allows node {unserved[0]} to no vehicle")
    limited = {node: vehicles for node, vehicles in allowed.items() if len(vehicles) < count}
    return [*map(limited.get, layout.order)]
