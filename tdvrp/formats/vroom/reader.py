"""Put the parts of a problem together as an instance."""

from typing import Any

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, as_label, fault, first_few
from tdvrp.basics.limits import MAX_DEPOTS, MAX_VEHICLES
from tdvrp.domain.instance import Clock, Instance
from tdvrp.domain.parts import Depot, instance_from_parts
from tdvrp.domain.provenance import VROOM, Provenance
from tdvrp.formats.options import Options
from tdvrp.formats.overrides import unheeded_roads, with_overrides
from tdvrp.formats.traffic.overlay import with_roads
from tdvrp.formats.vroom.entries import DEFAULT_PER_HOUR, Entry, number_repeats
from tdvrp.formats.vroom.locations import Locations, location_name, location_record
from tdvrp.formats.vroom.matrices import find_profiles, profile_of
from tdvrp.formats.vroom.network import Network
from tdvrp.formats.vroom.steps import read_start
from tdvrp.formats.vroom.tasks import customers, find_tasks
from tdvrp.formats.vroom.times import read_dial, with_an_end
from tdvrp.formats.vroom.vehicles import breaks_of, count_dimensions, read_vehicle, times_by_type
from tdvrp.roads.places import Places

_ENDS = ("start", "end")
_RULES_NOTE = (
    "As in VROOM, plans rank by the priority served, then by the tasks served, then by the objective. "
    "Outside vroom.json, times are in minutes and distances in km."
)


def is_vroom(document: dict[str, Any]) -> bool:
    """Whether a JSON document is meant as a problem for VROOM."""
    has_tasks = "jobs" in document or "shipments" in document
    return "format" not in document and (has_tasks or isinstance(document.get("vehicles"), list))


def read_vroom(document: dict[str, Any], name: str, options: Options) -> Instance:
    """The day that a problem describes, on the roads and with the fleet that the options give it."""
    problem = _Problem(Entry(document, kind="problem"), options)
    if not problem.dimensions:
        options.refuse("capacity", because="has no effect, since the file has no loads")
    instance, network = with_overrides(problem.instance(name), options), problem.network
    network.roads.notes += unheeded_roads(instance, network.roads)
    if network.roads.changes_by_the_hour:
        instance = with_an_end(instance, network.trips)
    return with_roads(instance, network.roads)


class _Problem:
    """A file's parts. Each location at which a vehicle starts or ends becomes a depot."""

    def __init__(self, file: Entry, options: Options) -> None:
        if isinstance(flags := file.values.get("options"), dict) and flags.get("c"):
            message = "options.c, the plan mode, is only for tdvrp-serve; tdvrp-evaluate checks a plan"
            raise as_label("options.c").error(message)
        self.file, self.tasks = file, find_tasks(file)
        self.vehicles = file.entries("vehicles", "vehicle", MAX_VEHICLES)
        if not self.vehicles:
            raise InputError("there are no vehicles", field="vehicles")
        number_repeats(self.vehicles)
        self.dimensions = count_dimensions(self.vehicles)
        if options.roads is not None and ("matrices" in file or "matrix" in file):
            message = "the file has its own matrices; take them out to plan on roads"
            raise InputError(message, field="matrices")
        profiles = find_profiles(file, self.vehicles)
        self.locations = Locations(profiles.values())
        self.depots: dict[int, dict[str, Any]] = {}
        self.ends = [self._ends_of(vehicle) for vehicle in self.vehicles]
        checks.integer("the number of places where vehicles start or end", len(self.depots), 1, MAX_DEPOTS)
        first, *others = self.depots
        stops = [self.locations.find(task.entry, "location") or 0 for task in self.tasks]
        self.numbers = [first, *stops, *others]
        self.degrees = self.locations.degrees(self.numbers)
        names = [location_name(first), *(task.name for task in self.tasks), *map(location_name, others)]
        nodes = Places(self.numbers, names, self.degrees, len(self.depots))
        asked = options.needing_distances()
        self.network = Network(profiles, self.vehicles, self.locations, nodes, options, asked)
        breaks = [rest for vehicle in self.vehicles for rest in breaks_of(vehicle)]
        timed = [*(task.entry for task in self.tasks), *self.vehicles, *breaks]
        self.dial = read_dial(timed, self.network.trips.max(), options)

    def instance(self, name: str) -> Instance:
        """The instance as the file has it."""
        found, n = self.locations.points(self.numbers), len(self.tasks)
        points: list[Any] = [None] * len(self.numbers) if found is None else found.tolist()
        homes = zip(self.depots, [points[0], *points[n + 1 :]], strict=True)
        depots = [Depot(name=location_name(number), at=point) for number, point in homes]
        stops = [*customers(self.tasks, points[1 : n + 1], self.dimensions, self.dial)]
        fleet, provenance = self._fleet(), self._provenance()
        return instance_from_parts(
            depots,
            fleet,
            stops,
            name=name,
            horizon=(min(v.shift[0] for v in fleet), max(v.shift[1] for v in fleet)),
            places=self.numbers,
            geographic=self.degrees is not None,
            distances=self.network.usual.distances,
            traffic=self.network.usual.traffic,
            provenance=provenance,
            notes=self._notes(provenance),
            time_cost=DEFAULT_PER_HOUR / 60,
            distance_cost=0.0,
            free_departure=True,
            serve_most=True,
            clock=Clock(),
        )

    def _ends_of(self, vehicle: Entry) -> dict[str, str | None]:
        ends: dict[str, str | None] = dict.fromkeys(_ENDS)
        for key in _ENDS:
            if (number := self.locations.find(vehicle, key)) is not None:
                self.depots[number] = location_record(vehicle, key) | self.depots.get(number, {})
                ends[key] = location_name(number)
        if not any(ends.values()):
            raise fault(vehicle.place, "needs a start or an end")
        return ends

    def _fleet(self) -> list[Any]:
        types = [vehicle.text("type") for vehicle in self.vehicles]
        own_times = times_by_type(self.tasks, set(types) - {""}, len(self.depots))
        return [
            read_vehicle(vehicle, self.dimensions, self.dial, self.network, **ends, **own_times.get(kind, {}))
            for vehicle, ends, kind in zip(self.vehicles, self.ends, types, strict=True)
        ]

    def _provenance(self) -> Provenance:
        details: dict[str, Any] = {"midnight": self.dial.midnight, "has_loads": self.dimensions > 0}
        if metres := self.network.displaced_metres():
            details["metres"] = metres
        depots = {location_name(number): record for number, record in self.depots.items()}
        vehicles = {}
        for vehicle in self.vehicles:
            own = {"profile": profile_of(vehicle), "breaks": [rest.record() for rest in breaks_of(vehicle)]}
            vehicles[vehicle.name("vehicle")] = vehicle.record() | own
        return Provenance(
            format=VROOM,
            objective="cost",
            start=read_start(self.vehicles, self.tasks),
            distances=self.network.origin,
            nodes=depots | {task.name: task.record() for task in self.tasks},
            vehicles=vehicles,
            details=details,
        )

    def _notes(self, provenance: Provenance) -> list[str]:
        notes = [_RULES_NOTE, self.dial.note, *dict.fromkeys(self.network.notes)]
        if provenance.start:
            notes.append("The vehicles' steps are the plan to start from, unless another is given (start).")
        if unused := self.file.unused:
            listed = first_few(unused.values(), len(unused), most=50)
            notes.append(f"Keys that are not used, each at its first place: {listed}.")
        return notes
