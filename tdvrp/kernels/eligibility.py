"""Which stops a vehicle may serve, in what order, and how many.

A node is `barred` to a vehicle that lacks its skills or is not allowed there, as a depot is to one
that may not reload at it. Where backhauls come last, each customer has a `stage`, and a trip passes
through the stages in order from the first.
"""

from tdvrp.kernels.jit import Row, Table, inline
from tdvrp.kernels.model import Model, unsigned
from tdvrp.kernels.reloads import is_depot

LINEHAUL, BACKHAUL = 1, 2
BREACH = 10
"""Breaking a rule counts as an excess of this many typical demands."""


@inline
def count_breaches(model: Model, stops: Table) -> int:
    """How often a route breaks one of these rules."""
    count, reloads, here, kind = 0, 0, model.nodes[model.rules.origin], model.rules.kind
    for k in range(len(stops)):
        there = model.nodes[unsigned(stops[k])]
        count += int(there.barred) + out_of_order(here, there)
        reloads, here = reloads + int(is_depot(model, stops[k])), there
    return count + max(len(stops) - reloads - kind.max_stops, 0) + max(reloads - kind.max_reloads, 0)


@inline
def out_of_order(here: Row, there: Row) -> int:
    """1 if `there` may not follow `here`."""
    return int(there.stage != 0 and there.stage != here.stage and there.stage != here.stage + 1)
