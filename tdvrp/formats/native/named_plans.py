"""Lay a plan that knows its stops and vehicles by name on today's instance, and say what no longer fits."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from tdvrp.basics.errors import InputError, fault, first_few
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.schedule import tidied
from tdvrp.formats.native.assignments import Plan, assigned, drivers_in
from tdvrp.formats.native.stop_keys import StopKey, comparable, heading_for
from tdvrp.formats.planner.vocabulary import VEHICLES


class NamedRoute(NamedTuple):
    """A vehicle's name and its stops. A stop is a node of today's instance, or its name if it has gone."""

    vehicle: str
    stops: list[int | str]
    times: Mapping[int | str, float] = {}
    """When service begins at each stop, if a table says so."""
    departure: float | None = None
    has_begun: bool = False
    """Whether the table marks stops as done."""


def follow_names(
    plan: Plan,
    document: Mapping[str, Any],
    keys: Sequence[StopKey],
    matches: Mapping[int, list[int]] | None,
    instance: Instance,
    notes: list[str],
) -> Plan:
    """A saved plan on today's instance.

    `keys` say what its numbers stood for, and `matches` which nodes those are today. Without any, the numbers
    still hold. It keeps its departures if no route has lost a stop or its vehicle.
    """
    routes, departures = plan
    keys = [] if matches is None else keys
    drivers = (
        drivers_in(document, len(routes))
        if features.tells_vehicles_apart(instance)
        else [(0, "")] * len(routes)
    )
    found = {stop: [stop] for route in routes for stop in route} if matches is None else matches
    same_stops = all(found.get(node) == [node] for node in range(len(keys)))
    if _fleet_has_changed(document, drivers, instance, bool(keys)):
        notes.append('The plan\'s "vehicle_numbers" do not fit this fleet, so its "vehicle_names" count.')
    elif same_stops:
        return assigned(plan, document, instance)
    if beyond := [stop for route in routes for stop in route if stop not in found and stop >= len(keys)]:
        raise fault("routes", f'has the stop {beyond[0]}, which is not among the plan\'s "nodes"')
    meant: dict[int, Any] = {node: [str(key)] for node, key in enumerate(keys) if not key.is_depot}
    meant |= found
    named = [
        NamedRoute(name, [own for stop in route for own in meant.get(stop, ())])
        for (_, name), route in zip(drivers, routes, strict=True)
    ]
    by_number = lay_out(named, instance, notes)
    is_whole = [*map(len, by_number.values())] == [*map(len, routes)]
    moved = [*by_number.values()], departures if is_whole else None
    return assigned(moved, {"vehicle_numbers": [*by_number]}, instance)


def lay_out(plan: Sequence[NamedRoute], instance: Instance, notes: list[str]) -> dict[int, list[int]]:
    """The route of each vehicle that drives, by its number. What is dropped is added to `notes`."""
    gone = [stop for route in plan for stop in route.stops if isinstance(stop, str)]
    routes = [_driven(instance, (s for s in route.stops if isinstance(s, int))) for route in plan]
    if gone:
        notes.append(dropped_note(gone, instance, any(routes)))
    by_number: dict[int, list[int]] = {}
    numbers = vehicle_numbers([route.vehicle for route in plan], instance)
    for (name, *_), route, number in zip(plan, routes, numbers, strict=True):
        if not route:
            continue
        if number is None:
            stops = [instance.label(stop) for stop in route if 0 < stop <= instance.customers]
            listed = first_few(stops, len(stops))
            notes.append(f"The plan uses {name!r:.40}, which is not available, for these stops: {listed}.")
        elif by_number.setdefault(number, route) is not route:
            raise InputError(f"{name!r:.40} is {instance.vehicle(number).name}, which has a route already")
    return by_number


def dropped_note(gone: Sequence[str], instance: Instance, is_any_left: bool) -> str:
    """What to say of a plan's stops that the instance lacks. If that is all of them, the plan is refused."""
    listed = first_few(gone, len(gone))
    if not is_any_left:
        raise InputError(f"none of its stops is among those of {instance.name}: {listed}")
    return f"These stops of the plan are not in {instance.name}, and are dropped: {listed}."


def _fleet_has_changed(
    document: Mapping[str, Any], drivers: Sequence[tuple[int, str]], instance: Instance, has_keys: bool
) -> bool:
    """Whether a vehicle's number no longer goes with its name. An older plan's fleet may be renamed whole."""
    known = {vehicle.name: number for number, vehicle in enumerate(instance.fleet) if vehicle.name}
    if not known or document.get("vehicle_names") is None:
        return False
    return any(known.get(name, None if has_keys else number) != number for number, name in drivers)


def _driven(instance: Instance, stops: Iterable[int]) -> list[int]:
    """The `tidied` route, which has no depot at all if nobody can reload."""
    reloads = features.reload_depots(instance)
    return tidied(instance, (stop for stop in stops if reloads or 0 < stop <= instance.customers))


def vehicle_numbers(given: Sequence[str], instance: Instance, may_renumber: bool = True) -> list[int | None]:
    """Each vehicle, by its name, its driver or its number. Where all are alike, they may just be counted."""
    if may_renumber and not features.tells_vehicles_apart(instance):
        return [*range(len(given))]
    records = instance.provenance.vehicles if instance.provenance else {}
    names = [*map(instance.vehicle_name, range(instance.vehicles))]
    known: dict[str, set[int]] = {}
    for heading in filter(None, (heading_for(role, records, VEHICLES.roles) for role in ("driver", "id"))):
        for number, name in enumerate(names):
            known.setdefault(comparable(str(records.get(name, {}).get(heading, ""))), set()).add(number)
    if not any(vehicle.name for vehicle in instance.fleet):
        known |= {str(number + 1): {number} for number in range(len(names))}
    known |= {comparable(name): {number} for number, name in enumerate(names)}
    found = (known.get(comparable(name), set()) for name in given)
    return [min(numbers) if len(numbers) == 1 else None for numbers in found]
