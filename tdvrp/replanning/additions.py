"""Stops and vehicles that a day has had, but that its tables lack.

Those are the goods to be collected from a broken vehicle, and whatever was taken out of a table after it had
become a part of the past. An added stop has the travel times of the node that is nearest to it.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError, first_few
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.vehicles import Vehicle, changed
from tdvrp.replanning.draft import Draft
from tdvrp.replanning.state import DayState, Handover, Journey


class Addition(NamedTuple):
    """A stop to be added.

    Attributes:
        name: What to call it.
        beside: The node whose travel times it has.
        change: By how much it changes the load, in each dimension.
        service: How long it takes.
        at: Its coordinates, unless they are those of that node.
        delivery: The stop that its goods are for, if it is the pickup of a shipment.
        setup: How much longer it takes, unless the stop before is another addition at its place.
    """

    name: str
    beside: int
    change: Floats
    service: float
    at: Sequence[float] = ()
    delivery: int = 0
    setup: float = 0.0

    @classmethod
    def of(cls, name: str, handover: Handover) -> "Addition":
        """The stop at which a handover is collected."""
        return cls(
            name, handover.place, np.array(handover.amount), 0.0, (), handover.delivery, handover.setup
        )


class Names(NamedTuple):
    """What a stored plan called its nodes and vehicles, and today's numbers for those that stay."""

    nodes: Sequence[str]
    places: Sequence[Sequence[float]]
    customers: int
    vehicles: Mapping[int, str]
    found_nodes: dict[int, int]
    found_vehicles: dict[int, int]


def with_stops(day: Instance, additions: Sequence[Addition]) -> tuple[Instance, dict[int, int], list[int]]:
    """The day with more customers, the new number of each node that it had, and those of the additions."""
    if not additions:
        return day, {node: node for node in range(len(day.demands))}, []
    draft = Draft(day, range(1, day.customers + 1), [addition.beside for addition in additions])
    for node, addition in zip(draft.stops, additions, strict=True):
        draft.name(node, addition.name)
        draft["demands"][node], draft["pickups"][node] = (-addition.change).clip(0), addition.change.clip(0)
        draft["service_times"][node], draft["setup_times"][node] = addition.service, addition.setup
        draft["places"][node] += len(draft.nodes) * bool(addition.setup)
        if len(addition.at) and day.coordinates is not None:
            draft["coordinates"][node] = addition.at
        if stop := addition.delivery:
            _ship(draft, node, stop)
    return draft.build(), draft.new, draft.stops


def carried_over(
    day: Instance, state: DayState, names: Names, now: float
) -> tuple[Instance, DayState, dict[int, int], list[str]]:
    """Lay a stored plan on today's instance, which gets what it must have for that.

    Returns that instance, the state in its numbers, its number for each of the plan's nodes, and notes.
    """
    found, vehicles, journeys = dict(names.found_nodes), dict(names.found_vehicles), dict(state.journeys)
    additions: dict[int, Addition] = {}
    notes, lost = list[str](), list[int]()
    for number, journey in state.journeys.items():
        committed = max(journey.committed(now), journey.fixed)
        for k, line in reversed([*enumerate(journey.lines)]):
            if line.node in found or line.node in state.handovers:
                continue
            if not 0 < line.node <= names.customers:
                if committed:
                    name = names.nodes[line.node]
                    raise InputError(f"{names.vehicles[number]} is under way, and its depot {name} has gone")
                found[line.node] = 0
            elif k >= committed:
                journey = journey.without(k, names.customers)
            else:
                additions[line.node] = _restored(day, names, journey, k)
        journeys[number] = journey
        lost += [number] * bool(committed and number not in vehicles)
    if gone := [*additions]:
        listed = first_few((names.nodes[node] for node in gone), len(gone))
        notes.append(
            f"These stops are no longer listed, but a vehicle has been there or is on its way: {listed}."
        )
    for node, handover in state.handovers.items():
        if node not in found:
            at = () if handover.place in found else names.places[node]
            place = found.get(handover.place, _nearest(day, at, 0))
            handover = handover._replace(place=place, delivery=found.get(handover.delivery, 0))
            additions[node] = Addition.of(names.nodes[node], handover)._replace(at=at)
    fleet = [day.vehicle(number) for number in range(day.vehicles)] if lost else []
    for number in lost:
        vehicles[number] = len(fleet)
        fleet.append(_stand_in(names.vehicles[number], journeys[number], found))
        notes.append(
            f"{names.vehicles[number]} has started but is no longer available, so it is out of service."
        )
    if lost:
        day = replace(day, fleet=tuple(fleet), vehicles=len(fleet))
    day, new, added = with_stops(day, [*additions.values()])
    found = {old: new[node] for old, node in found.items()} | dict(zip(additions, added, strict=True))
    state = replace(state, journeys=journeys, cancelled={*state.cancelled, *gone})
    state = replace(state, out_of_service={*state.out_of_service, *lost}).renumbered(found, vehicles)
    for number, journey in state.journeys.items():
        _check_start(day, number, journey, now)
    return day, state, found, notes


def _ship(draft: Draft, pickup: int, delivery: int) -> None:
    """The pickup takes the place of any other. Its goods are better late than not at all."""
    draft.sets["shipments"] = [pair for pair in draft.sets["shipments"] if pair[1] != delivery] + [
        [pickup, delivery]
    ]
    for group in (group for group in draft.sets["groups"] if delivery in group):
        draft.sets["groups"].remove(group)
        draft["prizes"][group] = 0.0
    draft["pickups"][pickup], draft["positions"][pickup] = (
        draft["demands"][delivery],
        draft["positions"][delivery],
    )
    draft["prizes"][pickup] = np.inf if np.isinf(draft["prizes"][delivery]) else 0.0
    draft["release_times"][delivery] = draft["release_times"][pickup]


def _restored(day: Instance, names: Names, journey: Journey, k: int) -> Addition:
    line, row = journey.lines[k], k - journey.head + 1
    known = [names.found_nodes[own.node] for own in journey.lines[:k] if own.node in names.found_nodes]
    at, change = names.places[line.node], journey.loads[row] - journey.loads[row - 1]
    beside = _nearest(day, at, known[-1] if known else 0)
    return Addition(names.nodes[line.node], beside, change, line.leave - line.arrive - line.wait, at)


def _nearest(day: Instance, at: Sequence[float], otherwise: int) -> int:
    if day.coordinates is None or not len(at):
        return otherwise
    scale = [np.cos(np.radians(at[1])) if day.geographic else 1.0, 1.0]
    return int(np.square((day.coordinates - at) * scale).sum(axis=1).argmin())


def _stand_in(name: str, journey: Journey, found: Mapping[int, int]) -> Vehicle:
    """A vehicle of which only its journey is known."""
    head, tail = (
        [found[line.node] for line in lines]
        for lines in (journey.lines[: journey.head], journey.lines[journey.tail :])
    )
    ends = dict(zip(("start", "load_at"), head, strict=False)) | dict(
        zip(("end", "unload_at"), tail[::-1], strict=False)
    )
    return changed(Vehicle(name=name, start=None), **ends)


def _check_start(day: Instance, number: int, journey: Journey, now: float) -> None:
    vehicle = day.vehicle(features.within_fleet(day, number))
    starts = [depot for depot in (vehicle.start, vehicle.load_at) if depot is not None]
    if journey.committed(now) and starts != [line.node for line in journey.lines[: journey.head]]:
        raise InputError(
            f"{vehicle.name} has set out from {day.label(journey.lines[0].node)}, so its start cannot change"
        )
