"""Stops that are left out.

An `optional` stop forfeits its prize and its priority. The members of a group form a ring of
`sibling`s, of which exactly one must be served. Any other stop is a ring of one.
"""

from tdvrp.jit.decorators import Table, inline
from tdvrp.kernels.model import FORFEIT, PRIORITY, Model


@inline
def charge_omissions(model: Model, stops: Table, served: Table, terms: Table) -> int:
    """Add to `terms` what a plan with these stops leaves out. Returns how many are missing or too many."""
    served[:] = 0
    for k in range(len(stops)):
        served[stops[k]] = 1
    faults = 0
    for customer in range(1, model.customers + 1):
        node = model.nodes[customer]
        if not served[customer]:
            terms[FORFEIT] += node.prize
            terms[PRIORITY] += node.priority
        if node.sibling <= customer and not node.optional:  # Each ring has one such member, its last.
            count, member = served[customer], node.sibling
            while member != customer:
                count, member = count + served[member], model.nodes[member].sibling
            faults += abs(count - 1)
    return faults
