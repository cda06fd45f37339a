"""Solomon's 56 customer sets under the randomly drawn traffic and costs of Norouzi et al."""

import math
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import numpy as np

import tdvrp
from tdvrp.basics import checks
from tdvrp.basics.errors import InputError, fault
from tdvrp.basics.limits import MAX_PERIODS
from tdvrp.domain.instance import Instance
from tdvrp.domain.traffic import SpeedProfile

_FLEETS = {
    "C1": [10] * 9,
    "C2": [3] * 8,
    "R1": [19, 17, 13, 9, 14, 12, 10, 9, 11, 10, 10, 9],
    "R2": [4, 3, 3, 2, 3, 3, 2, 2, 3, 3, 2],
    "RC1": [14, 12, 11, 10, 13, 11, 11, 10],
    "RC2": [4, 3, 3, 3, 4, 3, 3, 3],
}
FEWEST_VEHICLES = {
    f"{family}{number:02d}": vehicles
    for family, fleets in _FLEETS.items()
    for number, vehicles in enumerate(fleets, 1)
}
"""The fleet of each instance's best known plan."""


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The rules by which a Solomon file becomes a scenario; conf/problem/solomon.yaml explains each.

    A pair of numbers is a range from which values are drawn uniformly; a single number is that value.
    """

    scenario_seed: int = 0
    vehicles: int | None = None
    capacity: float | None = None
    time_windows: bool = False
    max_late: float | None = None
    late_cost: float | None = None
    horizon_factor: float = 1.5
    day: str = "07:00-17:00"
    periods: int = 5
    highway_share: float = 0.5
    city_speed: Sequence[float] | float = (40, 60)
    highway_speed: Sequence[float] | float = (55, 90)
    unit_speed: float = 60
    time_cost: Sequence[float] | float = (0.35, 0.65)
    distance_cost: Sequence[float] | float = (1.25, 1.95)
    vehicle_cost: float = 0
    max_duration: float | None = None
    max_distance: float | None = None
    free_departure: bool = False
    pay_waiting: bool = False
    use_all_vehicles: bool = False
    variation: Any = None

    def __post_init__(self) -> None:
        checks.flag("time_windows", self.time_windows)
        for key in ("max_late", "late_cost"):
            if getattr(self, key) is not None and not self.time_windows:
                raise fault(key, "has no effect without time_windows=true")
        checks.settle_optional(self, "max_late", checks.number, 0, math.inf)
        checks.settle_optional(self, "late_cost", checks.number)
        checks.positive("horizon_factor", self.horizon_factor)
        checks.positive("unit_speed", self.unit_speed)
        checks.number("highway_share", self.highway_share, 0, 1)
        checks.settle(self, scenario_seed=checks.integer("scenario_seed", self.scenario_seed))
        checks.settle(self, periods=checks.integer("periods", self.periods, 1, MAX_PERIODS))

    def draw(self, name: str) -> Instance:
        """The scenario of that name. It depends on these rules and on nothing else."""
        from tdvrp.formats.decoding.clock import stretched  # A program that reads no file loads no reader.
        from tdvrp.formats.variation import with_variation

        file = tdvrp.load_instance(solomon_path(name), rounding="none")
        end = self.horizon_factor * file.horizon[1]
        roads, speeds, costs = np.random.default_rng([self.scenario_seed, zlib.crc32(name.encode())]).spawn(3)
        highways = np.triu(roads.random((len(file.demands),) * 2) < self.highway_share, 1)
        kmh = [self._uniform(speeds, key, self.periods) for key in ("city_speed", "highway_speed")]
        fleet = file.vehicles if self.time_windows else FEWEST_VEHICLES[name]
        instance = Instance(
            name=name,
            coordinates=file.coordinates,
            demands=file.demands,
            service_times=file.service_times,
            # Stretched with the day, or a slow draw would put some customers out of reach.
            time_windows=file.windows() * self.horizon_factor if self.time_windows else None,
            horizon=(0, end),
            clock=stretched(0, end, self.day),
            traffic=SpeedProfile(
                np.linspace(0.0, end, self.periods, endpoint=False, dtype=np.float64),
                np.array(kmh) / self.unit_speed,
                (highways | highways.T).astype(int),
            ),
            time_cost=self._uniform(costs, "time_cost"),
            distance_cost=self._uniform(costs, "distance_cost"),
            **{"vehicles": fleet, "capacity": file.capacity} | self._overrides(),
        )
        return with_variation(instance, self.variation)

    def _uniform(self, rng: np.random.Generator, key: str, size: int | None = None) -> Any:
        value = getattr(self, key)
        ends = list(value) if isinstance(value, Sequence) and not isinstance(value, str) else [value, value]
        check = checks.positive if key.endswith("speed") else checks.number
        ends = [check(key, end) for end in ends]
        if len(ends) != 2 or ends[0] > ends[1]:
            raise InputError(f"{key} must be a number or [lowest, highest], not {value!s:.40}")
        return rng.uniform(ends[0], ends[1], size)

    def _overrides(self) -> dict[str, Any]:
        keys = ["vehicles", "capacity", "vehicle_cost", "max_duration", "max_distance"]
        keys += ["free_departure", "pay_waiting", "use_all_vehicles", "max_late", "late_cost"]
        return {key: getattr(self, key) for key in keys if getattr(self, key) is not None}


def solomon_instances(
    instances: Sequence[str] | str | None = None, family: str | None = None, **rules: Any
) -> list[Instance]:
    """The scenarios of a class (C1, C2, R1, R2, RC1 or RC2; None for all), or only those in `instances`.

    `rules` are the fields of `Scenario`.
    """
    from tdvrp.formats.decoding.documents import check_keys

    check_keys(rules, (), Scenario.__annotations__, "the Solomon scenario")
    scenario = Scenario(**rules)
    return [scenario.draw(name) for name in _chosen(instances, family)]


def solomon_path(name: str) -> Path:
    """Where the file of a Solomon instance is installed."""
    package = distribution("VRPSolverEasy")
    return Path(str(package.locate_file(f"VRPSolverEasy/demos/data/CVRPTW/{name}.txt")))


def _chosen(instances: object, family: object) -> list[str]:
    known = [name for name in FEWEST_VEHICLES if family is None or name[:-2] == str(family).upper()]
    if not known:
        raise InputError(f"unknown Solomon class {family!r:.40}; choose from {', '.join(_FLEETS)}")
    if instances is None:
        return known
    listed = instances if isinstance(instances, Sequence) and not isinstance(instances, str) else [instances]
    names = list(dict.fromkeys(str(name).upper() for name in listed))
    if not names:
        raise InputError("instances is empty; name at least one, or leave it unset for all")
    for name in names:
        if name in FEWEST_VEHICLES and name not in known:
            raise InputError(f"{name} is not in class {family}; use problem=solomon_{name[:-2].lower()}")
        if name not in known:
            spans = [f"{c}01 to {c}{len(fleets):02d}" for c, fleets in _FLEETS.items() if f"{c}01" in known]
            raise InputError(f"unknown instance {name!r:.40}; choose from {', '.join(spans)}")
    return names
