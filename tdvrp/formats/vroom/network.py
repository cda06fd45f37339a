"""Each profile's travel times and distances between the nodes, from the file, the options or an estimate."""

from typing import Any, NamedTuple

import numpy as np

from tdvrp.basics import checks
from tdvrp.basics.checks import Floats
from tdvrp.basics.errors import InputError, fault, the_option
from tdvrp.basics.limits import MAX_BREAKPOINTS, MAX_TABLED
from tdvrp.domain.traffic import NO_ROAD, SpeedProfile
from tdvrp.formats.options import RoadOptions
from tdvrp.formats.planner.points import estimated_distances
from tdvrp.formats.traffic.reader import STEADY_SPEED, read_roads
from tdvrp.formats.vroom.entries import DEFAULT_PER_HOUR, Entry
from tdvrp.formats.vroom.locations import Locations
from tdvrp.formats.vroom.matrices import profile_of, read_matrix
from tdvrp.roads.measuring import free_flowing
from tdvrp.roads.places import Places

_SAMPLED_ROWS = 200


class Way(NamedTuple):
    """How the vehicles of one profile travel.

    Attributes:
        distances: In km, unless the `origin` says otherwise.
        origin: "given" or "estimated"; "unknown" for zeros; "costs" where those take their place.
    """

    traffic: SpeedProfile
    distances: Floats
    origin: str


class Network:
    """The roads between the nodes, each of which is at one of the file's locations, as in `nodes.order`.

    Attributes:
        roads: What the options say. It applies to the `usual` way, which is the instance's.
        ways: The way of each profile in use.
        origin: What `Provenance` is to say of the distances.
        notes: What was assumed.
    """

    def __init__(
        self,
        profiles: dict[str, Entry],
        vehicles: list[Entry],
        locations: Locations,
        nodes: Places,
        options: RoadOptions,
        asked: list[str],
    ) -> None:
        """`asked` names the options that make no sense without distances."""
        numbers = [*nodes.order]
        if profiles:
            checks.integer("with matrices, the number of tasks", len(numbers) - nodes.depots, 1, MAX_TABLED)
        if len(profiles) > (most := MAX_BREAKPOINTS // len(numbers) ** 2):
            raise InputError(f"{len(profiles)} profiles are above the limit of {most} for so many tasks")
        self._profiles, self._numbers, self._detour = profiles, numbers, options.detour
        self._degrees, self._asked = nodes.points, [*map(the_option, asked)]
        self.notes: list[str] = []
        self.roads = read_roads(options, locations.places(), default=None if profiles else "rush_hour")
        if self.roads.has_matrices:
            locations.check_rows()
        self.roads.spread(numbers)
        if options.roads is not None:
            modes = {v.name("vehicle"): profile_of(v) if "profile" in v else None for v in vehicles}
            self.roads.measure(options, nodes, modes)
        users: dict[str, list[Entry]] = {}
        for vehicle in vehicles:
            users.setdefault(profile_of(vehicle), []).append(vehicle)
        own_ways = {name: self._own_way(name, users[name]) for name in profiles}
        self.ways = own_ways or dict.fromkeys(users, self._assumed_way([*users]))
        self.usual = next(iter(self.ways.values()))
        origins = {way.origin for way in self.ways.values()}
        self.origin = "unknown" if origins & {"costs", "unknown"} else min(origins)
        if "estimated" not in origins:
            options.refuse("detour", because="has no effect, since no distances are estimated")

    @property
    def trips(self) -> Floats:
        """Rough times in minutes to each node, from all or from a sample; 0 where there is no road."""
        if (times := self.usual.traffic.free_flow) is None:
            rows = range(0, nodes := len(self._numbers), 1 + nodes // _SAMPLED_ROWS)
            return np.array([self.usual.distances[row] for row in rows]) * (60 / STEADY_SPEED)
        return np.where(times < NO_ROAD, times, 0.0)

    def displaced_metres(self) -> dict[str, Any]:
        """If costs have taken the place of any distances, and every profile has some, the file's matrices."""
        found = {name: own["distances"] for name, own in self._profiles.items() if "distances" in own}
        is_whole = len(found) == len(self._profiles) and self.roads.distances is None
        return found if is_whole and self.origin == "unknown" else {}

    def _assumed_way(self, names: list[str]) -> Way:
        if self.roads.measured is None:
            self.notes.append("The file has no matrices, and no routing server is asked for any (roads).")
        if self.roads.measured is None and len(names) > 1:
            self.notes.append(f"So the profiles {', '.join(names):.200} travel alike, but for speed_factor.")
        if self.roads.distances is not None:
            return Way(SpeedProfile.constant(), self.roads.distances, "given")
        return Way(SpeedProfile.constant(), self._estimate(), "estimated")

    def _own_way(self, name: str, vehicles: list[Entry]) -> Way:
        profile, is_usual = self._profiles[name], name == next(iter(self._profiles))
        seconds = read_matrix(profile, "durations", self._numbers)
        if (closed := seconds >= NO_ROAD).any():
            self.notes.append(f"In {profile.at('durations')}, {NO_ROAD:,.0f} seconds or more mean no road.")
        traffic = free_flowing(np.where(closed, np.inf, seconds / 60))
        given = read_matrix(profile, "distances", self._numbers) / 1000 if "distances" in profile else None
        needs = self._needs(vehicles, is_usual)
        if "costs" in profile:
            return Way(traffic, self._costs(profile, vehicles, needs, is_usual), "costs")
        if is_usual and self.roads.distances is not None:
            given = self.roads.distances
        if given is not None:
            return Way(traffic, given, "given")
        if not needs:
            self.notes.append(f"There is no {profile.at('distances')}, so those distances count as 0.")
            return Way(traffic, np.zeros_like(seconds), "unknown")
        if self._degrees is None:
            raise fault(needs[0], f"needs {profile.at('distances')}, or coordinates for an estimate")
        self.notes.append(f"There is no {profile.at('distances')}, so they are estimated for {needs[0]}.")
        return Way(traffic, self._estimate(), "estimated")

    def _needs(self, vehicles: list[Entry], is_usual: bool) -> list[str]:
        """What makes no sense without a profile's distances."""
        needs: list[str] = [v.at("max_distance") for v in vehicles if "max_distance" in v]
        needs += [costs.at("per_km") for costs in map(costs_of, vehicles) if costs.number("per_km")]
        return [*needs, *self._asked, *["a speed in km/h"] * (is_usual and self.roads.has_speeds)]

    def _costs(self, profile: Entry, vehicles: list[Entry], needs: list[str], is_usual: bool) -> Floats:
        needs = needs + ["a matrix of distances"] * (is_usual and self.roads.distances is not None)
        needs += [own.at("per_hour") for own in map(costs_of, vehicles) if own_time_cost(own) is not None]
        if needs:
            raise fault(needs[0], f"cannot be honoured together with {profile.at('costs')}")
        self.notes.append(f"{profile.at('costs')} prices each trip, and stands in for the distances.")
        return read_matrix(profile, "costs", self._numbers)

    def _estimate(self) -> Floats:
        assert self._degrees is not None
        distances = estimated_distances(self._degrees, True, self._detour, self.notes)
        assert distances is not None
        return distances


def costs_of(vehicle: Entry) -> Entry:
    """A vehicle's prices."""
    return vehicle.entry("costs", "vehicle's costs")


def own_time_cost(costs: Entry) -> float | None:
    """The price of a minute's driving, unless it is the default."""
    per_hour = costs.number("per_hour", DEFAULT_PER_HOUR)
    return None if per_hour == DEFAULT_PER_HOUR else per_hour / 60
