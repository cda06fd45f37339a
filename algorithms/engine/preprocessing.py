"""What a search learns about a problem before it starts: neighbours, and the size of a typical step."""

import math
from dataclasses import dataclass, replace
from typing import Any, Protocol
from weakref import WeakKeyDictionary

import numpy as np

from tdvrp.algorithms.engine.calibration import fit_surrogates, typical_excess
from tdvrp.algorithms.engine.neighbours import find_closeness, find_neighbours
from tdvrp.basics.checks import Floats, Ints
from tdvrp.constraints.registry import RULES
from tdvrp.constraints.rule import Scope, Unit
from tdvrp.domain import features
from tdvrp.domain.instance import Instance
from tdvrp.domain.objective import Objective
from tdvrp.domain.traffic import NO_ROAD
from tdvrp.evaluation.front import front_columns, sizes_fleet
from tdvrp.evaluation.submodel import submodel
from tdvrp.jit.decorators import Table
from tdvrp.kernels.model import (
    BUCKETS,
    COST_TERMS,
    FIRST_USER_TERM,
    FORFEIT,
    LATENESS,
    LONGEST,
    MONEY,
    NEVER,
    OF_TIME,
    OVERTIME,
    STATIC,
    SURCHARGE,
    Model,
)
from tdvrp.kernels.travel.batch import arcs_between, arrivals_from

TYPICAL = 10
"""A typical arc leads to one of this many nearest neighbours."""
WORTH = 0.03
"""If a front trades the stops left out, its first search values each at this share of the `longest_route`."""
_COMPACTNESS, _CHANGE, _TIME_CHANGE = map(COST_TERMS.index, ("compactness", "change", "time_change"))


class Problem(Protocol):
    """What the engine needs of a `RoutingProblem`."""

    instance: Instance
    objective: Objective
    model: Model


@dataclass(frozen=True, eq=False)
class SearchData:
    """Facts about one problem that all its chains share.

    Attributes:
        model: The problem's model, set up for search.
        neighbours: For each customer: itself, then the nearest others.
        closeness, first_rows: See `find_closeness`.
        solo: Type x customer, the best departure of a route that serves no one else; NaN until needed.
        bulk: For each node, how much it takes of what the fleet is short of; 1 is typical.
        slowdown: For each slice of the day, how many times their `fastest` most arcs take at least.
        timed: Whether time can matter at all.
        costs_time: Whether it matters to the cost, and not only to feasibility.
        has_traffic: Whether any travel time depends on the time of day.
        may_freeze: Whether every stop has one hard window, so that frozen legs tell all about lateness.
        longest_setup: The most that an insertion can spare the next stop.
        distance: The length of a typical arc.
        time: The time that a typical arc takes.
        demand: The mean demand.
        fewest_routes: How many of the largest vehicle the demands would fill, capped at the fleet.
        rings: For each customer, a number that the members of its group share; -1 for an optional one.
        stops_moved: How many stops a move takes along with each that it means to: more with shipments.
        front: The columns of `COST_TERMS` that the problem trades.
        sizes_fleet: Whether it trades vehicles against the stops left out.
        uses_all_vehicles: Whether no vehicle may stay idle.
        typical_excess: For each rule, the excess that one badly placed stop causes.
        longest_route: Bounds on the `COST_TERMS` of a route that serves one stop.
    """

    model: Model
    neighbours: Ints
    closeness: Floats
    first_rows: Ints
    solo: Floats
    bulk: Floats
    slowdown: Floats
    timed: bool
    costs_time: bool
    has_traffic: bool
    may_freeze: bool
    longest_setup: float
    distance: float
    time: float
    demand: float
    fewest_routes: int
    rings: Ints
    stops_moved: float
    front: list[int]
    sizes_fleet: bool
    uses_all_vehicles: bool
    typical_excess: Floats
    longest_route: Floats

    def __deepcopy__(self, memo: object) -> "SearchData":
        return self

    @property
    def has_choices(self) -> bool:
        """Whether any stop may be left out."""
        return bool((self.rings != np.arange(len(self.rings))).any())

    def scale(self, weights: Floats) -> float:
        """The unit of temperatures and penalties: the cost of a typical arc, or of two for a shipment."""
        step = (self.time, self.time, self.distance, 0.2 * self.demand, 1e-3, self.time)
        own = [
            _prices(self.model, name)[self.model.type_of, :3].mean(axis=0) for name in ("surcharge", "prices")
        ]
        extra = weights[[SURCHARGE, MONEY, LONGEST]] @ (*(own @ np.array(step[:3])), self.time)
        if not weights[:3].any() and not weights[MONEY]:  # Beside those, these terms are mostly 0 or slight.
            extra += weights[[LATENESS, OVERTIME, _TIME_CHANGE]].sum() * self.time
            extra += weights[_COMPACTNESS] * self.distance + weights[_CHANGE]
        extra += weights[FIRST_USER_TERM:][: len(self.model.terms.table)] @ self.model.terms.table["unit"]
        return self.stops_moved * _unit(float(weights[: len(step)] @ step + extra))

    def narrowed(self, customers: Ints, vehicles: Ints) -> tuple["SearchData", Ints]:
        """The facts about a part of the problem, and for each of its nodes that of the whole."""
        model, nodes = submodel(self.model, customers, vehicles)
        rings, types = self.rings[customers - 1], np.unique(self.model.type_of[vehicles])
        own: dict[str, Any] = {
            "solo": np.ascontiguousarray(self.solo[np.ix_(types, nodes[: len(customers) + 1])]),
            "bulk": self.bulk[nodes],
            "rings": np.where(rings < 0, -1, np.searchsorted(customers, rings + 1)),
            "fewest_routes": _fewest_routes(model),
        }
        return replace(self, model=model, **own, **_surroundings(model), **find_closeness(model)), nodes


_PREPROCESSED: WeakKeyDictionary[Problem, SearchData] = WeakKeyDictionary()


def preprocess(problem: Problem) -> SearchData:
    """Work out the facts about a problem, once."""
    if problem not in _PREPROCESSED:
        _PREPROCESSED[problem] = _preprocess(problem)
    return _PREPROCESSED[problem]


def _preprocess(problem: Problem) -> SearchData:
    instance, model = problem.instance, problem.model.fork()
    types, n = model.vehicle_types, instance.customers
    costs_time = any(getattr(problem.objective, term) or term in problem.objective.front for term in OF_TIME)
    costs_time |= bool(np.minimum(types["max_duration"], types["max_travel_time"]).min() < NEVER)
    costs_time |= bool(types["surcharge"]["service"].any()) or model.has_terms or model.has_schedule_rules
    costs_time |= model.has_pay_rules or problem.objective.trades("money")
    active = [RULES[k] for k in model.route_rules if k < len(RULES)]
    timed = (
        costs_time
        or bool(instance.shipments)
        or _has_holds(instance)
        or model.has_soft_windows
        or model.node_tables["closes"].min() < NEVER
        or sum(rule.scope is Scope.TOTALS and not rule.timeless for rule in active) > 1
    )
    is_free = bool(model.free_departure and costs_time and _hour_matters(problem))
    model = _tightened(model).replace(time_warp=True, free_departure=is_free)
    original = getattr(problem, "original", problem)
    if original is problem:
        near = _surroundings(model)
    else:  # A relaxation has its places in common with the problem that it was made from.
        near = {name: getattr(preprocess(original), name) for name in ("neighbours", "distance", "time")}
    if problem.objective.terms:
        fit_surrogates(model, near["neighbours"], np.array([near["time"], near["time"], near["distance"]]))
    if problem.objective.trades("left_out"):
        weights = model.weights
        weights[FORFEIT] = WORTH * weights @ _longest_route(model)
        model.set_weights(weights)
    demand = features.typical_demand(instance)
    return SearchData(
        model=model,
        solo=np.full((len(types), n + 1), np.nan),
        slowdown=_slowdown(model),
        bulk=_bulk(instance, model, near["time"]),
        timed=bool(timed),
        costs_time=bool(costs_time),
        has_traffic=bool((types["source"] != STATIC).any()),
        may_freeze=not (model.has_soft_windows or (model.rich and _has_gaps(model.nodes))),
        longest_setup=float(model.node_tables["setup"].max()) if model.rich else 0.0,
        demand=demand,
        fewest_routes=_fewest_routes(model),
        rings=_rings(instance),
        stops_moved=1 + 2 * len(instance.shipments or ()) / n,
        front=front_columns(instance, problem.objective),
        sizes_fleet=sizes_fleet(problem.objective),
        uses_all_vehicles=instance.use_all_vehicles,
        typical_excess=_typical_excess(model, near["neighbours"], demand, near["time"]),
        longest_route=_longest_route(model),
        **near | find_closeness(model),
    )


def _has_gaps(nodes: Table) -> bool:
    return bool((nodes["first_gap"] < nodes["last_gap"]).any())


def _tightened(model: Model) -> Model:
    """The model with the windows that limits on rides imply, so that estimates rule out most places."""
    if not model.has_rides:
        return model
    tight = model.replace(nodes=model.nodes.copy(), node_tables=model.node_tables.copy())
    for nodes in (tight.nodes, *tight.node_tables.reshape(-1, len(tight.nodes))):
        pickups = np.flatnonzero(nodes["max_ride"] < NEVER)
        first, deliveries = nodes[pickups], nodes["partner"][pickups]
        second, reach = nodes[deliveries], first["service"] + first["setup"] + first["max_ride"]
        opens = np.clip(second["opens"] - reach, first["opens"], np.minimum(first["closes"], first["due"]))
        closes = np.clip(first["closes"] + reach, second["opens"], second["closes"])
        nodes["opens"][pickups] = np.where(first["first_gap"] < first["last_gap"], first["opens"], opens)
        nodes["closes"][deliveries] = np.where(
            second["first_gap"] < second["last_gap"], second["closes"], closes
        )
    return tight


def _typical_excess(model: Model, neighbours: Ints, demand: float, time: float) -> Floats:
    """A typical demand or drive in the unit of each rule. For the user's constraints it is sampled."""
    sizes = [time if rule.unit is Unit.TIME else demand for rule in RULES]
    sampled: Any = typical_excess(model, neighbours)[len(RULES) :] if len(model.constraints.table) else []
    return np.r_[sizes, sampled] / np.where(model.excess_weights > 0, model.excess_weights, 1.0)


def _surroundings(model: Model) -> dict[str, Any]:
    """The neighbours, and the distance and the time of a typical arc."""
    neighbours = find_neighbours(model)
    near = arcs_between(model, np.arange(1, len(neighbours))[:, None], neighbours[1:, 1 : TYPICAL + 1])
    distance, time = _typical(near["distance"]), _typical(near["fastest"])
    return {"neighbours": neighbours, "distance": distance, "time": time}


def _fewest_routes(model: Model) -> int:
    largest = model.holds["capacity"][:, 0].max()
    trips = float(model.nodes["demand"].sum()) / max(float(largest + model.load_slack), 1e-300)
    return max(math.ceil(min(trips, model.fleet_size)), 1)


def _prices(model: Model, column: str) -> Floats:
    """Type x `OWN_PRICES`."""
    return np.array(model.vehicle_types[column].tolist())


def _slowdown(model: Model) -> Floats:
    """From a few arcs in each slice of the day, and in the two beside it, which a drive may reach into."""
    size = min(model.customers + 1, 100)
    if len(np.unique(model.vehicle_types[["first_arc", "first_road"]])) > 1:
        return np.ones(BUCKETS + 1)
    origins = 1 + np.arange(BUCKETS + 1) % (size - 1)
    leaves = model.vehicle["start"] + np.arange(BUCKETS + 1) / (BUCKETS * model.vehicle["per_time"])
    arrivals = np.empty((len(leaves), size))
    least = arcs_between(model, origins[:, None], np.arange(size))["fastest"]
    for origin, leave, row in zip(origins.tolist(), leaves.tolist(), arrivals, strict=True):
        arrivals_from(model, origin, leave, row)
    fastest = np.maximum(least * model.vehicle["pace"], 1e-30)
    ratios = np.where(least > 0, (arrivals - leaves[:, None]) / fastest, np.inf)
    low = np.pad(np.sort(ratios)[:, size * 3 // 10], 1, "edge")
    return np.minimum.reduce([low[:-2], low[1:-1], low[2:]]).clip(1, 10)


def _has_holds(instance: Instance) -> bool:
    return instance.release_times is not None or any(v.breaks or v.reload_depots for v in instance.fleet)


def _hour_matters(problem: Problem) -> bool:
    """Without traffic, a route's departure changes nothing but its duration."""
    objective, types = problem.objective, problem.model.vehicle_types
    by_vehicle = types["source"] != STATIC, types["timing"]["duration"], types["max_duration"] < NEVER
    by_objective = objective.spread or objective.longest or objective.front or objective.terms
    return bool(np.any(by_vehicle) or by_objective or problem.model.has_schedule_rules)


def _bulk(instance: Instance, model: Model, drive: float) -> Floats:
    """A stop's load in each dimension and its time, weighted by how short of each the fleet is."""
    nodes, (deliveries, pickups) = model.nodes, features.goods(instance)
    if not model.rich or not nodes["priority"].any():
        return np.zeros(len(nodes))
    needs = np.zeros((len(nodes), deliveries.shape[1] + 1))
    needs[: len(pickups), :-1] = np.maximum(deliveries, pickups) * ~features.shipped(instance)[:, None]
    needs[:, -1] = nodes["service"] + nodes["setup"] + drive
    needs[features.depot_nodes(instance), -1] = 0
    ends = [view.nodes["closes"][view.vehicle["destination"]] for view in model.views]
    days = np.minimum(ends - model.vehicle_types["start"], model.vehicle_types["max_duration"])
    supply = np.r_[features.capacities(instance).sum(axis=0), days[model.type_of].sum()]
    shortage = np.minimum(needs.sum(axis=0) / np.maximum(supply, 1e-30), 2.0) ** 6
    return needs / np.maximum(needs.mean(axis=0), 1e-30) @ shortage / max(shortage.sum(), 1.0)


def _rings(instance: Instance) -> Ints:
    required = features.required(instance)[1 : instance.customers + 1]
    rings = np.where(required, np.arange(instance.customers), -1)
    for group in instance.groups or ():
        rings[np.array(group) - 1] = group[0] - 1
    return rings


def _longest_route(model: Model) -> Floats:
    """Generous, from the first depot's farthest customer. Only a rich model has any use for it."""
    if not model.rich:
        return np.zeros(len(COST_TERMS))
    nodes = model.nodes
    out = arcs_between(model, [[0], [1]], np.arange(1, model.customers + 1))
    out = out[out["fastest"] < NO_ROAD / 2]
    distance, drive = 100 * out["distance"].max(), 100 * out["fastest"].max()
    duration = drive + (nodes["service"] + nodes["setup"]).max() + model.steady - model.vehicle["start"]
    duration += model.breaks["length"].sum()
    bounds = dict.fromkeys(OF_TIME, duration) | {"travel_time": drive, "distance": distance, "vehicles": 1}
    bounds |= {"imbalance": 2 * nodes["demand"].max(), "forfeit": nodes["prize"].max(), "priority": 0}
    amounts = (drive, duration, distance, 1, duration, duration, model.vehicle_types["paid_time"].max())
    bounds |= {
        term: (_prices(model, own) @ amounts).max() for term, own in (("surcharge",) * 2, ("money", "prices"))
    }
    bounds |= {"overtime": duration, "compactness": distance, "preference": model.node_tables["fee"].max()}
    if model.has_soft_windows:  # One stop can make a whole route late.
        late = np.minimum(nodes["closes"] - nodes["due"], duration).clip(0)
        bounds |= {"lateness": late.sum(), "late_charge": late @ nodes["late_cost"]}
    bounds |= {
        "extra_visits": 2 * nodes["door"].any(),
        "change": 2,
        "time_change": model.customers * duration,
    }
    bounds |= dict(zip(COST_TERMS[FIRST_USER_TERM:], 1e4 * model.terms.table["unit"], strict=False))
    return np.array([bounds.get(term, 0.0) for term in COST_TERMS])


def _typical(values: Floats) -> float:
    """The mean, but for far outliers such as missing roads."""
    values = values[values > 0]
    return _unit(np.minimum(values, 10 * np.median(values)).mean() if len(values) else 0.0)


def _unit(size: float) -> float:
    """A size that is safe to divide by."""
    return float(size) if size > 1e-30 else 1.0
