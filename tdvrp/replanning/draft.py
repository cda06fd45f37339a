"""Make an instance of some of another's customers and vehicles, with further nodes at its places."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from tdvrp.basics.checks import Ints
from tdvrp.domain import features
from tdvrp.domain.distances import StraightLines
from tdvrp.domain.instance import Instance
from tdvrp.domain.matrices import TravelMatrices
from tdvrp.domain.traffic import ArrivalFunctions, SpeedProfile
from tdvrp.domain.vehicles import Vehicle, changed

NUMBERS = {
    **dict.fromkeys(("demands", "pickups", "service_times", "setup_times", "priorities"), 0.0),
    **dict.fromkeys(("max_late", "late_cost", "preference_cost", "sequence_numbers"), 0.0),
    **dict.fromkeys(("prizes", "max_ride_times", "promised_times"), math.inf),
    "release_times": -1e12,
}
"""The fields that have a number for each node, with the one that says nothing."""
VEHICLE_LISTS = ("allowed_vehicles", "excluded_vehicles", "preferred_vehicles")
ENTRIES = ("skills", "compatibility", "positions", "former_vehicles", *VEHICLE_LISTS)
"""The fields that have something else for each node, or None."""
SETS = ("groups", "same_vehicle", "same_visit")
PAIRS = ("shipments", "precedences")


class Draft:
    """The fields of a new instance, to be changed in place. `draft[name]` has an entry for each new node.

    Args:
        source: The instance to draw on. All its depots stay.
        customers: Those that stay.
        stops: For each further customer, the node at whose place it is. It asks for nothing yet.
        depots: Likewise for each further depot.
        vehicles: Those that stay; by default all.

    Attributes:
        nodes: For each new node, the source's at whose place it is.
        new: The new number of each node that stays.
        stops: The new numbers of the further customers, as `depots` has those of the further depots.
        fleet: The vehicles, with their shifts and limits filled in. Their depots have the new numbers.
        sets: The `SETS` and `PAIRS`, as far as their customers stay.
    """

    def __init__(
        self,
        source: Instance,
        customers: Sequence[int],
        stops: Sequence[int] = (),
        depots: Sequence[int] = (),
        vehicles: dict[int, Vehicle] | None = None,
    ) -> None:
        others = features.depot_nodes(source)[1:]
        self._source, self.nodes = source, np.array([0, *customers, *stops, *others, *depots])
        self.stops = [*range(len(customers) + 1, len(customers) + len(stops) + 1)]
        self.depots = [*range(len(self.nodes) - len(depots), len(self.nodes))]
        self._further = [*self.stops, *self.depots]
        further = {*self._further}
        self.new = {old: new for new, old in enumerate(self.nodes.tolist()) if new not in further}
        self._columns: dict[str, Any] = {"names": [*map(source.label, self.nodes.tolist())]}
        self._numbers = {old: new for new, old in enumerate(vehicles or range(source.vehicles))}
        self.fleet = [*map(self._renumbered, vehicles.values() if vehicles else source.fleet)]
        self.sets: dict[str, list[list[int]]] = {}
        for name in (*SETS, *PAIRS):
            kept = (
                [self.new[node] for node in members if node in self.new]
                for members in getattr(source, name) or ()
            )
            self.sets[name] = [members for members in kept if len(members) > (name in PAIRS)]
        self.on_board = [self.new[node] for node in source.on_board or () if node in self.new]
        self.loading_times = {self.new[depot]: features.loading_time(source, depot) for depot in (0, *others)}
        self.loading_times |= dict.fromkeys(self.depots, 0.0)

    def __getitem__(self, name: str) -> Any:
        if name not in self._columns:
            self._columns[name] = self._column(name)
        return self._columns[name]

    def name(self, node: int, text: str) -> None:
        """Name a further node. It gets a number too if another node has that name."""
        names = self["names"]
        names[node] = next(name for k in count(1) if (name := f"{text} {k}" if k > 1 else text) not in names)

    def build(self, **fields: Any) -> Instance:
        """The instance, with any other `fields` replaced."""
        source, roads = self._source, _Roads(self.nodes)
        if source.max_late is not None or source.late_cost is not None or "max_late" in self._columns:
            fields |= {name: self[name] for name in ("max_late", "late_cost")}
        if source.max_ride_times is not None:
            pickups = [pickup for pickup, _ in self.sets["shipments"]]
            self["max_ride_times"][np.setdiff1d(range(len(self.nodes)), pickups)] = math.inf
        for name in ("names", "coordinates", "places", "time_windows", *NUMBERS, *ENTRIES):
            if name in self._columns or getattr(source, name) is not None:
                fields[name] = self[name]
        for name in ("demands", "pickups"):
            fields[name] = self[name].reshape(-1, *source.demands.shape[1:])
        if "setup_times" in fields or any(vehicle.setup_times is not None for vehicle in self.fleet):
            fields["places"] = self["places"]
        fleet = [
            changed(
                vehicle,
                **{name: roads.of(getattr(vehicle, name)) for name in ("traffic", "distances")},
                **{name: self._own(vehicle, name) for name in ("service_times", "setup_times")},
            )
            for vehicle in self.fleet
        ]
        fields |= {"fleet": fleet, "vehicles": len(fleet) or source.vehicles, "on_board": self.on_board}
        fields |= {
            "depots": len(self.loading_times),
            "loading_times": [*self.loading_times.values()],
            **self.sets,
        }
        return replace(
            source, **fields, traffic=roads.of(source.traffic), distances=roads.of(source.distances)
        )

    def _column(self, name: str) -> Any:
        source, nodes = self._source, self.nodes.tolist()
        given, anytime = getattr(source, name), (source.horizon[0], math.inf)
        if name == "places":
            return np.unique(features.places(source), return_inverse=True)[1][nodes]
        if name == "coordinates":
            return given[nodes]
        if name == "time_windows" and isinstance(given, tuple):
            return [anytime if k in self._further else given[node] for k, node in enumerate(nodes)]
        if name in ENTRIES:
            entries = [
                None if not given or k in self._further else given[node] for k, node in enumerate(nodes)
            ]
            if name in VEHICLE_LISTS:
                return [row and [self._numbers[k] for k in row if k in self._numbers] for row in entries]
            return [*map(self._numbers.get, entries)] if name == "former_vehicles" else entries  # type: ignore[arg-type]
        if name in ("demands", "pickups"):
            given = features.goods(source)[name == "pickups"]
        elif name in ("max_late", "late_cost"):
            given = features.soft_windows(source)[name == "late_cost"]
        usual = anytime if name == "time_windows" else NUMBERS[name]
        column = np.array([usual] * len(nodes) if given is None else given[nodes], float)
        column[self._further] = usual
        return column

    def _renumbered(self, vehicle: Vehicle) -> Vehicle:
        ends = {
            name: self.new.get(getattr(vehicle, name)) for name in ("start", "end", "load_at", "unload_at")
        }
        return changed(
            vehicle, **ends, reload_depots=tuple(self.new[depot] for depot in vehicle.reload_depots)
        )

    def _own(self, vehicle: Vehicle, name: str) -> Any:
        """A vehicle's own time at each node. At a further one, it takes as long as any vehicle."""
        if (times := getattr(vehicle, name)) is not None:
            times = times[self.nodes]
            times[self._further] = self[name][self._further]
        return times


class _Roads:
    """Cuts tables of all pairs down to some nodes. What vehicles share, they still share afterwards."""

    def __init__(self, nodes: Ints) -> None:
        self._nodes, self._known = nodes, dict[int, Any]()

    def of(self, given: Any) -> Any:
        """Traffic or distances."""
        if given is not None and id(given) not in self._known:
            self._known[id(given)] = self._cut(given)
        return self._known.get(id(given))

    def _cut(self, given: Any) -> Any:
        nodes = self._nodes
        if isinstance(given, StraightLines):
            return replace(given, points=given.points[nodes])
        if isinstance(given, SpeedProfile):
            return replace(given, road_types=self.of(given.road_types), free_flow=self.of(given.free_flow))
        if isinstance(given, TravelMatrices):
            return TravelMatrices(given.starts, np.ascontiguousarray(given.times[:, nodes[:, None], nodes]))
        if not isinstance(given, ArrivalFunctions):
            return given[nodes[:, None], nodes]
        arcs, firsts = (nodes[:, None] * given.nodes + nodes).ravel(), given.offsets.astype(np.intp)
        counts = firsts[arcs + 1] - firsts[arcs]
        offsets = np.r_[0, np.cumsum(counts)]
        rows = np.repeat(firsts[arcs] - offsets[:-1], counts) + np.arange(offsets[-1])
        return ArrivalFunctions(offsets, given.breakpoints.take(rows, axis=0))
