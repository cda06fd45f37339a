"""What a user may say about a file besides its path."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from difflib import get_close_matches
from typing import Any

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError
from tdvrp.domain.distances import ROUNDINGS

MINUTES_PER = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0}
KM_PER = {"m": 0.001, "km": 1.0, "miles": 1.609344}
_CHOICES: dict[str, Collection[str]] = {
    "rounding": ROUNDINGS,
    "matrix_time_unit": MINUTES_PER,
    "matrix_distance_unit": KM_PER,
}
_INSTANCE_FIELDS = (
    "vehicles",
    "capacity",
    "max_duration",
    "max_distance",
    "vehicle_cost",
    "time_cost",
    "distance_cost",
    "use_all_vehicles",
    "free_departure",
    "pay_waiting",
)


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keys of conf/problem/file.yaml. None leaves a matter to the file, or to its format's default.

    The first ten replace the `Instance` fields of the same names.

    Attributes:
        capacity: For a table of stops also a mapping such as {"weight": 900, "volume": 8}.
        min_load: The least that a vehicle delivers if it is used, in the first dimension.
        min_stops: The fewest stops that it then serves.
        fleet: A table of vehicles: its path, a data frame, a mapping of columns or a list of rows.
            "none" passes over such a sheet in a workbook.
        depot: The name of a row of the stops, a position as [latitude, longitude], a list of either,
            or a mapping of names to positions.
        loading_time: The minutes that a vehicle spends at a depot before each trip.
        columns: Maps a heading to the role of its column, or to "ignore".
        roads: The path of an extract of OpenStreetMap, the address of an OSRM server, or a mapping from
            profiles to such addresses.
        profile: How a vehicle that does not say travels on the roads: "car" or "bicycle".
        snap_limit: The most metres from a stop to its road.
        traffic: "rush_hour", "none", a speed in km/h, the path of speeds, factors or travel-time matrices,
            a mapping from clock times to speeds or matrices, {"factors": such a mapping of factors},
            a `SpeedProfile` or `ArrivalFunctions`.
        free_flow: What factors multiply: a speed in km/h, a travel-time matrix, or the path of one.
        distances: A distance matrix, or the path of one.
        matrix_time_unit: The unit of travel-time matrices, a key of `MINUTES_PER`.
        matrix_distance_unit: The unit of the distance matrix, a key of `KM_PER`.
        day: The working day, as "07:00-17:00".
        zero_hour: For a VROOM file with relative times, the time of day at second 0, as "08:00".
        time_zone: For one with Unix timestamps, a name such as "Europe/Paris", or an offset: "UTC+2".
        detour: Road distance over straight-line distance, where distances are estimated.
        rounding: For benchmark files in plain text, a key of `ROUNDINGS`.
        encoding: The code page of text files that are not Unicode.
    """

    vehicles: int | None = None
    capacity: Any = None
    max_duration: float | None = None
    max_distance: float | None = None
    vehicle_cost: float | None = None
    time_cost: float | None = None
    distance_cost: float | None = None
    use_all_vehicles: bool | None = None
    free_departure: bool | None = None
    pay_waiting: bool | None = None
    min_load: float | None = None
    min_stops: int | None = None
    fleet: Any = None
    depot: Any = None
    loading_time: float | None = None
    columns: Any = None
    roads: Any = None
    profile: str | None = None
    snap_limit: float | None = None
    traffic: Any = None
    free_flow: Any = None
    distances: Any = None
    matrix_time_unit: str | None = None
    matrix_distance_unit: str | None = None
    day: str | None = None
    zero_hour: str | None = None
    time_zone: str | None = None
    detour: float | None = None
    rounding: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for name in (*_CHOICES, "day", "zero_hour", "time_zone", "encoding", "profile"):
            value = getattr(self, name)
            if not isinstance(value, str | None):
                raise InputError(f"{name} must be text, not {value!r:.40}")
            if value is not None and name in _CHOICES and value not in _CHOICES[name]:
                raise InputError(f"{name} cannot be {value!r:.40}; choose from {', '.join(_CHOICES[name])}")
        try:
            b"text".decode(self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise InputError(f"unknown encoding {self.encoding!r:.40}") from None
        if self.detour is not None:
            checks.number("detour", self.detour, 1.0, 100.0)
        for name in ("profile", "snap_limit") if self.roads is None else ():
            self.refuse(name, "has no effect without roads")
        for name in () if self.roads is None else ("distances", "free_flow", "detour"):
            self.refuse(name, "has no effect when roads are given")

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Options":
        """Options from keywords, with a hint for one that is mistyped."""
        known = [field.name for field in fields(cls)]
        for name in given:
            if name not in known:
                likely = get_close_matches(name, known, n=1) or known
                raise InputError(f"unknown option {name!r}; did you mean {', '.join(likely)}?")
        return cls(**given)

    def overrides(self) -> dict[str, Any]:
        """The fields of the instance that the user has set."""
        return {name: getattr(self, name) for name in _INSTANCE_FIELDS if getattr(self, name) is not None}

    def refuse_clock_options(self) -> None:
        """Stop if an option is set that only a VROOM file heeds."""
        for name in ("zero_hour", "time_zone"):
            self.refuse(name, "applies only to VROOM files")

    def refuse_table_options(self) -> None:
        """Stop if an option is set that only a table of stops heeds."""
        for name in ("fleet", "depot", "loading_time", "columns"):
            self.refuse(name, "applies only to a table of stops")

    def of_distance(self) -> list[str]:
        """The options that are set, and make no sense without distances."""
        return [name for name in ("max_distance", "distance_cost", "detour") if getattr(self, name)]

    def refuse(self, name: str, reason: str) -> None:
        """Stop if an option is set that would have no effect."""
        if getattr(self, name) is not None:
            raise InputError(f"the option {name} {reason}")
