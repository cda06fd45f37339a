"""An instance and an objective, packed into the flat arrays that kernels read."""

from typing import NamedTuple

import numpy as np

from tdvrp.checks import Floats
from tdvrp.instance import Instance
from tdvrp.kernels.jit import Row, Table, columns, own_row
from tdvrp.objective import TERMS, Objective
from tdvrp.traffic import NO_ROAD, ArrivalFunctions, SpeedProfile

STATIC, SPEEDS, FUNCTIONS = range(3)
"""Where travel times come from; STATIC is the one-period case of SPEEDS."""
NEVER = 1e18
"""Stands in for infinity, which would turn differences into NaN."""
BUCKETS = 256


NODE = columns(f8="demand service opens closes")
ARC = columns(f8="distance", f4="fastest", u4="key")
"""`fastest` bounds the travel time from below; `key` is the road type, or the first breakpoint."""
PERIOD = columns(f8="start end speed pace")
KNOT = columns(f8="leave arrive")
POINT = columns(f8="departure time travel")
RULES = columns(
    weights=columns(f8=" ".join(TERMS)),
    timing=columns(f8="travel_time duration"),
    f8="capacity mean_load idle_excess max_duration max_distance "
    "start steady per_time tie time_slack load_slack",
    i8="size vehicles source",
    b1="free_departure rewind",
    first_period=("u2", BUCKETS + 1),
)
"""The scalars of a model.

timing: What a route's departure is chosen to minimise. It stays put when a search varies `weights`.
idle_excess: The excess of load that an idle vehicle counts as.
start, steady: When vehicles may first leave; and from when traffic is constant and every node is open.
per_time: 1 / (steady - start).
tie: Times this close count as equal.
time_slack, load_slack: Excesses this small are rounding.
rewind: After a late arrival, go on from the closing time, so that one delay is counted once.
first_period: The period in force when each of `BUCKETS` slices of the day begins.
"""


class Model(NamedTuple):
    """Everything needed to price a route. Arc (i, j) is `arcs[i * rules.size + j]`."""

    rules: Row
    nodes: Table
    arcs: Table
    periods: Table
    knots: Table
    curves: Table
    """Scratch space for the choice of a departure time."""

    def __deepcopy__(self, memo: object) -> "Model":
        return self.fork()  # The large arrays are never written to.

    def fork(self, stops: int = 0) -> "Model":
        """A model with its own rules and scratch space, for another thread or a route of so many `stops`."""
        width = self.curves.shape[1] * max(1, -(-stops // len(self.nodes)))
        return self._replace(rules=own_row(self.rules), curves=np.empty((3, width), POINT))

    def set_weights(self, weights: Floats) -> None:
        """Price the terms anew, given in the order of `TERMS`."""
        self.rules["weights"] = tuple(weights)


def build_model(instance: Instance, objective: Objective) -> Model:
    """Pack an instance for the kernels."""
    size, traffic = len(instance.demands), instance.traffic
    nodes = np.zeros(size, NODE)
    nodes["demand"], nodes["service"] = instance.demands, instance.service_times
    nodes["opens"], nodes["closes"] = np.minimum(instance.windows(), NEVER).T

    arcs = np.zeros(size * size + 1, ARC)
    grid = arcs[:-1].reshape(size, size)
    for node in range(size):
        grid["distance"][node] = instance.distances_from(node)
    grid["distance"][0, 0] = 0.0
    if isinstance(traffic, SpeedProfile):
        periods, knots = _pack_speeds(traffic, grid), np.zeros(1, KNOT)
        source, kinks = SPEEDS if periods.shape[1] > 1 else STATIC, 2 * periods.shape[1]
        last_change = traffic.period_starts[-1]
    else:
        periods, knots = np.zeros((1, 1), PERIOD), _pack_functions(traffic, arcs)
        source, kinks = FUNCTIONS, int(np.diff(traffic.offsets).max())
        last_change = knots["leave"].max()
        if arcs["fastest"].max() >= 0.99 * NO_ROAD:  # A route that uses a missing road must come back late.
            nodes["closes"][0] = min(nodes["closes"][0], nodes["opens"][0] + 0.9 * NO_ROAD)

    rules = _rules(instance, objective, nodes, last_change)
    rules["source"] = source
    slices = rules["start"] + np.arange(BUCKETS + 1) / (BUCKETS * rules["per_time"])
    rules["first_period"] = np.searchsorted(periods["end"][0, :-1], slices - rules["tie"])
    room = (size + 1) * (kinks + 2) + 2 if rules["free_departure"] else 1
    return Model(rules, nodes, arcs, periods, knots, np.empty((3, room), POINT))


def _pack_speeds(traffic: SpeedProfile, grid: Table) -> Table:
    periods = np.zeros(traffic.speeds.shape, PERIOD)
    periods["start"] = [-np.inf, *traffic.period_starts[1:]]
    periods["end"] = [*traffic.period_starts[1:], np.inf]
    periods["speed"], periods["pace"] = traffic.speeds, 1 / traffic.speeds
    if traffic.road_types is not None:
        grid["key"] = traffic.road_types
    best_pace = periods["pace"].min(axis=1)
    for row in grid:
        row["fastest"] = _rounded_down(row["distance"] * best_pace[row["key"]])
    return periods


def _pack_functions(traffic: ArrivalFunctions, arcs: Table) -> Table:
    knots = traffic.breakpoints.copy().view(KNOT)[:, 0]
    stay = knots[: traffic.offsets[1]]
    stay["arrive"] = stay["leave"]  # The depot's arc to itself is an idle vehicle's route.
    arcs["key"] = traffic.offsets
    fastest = np.minimum.reduceat(knots["arrive"] - knots["leave"], traffic.offsets[:-1].astype(np.intp))
    arcs["fastest"][:-1] = _rounded_down(fastest)
    return knots


def _rounded_down(times: Floats) -> Floats:
    return times * (1 - 2.0**-22)


def _timing(instance: Instance, objective: Objective) -> tuple[float, float]:
    """The weights of travel time and duration in choosing a departure: a front's own terms come first."""
    travel, duration = "travel_time" in objective.front, "duration" in objective.front
    if travel or duration:
        return float(travel), float(duration or (objective.priced and instance.pay_waiting))
    return tuple(objective.weights(instance)[:2])


def _rules(instance: Instance, objective: Objective, nodes: Table, last_change: float) -> Row:
    rules, weights = np.zeros(1, RULES)[0], objective.weights(instance)
    rules["weights"], rules["timing"] = tuple(weights), _timing(instance, objective)
    rules["size"], rules["vehicles"] = len(nodes), instance.vehicles
    rules["free_departure"] = objective.departs_freely(instance)
    for limit in ("capacity", "max_duration", "max_distance"):
        rules[limit] = min(getattr(instance, limit), NEVER)
    total = instance.demands.sum()
    rules["mean_load"] = total / instance.vehicles
    rules["idle_excess"] = (total / instance.customers or 1.0) if instance.use_all_vehicles else 0.0
    rules["load_slack"] = 1e-12 * min(instance.capacity, total)
    rules["start"] = start = nodes["opens"][0]
    rules["steady"] = steady = max(last_change, nodes["opens"].max()) + 1.0
    rules["per_time"] = 1 / (steady - start)
    rules["tie"] = max(1e-9, 1e-13 * max(abs(start), abs(steady)))
    rules["time_slack"] = 10 * rules["tie"]
    return rules
