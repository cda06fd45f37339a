"""What a search learns about a problem before it starts: neighbours, and the size of a typical step."""

import math
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from tdvrp import features
from tdvrp.algorithms.engine.construction import find_solo_departures
from tdvrp.checks import Floats, Ints
from tdvrp.instance import Instance
from tdvrp.kernels.eligibility import BREACH
from tdvrp.kernels.jit import Table
from tdvrp.kernels.model import LONGEST, NEVER, OF_TIME, STATIC, SURCHARGE, TALLY, Model
from tdvrp.problems import RoutingProblem
from tdvrp.traffic import NO_ROAD

NEIGHBOURS = 64
TYPICAL = 10
"""A typical arc leads to one of this many nearest neighbours."""


@dataclass(frozen=True, eq=False)
class Facts:
    """Facts about one problem that all its chains share.

    Attributes:
        instance: What is being planned.
        model: The problem's model, set up for search.
        neighbours: For each customer: itself, then the nearest others.
        solo: Kind x customer, the best departure of a route that serves no one else.
        bulk: As in `Guide`.
        timed: Whether time can matter at all.
        costs_time: Whether it matters to the cost, and not only to feasibility.
        distance: The length of a typical arc.
        time: The time that a typical arc takes.
        demand: The mean demand.
        fewest_routes: A lower bound from the demands, capped at the fleet.
        rings: For each customer, a number that the members of its group share; -1 for an optional one.
        surcharge: What the vehicles' own prices add to a typical arc.
        longest_route: Bounds on the `TALLY` of a route that serves one stop.
    """

    instance: Instance
    model: Model
    neighbours: Ints
    solo: Floats
    bulk: Floats
    timed: bool
    costs_time: bool
    distance: float
    time: float
    demand: float
    fewest_routes: int
    rings: Ints
    surcharge: float
    longest_route: Floats

    def __deepcopy__(self, memo: object) -> "Facts":
        return self

    @property
    def has_choices(self) -> bool:
        """Whether any stop may be left out."""
        return bool((self.rings != np.arange(len(self.rings))).any())

    @property
    def reloads(self) -> bool:
        """Whether any vehicle may reload."""
        return self.model.rich and len(self.model.fleet.reloads) > 0

    def scale(self, weights: Floats) -> float:
        """The unit of temperatures and penalties: the cost of a typical arc, or of two for a shipment."""
        step = (self.time, self.time, self.distance, 0.2 * self.demand, 1e-3, self.time)
        stops_moved = 1 + 2 * len(self.instance.shipments or ()) / self.instance.customers
        return stops_moved * _unit(
            float(weights[: len(step)] @ step + weights[[SURCHARGE, LONGEST]] @ (self.surcharge, self.time))
        )


_FACTS: WeakKeyDictionary[RoutingProblem, Facts] = WeakKeyDictionary()


def preprocess(problem: RoutingProblem) -> Facts:
    """Work out the facts about a problem, once."""
    if problem not in _FACTS:
        _FACTS[problem] = _preprocess(problem)
    return _FACTS[problem]


def _preprocess(problem: RoutingProblem) -> Facts:
    instance, model = problem.instance, problem.model.fork()
    kinds, n = model.kinds, instance.customers
    costs_time = any(getattr(problem.objective, term) or term in problem.objective.front for term in OF_TIME)
    costs_time |= any(
        min(kind.rules["max_duration"], kind.rules["max_travel_time"]) < NEVER for kind in kinds
    )
    costs_time |= any(kind.rules["service_cost"] for kind in kinds)
    timed = (
        costs_time
        or bool(instance.shipments)
        or _has_holds(instance)
        or any(min(kind.rules["max_distance"], kind.nodes["closes"].min()) < NEVER for kind in kinds)
    )
    model.set_rule("rewind", True)
    model.set_rule("free_departure", model.rules["free_departure"] & costs_time & _hour_matters(problem))

    solo = np.zeros((len(kinds), n + 1))
    find_solo_departures(model, np.zeros(1, np.int64), solo)
    own = kinds[0].rules["weights"]
    neighbours = _neighbours(
        model, per_time=own["travel_time"] + own["duration"], per_distance=own["distance"]
    )
    near = model.grid[np.arange(n + 1)[:, None], neighbours[:, 1 : TYPICAL + 1]][1:]
    distance, time = (_typical(near[column]) for column in ("distance", "fastest"))
    extra = np.array([kind.rules["surcharge"].tolist() for kind in kinds])
    total = float(model.nodes["demand"][: len(instance.demands)].sum())
    fewest = max(
        math.ceil(min(total / max(features.capacities(instance)[:, 0].max(), 1e-300), instance.vehicles)), 1
    )
    return Facts(
        instance=instance,
        model=model,
        neighbours=neighbours,
        solo=solo,
        bulk=_bulk(instance, model, time),
        timed=bool(timed),
        costs_time=bool(costs_time),
        distance=distance,
        time=time,
        demand=model.rules["breach"] / BREACH if model.rich else _unit(total / n),
        fewest_routes=fewest,
        rings=_rings(instance),
        surcharge=float((extra[model.vehicle_kinds] @ (time, time, distance, 0)).mean()),
        longest_route=_longest_route(model, extra),
    )


def _has_holds(instance: Instance) -> bool:
    return instance.release_times is not None or any(v.breaks or v.reload_depots for v in instance.fleet)


def _hour_matters(problem: RoutingProblem) -> bool:
    """Without traffic, a route's departure changes nothing but its duration."""
    objective, kinds = problem.objective, problem.model.kinds
    rules = [
        (k.rules["source"] != STATIC, k.rules["timing"]["duration"], k.rules["max_duration"] < NEVER)
        for k in kinds
    ]
    return bool(np.any(rules) or objective.spread or objective.longest or objective.front)


def _bulk(instance: Instance, model: Model, drive: float) -> Floats:
    """A stop's load in each dimension and its time, weighted by how short of each the fleet is."""
    nodes, (deliveries, pickups) = model.nodes, features.goods(instance)
    if not model.rich or not nodes["priority"].any():
        return np.zeros(len(nodes))
    needs = np.zeros((len(nodes), deliveries.shape[1] + 1))
    needs[: len(pickups), :-1] = np.maximum(deliveries, pickups) * ~features.shipped(instance)[:, None]
    needs[:, -1] = (nodes["service"] + nodes["setup"] + drive) * ~np.isin(
        np.arange(len(nodes)), features.depot_nodes(instance)
    )
    days = np.array(
        [
            min(k.nodes["closes"][k.rules["destination"]] - k.rules["start"], k.rules["max_duration"])
            for k in model.kinds
        ]
    )
    supply = np.r_[features.capacities(instance).sum(axis=0), days[model.vehicle_kinds].sum()]
    shortage = np.minimum(needs.sum(axis=0) / np.maximum(supply, 1e-30), 2.0) ** 6
    return needs / np.maximum(needs.mean(axis=0), 1e-30) @ shortage / max(shortage.sum(), 1.0)


def _rings(instance: Instance) -> Ints:
    rings = np.where(
        features.required(instance)[1 : instance.customers + 1], np.arange(instance.customers), -1
    )
    for group in instance.groups or ():
        rings[np.array(group) - 1] = group[0] - 1
    return rings


def _longest_route(model: Model, surcharges: Floats) -> Floats:
    """Generous, from the first depot's farthest customer. Only a rich model has any use for it."""
    if not model.rich:
        return np.zeros(len(TALLY))
    rules, nodes, out = model.rules, model.nodes, model.grid[:, 1 : model.rules["customers"] + 1][[0, 1]]
    out = out[out["fastest"] < NO_ROAD / 2]
    distance, drive = 100 * out["distance"].max(), 100 * out["fastest"].max()
    duration = drive + (nodes["service"] + nodes["setup"]).max() + rules["steady"] - rules["start"]
    duration += model.fleet.breaks["length"].sum()
    bounds = dict.fromkeys(OF_TIME, duration) | {"travel_time": drive, "distance": distance, "vehicles": 1}
    bounds |= {"imbalance": 2 * nodes["demand"].max(), "forfeit": nodes["prize"].max(), "priority": 0}
    bounds["surcharge"] = (surcharges @ (drive, duration, distance, 1)).max()
    bounds["surcharge"] += model.fleet.kinds["service_cost"].max() * duration
    return np.array([bounds[term] for term in TALLY])


def _typical(values: Floats) -> float:
    """The mean, but for far outliers such as missing roads."""
    values = values[values > 0]
    return _unit(np.minimum(values, 10 * np.median(values)).mean() if len(values) else 0.0)


def _unit(size: float) -> float:
    """A size that is safe to divide by."""
    return float(size) if size > 1e-30 else 1.0


def _neighbours(model: Model, per_time: float, per_distance: float) -> Ints:
    """Nearness is the cost of an arc in its better direction, with a charge for windows that clash."""
    size = int(model.rules["customers"]) + 1
    nodes = model.nodes[:size]
    per_distance = per_distance if per_time else 1.0

    def cost(arcs: Table, start: Table, end: Table) -> Floats:
        least = start["service"] + arcs["fastest"]
        wait = np.maximum(end["opens"] - start["closes"] - least, 0)
        late = np.maximum(start["opens"] + least - end["closes"], 0)
        clash = (per_time + per_distance) * (0.2 * wait + late)
        return per_distance * arcs["distance"] + per_time * arcs["fastest"] + clash

    grid, count = model.grid[:size, :size], min(NEIGHBOURS, size - 1)
    neighbours = np.ones((size, count), np.uint16)
    for first in range(1, size, 64):
        rows = slice(first, min(first + 64, size))
        these = nodes[rows, None]
        apart = np.minimum(cost(grid[rows], these, nodes), cost(grid[:, rows].T, nodes, these))
        apart[:, 0] = np.inf
        apart[np.arange(len(apart)), np.arange(rows.start, rows.stop)] = -1
        nearest = np.sort(np.argpartition(apart, count - 1, axis=1)[:, :count], axis=1)
        order = np.argsort(np.take_along_axis(apart, nearest, axis=1), axis=1, kind="stable")
        neighbours[rows] = np.take_along_axis(nearest, order, axis=1)
    return neighbours
