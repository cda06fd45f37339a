"""What a user may say about a file besides its path: the keys of conf/problem/file.yaml.

They come in groups, and each reader asks only for the group that it uses. None leaves a matter to the file,
or to its format's default.
"""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from difflib import get_close_matches
from enum import Flag, auto
from typing import Any

from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, fault, refusing, the_option
from tdvrp.domain.distances import ROUNDINGS

MINUTES_PER = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0}
KM_PER = {"m": 0.001, "km": 1.0, "miles": 1.609344}
FORMER_READING = {
    "require_breaks": True,
    "start_loaded": True,
    "extra_visit_cost": 0.0,
    "preference_cost": math.inf,
}
"""The values under which a table is read as it was before these options existed."""
OF_EACH_VEHICLE = ("min_load", "min_stops", "max_overtime", "overtime_cost", "paid_time")
"""The options that are fields of a `Vehicle` alone."""
_CHOICES: dict[str, Collection[str]] = {
    "rounding": ROUNDINGS,
    "matrix_time_unit": MINUTES_PER,
    "matrix_distance_unit": KM_PER,
}


class Kind(Flag):
    """The kinds of file that differ in the options they heed. A benchmark is one in plain text."""

    TABLE = auto()
    VROOM = auto()
    BENCHMARK = auto()
    OTHER_JSON = auto()


_APPLY_TO = (
    (["rounding"], Kind.BENCHMARK, "applies only to benchmark files in plain text"),
    (
        ["fleet", "depot", "loading_time", "columns", "service_times"],
        Kind.TABLE,
        "applies only to a table of stops",
    ),
    (
        ["places", "require_breaks", "start_loaded", "extra_visit_cost"],
        Kind.TABLE,
        "applies only to a table of stops",
    ),
    (["detour"], Kind.TABLE | Kind.VROOM, "applies only to a table of stops or a VROOM file"),
    (["zero_hour", "time_zone"], Kind.VROOM, "applies only to VROOM files"),
    (["day"], ~Kind.VROOM, "does not apply to a VROOM file; zero_hour or time_zone sets its clock"),
)
"""The options that only some kinds of file heed, those kinds, and what is said with any other kind."""


class _Group:
    def refuse(self, *names: str, because: str) -> None:
        """Stop at the first of these options that is set, since it would have no effect."""
        for name in names:
            if getattr(self, name) is not None:
                raise fault(the_option(name), because)


@dataclass(frozen=True, kw_only=True)
class FleetOptions(_Group):
    """What holds for all vehicles. Each sets the field of that name, of the `Instance` or of each `Vehicle`.

    Attributes:
        capacity: For a table of stops also a mapping such as {"weight": 900, "volume": 8}.
        min_load: The least that a vehicle delivers if it is used, in the first dimension.
        min_stops: The fewest stops that it then serves.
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
    max_vehicles: int | None = None
    max_overtime: float | None = None
    overtime_cost: float | None = None
    paid_time: float | None = None

    def overrides(self) -> dict[str, Any]:
        """The fields of the instance that the user has set."""
        names = [field.name for field in fields(FleetOptions) if field.name not in OF_EACH_VEHICLE]
        return {name: value for name in names if (value := getattr(self, name)) is not None}


@dataclass(frozen=True, kw_only=True)
class RuleOptions(FleetOptions):
    """What holds for each stop or shipment, unless its row in a table says otherwise.

    Attributes:
        max_late: How long after a stop's window closes its service may still begin.
        late_cost: The price of each time unit of that.
        max_ride_time: The longest time from leaving a shipment's pickup to the start of its delivery.
        preference_cost: The price of a stop that is not served by a vehicle that it prefers. In a table,
            an infinite one allows no other.
    """

    max_late: float | None = None
    late_cost: float | None = None
    max_ride_time: float | None = None
    preference_cost: float | None = None


@dataclass(frozen=True, kw_only=True)
class TableOptions(_Group):
    """What describes a table of stops, and the table of vehicles that goes with it.

    Attributes:
        fleet: A table of vehicles: its path, a data frame, a mapping of columns or a list of rows.
            "none" passes over such a sheet in a workbook.
        depot: The name of a row of the stops, a position as [latitude, longitude], a list of either,
            a mapping of names to positions, or the path of a table of depots.
        loading_time: The minutes that a vehicle spends at a depot before each trip.
        columns: Maps a heading to the role of its column, or to "ignore"; or the path of a saved mapping.
        places: An address book with the columns Address, Lat and Lon: its path, a data frame or a mapping.
        service_times: The minutes at each customer whose row has none: the path of a table, or a mapping.
        encoding: The code page of text files that are not Unicode.
        require_breaks: Even a route that ends before a break is due takes it.
        start_loaded: A vehicle that starts at home has its goods on board.
        extra_visit_cost: The price of each further visit to a door with several orders.
    """

    fleet: Any = None
    depot: Any = None
    loading_time: float | None = None
    columns: Any = None
    places: Any = None
    service_times: Any = None
    encoding: str | None = None
    require_breaks: bool | None = None
    start_loaded: bool | None = None
    extra_visit_cost: float | None = None


@dataclass(frozen=True, kw_only=True)
class RoadOptions(_Group):
    """What describes the roads and their traffic.

    Attributes:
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
        detour: Road distance over straight-line distance, where distances are estimated.
    """

    roads: Any = None
    profile: str | None = None
    snap_limit: float | None = None
    traffic: Any = None
    free_flow: Any = None
    distances: Any = None
    matrix_time_unit: str | None = None
    matrix_distance_unit: str | None = None
    detour: float | None = None
    encoding: str | None = None


@dataclass(frozen=True, kw_only=True)
class ClockOptions(_Group):
    """How a file's times read on a clock.

    Attributes:
        day: The working day, as "07:00-17:00".
        zero_hour: For a VROOM file with relative times, the time of day at second 0, as "08:00".
        time_zone: For one with Unix timestamps, a name such as "Europe/Paris", or an offset: "UTC+2".
    """

    day: str | None = None
    zero_hour: str | None = None
    time_zone: str | None = None


@dataclass(frozen=True, kw_only=True)
class Options(ClockOptions, RoadOptions, TableOptions, RuleOptions):
    """All groups, checked.

    Attributes:
        rounding: A key of `ROUNDINGS`, for benchmark files in plain text.
        variation: How much days, legs and services vary: "typical", "none", a `Variation`, a mapping of its
            fields, or the path of a table of them.
        dispatch_defaults: Whether a table gets the defaults that came after release 1.1. The commands set it.
            Without it, a program or a stored configuration gets the same day as it did then.
    """

    rounding: str | None = None
    variation: Any = None
    dispatch_defaults: bool | None = None

    def __post_init__(self) -> None:
        for name in (*_CHOICES, "day", "zero_hour", "time_zone", "encoding", "profile"):
            if not isinstance(value := getattr(self, name), str | None):
                raise fault(name, f"must be text, not {value!r:.40}")
            if value is not None and name in _CHOICES and value not in _CHOICES[name]:
                raise fault(name, f"cannot be {value!r:.40}; choose from {', '.join(_CHOICES[name])}")
        with refusing((LookupError, ValueError), f"unknown encoding {self.encoding!r:.40}", "encoding"):
            b"text".decode(self.encoding or "utf-8")
        if self.dispatch_defaults is not None:
            checks.flag("dispatch_defaults", self.dispatch_defaults)
        if self.detour is not None:
            checks.number("detour", self.detour, 1.0, 100.0)
        for name in ("max_late", "preference_cost"):
            checks.settle_optional(self, name, checks.number, 0, math.inf)
        for name in (
            "late_cost",
            "max_overtime",
            "overtime_cost",
            "paid_time",
            "extra_visit_cost",
            "time_cost",
        ):
            checks.settle_optional(self, name, checks.number)
        checks.settle_optional(self, "max_ride_time", checks.positive, math.inf)
        for name in ("require_breaks", "start_loaded"):
            checks.settle_optional(self, name, checks.flag)
        if self.roads is None:
            self.refuse("profile", "snap_limit", because="has no effect without roads")
        else:
            self.refuse("distances", "free_flow", "detour", because="has no effect when roads are given")

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Options":
        """The options among a caller's keywords. Refuses a name that is mistyped."""
        for name in given:
            if name not in NAMES:
                likely = get_close_matches(name, NAMES, n=1) or NAMES
                raise InputError(f"unknown option {name!r}; did you mean {', '.join(likely)}?", field=name)
        return cls(**given)

    def reading(self, name: str) -> Any:
        """The value of an option of `FORMER_READING`."""
        given = getattr(self, name)
        return FORMER_READING[name] if given is None and not self.dispatch_defaults else given

    def needing_distances(self) -> list[str]:
        """The options that are set, and make no sense without distances."""
        return [name for name in ("max_distance", "distance_cost", "detour") if getattr(self, name)]

    def check_kind(self, kind: Kind) -> None:
        """Refuse the options that this kind of file does not heed."""
        for names, kinds, reason in _APPLY_TO:
            if kind not in kinds:
                self.refuse(*names, because=reason)


NAMES = tuple(field.name for field in fields(Options))
"""Every option, in the order in which a message lists them."""
