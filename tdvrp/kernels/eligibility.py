"""Which stops a vehicle may serve, in what order, and how many.

A node is `barred` to a vehicle that lacks its skills or is not allowed there. Where backhauls come
last, each customer has a `stage`, and a route passes through the stages in order from the first.
"""

from tdvrp.kernels.jit import Row, Table, inline
from tdvrp.kernels.model import Model, unsigned

LINEHAUL, BACKHAUL = 1, 2
BREACH = 10
"""Breaking a rule counts as an excess of this many typical demands."""


@inline
def count_breaches(model: Model, stops: Table) -> int:
    """How often a route breaks one of these rules."""
    count, here = max(len(stops) - model.rules.kind.max_stops, 0), model.nodes[model.rules.origin]
    for k in range(len(stops)):
        there = model.nodes[unsigned(stops[k])]
        count += int(there.barred) + out_of_order(here, there)
        here = there
    return count


@inline
def out_of_order(here: Row, there: Row) -> int:
    """1 if `there` may not follow `here`."""
    return int(there.stage != 0 and there.stage != here.stage and there.stage != here.stage + 1)
