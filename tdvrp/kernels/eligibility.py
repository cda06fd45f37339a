"""Which stops a vehicle may serve, in what order, and how many at most and at least.

A node is `barred` to a vehicle that lacks its skills or is not allowed there, as a depot is to one
that may not reload at it. Where backhauls come last, each customer has a `stage`, and a trip passes
through the stages in order from the first.
"""

from tdvrp.jit.decorators import Row, Table, inline
from tdvrp.kernels.model import Model, is_depot

LINEHAUL, BACKHAUL = 1, 2
BREACH = 10
"""Breaking a rule counts as an excess of this many typical demands."""


@inline
def breaches(model: Model, stops: Table) -> float:
    """The excess of load that a route's breaches of these rules count as."""
    count, reloads, load, here = 0, 0, 0.0, model.nodes[model.vehicle.origin]
    for k in range(len(stops)):
        there = model.nodes[stops[k]]
        count += int(there.barred) + out_of_order(here, there)
        reloads, load, here = reloads + int(is_depot(model, stops[k])), load + there.demand, there
    count += max(reloads - model.vehicle.max_reloads, 0)
    return model.vehicle.breach * count + wrong_size(model, len(stops) - reloads, load)


@inline
def wrong_size(model: Model, customers: int, load: float) -> float:
    """The excess of a route with too many customers, too few, or too little to deliver."""
    short = (
        model.vehicle.min_load - load
        if customers and model.vehicle.min_load - load > model.load_slack
        else 0.0
    )
    missing = max(model.vehicle.min_stops - customers, 0) if customers else 0
    return short + model.vehicle.breach * (max(customers - model.vehicle.max_stops, 0) + missing / BREACH)


@inline
def out_of_order(here: Row, there: Row) -> int:
    """1 if `there` may not follow `here`."""
    return int(there.stage != 0 and there.stage != here.stage and there.stage != here.stage + 1)
