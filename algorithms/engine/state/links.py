"""Links: the form in which plans are archived, since one route can be written without moving the others.

Entry c is what follows customer c, and entry n + 1 + r what route r begins with. That is the next customer,
or 0 at the end. If a reload at the k-th depot comes first, k * (n + 1) is added.
"""

from tdvrp.algorithms.engine.state.records import Plan
from tdvrp.algorithms.engine.state.visits import stops_of
from tdvrp.jit.decorators import Table, internal, kernel
from tdvrp.kernels.model import Model, is_depot


@internal
def write_links(model: Model, plan: Plan, r: int, links: Table) -> None:
    """Write those of route `r`."""
    size = model.customers + 1
    before, depot = size + r, 0
    for stop in stops_of(plan, r):
        if model.has_reloads and is_depot(model, stop):
            depot = max(stop - model.customers, 0) + 1
        else:
            links[before], before, depot = stop + depot * size, stop, 0
    links[before] = 0


@kernel
def encode_links(links: Table, x: Table) -> None:
    """Write the plan in pymoo's encoding."""
    n, k = len(x) // 2, 0
    vehicles = len(links) - n - 1
    x[n:] = vehicles
    for r in range(vehicles):
        link = links[n + 1 + r]
        while link:
            depot, customer = divmod(link, n + 1)
            x[k], x[n + customer - 1], k, link = customer, r + depot * (vehicles + 1), k + 1, links[customer]
    for customer in range(1, n + 1):
        if x[n + customer - 1] == vehicles:
            x[k], k = customer, k + 1
